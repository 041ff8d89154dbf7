"""Families of grammars whose parts may hide one another. Each gives a part, and the size of its balance."""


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


def layers_of_decoys(build):
    """Parts with ever more derivations, each of which hides all the others until it is corrected."""
    size, words = build.size, 2 ** (build.size + 3)
    decoys = [build.decoy(build.rng.randint(1, 2), ways) for ways in range(build.rng.randint(3, 9))]
    parts = [build.padded(each, size, words) if each.words[2] > 1 else each for each in decoys]
    return build.rival(build.union(*parts, build.padded(build.free(), size, words)), size, 0.3), size


def far_apart(build):
    part = build.spaced(build.rng.randint(12, min(build.size - 5, 60)))
    return build.rival(part, build.size), build.size


def enough_letters(build):
    others = build.rng.randint(1, 4)
    return build.rival(build.at_least(build.rng.randint(3, 9), others), build.size), build.size


def cut_into_pieces(build):
    """Twice over, each time beside a plain part that has any length."""
    halves = [
        build.union(build.product(build.letter(), build.pieces()), build.product(build.mark(), build.free()))
        for _ in range(2)
    ]
    return build.product(*halves), build.size


def sums_of_unions(build):
    width = build.rng.randint(6, 14)
    part = build.sums(build.rival(build.product(build.decoy(2, 2), build.letter()), width))
    return build.rival(part, build.size, 0.3), build.size


def open_ended(build):
    """The ambiguity lies in a prefix of any length."""
    return build.rival(build.balanced_prefix(), build.size), build.size


def small_rival(build):
    """Both sides are ambiguous, and the marked one has about a twentieth of the words."""
    size, words = build.size, 2 ** (build.size + 6)
    small = build.product(build.mark(), build.padded(build.ambiguous(), size - 1, words // 20))
    return build.union(small, build.padded(build.ambiguous(), size, words)), size
