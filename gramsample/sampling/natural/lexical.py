"""In char unit: texts as words over letters, and the symbols that can spell a whole name or number."""

import copy
import math
import string
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from gramsample.automata import charset
from gramsample.grammar.cfg import Cfg, Rule
from gramsample.grammar.first_follow import First
from gramsample.graphs import components, is_cyclic
from gramsample.language.model import Language
from gramsample.text.model import Grammar
from gramsample.text.speller import unspelled
from gramsample.trees.earley import Earley
from gramsample.trees.tree import Tree, distinct_nodes
from gramsample.trees.words import character_letters

_DIGITS = charset.of("0123456789")


class Spelled(NamedTuple):
    """A text that a symbol derives."""

    word: tuple[int, ...]
    text: str
    weight: float
    """The user's, for the rules of its derivation."""
    then: int | None = None
    """If the text is only the start of the symbol's word, the state of a pattern that it leads to."""


def with_all_states(cfg: Cfg) -> Cfg:
    """A pattern's rules skip the states that have one edge. Before a repeat, a word may begin at one."""
    names, rules = list(cfg.names), []
    loops = {head for head, body, source in cfg.rules if source < 0 and len(body) == 2 and body[1] == head}
    for head, body, source in cfg.rules:
        while source < 0 and len(body) > 2 and body[-1] in loops:
            rules.append(Rule(head, (body[0], len(names))))
            head, body = len(names), body[1:]
            names.append(names[body[-1]])
        rules.append(Rule(head, body, source))
    return replace(cfg, names=tuple(names), rules=tuple(rules))


