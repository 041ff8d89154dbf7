r"""Terminals as minimal deterministic automata.

- `compile_pattern` gives exactly the texts that a pattern matches standing alone, or refuses it by name.
- `candidates` gives every text that it matches in some context, and perhaps more: a look-around that
  reaches outside the token, as in `break(?=\s)`, is taken to pass. It takes any valid pattern.
- `is_loose` says when the candidates are mostly not matches, because the pattern consumes text through
  a back-reference or recursion, or because its automaton is too large. Draw from `generate` then.
- `nfa_of` gives the texts of `compile_pattern` by an automaton that stays small where that one does not.
- `in_context` gives exactly where a match ends, given the character before it and the text after it.

`name` is what messages call the terminal.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from gramsample.automata import charset
from gramsample.automata.charset import CharSet
from gramsample.automata.dfa import Dfa, bits, explore
from gramsample.automata.patterns.code import Code, Op, StateBudget
from gramsample.automata.patterns.generator import generate
from gramsample.automata.patterns.parser import parse
from gramsample.automata.patterns.syntax import Chars, Concat, Pattern, Syntax
from gramsample.automata.patterns.threads import Configuration, Threads
from gramsample.automata.patterns.widening import widened
from gramsample.errors import LimitError, SourceError
from gramsample.limits import Limits

__all__ = [
    "MARK",
    "PatternNfa",
    "candidates",
    "compile_pattern",
    "fixed_sets",
    "generate",
    "has_look_around",
    "in_context",
    "is_loose",
    "is_regular",
    "looking_ahead",
    "nfa_of",
]

MARK: CharSet = ((0x110001, 0x110001),)
"""No character: it stands for the end of a token, and for what comes before the start of a text."""

# Candidates have a fallback, so they give up long before the user would notice.
_CANDIDATE_SHARE = 8


@lru_cache(maxsize=1024)
def compile_pattern(pattern: Pattern, alphabet: CharSet, limits: Limits, name: str) -> Dfa:
    if pattern.literal is not None:
        return candidates(pattern, alphabet, limits, name)
    budget = StateBudget(limits.states, name)
    code = Code(parse(pattern, limits, name), limits, budget)
    matcher, atoms = _matcher(code, alphabet, budget, pattern.extent)
    return Dfa.of(explore(matcher.start(alone=True), matcher.moves, matcher.accepts), atoms)


class PatternNfa(NamedTuple):
    """As a `Dfa`, but the sets of a state's edges may overlap."""

    edges: tuple[tuple[tuple[CharSet, int], ...], ...]
    accepting: tuple[bool, ...]


def nfa_of(pattern: Pattern, alphabet: CharSet, limits: Limits) -> PatternNfa | None:
    """For all that `fullmatch` accepts; None if even this is past the limit. Each thread moves alone."""
    budget = StateBudget(limits.states, "")
    with suppress(LimitError):
        matcher, atoms = _matcher(Code(parse(pattern, limits, ""), limits, budget), alphabet, budget, "any")

        def moves(state: Configuration) -> Iterator[tuple[int, Configuration]]:
            for thread in state.threads:
                yield from matcher.moves(state._replace(threads=(thread,)))

        edges, accepting = explore(matcher.start(alone=True), moves, matcher.accepts)
        sets = {mask: charset.union(*(atoms[at] for at in bits(mask))) for row in edges for mask, _ in row}
        return PatternNfa(tuple(tuple((sets[mask], to) for mask, to in row) for row in edges), accepting)
    return None


def is_regular(pattern: Pattern, limits: Limits) -> bool:
    """Whether it has an automaton, however large."""
    try:
        Code(parse(pattern, limits, ""), limits, StateBudget(limits.states, ""))
    except (SourceError, LimitError) as error:
        return isinstance(error, LimitError)
    return True


def candidates(pattern: Pattern, alphabet: CharSet, limits: Limits, name: str) -> Dfa:
    return _candidates(pattern, alphabet, limits, name)[0]


def is_loose(pattern: Pattern, alphabet: CharSet, limits: Limits, name: str) -> bool:
    return _candidates(pattern, alphabet, limits, name)[1]


