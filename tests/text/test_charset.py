import random
import re

import pytest
import regex

from gramsample.automata import charset
from gramsample.automata.patterns.parser import parse_alphabet
from gramsample.errors import OptionError


def random_set(rng):
    return set(rng.sample(range(40), rng.randint(0, 30)))


def ranges(codes):
    return charset.of(map(chr, codes))


def test_operations_agree_with_python_sets():
    rng = random.Random(0)
    for _ in range(200):
        first, second = random_set(rng), random_set(rng)
        assert charset.union(ranges(first), ranges(second)) == ranges(first | second)
        assert charset.intersection(ranges(first), ranges(second)) == ranges(first & second)
        assert charset.difference(ranges(first), ranges(second)) == ranges(first - second)
        assert charset.size(charset.complement(ranges(first))) == 0x110000 - len(first)
        assert {code for code in range(41) if charset.contains(ranges(first), code)} == first
        assert [charset.member(ranges(first), rank) for rank in range(len(first))] == sorted(first)


def test_atoms_are_the_groups_that_no_set_tells_apart():
    rng = random.Random(1)
    for _ in range(50):
        within, *sets = (random_set(rng) for _ in range(5))
        atoms, masks = charset.partition([ranges(codes) for codes in sets], ranges(within))
        assert len(atoms) == len({tuple(code in codes for codes in sets) for code in within})
        for codes, mask in zip(sets, masks, strict=True):
            chosen = [atom for index, atom in enumerate(atoms) if mask >> index & 1]
            assert charset.union(*chosen) == ranges(codes & within)


@pytest.mark.parametrize("module", [re, regex])
def test_a_set_written_as_a_class_matches_itself(module):
    rng = random.Random(2)
    text = "".join(map(chr, [*range(130), 0x100, 0xD800, 0x10FFFF]))
    sets = [charset.of(rng.sample(text, rng.randint(0, len(text)))) for _ in range(50)]
    for chars in [(), charset.EVERYTHING, *sets, *map(charset.complement, sets)]:
        found = module.findall(charset.to_regex(chars), text, module.VERBOSE)
        assert found == [char for char in text if charset.contains(chars, ord(char))]


@pytest.mark.parametrize(
    ("spec", "size"),
    [("unicode", 1_112_064), ("ascii", 128), ("[a-z ]", 27), ("[^a]", 1_112_063), ("[<>a]", 3), ("[a]", 1)],
)
def test_alphabets_have_their_sizes_without_surrogates(spec, size):
    assert charset.size(parse_alphabet(spec)) == size


def test_an_alphabet_may_use_a_property():
    assert charset.contains(parse_alphabet(r"[\p{Greek} ]"), ord("λ"))


@pytest.mark.parametrize(
    "spec", ["", "asci", "abc", "[a", "[z-a]", "[a]+", "[a][b]", r"[\ud800]", r"[^\s\S]", 3]
)
def test_a_bad_alphabet_is_an_option_error(spec):
    with pytest.raises(OptionError, match="alphabet="):
        parse_alphabet(spec)