class Lexical:
    def __init__(self, grammar: Grammar, language: Language) -> None:
        cfg, speller = language.cfg, language.speller
        self.cfg, self.parser = cfg, Earley(cfg, grammar)
        if cfg.weights:
            _ = self.parser.shortest_trees  # Made now, so that the copies in `derived` share them.
        automata = filter(None, map(speller.automaton, range(len(cfg.letters))))
        self.sets, self._weights = [dfa.first_chars() for dfa in automata], cfg.rule_weights()
        self.letter_of = character_letters(language)
        self._rules = cfg.rules_by_head()
        self._uses = [[each for rule in rules for each in rule.body] for rules in self._rules]
        self.group: dict[int, frozenset[int]] = {}
        """For each symbol, those that it leads to and that lead back to it."""
        self.repeats: set[int] = set()
        """The recursive symbols that lead to no other recursion, such as the inside of a string."""
        self._endless: set[int] = set()
        for group in components(self._uses):
            self.group |= dict.fromkeys(group, frozenset(group))
            holds_endless = any(each in self._endless for member in group for each in self._uses[member])
            is_recursive = is_cyclic(self._uses, group)
            self._endless.update(group if holds_endless or is_recursive else ())
            self.repeats.update(group if is_recursive and not holds_endless else ())
        self._first = First(cfg)

    def spelled(self, tree: Tree | None, text: str) -> Spelled:
        """The tree is needed only if some rule has a weight."""
        word, weight = tuple(map(self.letter_of, text)), 1.0
        if tree and self.cfg.weights:
            nodes = distinct_nodes(tree).values()
            weight = math.prod(self._weights[node.label.rule] for node in nodes if node.label.rule >= 0)
        banned = not all(self.cfg.letters[letter].weight for letter in word)
        return Spelled(word, text, 0 if banned else weight)

    def derived(self, symbol: int, texts: Iterable[str]) -> list[Spelled]:
        """Those of the texts that the symbol derives."""
        parser, found = copy.copy(self.parser), []
        parser.start = symbol
        for text in texts:
            word = list(map(self.letter_of, text))
            if word[0] >= 0 and self._first.bits[symbol] >> word[0] & 1 and parser.chart(word):
                found.append(self.spelled(parser.tree(unspelled(word)) if self.cfg.weights else None, text))
        return found

    def begun(self, symbol: int, texts: Iterable[str]) -> list[Spelled]:
        """Those of the texts that lead from a state of a pattern's automaton to one that loops."""
        found = []
        for text in texts:
            word, at = tuple(map(self.letter_of, text)), symbol
            for letter in word:
                at = self._step(at, letter) if at >= 0 and letter >= 0 else -1
            if at >= 0 and self._step(at, word[-1]) == at:
                found.append(Spelled(word, text, all(self.cfg.letters[each].weight for each in word), at))
        return found

    def _step(self, state: int, letter: int) -> int:
        return self._edges.get(state, {}).get(letter, -1)

    @cached_property
    def _edges(self) -> dict[int, dict[int, int]]:
        """For each state of a pattern with a repeat, the state to which each letter leads."""
        edges: dict[int, dict[int, int]] = defaultdict(dict)
        for head, body, source in self.cfg.rules:
            if source < 0 and len(body) == 2 and head in self._endless and body[0] not in self._endless:
                members = [rule.body[0] for rule in self._rules[body[0]] if len(rule.body) == 1]
                edges[head] |= dict.fromkeys(members or body[:1], body[1])
        return dict(edges)

    def beginners(self, probe: str) -> list[int]:
        """The states at which such a text may begin, other than in the middle of a word."""
        entered = {self.cfg.start} | {
            each
            for head, uses in enumerate(self._uses)
            for each in uses
            if head not in self.within_words[each]
        }
        return [state for state in sorted(entered & self._edges.keys()) if self.begun(state, [probe])]

    @cached_property
    def within_words(self) -> dict[int, set[int]]:
        """For each state of a pattern, those from which a letter or a digit leads to it."""
        before, letters = (
            defaultdict(set),
            set(map(self.letter_of, string.ascii_letters + string.digits + "_")),
        )
        for state, edges in self._edges.items():
            for letter in letters.intersection(edges):
                before[edges[letter]].add(state)
        return before

    def fields(self, width: int) -> tuple[list[int], frozenset[int]]:
        """The symbols for a field of exactly so many digits, and all those that have only digits."""
        widths = {
            letter: 1 for letter, chars in enumerate(self.sets) if not charset.difference(chars, _DIGITS)
        }
        rules = self._rules
        for head, *others in components(self._uses):
            if not others and self._uses[head] and all(each in widths for each in self._uses[head]):
                lengths = {sum(map(widths.__getitem__, rule.body)) for rule in rules[head]}
                widths[head] = lengths.pop() if len(lengths) == 1 else -len(self.cfg.rules)
        used = {each for head, uses in enumerate(self._uses) if head not in widths for each in uses}
        return sorted(each for each in used if widths.get(each) == width), frozenset(widths)

    def is_list(self, symbol: int) -> bool:
        """Whether it is one or more of something, so that two of its words in a row are another."""
        bodies = [rule.body for rule in self._rules[symbol]]
        return {body[1:] for body in bodies if body[:1] == (symbol,)} == {
            body for body in bodies if body[:1] != (symbol,)
        }

    def holders(self, probe: str) -> list[int]:
        """The symbols that derive this text as a whole, and not just as a part of a longer word."""
        symbols, rules = range(len(self.cfg.letters), len(self.cfg.names)), self._rules
        able = {symbol for symbol in symbols if symbol in self._endless and self.derived(symbol, [probe])}

        def passes_on(head: int, body: Sequence[int]) -> bool:
            solid = [symbol for symbol in body if not self._first.nullable[symbol]]
            parts = body if not solid else solid if len(solid) == 1 else ()
            return any(part in able and part not in self.group[head] for part in parts)

        lowest = {head for head in able if not any(passes_on(head, rule.body) for rule in rules[head])}
        entered = {self.cfg.start} | {
            each
            for head in symbols
            if head not in lowest
            for each in self._uses[head]
            if each not in self.group[head]
        }
        return sorted(lowest & entered)