@lru_cache(maxsize=1024)
def _candidates(pattern: Pattern, alphabet: CharSet, limits: Limits, name: str) -> tuple[Dfa, bool]:
    if (sets := fixed_sets(pattern, limits, name)) is not None:
        return Dfa.of_sets(sets, alphabet), False
    syntax = parse(pattern, limits, name)
    budget = StateBudget(limits.states // _CANDIDATE_SHARE, name)
    try:
        code = Code(syntax, limits, budget, relax=True)
        matcher, atoms = _matcher(code, alphabet, budget, pattern.extent)
        return Dfa.of(explore(matcher.start(alone=False), matcher.moves, matcher.may_end), atoms), code.loose
    except (LimitError, RecursionError):
        return Dfa((((alphabet, 0),),), (True,)), True


def fixed_sets(pattern: Pattern, limits: Limits, name: str) -> Sequence[CharSet] | None:
    """The set for each character, if the pattern is only a row of sets, as a case-blind keyword is."""
    if pattern.sets is not None:
        return pattern.sets
    if pattern.literal is not None:
        return [((code, code),) for code in map(ord, pattern.literal)]
    root = parse(pattern, limits, name).root
    items = root.items if isinstance(root, Concat) else (root,)
    sets = [item.chars for item in items if isinstance(item, Chars)]
    return sets if len(sets) == len(items) else None


def has_look_around(pattern: Pattern, limits: Limits, name: str) -> bool:
    """Whether the pattern has a look-around or an anchor."""
    if pattern.literal is not None:
        return False
    code = Code(parse(pattern, limits, name), limits, StateBudget(limits.states, name), relax=True)
    return any(step.op in (Op.AHEAD, Op.BEHIND) for step in code.instructions)


def in_context(
    pattern: Pattern,
    alphabet: CharSet,
    limits: Limits,
    name: str,
    *,
    first_only: bool = False,
    widen: bool = False,
) -> list[tuple[CharSet, Dfa]]:
    """For each set of previous characters, the words `u MARK v` such that in the text `u v` the match is `u`.

    With `first_only`, the token always begins the text, and one automaton stands for every set.
    With `widen`, there may be more words, and only a limit refuses a pattern.
    """
    budget = StateBudget(limits.states, name)
    syntax = parse(pattern, limits, name)
    code = Code(Syntax(widened(syntax.root), {}) if widen else syntax, limits, budget)
    matcher, atoms = _matcher(code, alphabet, budget, "any" if widen else pattern.extent)
    mark = 1 << len(atoms)

    def moves(state: Configuration) -> Iterator[tuple[int, Configuration]]:
        yield from matcher.moves(state)
        if not state.marked and (after := matcher.mark(state)):
            yield mark, after

    starts = {matcher.start(alone=True): [MARK]}
    if first_only or not code.behinds:
        starts = {start: [MARK, alphabet] for start in starts}
    else:
        for index, atom in enumerate(atoms):
            starts.setdefault(matcher.start(alone=False, previous=1 << index), []).append(atom)
    variants = [
        (
            charset.union(*previous),
            Dfa.of(
                explore(start, moves, lambda state: state.marked and matcher.accepts(state)), [*atoms, MARK]
            ),
        )
        for start, previous in starts.items()
    ]
    if matcher.unsure:
        raise SourceError(
            f"terminal {name} has a look-behind that reaches more than one character before the terminal, "
            "so its strings cannot be counted; rewrite it, or in a Lark grammar use --unit token"
        )
    return variants


def looking_ahead(pattern: Pattern, alphabet: CharSet, limits: Limits, name: str) -> Dfa | None:
    """`in_context` for a pattern that does not look behind its start; None if that would take long."""
    modest = replace(limits, states=limits.states // _CANDIDATE_SHARE)
    with suppress(SourceError, LimitError, RecursionError):
        return in_context(pattern, alphabet, modest, name, first_only=True)[0][1]
    return None


def _matcher(
    code: Code, alphabet: CharSet, budget: StateBudget, extent: str
) -> tuple[Threads, list[CharSet]]:
    """A matcher, and the atoms that the bits of its masks stand for."""
    atoms, masks = charset.partition(list(code.sets), alphabet)
    return Threads(code, masks, (1 << len(atoms)) - 1, budget, extent == "first"), atoms
