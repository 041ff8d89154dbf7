"""Sets of code points, as sorted ranges.

Categories, properties and case folding are never tabulated here. They are read from the engine that
will lex the text, by running it over the code points, so they follow its Unicode version and quirks.
"""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from typing import Any

CharSet = tuple[tuple[int, int], ...]
"""Sorted, disjoint, non-adjacent, inclusive ranges of code points."""

_END = 0x110000  # One past the last code point.
_MOST_CASES = 4  # As i has, with its two Turkish forms.
EVERYTHING: CharSet = ((0, _END - 1),)
UNICODE: CharSet = ((0, 0xD7FF), (0xE000, _END - 1))
ASCII: CharSet = ((0, 0x7F),)


def normalise(ranges: Iterable[tuple[int, int]]) -> CharSet:
    merged: list[tuple[int, int]] = []
    for low, high in sorted(ranges):
        if merged and low <= merged[-1][1] + 1:
            merged[-1] = (merged[-1][0], max(high, merged[-1][1]))
        elif low <= high:
            merged.append((low, high))
    return tuple(merged)


def of(characters: Iterable[str]) -> CharSet:
    return normalise((code, code) for code in map(ord, characters))


def union(*sets: CharSet) -> CharSet:
    return sets[0] if len(sets) == 1 else normalise(pair for chars in sets for pair in chars)


def complement(chars: CharSet) -> CharSet:
    """All other code points, surrogates included."""
    lows = [0, *(high + 1 for _, high in chars)]
    highs = [*(low - 1 for low, _ in chars), _END - 1]
    return tuple((low, high) for low, high in zip(lows, highs, strict=True) if low <= high)


def intersection(first: CharSet, second: CharSet) -> CharSet:
    if len(first) > len(second):
        first, second = second, first
    common = []
    for low, high in first:
        index = max(0, bisect_right(second, (low + 1,)) - 1)
        while index < len(second) and second[index][0] <= high:
            if second[index][1] >= low:
                common.append((max(low, second[index][0]), min(high, second[index][1])))
            index += 1
    return tuple(common)


def difference(first: CharSet, second: CharSet) -> CharSet:
    return intersection(first, complement(second))


def size(chars: CharSet) -> int:
    return sum(high - low + 1 for low, high in chars)


def contains(chars: CharSet, code: int) -> bool:
    index = bisect_right(chars, (code + 1,))
    return index > 0 and code <= chars[index - 1][1]


def member(chars: CharSet, index: int) -> int:
    """The code point of this rank in the set."""
    for low, high in chars:
        if index <= high - low:
            return low + index
        index -= high - low + 1
    raise IndexError(index)


def partition(sets: Sequence[CharSet], within: CharSet = EVERYTHING) -> tuple[list[CharSet], list[int]]:
    """The atoms of `within` that no set tells apart, in order, and for each set a bit mask of its atoms."""
    toggles: defaultdict[int, int] = defaultdict(int)
    for index, chars in enumerate([within, *sets]):
        for low, high in chars:
            toggles[low] ^= 1 << index
            toggles[high + 1] ^= 1 << index
    atoms: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
    owners = begin = 0
    for point in sorted(toggles):
        if owners & 1:
            atoms[owners >> 1].append((begin, point - 1))
        owners ^= toggles[point]
        begin = point
    masks = [0] * len(sets)
    for atom, owners in enumerate(atoms):
        while owners:
            index = owners.bit_length() - 1
            masks[index] |= 1 << atom
            owners ^= 1 << index
    return [tuple(ranges) for ranges in atoms.values()], masks


def only_text(sets: Sequence[CharSet]) -> str | None:
    """The text with a character of each set in turn, if each has only one."""
    if any(len(chars) > 1 or chars[0][0] < chars[0][1] for chars in sets):
        return None
    return "".join([chr(chars[0][0]) for chars in sets])


@lru_cache(maxsize=1024)
def only_letter(chars: CharSet) -> str:
    """One character that stands for all members, if they differ only in case; else the empty text."""
    if size(chars) > _MOST_CASES:
        return ""
    letters = {chr(code).upper().lower()[0] for low, high in chars for code in range(low, high + 1)}
    return letters.pop() if len(letters) == 1 else ""


def to_regex(chars: CharSet) -> str:
    """A character class that means the same to `re` and `regex`, under any flags but IGNORECASE."""
    others = complement(chars)
    if not chars or 0 < len(others) < len(chars):
        return f"[^{_class_body(others)}]"
    return f"[{_class_body(chars)}]"


def described(chars: CharSet, width: int = 40) -> str:
    """For a message."""
    if size(chars) == 1:
        return repr(chr(chars[0][0]))
    text = to_regex(chars)
    return text if len(text) <= width else f"{text[: width - 4]}...]"


def _class_body(chars: CharSet) -> str:
    dashes = ("-" if high > low + 1 else "" for low, high in chars)
    return "".join(dash.join(map(escape, sorted({*ends}))) for dash, ends in zip(dashes, chars, strict=True))


def escape(code: int) -> str:
    """One character as a pattern, inside or outside a class."""
    if 0x20 <= code < 0x7F:
        return re.escape(chr(code))
    return f"\\x{code:02x}" if code < 0x100 else f"\\u{code:04x}" if code < 0x10000 else f"\\U{code:08x}"


def engine(dialect: str) -> Any:
    """The module behind a dialect."""
    if dialect == "re":
        return re
    import regex

    return regex


@cache
def _code_points() -> str:
    import numpy as np

    return np.arange(_END, dtype="<u4").tobytes().decode("utf-32-le", "surrogatepass")


@lru_cache(maxsize=256)
def matched_by(one_character: str, dialect: str = "re") -> CharSet:
    r"""Every character that a pattern such as `\w` or `\p{Greek}` matches. It takes some milliseconds."""
    runs = engine(dialect).finditer(f"{one_character}+", _code_points())
    return tuple((run.start(), run.end() - 1) for run in runs)


@cache
def _cased(dialect: str) -> tuple[CharSet, str]:
    """The characters on which IGNORECASE can have a bearing, as a set and as a text."""
    if dialect == "regex":
        chars = matched_by(r"[\p{Cased}\p{Changes_When_Casemapped}]", dialect)
    else:
        # Only the first two planes hold scripts with case.
        blocks = (_code_points()[begin : begin + 128] for begin in range(0, 0x20000, 128))
        letters = "".join(block for block in blocks if block.lower() != block.upper())
        chars = of(char for char in letters if char.lower() != char.upper())
    return chars, "".join(chr(code) for low, high in chars for code in range(low, high + 1))


@lru_cache(maxsize=4096)
def case_blind(plain: CharSet, one_character: str, dialect: str = "re") -> CharSet:
    """What a pattern with an inline `(?i)` matches, given what it matches without."""
    cased, text = _cased(dialect)
    if not intersection(plain, cased):
        return plain
    uncased = intersection(plain, _uncased(dialect))
    return union(uncased, of(engine(dialect).findall(one_character, text)))


@cache
def _uncased(dialect: str) -> CharSet:
    return complement(_cased(dialect)[0])
