"""Makes neighbouring tokens respect each other, by a product with an automaton.

A *boundary* between two tokens records the class of the character before it, and the regular language
that the rest of the text must be in for the tokens so far to end where they do. After a name, that is
"no letter next". Each symbol is copied for the pairs of boundaries that it can lie between. What cannot
matter, given the characters that may come next, is forgotten, so most symbols keep a single copy.
"""

from collections.abc import Hashable, Iterator, Mapping
from functools import cache, reduce
from operator import or_

from gramsample.automata.dfa import Automaton, explore, minimise
from gramsample.automata.regular import initials, intersection
from gramsample.grammar.cfg import Rule
from gramsample.grammar.product import Acceptor, Copy, Product
from gramsample.grammar.shortest import shortest_lengths
from gramsample.graphs import gathered
from gramsample.limits import Spend
from gramsample.text.characters.atoms import Atoms, Skeleton

ByContext = Mapping[int, Mapping[int, Automaton]]
"""For each mask of previous characters, each terminal's words `u MARK v`."""

_STEP, _EDGE = 10, 3
"""The relative costs of a step of the product and of an edge of an automaton, for the limit on work."""


def between_boundaries(
    tokens: Skeleton, readings: ByContext, atoms: Atoms, spend: Spend, *, strict: bool
) -> Skeleton:
    """A grammar of the strings that are lexed as a word of `tokens`.

    With `strict`, of fewer strings: a token is never followed by a character that could, with those
    after it, change its reading. That takes far fewer boundaries.
    """
    acceptor = _BoundaryAcceptor(tokens, _Boundaries(readings, atoms, spend, strict))
    product = Product(tokens.rules, tokens.start, acceptor, lambda steps: spend(_STEP * steps), written_out=1)
    texts = {at: acceptor.texts[copy] for at, copy in enumerate(product.copies) if copy in acceptor.texts}
    result = Skeleton([tokens.names[copy.symbol] for copy in product.copies], product.rules, texts)
    result.start = result.fresh(tokens.names[tokens.start])
    result.rules += [Rule(result.start, (root,)) for root in product.roots]
    return result


class _Boundaries:
    """Numbers boundaries. In a mask of what may come next, `MARK` is the end of the text."""

    def __init__(self, readings: ByContext, atoms: Atoms, spend: Spend, strict: bool) -> None:
        self.end = atoms.mark
        self.looks_behind = atoms.mark << 1
        """In a mask of what may come next: a terminal for which the previous character matters."""
        self._readings = readings
        self._atoms = atoms
        self._spend = spend
        self._known: list[tuple[int, Automaton]] = []
        self._numbers: dict[tuple[int, Automaton], int] = {}
        self._opening = next(context for context in readings if context & atoms.mark)
        self.terminals = list(readings[self._opening])
        self.start = self._number(self._opening, atoms.any_text)
        self.narrowed = cache(self._narrowed)
        self._after = cache(self._from_state)
        self._alike: dict[Hashable, int] = {}
        self._strict = strict

    def _number(self, context: int, rest: Automaton) -> int:
        number = self._numbers.setdefault((context, rest), len(self._known))
        if number == len(self._known):
            self._known.append((context, rest))
        return number

    def initials(self, terminal: int) -> int:
        """With `MARK` if its text may be empty."""
        variants = {readings[terminal] for readings in self._readings.values()}
        return reduce(or_, map(initials, variants)) | (self.looks_behind if len(variants) > 1 else 0)

    def may_end(self, boundary: int) -> bool:
        return self._known[boundary][1].accepting[0]

    def _narrowed(self, boundary: int, upcoming: int) -> int:
        """The first boundary met that is the same as this one before such characters."""
        self._alike.setdefault(self._outlook(self.start, upcoming), self.start)
        return self._alike.setdefault(self._outlook(boundary, upcoming), boundary)

    def _outlook(self, boundary: int, upcoming: int) -> Hashable:
        context, rest = self._known[boundary]
        self._spend(_STEP)
        moves = {
            self._after(rest, target): mask & upcoming for mask, target in rest.edges[0] if mask & upcoming
        }
        ends = rest.accepting[0] and bool(upcoming & self.end)
        return upcoming, bool(upcoming & self.looks_behind) and context, ends, frozenset(moves.items())

    def _from_state(self, automaton: Automaton, state: int) -> Automaton:
        """Part of a minimal automaton is minimal, and numbered in this order it is canonical."""
        rest = explore(state, automaton.edges.__getitem__, automaton.accepting.__getitem__)
        self._spend(_EDGE * len(rest.edges))
        return rest

    def _demand(self, rest: Automaton) -> Automaton:
        if not self._strict or rest == self._atoms.any_text:
            return rest
        harmless = sum(mask for mask, to in rest.edges[0] if self._after(rest, to) == self._atoms.any_text)
        edges = (((harmless, 1),) if harmless else (), ((self._atoms.characters, 1),))
        return minimise(Automaton(edges, (rest.accepting[0], True)))

    def texts(self, terminal: int, boundary: int, upcoming: int) -> Iterator[tuple[int, Automaton]]:
        """For each boundary that can come after the terminal, the texts that lead to it."""
        context, rest = self._known[boundary]
        both = self._readings[context][terminal]
        if rest != self._atoms.any_text:
            both = intersection(both, self._atoms.ignoring_mark(rest), self._spend)
        classes = {last: last for last in self._readings}
        if not upcoming & self.looks_behind:
            classes = {self._atoms.characters: context}
        demand_at = cache(lambda state: self._demand(self._from_state(both, state)))
        exits: list[int | None] = []

        def moves(pair: tuple[int, int]) -> Iterator[tuple[int, tuple[int, int]]]:
            state, previous = pair
            exits.append(None)
            for mask, target in both.edges[state]:
                self._spend(_EDGE)
                if mask != self._atoms.mark:
                    yield from ((mask & some, (target, classes[some])) for some in classes if mask & some)
                elif (demand := demand_at(target)).edges:
                    exits[-1] = self.narrowed(self._number(previous, demand), upcoming)

        edges = explore((0, context), moves, bool).edges if both.edges else ()
        for after in dict.fromkeys(exits):
            if after is not None:
                self._spend(_EDGE * len(edges))
                yield after, minimise(Automaton(edges, tuple(each == after for each in exits)))


