"""The texts of each lexer rule, as regular expressions."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import replace

from gramsample.automata.regexes import Composer, Regex, one_of
from gramsample.errors import LimitError
from gramsample.formats.antlr import syntax
from gramsample.formats.antlr.characters import steps
from gramsample.formats.antlr.machine import Machine
from gramsample.formats.antlr.unfolding import RuleTexts, Unfolder
from gramsample.formats.antlr.vocabulary import Vocabulary
from gramsample.graphs import reachable
from gramsample.limits import Limits

RECURSION = 3  # How often a rule stands inside itself in the texts that are offered.


class RuleRegexes:
    """Most rules are copied symbol for symbol. Those with a non-greedy loop, or `EOF`, are unfolded."""

    def __init__(
        self, vocabulary: Vocabulary, machine: Machine, limits: Limits, failing: Collection[str] = ()
    ) -> None:
        """Given some `failing` rules, it has only those, with the texts that pass no predicate."""
        self._vocabulary, self._failing = vocabulary, failing
        self._machine = machine
        self._limits = limits
        self._alternatives: dict[str, list[Regex | None]] = {}
        self._uses: dict[str, list[str]] = {}
        self._users = defaultdict(list)
        lazy = []
        pending = list(failing or vocabulary.rules)
        for name in pending:
            if name in self._uses or name not in vocabulary.rules:
                continue
            elements = list(syntax.walk(vocabulary.rules[name].body))
            self._uses[name] = [each.word.text for each in elements if isinstance(each, syntax.Reference)]
            pending += self._uses[name]
            for used in self._uses[name]:
                self._users[used].append(name)
            if any(isinstance(each, syntax.Repeat) and not each.greedy for each in elements):
                lazy.append(name)
        self._unfolded = self.users_of([*lazy, "EOF"])
        self.inexact = self._copy_all()
        """The rules whose expressions match fewer texts than they do, or more."""

    def users_of(self, names: Iterable[str]) -> set[str]:
        return set(reachable(self._users.get, names))

    def of(self, name: str, entry: int) -> RuleTexts:
        rule = self._vocabulary.rules[name]
        if name in self._unfolded:
            # The copy is good enough for spelling, so little work is spent on bettering it.
            modest = replace(self._limits, states=self._limits.states // 10)
            start = self._machine.start([entry], [entry] if self._failing else [])
            for depth in range(RECURSION, 0, -1) if name in self.inexact else [1]:
                with suppress(LimitError):
                    return Unfolder(self._machine, composer_for(rule, modest), depth).rule(start)
            self.inexact.add(name)
        grouped = defaultdict(list)
        for action, regex in zip(self._vocabulary.actions[name], self._alternatives[name], strict=True):
            grouped[action].append(regex)
        composer = composer_for(rule, self._limits)
        texts = {action: regex for action, group in grouped.items() if (regex := composer.choice(group))}
        return RuleTexts(texts, {})

    def _copy_all(self) -> set[str]:
        """Copies each rule after those it uses. The recursive ones, returned, gain a level each round."""
        order = self._bottom_up()
        position = {name: index for index, name in enumerate(order)}
        for name in order:
            self._copy(name)
        closing = [
            name for name in order for used in self._uses[name] if position.get(used, -1) >= position[name]
        ]
        recursive = self.users_of(closing)
        with suppress(LimitError):
            for name in [name for name in order if name in recursive] * RECURSION:
                self._copy(name)
        return recursive

    def _bottom_up(self) -> list[str]:
        order, seen = [], {"EOF"}
        pending = [(name, False) for name in reversed(self._uses)]
        while pending:
            name, ready = pending.pop()
            if ready:
                order.append(name)
            elif name not in seen:
                seen.add(name)
                pending += [(name, True), *((used, False) for used in self._uses[name])]
        return order

    def _copy(self, name: str) -> None:
        rule = self._vocabulary.rules[name]
        composer, case_blind = composer_for(rule, self._limits), self._vocabulary.case_blind(rule)

        def options(block: syntax.Block) -> list[Regex | None]:
            return [
                None if self._failing and index in block.guarded else composer.sequence([*map(copy, items)])
                for index, items in enumerate(block.alternatives)
            ]

        def copy(element: syntax.Element) -> Regex | None:
            match element:
                case syntax.Block():
                    return composer.choice(options(element))
                case syntax.Repeat(item, operator):
                    return composer.repeat(copy(item), operator)
                case syntax.Reference(word):
                    return composer.choice(self._alternatives.get(word.text, []))
                case _:
                    return composer.sequence([one_of(chars) for chars in steps(element, case_blind)])

        self._alternatives[name] = options(rule.body)


def composer_for(rule: syntax.Definition, limits: Limits) -> Composer:
    return Composer(limits, f"{rule.name.source.name}: lexer rule {rule.name.text}")
