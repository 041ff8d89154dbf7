"""What a key of `weight` stands for in char unit, if it is a set of characters, wherever they occur."""

from collections import defaultdict

from gramsample.automata import charset
from gramsample.automata.charset import CharSet
from gramsample.automata.patterns.automaton import candidates
from gramsample.automata.patterns.parser import parse_class
from gramsample.graphs import reachable
from gramsample.text.model import Grammar


def characters_of(grammar: Grammar, key: str) -> CharSet | None:
    """None for a rule or a terminal that is not always one character."""
    names = {terminal.label: name for name, terminal in grammar.terminals.items()}
    names |= {name: name for name in (*grammar.terminals, *(rule.rule for rule in grammar.productions))}
    chars = _one_character(grammar, names[key]) if key in names else None
    if chars is None and len(key) == 1:
        chars = charset.of(key)
    if chars is None and key.startswith(("[", "\\")):
        chars = parse_class(key)
    return chars


def _one_character(grammar: Grammar, start: str) -> CharSet | None:
    """The characters of a terminal or rule; None if it has a text of another length."""
    bodies = defaultdict(list)
    for production in grammar.productions:
        bodies[production.head].append(production.body)
    sets = []
    for name in reachable(lambda head: [each for body in bodies[head] for each in body], [start]):
        if name in grammar.terminals:
            pattern = grammar.written_pattern(name)
            dfa = candidates(pattern, grammar.alphabet, grammar.limits, name) if pattern else None
            if dfa and dfa.edges:
                if dfa.accepting != (False, True) or dfa.edges[1] or len(dfa.edges[0]) > 1:
                    return None
                sets.append(dfa.edges[0][0][0])
        if any(len(body) != 1 for body in bodies[name]):
            return None
    return charset.union(*sets)
