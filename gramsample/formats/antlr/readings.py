"""Which terminal ANTLR's lexer finds: the longest match wins, and among equals the earliest rule."""

from collections.abc import Sequence

from gramsample.automata.dfa import Automaton
from gramsample.automata.regular import Nfa, difference, initials
from gramsample.errors import listed, warn
from gramsample.formats.antlr.lexer import LexerRules
from gramsample.limits import Spend
from gramsample.text.characters.atoms import Atoms, Matches, Readings


def longest_matches(source: str, rules: LexerRules, used: Sequence[str], matches: Matches) -> Readings:
    _, texts, atoms, spend = matches
    _warn_of_limits(source, rules, used)
    rivals = [name for name in _rivals(rules) if name in texts]
    longer = {name: _overrunning(automaton, atoms, spend) for name, automaton in texts.items()}
    lexed = {}
    for name in used:
        if name in texts:
            reading = difference(atoms.marked(texts[name]), longer[name], spend)
            for index, rival in enumerate(rivals):
                if rival != name and initials(texts[rival]) & initials(texts[name]):
                    reading = difference(reading, longer[rival], spend)
                    if name in rivals[index:]:
                        reading = difference(reading, atoms.marked(texts[rival]), spend)
            lexed[name] = reading
    return lexed


def _rivals(rules: LexerRules) -> list[str]:
    """The terminals that always compete, in the order of their rules."""
    entries, *other_modes = rules.modes.values()
    guarded = {name for entry in entries if entry.guarded for name in entry.types}
    names = dict.fromkeys(name for entry in entries for name in sorted(entry.types))
    return [] if other_modes else [name for name in names if name not in guarded]


def _warn_of_limits(source: str, rules: LexerRules, used: Sequence[str]) -> None:
    if len(rules.modes) > 1:
        warn(f"{source}: char unit does not follow lexer modes, so strings may not parse; use --unit token")
    if inexact := [name for name in used if name in rules.inexact]:
        warn(
            f"{source}: char unit only approximates the recursive or non-greedy tokens {listed(inexact)}, "
            "so counts may be off; use --unit token"
        )


def _overrunning(automaton: Automaton, atoms: Atoms, spend: Spend) -> Automaton:
    """The words `u MARK v` such that the automaton accepts `u` with a non-empty prefix of `v`."""
    nfa = Nfa(spend)
    count = len(automaton.edges)
    before, at_mark, after = (nfa.states(count) for _ in range(3))
    for state, row in enumerate(automaton.edges):
        nfa.edges[before + state] = [
            *((mask, before + to) for mask, to in row),
            (atoms.mark, at_mark + state),
        ]
        nfa.edges[at_mark + state] = [
            (mask, 1 if automaton.accepting[to] else after + to) for mask, to in row
        ]
        nfa.edges[after + state] = nfa.edges[at_mark + state]
    nfa.jumps[0] += [before] if count else []
    nfa.edges[1].append((atoms.characters, 1))
    return nfa.minimal()
