"""Parts of grammars, plain and ambiguous, and ways to combine them, with exact counts.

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

    def decoy(self, choices, ways):
        """Any word of so many letters, with a derivation for each way to bracket it and to copy a rule."""
        either = self.symbol(*self.letters(choices))
        copies = [self.symbol([either]) for _ in range(ways)]
        symbol = self.recursive(lambda s: [(s, s), *((each, either) for each in copies), (either,)])
        return self.part(symbol, lambda n: choices**n if n else 0)

    def spaced(self, distance):
        """The words with two `a` so far apart. In the others, each residue class has no two in a row."""
        a, b = self.letters(2)
        either, anything = self.symbol(a, b), self.recursive(lambda s: [(a, s), (b, s), ()])
        symbol, fibonacci = self.symbol((anything, a, *[either] * (distance - 1), a, anything)), [1, 2]
        while len(fibonacci) <= self.size:
            fibonacci.append(fibonacci[-1] + fibonacci[-2])
        return self.part(
            symbol,
            lambda n: 2**n - math.prod(fibonacci[len(range(at, n, distance))] for at in range(distance)),
        )

    def at_least(self, times, others):
        """The words with so many `a` or more, by way of any so many of them."""
        a, *rest = self.letters(1 + others)
        anything = self.recursive(lambda s: [*((each, s) for each in (a, *rest)), ()])
        symbol = self.symbol((anything, *(a, anything) * times))
        return self.part(
            symbol, lambda n: sum(math.comb(n, k) * others ** (n - k) for k in range(times, n + 1))
        )

    def pieces(self):
        """Every word, as single letters and as some longer pieces."""
        a, b = self.letters(2)
        longer = [self.rng.choices((a, b), k=self.rng.randint(2, 5)) for _ in range(self.rng.randint(4, 14))]
        piece = self.symbol(a, b, *longer)
        return self.part(self.recursive(lambda s: [(piece, s), ()]), lambda n: 2**n)

    def balanced_prefix(self):
        """The words that begin with equally many `a` and `b`. The others are walks that never return."""
        a, b = self.letters(2)
        equal = self.recursive(lambda s: [(a, s, b, s), (b, s, a, s), ()])
        some = self.symbol((a, equal, b, equal), (b, equal, a, equal))
        anything = self.recursive(lambda s: [(a, s), (b, s), ()])
        symbol = self.symbol((some, anything))
        return self.part(symbol, lambda n: n and 2**n - 2 * math.comb(n - 1, (n - 1) // 2))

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

    def sums(self, operand):
        """Operands between operators that have no precedence."""
        plus, rest = self.letters(1)[0], self.sequences(operand)
        symbol = self.recursive(lambda s: [(s, plus, s), (operand.symbol,)])
        return self.product(operand, rest)._replace(symbol=symbol)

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
