"""Grammars whose parts may hide one another, with exact counts.

Parts have alphabets of their own, so their counts add in a union and multiply in a product. Each union is
balanced at one length, by padding its parts. The words of a plain part begin with `MARK`, whose mean number
in a word is known as well: a sampler that loses a part has too few of it, or too many.
"""

import math
from collections import Counter
from fractions import Fraction
from itertools import count, product
from typing import NamedTuple

MARK = "!"
RADIX = 8  # Of the padding.


class Part(NamedTuple):
    symbol: str
    words: list[int]
    marks: list[int]
    """Both by length. This is the number of marks in all words together."""

    def nearest(self, length):
        return max(each for each in range(length + 1) if self.words[each])


def convolved(left, right):
    sums, others = [0] * len(left), [(at, value) for at, value in enumerate(right) if value]
    for at, value in enumerate(left):
        for other, factor in others if value else ():
            if at + other < len(sums):
                sums[at + other] += value * factor
    return sums


def added(*rows):
    return [sum(each) for each in zip(*rows, strict=True)]


class Builder:
    """`rules` is a Fuzzing Book dictionary, once it has a start."""

    def __init__(self, size, rng):
        self.size, self.rng, self.rules, self._letters = size, rng, {}, map(chr, count(0x100))

    def letters(self, number):
        return [next(self._letters) for _ in range(number)]

    def symbol(self, *bodies):
        self.rules[name := f"<s{len(self.rules)}>"] = [list(body) for body in bodies]
        return name

    def part(self, symbol, words):
        return Part(symbol, [words(length) for length in range(self.size + 1)], [0] * (self.size + 1))

    def fixed(self, symbol, length, words):
        return self.part(symbol, lambda each: words * (each == length))

    def recursive(self, bodies):
        symbol = self.symbol()
        self.rules[symbol] = [list(body) for body in bodies(symbol)]
        return symbol

    # Plain parts.

    def letter(self, choices=1):
        return self.fixed(self.symbol(*self.letters(choices)), 1, choices)

    def mark(self):
        part = self.fixed(self.symbol(MARK), 1, 1)
        return part._replace(marks=part.words)

    def padding(self, length, words):
        """It has between 1 and 3/2 times so many words."""
        digits = []
        for _ in range(length):
            radix = RADIX if words >= 2 * RADIX else math.ceil(words)
            digits.append(radix)
            words = Fraction(words) / radix
        assert words <= 1, "too short"
        kinds = {radix: self.letter(radix) for radix in set(digits)}
        return self.product(*map(kinds.get, digits))

    def plain(self, length, words):
        return self.product(self.mark(), self.padding(length - 1, words))

    def free(self):
        a, b = self.letters(2)
        return self.part(self.recursive(lambda s: [(a, s), (b, s), ()]), lambda n: 2**n)

    # Ambiguous parts of every length.

    def equal(self):
        a, b = self.letters(2)
        return self.part(self.recursive(lambda s: [(a, s, b, s), (b, s, a, s), ()]), _balanced)

    def equal_in_pieces(self):
        a, b = self.letters(2)
        symbol = self.recursive(lambda s: [(s, s), (s, s, s), (a, s, b), (b, s, a), ()])
        return self.part(symbol, _balanced)

    def equal_by_turns(self):
        """The letters at even depths differ from those at odd ones, so few stretches can be swapped."""
        (a, b, c, d), even = self.letters(4), self.symbol()
        odd = self.recursive(lambda s: [(c, even, b, s), (d, even, a, s), ()])
        self.rules[even] = [[a, odd, d, even], [b, odd, c, even], []]
        return self.part(even, _balanced)

    def majority(self):
        a, b = self.letters(2)
        equal = self.recursive(lambda s: [(a, s, b, s), (b, s, a, s), ()])
        symbol = self.recursive(lambda s: [(equal, a, s), (equal, a, equal)])
        return self.part(symbol, lambda n: sum(math.comb(n, k) for k in range(n // 2 + 1, n + 1)))

    def two_to_one(self):
        a, b = self.letters(2)
        symbol = self.recursive(lambda s: [(s, s), (a, s, a, s, b), (a, s, b, s, a), (b, s, a, s, a), ()])
        return self.part(symbol, lambda n: 0 if n % 3 else math.comb(n, n // 3))

    def keywords(self):
        """The words that contain one of some keywords."""
        a, b = self.letters(2)
        width, anything = self.rng.randint(6, 9), self.recursive(lambda s: [(a, s), (b, s), ()])
        keywords = self.rng.sample(list(product((a, b), repeat=width)), self.rng.randint(8, 40))
        ends, without, banned = Counter({(): 1}), [], set(keywords)
        for _ in range(self.size + 1):
            without.append(ends.total())
            longer = Counter()
            for (end, number), letter in product(ends.items(), (a, b)):
                if (*end, letter) not in banned:
                    longer[(*end, letter)[1 - width :]] += number
            ends = longer
        symbol = self.symbol(*((anything, *keyword, anything) for keyword in keywords))
        return self.part(symbol, lambda n: 2**n - without[n])

    def ambiguous(self):
        kinds = self.equal, self.equal_in_pieces, self.equal_by_turns, self.majority, self.two_to_one
        return self.rng.choice([*kinds, self.keywords])()

    # Ambiguous parts of one length.

    def tag(self, length):
        """Every word, by way of each of its letters: an even overlap, whose weights do not vary."""
        letters = self.letters(self.rng.randint(2, 3))
        either = self.symbol(*letters)
        bodies = (
            [either] * at + [each] + [either] * (length - 1 - at) for at in range(length) for each in letters
        )
        return self.fixed(self.symbol(*bodies), length, len(letters) ** length)

    def pairs(self, length):
        """The words with two `a` or more, by way of each pair."""
        a, b = self.letters(2)
        either = self.symbol(a, b)
        places = [(one, other) for other in range(length) for one in range(other)]
        bodies = ([a if at in pair else either for at in range(length)] for pair in places)
        return self.fixed(self.symbol(*bodies), length, 2**length - 1 - length)

    def block(self, length):
        return self.rng.choice([self.tag, self.pairs])(length)

    def shared(self, common, length, alternatives):
        """Each alternative has all the common words, and a few of its own. Together those are as many."""
        own = [self.plain(length, Fraction(common.words[length], alternatives)) for _ in range(alternatives)]
        bodies = [[self.union(common, each).symbol] for each in own]
        return self.union(common, *own)._replace(symbol=self.symbol(*bodies))

    # Ways to combine them.

    def union(self, *parts):
        """At most one may have the empty word."""
        symbol = self.symbol(*([part.symbol] for part in parts))
        return Part(symbol, added(*(part.words for part in parts)), added(*(part.marks for part in parts)))

    def product(self, *parts):
        """Neighbours must have separate alphabets, or the first one length."""
        words, marks = [1] + [0] * self.size, [0] * (self.size + 1)
        for part in parts:
            marks = added(convolved(marks, part.words), convolved(words, part.marks))
            words = convolved(words, part.words)
        return Part(self.symbol([part.symbol for part in parts]), words, marks)

    def sequences(self, item):
        """Any number of items, each after a separator."""
        item, words, marks = self.product(self.letter(), item), [1], [0]
        for n in range(1, self.size + 1):
            words.append(sum(item.words[k] * words[n - k] for k in range(1, n + 1)))
            marks.append(
                sum(item.marks[k] * words[n - k] + item.words[k] * marks[n - k] for k in range(1, n + 1))
            )
        return Part(self.recursive(lambda s: [(item.symbol, s), ()]), words, marks)

    def trees(self, label):
        """Forests in brackets, each bracket with a label."""
        (opening, closing), words, marks = self.letters(2), [1], [0]
        pair_words, pair_marks = [], []  # Of two forests together.
        for n in range(1, self.size + 1):
            pair_words.append(sum(words[k] * words[n - 1 - k] for k in range(n)))
            pair_marks.append(2 * sum(marks[k] * words[n - 1 - k] for k in range(n)))
            cuts = [(k, n - 2 - k) for k in range(n - 1)]
            words.append(sum(label.words[k] * pair_words[rest] for k, rest in cuts))
            marks.append(
                sum(label.marks[k] * pair_words[rest] + label.words[k] * pair_marks[rest] for k, rest in cuts)
            )
        return Part(self.recursive(lambda s: [(opening, label.symbol, s, closing, s), ()]), words, marks)

    def equally_many(self, block, length):
        """Blocks of that length and as many single letters, in any order, by an ambiguous grammar."""
        (b,), a, step = self.letters(1), block.symbol, length + 1
        symbol = self.recursive(lambda s: [(a, s, b, s), (b, s, a, s), ()])
        part = self.part(
            symbol, lambda n: 0 if n % step else _balanced(2 * n // step) * block.words[length] ** (n // step)
        )
        marks = [
            words * (n // step) * block.marks[length] // block.words[length]
            for n, words in enumerate(part.words)
        ]
        return part._replace(marks=marks)

    def padded(self, part, length, words):
        """The part after a padding, such that it has about so many words of that length."""
        for extra in range(1, length + 1):
            if (own := part.words[length - extra]) and 1 <= Fraction(words, own) <= RADIX ** (extra - 1):
                return self.product(self.padding(extra, Fraction(words, own)), part)
        raise AssertionError("no padding gives so many words")

    def rival(self, part, length, share=None):
        """A union with a plain part, which has about that share of the words of that length."""
        share = share or self.rng.uniform(0.25, 0.6)
        words = Fraction(share / (1 - share)) * part.words[length]
        return self.union(part, self.plain(length, words))


def _balanced(length):
    return 0 if length % 2 else math.comb(length, length // 2)


# Families. Each gives a part and the size at which it is balanced.


def beside_plain(build):
    size = (part := build.ambiguous()).nearest(build.size)
    return build.rival(part, size, build.rng.choice([0.05, 0.3, 0.5, 0.7, 0.95])), size


def even_overlap(build):
    """Many blocks that are each overcounted alike, beside a plain part."""
    width = build.rng.randint(13, 22)
    part = build.product(*[build.block(width)] * (build.size // width), build.free())
    return build.rival(part, build.size), build.size


def many_choices(build):
    """The choice between an ambiguous block and a plain one, many times in a row."""
    width = build.rng.randint(13, 20)
    choice = build.rival(build.block(width), width)
    return build.product(*[choice] * (build.size // width), build.padding(build.size % width, 1)), build.size


def rivals(build):
    """Three ambiguous parts and a plain one."""
    size, width = build.size, build.rng.randint(13, 16)
    parts = [
        build.ambiguous(),
        build.ambiguous(),
        build.product(*[build.pairs(width)] * (size // 2 // width), build.free()),
    ]
    words = 2 ** (size + 2)
    return build.rival(build.union(*(build.padded(part, size, words) for part in parts)), size, 0.25), size


def alike_lengths(build):
    """A rule that is needless at one length is needed at the next, and each length has a part of its own."""
    width, (a, b, c, d) = build.rng.choice([12, 13, 14, 17, 18, 20]), build.letters(4)
    times, either, other = build.size // (width + 2), build.symbol(a, b), build.symbol(c, d)
    tags = [[either] * at + [each] + [either] * (width - 1 - at) for at in range(width) for each in (a, b)]
    needless = build.symbol([either] * width, [other] * (width + 1))
    item = build.symbol([needless], *tags)
    # Only items of the greater length can fill the second part, and only the others the first.
    shorter, longer = build.fixed(item, width, 2**width), build.fixed(item, width + 1, 2 ** (width + 1))
    first = build.product(build.padding(times + 1, 2**times), *[shorter] * times)
    return build.union(first, build.product(build.mark(), *[longer] * times)), times * (width + 1) + 1


def shared_alternatives(build):
    width = build.rng.randint(15, 20)
    choice = build.shared(build.block(width), width, build.rng.randint(20, 120))
    times = build.rng.randint(1, build.size // width)
    return build.product(*[choice] * times, build.padding(build.size - times * width, 1)), build.size


def deep_inside(build):
    """The union lies in the middle of a long word, under many brackets."""
    depth = build.rng.randint(3, build.size // 6)
    length = (part := build.ambiguous()).nearest(build.size - 2 * depth)
    part, opening, closing = build.rival(part, length), build.letter(2), build.letter()
    for _ in range(depth):
        part = build.product(opening, part, closing)
    return part, length + 2 * depth


def two_languages(build):
    """Two ambiguous parts and a plain one in a row. They grow alike, so each has any length."""
    plain = build.product(build.mark(), build.free())
    parts = [
        build.ambiguous(),
        build.union(build.product(build.letter(), build.ambiguous()), plain),
        build.free(),
    ]
    build.rng.shuffle(parts)
    return build.product(*parts), build.size


def lists_of_unions(build):
    """Items of several lengths, each balanced at its own."""
    widths = build.rng.sample(range(12, 24), 3)
    items = [build.rival(build.block(width), width) for width in widths]
    part = build.sequences(build.union(*items))
    return part, part.nearest(build.size)


def labelled_trees(build):
    width = build.rng.randint(12, 18)
    part = build.trees(build.rival(build.block(width), width))
    size = part.nearest(build.size)
    return build.rival(part, size, 0.3), size


def ambiguous_outline(build):
    """Unions within an ambiguous language, beside a plain one."""
    width = build.rng.randint(7, 14)
    part = build.equally_many(build.rival(build.block(width), width), width)
    size = part.nearest(build.size)
    return build.rival(part, size, 0.3), size


def unions_in_unions(build):
    """At each level, a plain part rivals a block with the level below."""
    width = build.rng.randint(13, 18)
    length = (part := build.ambiguous()).nearest(build.rng.randint(9, build.size // 2))
    while length + width <= build.size:
        length += width
        part = build.rival(build.product(build.block(width), part), length, 0.15)
    return part, length


def long_rivals_twice(build):
    """Two long unions in a row, of which the second has a small ambiguous side."""
    first, second = build.ambiguous(), build.ambiguous()
    lengths = [part.nearest(build.size // 2) for part in (first, second)]
    halves = build.rival(first, lengths[0]), build.rival(second, lengths[1], 0.9)
    return build.product(*halves), sum(lengths)
