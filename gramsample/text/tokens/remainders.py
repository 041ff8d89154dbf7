"""What may follow some tokens, over all their spellings; and a text that has those tokens.

This is the subset construction over the boundaries between tokens. A word has a text just if its last
remainder holds the empty text.
"""

from collections.abc import Sequence
from functools import cache, partial

from gramsample.automata.dfa import Automaton, Dfa, bits
from gramsample.automata.patterns.packing import simplest
from gramsample.automata.regular import Nfa, initials, union
from gramsample.text.readings.atoms import NOTHING
from gramsample.text.readings.lexing import ByClass, Lexing

_MOST_STATES = 48  # Few look-aheads need ten. Larger ones multiply with every later token.

Remainder = ByClass
"""For each class of the last character so far, the texts that may follow."""


class NoText(Exception):
    """A remainder that was widened let a text through that the tokens before it do not allow."""


class Remainders:
    def __init__(self, lexing: Lexing) -> None:
        self.is_exact = True
        """False once a remainder has been widened."""
        self._atoms, self._classes, self._spend = lexing.atoms, lexing.classes, lexing.spend
        self.first = ByClass([self._atoms.any_text, *[NOTHING] * (len(self._classes) - 1)])
        self.anything = ByClass([self._atoms.any_text] * len(self._classes))
        self.after, self.gaps = cache(self._after), cache(self._gaps)
        self._fitted = cache(partial(self._atoms.within, spend=self._spend))
        self._marked, self._plainest = cache(self._with_marks), cache(self._plainest_text)
        self._rests, self._union = (
            cache(self._after_mark),
            cache(lambda automata: union(automata, self._spend)),
        )

    def beginning_with(self, char: str) -> Remainder:
        edges = ((self._atoms.bit(char), 1),), ((self._atoms.characters, 1),)
        return ByClass([Automaton(edges, (False, True))] * len(self._classes))

    def either(self, remainders: Sequence[Remainder]) -> Remainder:
        if len(remainders) == 1:
            return remainders[0]
        found = ([each[at] for each in remainders if each[at].edges] for at in range(len(self._classes)))
        return ByClass(self._union(tuple(dict.fromkeys(automata))) for automata in found)

    def _after(self, remainder: Remainder, token: ByClass) -> Remainder:
        pairs = dict.fromkeys(
            pair for pair in zip(token, remainder, strict=True) if pair[0].edges and pair[1].edges
        )
        return self.either([self._rests(*pair) for pair in pairs])

    def _after_mark(self, reading: Automaton, rest: Automaton) -> Remainder:
        """Only lexers that never look behind have tokens without text."""
        fitted = self._fitted(reading, rest)
        marked = self._marks(fitted)
        arrivals = [(mask, marked[to]) for row in fitted.edges for mask, to in row if to in marked]
        arrivals += [(self._classes[0], marked[0])] if 0 in marked else []

        @cache
        def from_any(states: frozenset[int]) -> Automaton:
            nfa = Nfa(self._spend)
            nfa.insert(base := nfa.states(), fitted, 1)
            nfa.jumps[0] += [base + 1 + state for state in sorted(states)]
            return self._bounded(nfa.minimal())

        return ByClass(
            from_any(frozenset(to for mask, to in arrivals if mask & chars)) for chars in self._classes
        )

    def _bounded(self, rest: Automaton) -> Automaton:
        """A large one is widened to its demand on the next character."""
        if len(rest.edges) <= _MOST_STATES:
            return rest
        self.is_exact = False
        return self._atoms.beginning_with(initials(rest), rest.accepting[0])

    def _gaps(self, remainder: Remainder, ignorable: ByClass) -> list[Remainder]:
        """After no ignored token, after at most one, and so on until there is no change."""
        found = [remainder]
        while (wider := self.either([found[-1], self.after(found[-1], ignorable)])) != found[-1]:
            found.append(wider)
        return found

    def may_end(self, remainder: Remainder, text: str = "") -> bool:
        return any(self._holds(rest, text) for rest in remainder)

    def allows_all_after(self, remainder: Remainder, text: str) -> bool:
        """Whether any text that begins so may follow."""
        for rest in remainder:
            state = self._run(rest, 0, text) if rest.edges else None
            if state is not None and rest.accepting[state] and self._is_last(rest, state):
                return True
        return False

    def allows_some_after(self, remainder: Remainder, text: str) -> bool:
        return any(rest.edges and self._run(rest, 0, text) is not None for rest in remainder)

    def _is_last(self, automaton: Automaton, state: int) -> bool:
        return automaton.edges[state] == ((self._atoms.characters, state),)

    def _run(self, automaton: Automaton, state: int | None, text: str) -> int | None:
        for char in text:
            if state is None or self._is_last(automaton, state):
                break
            bit = self._atoms.bit(char)
            state = next((to for mask, to in automaton.edges[state] if mask & bit), None)
        return state

    def _holds(self, automaton: Automaton, text: str, start: int = 0) -> bool:
        state = self._run(automaton, start, text) if automaton.edges else None
        return state is not None and automaton.accepting[state]

    def spelled(self, slots: Sequence[tuple[ByClass, ByClass | None]]) -> list[tuple[str, str]] | None:
        """A plain text and a gap for each slot, from the readings of its gap and its token, if any fit.

        The remainders are found from the first slot on, and the texts are chosen from the last slot back.
        """
        levels, remainder = [], self.first
        for ignorable, token in slots:
            levels.append(self.gaps(remainder, ignorable))
            remainder = self.after(levels[-1][-1], token) if token else levels[-1][-1]
        if not self.may_end(remainder):
            return None
        found, rest = [], ""
        last = next(at for at, automaton in enumerate(remainder) if self._holds(automaton, ""))
        for (ignorable, token), gaps in zip(slots[::-1], levels[::-1], strict=True):
            text, last = self._text_before(rest, last, gaps[-1], token) if token else ("", last)
            gap = ""
            while level := next(
                at for at, each in enumerate(gaps) if self._holds(each[last], gap + text + rest)
            ):
                ignored, last = self._text_before(gap + text + rest, last, gaps[level - 1], ignorable)
                gap = ignored + gap
            found.append((text, gap))
            rest = gap + text + rest
        return found[::-1]

    def _text_before(self, rest: str, last: int, remainder: Remainder, token: ByClass) -> tuple[str, int]:
        """A token's plainest text that ends in the class `last`, and the class of the character before it."""
        found = []
        for previous, (automaton, marks) in enumerate(self._marked(token, remainder)):
            fits = {to: self._holds(automaton, rest, to) for to in set(marks.values())}
            ends = frozenset(state for state, to in marks.items() if fits[to])
            if ends and (text := self._plainest(token, remainder, previous, ends, last)) is not None:
                found.append((text, previous))
        if not found:
            raise NoText
        return min(found, key=lambda each: len(each[0]))

    def _with_marks(self, token: ByClass, remainder: Remainder) -> list[tuple[Automaton, dict[int, int]]]:
        return [(each, self._marks(each)) for each in map(self._fitted, token, remainder)]

    def _marks(self, reading: Automaton) -> dict[int, int]:
        """For each state in which the token may end, the state that reads what follows."""
        rows = enumerate(reading.edges)
        return {state: to for state, row in rows for mask, to in row if mask == self._atoms.mark}

    def _plainest_text(
        self, token: ByClass, remainder: Remainder, previous: int, ends: frozenset[int], last: int
    ) -> str | None:
        automaton, _ = self._marked(token, remainder)[previous]
        mark, chars = self._atoms.mark, self._classes[last] & self._atoms.characters
        nfa = Nfa(self._spend)
        base = nfa.states(len(automaton.edges))
        for state, row in enumerate(automaton.edges, base):
            nfa.edges[state] = [(mask, base + to) for mask, to in row if mask != mark]
            nfa.edges[state] += [(mask & chars, 1) for mask, to in row if mask & chars and to in ends]
        nfa.jumps[0] += [base, 1] if 0 in ends and previous == last else [base]
        if not (texts := nfa.minimal()).edges:
            return None
        atoms = [self._atoms.chars(1 << atom) for atom in bits(self._atoms.characters)]
        return next(simplest(Dfa.of(texts, atoms)))
