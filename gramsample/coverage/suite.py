"""A suite that uses every production that it can, and says why it leaves out each of the others.

Each text is kept for a production that no other text uses. With an LALR parser a text counts for
what that parser reduces on it; otherwise for the derivation from which it was made. The search is
bounded, so a production that a parser never reduced here may yet be reduced on some other text.
"""

import os
from collections import Counter
from typing import NamedTuple

import numpy as np

from gramsample import progress
from gramsample.circuit.model import Circuit
from gramsample.coverage.purdom import Purdom
from gramsample.engine.sizes import NO_WORD
from gramsample.errors import EmptyError, OptionError, abridged, warn, worded
from gramsample.inspection.productions import obstacles
from gramsample.language.build import language_of, why_none_meets
from gramsample.program.keys import Keys, derive
from gramsample.program.words import Words
from gramsample.sampling.loop import Loop
from gramsample.sampling.natural.spellings import LetterSpellings
from gramsample.sampling.output import Writer, records
from gramsample.sampling.request import checking_parser
from gramsample.text.missing import SEE_WARNINGS, why_no_word
from gramsample.text.model import Grammar
from gramsample.text.names import Names
from gramsample.text.style import ROUGH, STYLES, Style, Vocabulary
from gramsample.text.typed import Text
from gramsample.trees.building import TreeBuilder
from gramsample.trees.parsing import parser_of
from gramsample.trees.tree import Tree, rules_of, tokens_of

_ROOM = 15
"""Without a size, a text may be this much longer than the shortest word, or than its own production needs."""
_ATTEMPTS, _ATTEMPTS_EARLEY = 120, 12
"""For one goal. A conflict may leave few contexts in which it is reduced; Earley has none, and is slow."""
_ATTEMPTS_IN_STYLE = 20  # The later ones are rough, since a parser may read only an odd spelling as planned.
_UNSPELLED = 30  # The most words without a text for one goal. The speller takes long to give one up.
_RANDOMNESS = (0.05, 0.15, 0.3, 0.5)
"""Taken in turn: a small change to the shortest context is often enough, and at times only a large one."""
_NO_TEXT = "no text was found that the lexer splits into the tokens that it needs"
_NO_GOAL = -1  # That of a helper which conditions bring in.
_SPOILED = 2  # A rule that was in so many words that failed it is no longer packed into others.


class _Text(NamedTuple):
    text: str
    size: int
    goals: set[int]


class Suite(list[Text]):
    """The texts of `cover`, shortest first.

    Attributes:
        left_out: Each production that no text uses, and why.
        seed: Repeats the suite.
        summary: What the command reports: how many productions are used, and which are not.
    """

    def __init__(
        self, grammar: Grammar | Circuit, most: int | None, seed: int, check: bool, style: str
    ) -> None:
        if isinstance(grammar, Circuit):
            raise OptionError(f"{grammar.name}: a circuit has no productions to cover; use sample or inspect")
        search = _SuiteSearch(grammar, most, seed, check, style)
        search.run()
        entries = sorted(_needed(list(search.entries.values())), key=lambda entry: entry.size)
        super().__init__(grammar.coding.given_out(entry.text) for entry in entries)
        self._grammar, self._sizes = grammar, {entry.text: entry.size for entry in entries}
        names, total = Names(grammar), len(grammar.productions)
        self.seed = seed
        missed = sorted(set(range(total)) - search.reached)
        self.left_out = [(names.production(index), search.reasons[index]) for index in missed]
        texts = "1 text uses" if len(self) == 1 else f"{len(self):,} texts use"
        how = ", as reduced by the grammar's own parser" if search.lalr else ""
        lines = [f"{texts} {total - len(self.left_out):,} of {total:,} productions{how}; seed: {seed}"]
        lines += [f"not used: {production}\n    {reason}" for production, reason in self.left_out]
        if grammar.unused:
            lines.append(f"not counted, as the start rule does not lead to them: {', '.join(grammar.unused)}")
        self.summary = "\n".join(lines)

    def write(self, *, output: str = "lines", out_dir: str | os.PathLike[str] | None = None) -> None:
        """As `Sampler.write`."""
        writer = Writer(output, out_dir)
        texts = [self._grammar.coding.taken_in(text) or "" for text in self]
        writer.write(records(self._grammar, output, texts, [self._sizes[text] for text in texts]))


