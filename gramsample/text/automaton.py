r"""Terminals as minimal deterministic automata.

- `compile_pattern` gives exactly the texts that a pattern matches standing alone, or refuses it by name.
- `candidates` gives every text that it matches in some context, and perhaps more: a look-around that
  reaches outside the token, as in `break(?=\s)`, is taken to pass. It takes any valid pattern.
- `is_loose` says when the candidates are mostly not matches, because the pattern consumes text through
  a back-reference or recursion, or because its automaton is too large. Draw from `generate` then.

`name` is what messages call the terminal.
"""

from functools import lru_cache

from gramsample.errors import LimitError
from gramsample.grammar.minimal import Automaton, bits, explore, minimise
from gramsample.grammar.model import Pattern
from gramsample.limits import Limits
from gramsample.text import charset
from gramsample.text.automaton_threads import Matcher
from gramsample.text.dfa import CharSet, Dfa
from gramsample.text.regex_code import Budget, Code
from gramsample.text.regex_generator import generate
from gramsample.text.regex_parser import parse

__all__ = ["candidates", "compile_pattern", "generate", "is_loose"]

# Candidates have a fallback, so they give up long before the user would notice.
_CANDIDATE_SHARE = 8


@lru_cache(maxsize=1024)
def compile_pattern(pattern: Pattern, alphabet: CharSet, limits: Limits, name: str) -> Dfa:
    if pattern.literal is not None:
        return _literal(pattern.literal, alphabet)
    budget = Budget(limits.states, name)
    code = Code(parse(pattern, limits, name), limits, budget)
    matcher, atoms = matcher_of(code, alphabet, budget, pattern.extent)
    return _dfa(explore(matcher.start(alone=True), matcher.moves, matcher.accepts), atoms)


def candidates(pattern: Pattern, alphabet: CharSet, limits: Limits, name: str) -> Dfa:
    return _candidates(pattern, alphabet, limits, name)[0]


def is_loose(pattern: Pattern, alphabet: CharSet, limits: Limits, name: str) -> bool:
    return _candidates(pattern, alphabet, limits, name)[1]


@lru_cache(maxsize=1024)
def _candidates(pattern: Pattern, alphabet: CharSet, limits: Limits, name: str) -> tuple[Dfa, bool]:
    if pattern.literal is not None:
        return _literal(pattern.literal, alphabet), False
    syntax = parse(pattern, limits, name)
    budget = Budget(limits.states // _CANDIDATE_SHARE, name)
    try:
        code = Code(syntax, limits, budget, relax=True)
        matcher, atoms = matcher_of(code, alphabet, budget, pattern.extent)
        return _dfa(explore(matcher.start(alone=False), matcher.moves, matcher.may_end), atoms), code.loose
    except (LimitError, RecursionError):
        return Dfa((((alphabet, 0),),), (True,)), True


def matcher_of(code: Code, alphabet: CharSet, budget: Budget, extent: str) -> tuple[Matcher, list[CharSet]]:
    """A matcher, and the atoms that the bits of its masks stand for."""
    atoms, masks = charset.partition(list(code.sets), alphabet)
    return Matcher(code, masks, (1 << len(atoms)) - 1, budget, extent == "first"), atoms


def _literal(text: str, alphabet: CharSet) -> Dfa:
    codes = [ord(char) for char in text]
    if not all(charset.contains(alphabet, code) for code in codes):
        return Dfa((), ())
    edges = tuple(((((code, code),), index + 1),) for index, code in enumerate(codes))
    return Dfa((*edges, ()), (False,) * len(codes) + (True,))


def _dfa(automaton: Automaton, atoms: list[CharSet]) -> Dfa:
    edges, accepting = minimise(automaton)
    masks = {mask for row in edges for mask, _ in row}
    sets = {mask: charset.union(*(atoms[atom] for atom in bits(mask))) for mask in masks}
    return Dfa(tuple(tuple((sets[mask], target) for mask, target in row) for row in edges), accepting)
