"""Formulas as nested tuples, and their models by brute force."""

from itertools import product

from gramsample.program.model import UNIT


def holds(formula, true):
    if isinstance(formula, bool):
        return formula
    if isinstance(formula, int):
        return formula in true
    return (all if formula[0] == "and" else any)(holds(part, true) for part in formula[1:])


def assignments(variables):
    return product(*((-variable, variable) for variable in variables))


def models_of(formula, variables, shown=None):
    return {
        tuple(literal for literal in assignment if shown is None or abs(literal) in shown)
        for assignment in assignments(range(1, variables + 1))
        if holds(formula, assignment)
    }


def random_formula(rng, variables, depth, made=None):
    """Decomposable, with constants, shared parts, decisions and "or"s that are not smooth."""
    made = {} if made is None else made
    if not variables or rng.random() < 0.03:
        return rng.random() < 0.7
    if depth == 0 or rng.random() < 0.1:
        return rng.choice(variables) * rng.choice((1, -1))
    earlier = made.setdefault(frozenset(variables), [])
    if earlier and rng.random() < 0.4:
        return rng.choice(earlier)

    def part(own):
        return random_formula(rng, own, depth - 1, made)

    mixed, cut, kind = rng.sample(variables, len(variables)), rng.randint(1, len(variables)), rng.random()
    if kind < 0.4:
        earlier.append(("and", part(mixed[:cut]), part(mixed[cut:])))
    elif kind < 0.6:
        earlier.append(("or", ("and", mixed[0], part(mixed[1:])), ("and", -mixed[0], part(mixed[1:]))))
    else:
        earlier.append(("or", *(part(variables) for _ in range(rng.randint(2, 3)))))
    return earlier[-1]


def words_by_symbol(program):
    """For each symbol, the set of words of each of its rules."""
    words, by_rule = [], []
    for symbol, rules in enumerate(program.rules.by_symbol()):
        by_rule.append(
            [
                words[left] if right == UNIT else {a | b for a in words[left] for b in words[right]}
                for left, right in rules
            ]
        )
        words.append(set().union(*by_rule[-1]) if rules else {frozenset([symbol])})
    return words, by_rule


def derivations(program):
    if program.start is None:
        return int(program.has_empty_word)
    counts = []
    for rules in program.rules.by_symbol():
        counts.append(
            sum(counts[left] * (1 if right == UNIT else counts[right]) for left, right in rules) or 1
        )
    return counts[program.start]