def _upcoming(tokens: Skeleton, boundaries: _Boundaries) -> tuple[list[int], list[int], list[list[int]]]:
    """What may come next: before each symbol, after each symbol, and at each position of each rule."""
    count = len(tokens.names)
    own = [0] * count
    for terminal in boundaries.terminals:
        own[terminal] = boundaries.initials(terminal)
    empty = [Rule(symbol, ()) for symbol in range(count) if own[symbol] & boundaries.end]
    nullable = [length is not None for length in shortest_lengths(count, 0, [*tokens.rules, *empty])]
    opens: list[list[int]] = [[] for _ in range(count)]
    for head, body, _ in tokens.rules:
        for symbol in body:
            opens[head].append(symbol)
            if not nullable[symbol]:
                break
    first = gathered(opens, [mask & ~boundaries.end for mask in own])

    # The positions of the rules are numbered after the symbols. Each stands for what may come next there.
    leads: list[list[int]] = [[] for _ in range(count)]
    masks = [boundaries.end if symbol == tokens.start else 0 for symbol in range(count)]
    offsets = []
    for head, body, _ in tokens.rules:
        offsets.append(len(leads))
        for symbol in body:
            leads[symbol].append(len(leads) + 1)
            leads.append([len(leads) + 1] if nullable[symbol] else [])
            masks.append(first[symbol])
        leads.append([head])
        masks.append(0)
    masks = gathered(leads, masks)
    before = [first[symbol] | (masks[symbol] if nullable[symbol] else 0) for symbol in range(count)]
    within = [masks[at : at + len(rule.body) + 1] for at, rule in zip(offsets, tokens.rules, strict=True)]
    return before, masks[:count], within


class _BoundaryAcceptor(Acceptor[int]):
    def __init__(self, tokens: Skeleton, boundaries: _Boundaries) -> None:
        self._rules, self._boundaries, self._terminals = tokens.rules, boundaries, set(boundaries.terminals)
        self._before, self._after, self._within = _upcoming(tokens, boundaries)
        self.start = boundaries.narrowed(boundaries.start, self._before[tokens.start])
        self.texts: dict[Copy[int], Automaton] = {}

    def exits(self, symbol: int, state: int) -> Iterator[int]:
        if symbol in self._terminals:
            for after, texts in self._boundaries.texts(symbol, state, self._after[symbol]):
                self.texts[Copy(symbol, state, after)] = texts
                yield after

    def opening(self, rule: int, state: int) -> int:
        return self._boundaries.narrowed(state, self._within[rule][0])

    def entering(self, rule: int, position: int, state: int) -> int:
        return self._boundaries.narrowed(state, self._before[self._rules[rule].body[position]])

    def passing(self, rule: int, position: int, before: int, exit: int) -> int:
        return self._boundaries.narrowed(exit, self._within[rule][position + 1])

    def accepts(self, state: int) -> bool:
        return self._boundaries.may_end(state)
