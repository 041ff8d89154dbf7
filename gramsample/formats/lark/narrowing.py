"""The texts of a terminal that its rivals leave to it, as the product of their automata.

Random spellings would miss a terminal that its rivals nearly hide, such as `/[a-z]/` beside 25 literals.
"""

from collections.abc import Iterator, Sequence

from gramsample.automata import charset
from gramsample.automata.dfa import Dfa
from gramsample.automata.minimal import explore, refine
from gramsample.text.lexer import SAME, SHORTER

_MOST_STATES = 5000
_State = tuple[tuple[int, int], ...]
"""The automata that are still running, each with its state. The terminal's own is number 0."""


def narrowed(own: Dfa, rivals: Sequence[tuple[Dfa, int]]) -> Dfa:
    """Each rival comes with the matches of it that are fatal. A huge product is explored only in part."""
    automata = [own, *(dfa for dfa, _ in rivals)]
    fatal = [0, *(matches for _, matches in rivals)]
    sets = list(dict.fromkeys(chars for dfa in automata for row in dfa.edges for chars, _ in row))
    atoms, masks = charset.partition(sets)
    mask_of = dict(zip(sets, masks, strict=True))
    edges = [[[(mask_of[chars], target) for chars, target in row] for row in dfa.edges] for dfa in automata]
    explored = 0

    def taken(state: _State, how: int) -> bool:
        return any(fatal[index] & how and automata[index].accepting[at] for index, at in state)

    def moves(state: _State) -> Iterator[tuple[int, _State]]:
        nonlocal explored
        explored += 1
        if explored > _MOST_STATES or taken(state, SHORTER):
            return
        steps = [(mask, index, target) for index, at in state for mask, target in edges[index][at]]
        whole = sum(mask for mask, index, _ in steps if index == 0)
        for part in refine(whole, (mask for mask, _, _ in steps)):
            yield part, tuple((index, target) for mask, index, target in steps if mask & part)

    def accepts(state: _State) -> bool:
        return own.accepting[state[0][1]] and not taken(state, SAME)

    return Dfa.of(explore(tuple((index, 0) for index in range(len(automata))), moves, accepts), atoms)
