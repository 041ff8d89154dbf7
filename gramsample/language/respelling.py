"""In token unit, the speller of words under conditions on their texts.

A word is spelled as usual. If that breaks a condition, the fewest tokens get a text of another kind, by
Viterbi's algorithm on the conditions' automaton. Among as few, chance decides.
"""

from collections.abc import Callable, Container, Sequence
from functools import lru_cache, partial
from itertools import chain
from random import Random

from gramsample.automata.dfa import Dfa, bits
from gramsample.automata.patterns.packing import TAME
from gramsample.conditions.model import Formula
from gramsample.language.token_conditions import Case, TokenConditions
from gramsample.program.keys import Keys
from gramsample.program.words import Words
from gramsample.text.speller import Speller, Token, text_of, word_of
from gramsample.text.style import DEFAULT_STYLE, Style

_ROUNDS = 12  # The lexer may refuse a new text in its place, or ask for another in a neighbour.
_DRAWS = 20  # For a text that the lexer reads as its letter.
_KEPT_TEXTS = 4096
_FREE = 0.001  # The cost of changing a text that the caller left open.


_Changes = tuple["_Changes", int, int] | None
"""The earlier ones, a place and its new kind."""


class _Machine:
    def __init__(self, case: Case) -> None:
        self.guard, self.accepting = case.guard, case.automaton.accepting
        self.moves = [{kind: to for mask, to in row for kind in bits(mask)} for row in case.automaton.edges]

    def accepts(self, kinds: Sequence[int]) -> bool:
        state: int | None = 0
        for kind in kinds:
            if state is not None:
                state = self.moves[state].get(kind)
        return state is not None and self.accepting[state]


class ConditionedSpeller(Speller):
    """A word for which no spelling meets the conditions gets no text."""

    def __init__(
        self, inner: Speller, conditions: TokenConditions, has_tree: Callable[[Formula, Sequence[int]], bool]
    ) -> None:
        """`has_tree` tells whether a word has a tree that meets a guard, besides the other conditions."""
        self._inner, self._conditions, self._has_tree = inner, conditions, has_tree
        self._machines = list(map(_Machine, conditions.cases))
        self._numbers = {kind[:2]: number for number, kind in enumerate(conditions.kinds)}
        self._options: dict[int, list[int]] = {}
        for number, kind in enumerate(conditions.kinds):
            self._options.setdefault(kind.letter, []).append(number)
        self._only = {kind.letter: at for at, kind in enumerate(conditions.kinds) if kind.texts is None}
        self._kind_of, self._reads = lru_cache(_KEPT_TEXTS)(self._kind), lru_cache(_KEPT_TEXTS)(inner.reads)

    @property
    def unconditioned(self) -> Speller:
        return self._inner

    def spell(self, words: Words, keys: Keys, *, style: Style = DEFAULT_STYLE) -> list[str | None]:
        each = map(partial(self.tokens, style=style), words, keys.tolist())
        return [None if tokens is None else text_of(tokens) for tokens in each]

    def tokens(self, word: Sequence[int], key: int, *, style: Style = DEFAULT_STYLE) -> list[Token] | None:
        return self._mended(self._inner.tokens(word, key, style=style), Random(int(key)))

    def arrange(self, tokens: Sequence[Token]) -> list[Token] | None:
        free = {place for place, token in enumerate(tokens) if token.text is None}
        return self._mended(self._inner.arrange(tokens), None, free)

    def mended(self, tokens: list[Token]) -> list[Token] | None:
        return self._mended(tokens, None)

    def reads(self, letter: int, texts: str | Dfa) -> bool:
        return self._inner.reads(letter, texts)

    def automaton(self, letter: int) -> Dfa | None:
        return self._inner.automaton(letter)

    def _kind(self, letter: int, text: str) -> int:
        """-1 for a text from elsewhere that is like none that could be written."""
        return self._numbers.get((letter, self._conditions.signature(letter, text)), -1)

    def _mended(
        self, tokens: list[Token] | None, chance: Random | None, free: set[int] | None = None
    ) -> list[Token] | None:
        """Without `chance`, new texts are the simplest."""
        machines, only, kind_of = self._machines, self._only, self._kind_of
        if tokens and len(machines) > 1:
            machines = [machine for machine in machines if self._has_tree(machine.guard, word_of(tokens))]
        for attempt in range(_ROUNDS):
            if tokens is None:
                return None
            kinds = [
                only[letter] if letter in only else kind_of(letter, text or "")
                for letter, text, *_ in tokens[:-1]
            ]
            if any(machine.accepts(kinds) for machine in machines):
                return tokens
            chance = chance or (Random(0) if attempt else None)
            ways = (self._cheapest(machine, tokens, kinds, chance, free or ()) for machine in machines)
            if (way := min(filter(None, ways), default=None)) is None:
                return None
            new = tokens.copy()
            for place, kind in way[1]:
                new[place] = Token(tokens[place].letter, self._text(kind, chance), tokens[place].gap)
            tokens = self._inner.arrange(new) or tokens
        return None

    def _cheapest(
        self,
        machine: _Machine,
        tokens: Sequence[Token],
        kinds: Sequence[int],
        chance: Random | None,
        free: Container[int],
    ) -> tuple[float, list[tuple[int, int]]] | None:
        """The cost, and the new kind for some places."""
        ways: dict[int, tuple[float, _Changes]] = {0: (0, None)}
        for place, own in enumerate(kinds):
            longer: dict[int, tuple[float, _Changes]] = {}
            for kind in self._options.get(tokens[place].letter, ()):
                cost = 0 if kind == own else 1 + chance.random() if chance else _FREE if place in free else 1
                for state, (total, changes) in ways.items():
                    after = machine.moves[state].get(kind)
                    if after is not None and (after not in longer or total + cost < longer[after][0]):
                        longer[after] = total + cost, (changes, place, kind) if cost else changes
            ways = longer
        if not (ends := [way for state, way in ways.items() if machine.accepting[state]]):
            return None
        (total, changes), found = min(ends, key=lambda way: way[0]), []
        while changes:
            changes, place, kind = changes
            found.append((place, kind))
        return total, found

    def _text(self, kind: int, chance: Random | None) -> str:
        letter, _, texts = self._conditions.kinds[kind]
        assert texts is not None
        if texts.only is not None:
            return texts.only
        drawn = (texts.draw(chance.getrandbits(64), TAME) for _ in range(_DRAWS)) if chance else ()
        return next((text for text in chain(drawn, texts.plain) if self._reads(letter, text)), texts.plain[0])
