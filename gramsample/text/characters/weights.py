"""What a key of `weight` stands for in char unit: always a set of characters, wherever they occur."""

from collections import defaultdict

from gramsample.automata import charset
from gramsample.automata.charset import CharSet
from gramsample.automata.patterns.automaton import candidates
from gramsample.automata.patterns.parser import parse_class
from gramsample.automata.patterns.syntax import Pattern
from gramsample.errors import OptionError, suggestion
from gramsample.graphs import reachable
from gramsample.text.model import Grammar


def characters_of(grammar: Grammar, key: str) -> CharSet:
    names = {terminal.label: name for name, terminal in grammar.terminals.items()}
    names |= {name: name for name in (*grammar.terminals, *(rule.rule for rule in grammar.productions))}
    chars = _one_character(grammar, names[key]) if key in names else None
    if chars is None and len(key) == 1:
        chars = charset.of(key)
    if chars is None and key.startswith(("[", "\\")):
        chars = parse_class(key)
    if chars is not None:
        return chars
    cause = "is not always one character" if key in names else "is not known"
    near = "" if key in names else suggestion(key, names)
    raise OptionError(
        f"{grammar.name}: weight {key!r} {cause}; in char unit a weight is for one character, a class such "
        f"as '[a-z]', or a terminal or rule that is one of those{near}"
    )


def _one_character(grammar: Grammar, start: str) -> CharSet | None:
    """The characters of a terminal or rule; None if it has a text of another length."""
    bodies = defaultdict(list)
    for production in grammar.productions:
        bodies[production.head].append(production.body)
    sets = []
    for name in reachable(lambda head: [each for body in bodies[head] for each in body], [start]):
        if name in grammar.terminals:
            pattern = grammar.terminals[name].pattern
            if name in grammar.tokens:
                pattern = Pattern.of_text(grammar.tokens[name])
            dfa = candidates(pattern, grammar.alphabet, grammar.limits, name) if pattern else None
            if dfa and dfa.edges:
                if dfa.accepting != (False, True) or dfa.edges[1] or len(dfa.edges[0]) > 1:
                    return None
                sets.append(dfa.edges[0][0][0])
        if any(len(body) != 1 for body in bodies[name]):
            return None
    return charset.union(*sets)