def _needed(entries: list[_Text]) -> list[_Text]:
    """Without the texts whose goals the others reach."""
    uses = Counter(goal for entry in entries for goal in entry.goals)
    kept = []
    for entry in sorted(entries, key=lambda entry: len(entry.goals)):
        if all(uses[goal] > 1 for goal in entry.goals):
            uses.subtract(entry.goals)
        else:
            kept.append(entry)
    return kept


class _SuiteSearch:
    """A goal is a production's index, or below `_NO_GOAL` stands for a rule that spells a terminal."""

    def __init__(self, grammar: Grammar, most: int | None, seed: int, check: bool, style: str) -> None:
        self._grammar, self._most, self._seed = grammar, most, seed
        own = checking_parser(grammar) if check else grammar.frontend.own_parser
        language = language_of(grammar, ())
        builder = TreeBuilder(language.restricted, grammar.productions)
        self._origins = language.origins
        self._speller, self._shortest = language.speller, builder.shortest
        plain = Vocabulary([*enumerate(LetterSpellings(grammar, language, (), words=True).usual)])
        self._styles = Style(STYLES.index(style), None if style == "rough" else plain), Style(ROUGH)
        self._check_size()
        if doubt := language.doubt(most or self._shortest.length[builder.cfg.start] + _ROOM):
            warn(f"{grammar.name}: {doubt}")
        # The parser knows nothing of the productions that stand for a rule's pool.
        self.lalr = own is not None and own.algorithm == "lalr" and grammar.unpooled is None
        self._rejection = own.rejection if own and (own.algorithm == "lalr" or check) else None
        self.entries: dict[str, _Text] = {}
        self.reached: set[int] = set()
        self.reasons = obstacles(grammar, self._shortest)
        self._rules = self._rules_by_goal()
        wanted = [rule for rules in self._rules.values() for rule in rules]
        self._purdom = Purdom(builder, wanted, derive(seed, "trees"))
        self._spoiled: Counter[int] = Counter()

    def run(self) -> None:
        # The longest first, as their words take in the most on the way.
        goals = sorted(self._rules, key=lambda goal: -self._shortest.least_size(self._rules[goal][0]))
        with progress.task("Covering") as update:
            for done, goal in enumerate(goals):
                if goal not in self.reached:
                    self._reach(goal)
                    update(done / len(goals))
        if not self.entries:
            reason = self.reasons[max(self.reasons, key=self._rules.__contains__)]
            raise EmptyError(f"{self._grammar.name}: no production could be used: {reason}")

    def _check_size(self) -> None:
        grammar, shortest = self._grammar, self._shortest.length.get(self._shortest.cfg.start)
        if shortest is None:
            raise EmptyError(
                why_no_word(grammar)
                or why_none_meets(grammar)
                or f"{grammar.name}: {NO_WORD}; {SEE_WARNINGS}"
            )
        grammar.limits.check("size", max(shortest, self._most or 0), f"{grammar.name}: the size of a text")
        if self._most is not None and self._most < shortest:
            raise EmptyError(
                f"{grammar.name}: there is no word of up to size {self._most}; try --size {shortest} or more"
            )

    def _goal(self, rule: int) -> int:
        source = self._shortest.cfg.rules[rule].source
        return source if source >= 0 else _NO_GOAL - self._origins[rule] - 1

    def _rules_by_goal(self) -> dict[int, list[int]]:
        """The rules that fit, the shortest first. Without a lexer, the parts of a pattern are goals too."""
        shortest, limit, hopeless = self._shortest, self._grammar.limits.size, set(self.reasons)
        rules: dict[int, list[int]] = {}
        for rule in sorted(shortest.growth, key=shortest.least_size):
            goal, size = self._goal(rule), shortest.least_size(rule)
            if size > (limit if self._most is None else self._most):
                option = worded(f"--size {size}" if size <= limit else "--limit size")
                self.reasons.setdefault(
                    goal, f"its shortest word has size {size:,}; raise the bound with {option}"
                )
            elif goal not in hopeless and (
                goal >= 0 or (goal != _NO_GOAL and not self._grammar.frontend.has_lexer)
            ):
                rules.setdefault(goal, []).append(rule)
        return rules

    def _reach(self, goal: int) -> None:
        trees: list[Tree] = []
        failures: list[tuple[bool, int, str]] = []

        def words(numbers: Keys, attempt: int) -> Words:
            if attempt == 1:
                self._blame(trees[0])
            trees.append(self._tree(goal, attempt))
            return Words.of([[token.letter for token in tokens_of(trees[-1])]])

        def spell(words: Words, keys: Keys) -> list[str | None]:
            return self._speller.spell(words, keys, style=self._styles[len(trees) > _ATTEMPTS_IN_STYLE])

        def objection(text: str) -> str | None:
            if goal in (goals := self._goals_of(text, trees[-1])):
                self._keep(_Text(text, trees[-1].size, goals))
                return None
            failures.append((not goals, len(text), text))
            return text

        most = _ATTEMPTS_EARLEY if self._rejection and not self.lalr else _ATTEMPTS
        loop = Loop(derive(self._seed, goal), words, spell, objection)
        loop.run(np.zeros(1, np.uint64), lambda attempt: attempt < min(most, len(failures) + _UNSPELLED))
        if len(trees) == 1:
            self._blame(trees[0])
        if goal not in self.reached:
            self.reasons[goal] = self._why(*min(failures)) if failures else _NO_TEXT
            for rule in self._rules[goal]:
                self._purdom.forget(rule)

    def _tree(self, goal: int, attempt: int) -> Tree:
        """First one packed with other goals, then the shortest, then random ones with ever more room."""
        shortest, rules, bound = self._shortest, self._rules[goal], self._most
        rule = rules[attempt // 2 % len(rules)]
        least = shortest.least_size(rule)
        if not attempt:
            most = max(least, shortest.length[shortest.cfg.start] + _ROOM) if bound is None else bound
            return self._purdom.packed(rule, most)
        room = min(least + attempt // 4 + 2, least + _ROOM if bound is None else bound)
        return self._purdom.varied(rule, room, _RANDOMNESS[attempt % len(_RANDOMNESS)] if attempt > 1 else 0)

    def _goals_of(self, text: str, tree: Tree) -> set[int]:
        if self.lalr:
            return {rule for own, _ in parser_of(self._grammar).own_trees(text) for rule in rules_of(own)}
        if self._rejection and self._rejection(text) is not None:
            return set()
        return {goal for goal in map(self._goal, rules_of(tree)) if goal in self._rules}

    def _keep(self, entry: _Text) -> None:
        self.entries.setdefault(entry.text, entry).goals.update(entry.goals)
        for goal in entry.goals - self.reached:
            self.reached.add(goal)
            for rule in self._rules.get(goal, ()):
                self._purdom.forget(rule)

    def _blame(self, tree: Tree) -> None:
        for rule in rules_of(tree):
            if self._goal(rule) not in self.reached:
                self._spoiled[rule] += 1
                if self._spoiled[rule] >= _SPOILED:
                    self._purdom.forget(rule)

    def _why(self, rejected: bool, length: int, text: str) -> str:
        example = abridged(text, 60).encode("ascii", "backslashreplace").decode()
        if rejected and self._rejection:
            return (
                f"the grammar's own parser rejected every text tried, such as {example} "
                f"({self._rejection(text)})"
            )
        return f"the grammar's own parser used other productions for every text tried, such as {example}"
