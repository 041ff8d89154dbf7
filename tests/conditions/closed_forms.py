"""Patterns whose DFAs have trillions of states, with the number of words that they match."""

import math
from collections import Counter
from typing import NamedTuple

import gramsample


class Case(NamedTuple):
    name: str
    source: str
    format: str
    where: str
    size: int
    count: int
    among: int

    def load(self):
        return gramsample.loads(self.source, format=self.format, unit="char", where=self.where)


def spaced_letters(distance, size):
    """Below twice the distance, the pairs of places are disjoint."""
    assert distance < size <= 2 * distance
    count = 2**size - 3 ** (size - distance) * 2 ** (2 * distance - size)
    return Case("[ab]*", "[ab]*", "regex", f'matches(r".*a.{{{distance - 1}}}a.*")', size, count, 2**size)


def spaced_brackets(size, run=3):
    """Opening brackets in a row, and as many closing ones so far after them.

    That can begin only in the first few places. So the words without it are counted by height, while
    remembering at which of those places a run began, and how many brackets of one kind came last.
    """
    distance = size - 10
    places = size - distance - run + 1
    ways = Counter({(0, frozenset(), ""): 1})
    for at in range(size):
        longer, begin = Counter(), at - run + 1
        for (height, runs, last), number in ways.items():
            for char, step in ("(", 1), (")", -1):
                tail = (last + char)[-run:]
                if height + step >= 0 and not (tail == ")" * run and begin - distance in runs):
                    began = {begin} if tail == "(" * run and begin < places else set()
                    longer[height + step, runs | began, tail] += number
        ways = longer
    among = math.comb(size, size // 2) // (size // 2 + 1)
    count = among - sum(number for (height, _, _), number in ways.items() if not height)
    where = f'matches(r".*[(]{{{run}}}.{{{distance - run}}}[)]{{{run}}}.*")'
    return Case("Brackets", 'start: start start | "(" start ")" | "(" ")"', "lark", where, size, count, among)
