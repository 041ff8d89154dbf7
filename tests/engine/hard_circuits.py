"""Circuits whose parts may hide one another, with exact counts.

A union gives its parts a variable that tells them apart, and its plain part is the one where that is true.
The `selectors` are those variables. Their mean number that is true in a model is known too.
"""

import math
from fractions import Fraction
from functools import cache
from itertools import combinations, pairwise
from typing import NamedTuple


class Part(NamedTuple):
    formula: tuple
    models: int
    selectors: tuple = ()
    marks: int = 0
    """The true selectors, in all models together."""


def at_least(variables, ones):
    models = sum(math.comb(len(variables), each) for each in range(ones, len(variables) + 1))
    return Part(("or", *(("and", *term) for term in combinations(variables, ones))), models)


def neighbours(variables):
    """Two true ones in a row. The other models are counted by a Fibonacci number."""
    before, without = 1, 1
    for _ in variables:
        before, without = without, before + without
    return Part(("or", *(("and", *pair) for pair in pairwise(variables))), 2 ** len(variables) - without)


def differing(variables):
    """Some two differ, which is so in all models but two."""
    terms = (("and", sign * x, -sign * y) for x, y in combinations(variables, 2) for sign in (1, -1))
    return Part(("or", *terms), 2 ** len(variables) - 2)


def threshold(variables, ones):
    """At least so many true ones, by every way to share that number between the two halves."""

    @cache
    def formula(own, least):
        if least <= 0 or len(own) == 1:
            return ("and", *own[: max(least, 0)])
        left, right = own[: len(own) // 2], own[len(own) // 2 :]
        shares = range(max(least - len(right), 0), min(least, len(left)) + 1)
        return ("or", *(("and", formula(left, each), formula(right, least - each)) for each in shares))

    models = sum(math.comb(len(variables), each) for each in range(ones, len(variables) + 1))
    return Part(formula(tuple(variables), ones), models)


def any_block(variables, rng):
    """Terms over separate variables. No term holds in a product of so many ways."""
    blocks = pieces(variables, min(rng.randint(2, 5), len(variables)))
    models = 2 ** len(variables) - math.prod(2 ** len(each) - 1 for each in blocks)
    return Part(("or", *(("and", *each) for each in blocks)), models)


def overlapping(variables, rng):
    kinds = [neighbours, lambda own: at_least(own, 2)]
    kinds += [differing] * (len(variables) <= 50) + [lambda own: at_least(own, 3)] * (len(variables) <= 22)
    return rng.choice(kinds)(variables)


def plain(variables, models):
    """A cube, with between a half of so many models and all of them."""
    free = min(max(int(models).bit_length() - 1, 0), len(variables))
    return Part(("and", *variables[free:]), 2**free)


def product(parts):
    models = math.prod(part.models for part in parts)
    marks = sum(models // part.models * part.marks for part in parts)
    return Part(
        ("and", *(part.formula for part in parts)), models, sum((part.selectors for part in parts), ()), marks
    )


def rival(selector, variables, part, rng):
    """A union with a plain part over the same variables."""
    other = plain(variables, part.models * Fraction(rng.choice([0.2, 1, 2])))
    formula = ("or", ("and", -selector, part.formula), ("and", selector, other.formula))
    fixed = len(variables) - other.models.bit_length() + 1
    halves = sum(2 if each in variables[len(variables) - fixed :] else 1 for each in part.selectors)
    marks = part.marks + other.models + halves * other.models // 2
    return Part(formula, part.models + other.models, (selector, *part.selectors), marks)


def pieces(variables, width):
    """The last one is longer, if need be."""
    bounds = [*range(0, len(variables) - width + 1, width), len(variables)]
    return [variables[first:stop] for first, stop in pairwise(bounds)]


# Families. Each gives a part over all the variables.


def wide_dnf(variables, rng):
    """A flat DNF: one short term, and many that overlap."""
    (selector, *own), free = variables[:90], variables[90:]
    part = overlapping(own, rng)
    other = plain(own, part.models * Fraction(rng.choice([0.2, 1, 2])))
    terms = [("and", -selector, *term[1:]) for term in part.formula[1:]] + [
        ("and", selector, *other.formula[1:])
    ]
    return Part(
        ("or", *terms), part.models + other.models << len(free), (selector,), other.models << len(free)
    )


def product_of_unions(variables, rng):
    own = pieces(variables, rng.randint(15, 30))
    return product([rival(each[0], each[1:], overlapping(each[1:], rng), rng) for each in own])


def union_of_products(variables, rng):
    part = product([overlapping(each, rng) for each in pieces(variables[1:], rng.randint(14, 28))])
    return rival(variables[0], variables[1:], part, rng)


def nested_circuit(variables, rng):
    """At each level, a plain part rivals a block with the level below."""
    first, *others = pieces(variables, rng.randint(15, 25))
    part, used = overlapping(first, rng), list(first)
    for selector, *own in others:
        part = rival(selector, used + own, product([part, overlapping(own, rng)]), rng)
        used += [selector, *own]
    return part


def thresholds(variables, rng):
    own = variables[1:]
    return rival(variables[0], own, threshold(own, rng.randint(len(own) // 5, len(own) // 2)), rng)


def blocks_in_blocks(variables, rng):
    """A product of unions, beside a plain part."""
    own = pieces(variables[1:], min(rng.randint(14, 40), len(variables) - 1))
    part = product([rival(each[0], each[1:], any_block(each[1:], rng), rng) for each in own])
    return rival(variables[0], variables[1:], part, rng)
