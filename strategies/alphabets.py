"""The characters of an `alphabet` argument, through Hypothesis's public interface.

That interface does not list a strategy's characters. But the repr of `characters(...)` gives its
arguments, and `from_regex` tells whether an alphabet has anything in a range. The first accounts
for the large sets, and bisection with the second finds whatever is left.
"""

import ast
import sys
import unicodedata
from collections import defaultdict
from collections.abc import Collection
from functools import cache, lru_cache
from itertools import groupby
from typing import Any

from hypothesis import strategies as st
from hypothesis.errors import InvalidArgument

from gramsample.errors import OptionError
from gramsample.text import charset
from gramsample.text.dfa import CharSet

_EVERYTHING: CharSet = ((0, sys.maxunicode),)
_MOST_PROBES = 50_000
_OLD_NAMES = {
    "whitelist_categories": "categories",
    "blacklist_categories": "exclude_categories",
    "whitelist_characters": "include_characters",
    "blacklist_characters": "exclude_characters",
}


def characters_of(alphabet: object) -> CharSet:
    """A str that is neither a name nor a class is a collection of characters, as it is for Hypothesis."""
    if isinstance(alphabet, str) and (alphabet in ("unicode", "ascii") or _is_class(alphabet)):
        return charset.parse_alphabet(alphabet)
    if isinstance(alphabet, st.SearchStrategy):
        chars = _of_strategy(alphabet)
    elif isinstance(alphabet, Collection) and all(isinstance(c, str) and len(c) == 1 for c in alphabet):
        chars = charset.of(alphabet)
    else:
        raise OptionError(
            f"alphabet={alphabet!r} must be a characters() or sampled_from() strategy, a collection of "
            "characters, 'unicode', 'ascii' or a class such as '[a-z ]'"
        )
    return charset.intersection(chars, charset.UNICODE)


def _is_class(text: str) -> bool:
    return text.startswith("[") and text.endswith("]") and charset.parse_class(text) is not None


@lru_cache(maxsize=32)
def _of_strategy(alphabet: st.SearchStrategy[str]) -> CharSet:
    alphabet.validate()
    st.from_regex("", alphabet=alphabet).validate()
    known = charset.union(*(_described(**arguments) for arguments in _calls(repr(alphabet))))
    found: list[tuple[int, int]] = []
    pending = [charset.complement(known)]
    for _ in range(_MOST_PROBES):
        if not pending:
            return charset.union(known, charset.normalise(found))
        chars = pending.pop()
        if chars and _meets(alphabet, chars):
            if charset.size(chars) == 1:
                found += chars
            else:
                pending += _halves(chars)
    raise OptionError(f"alphabet={alphabet!r} is too large to list; write it with characters() or as '[a-z]'")


def _calls(source: str) -> list[dict[str, Any]]:
    """The arguments of each `characters(...)` in a repr, or none if it cannot be read."""
    try:
        return [
            {_OLD_NAMES.get(str(word.arg), str(word.arg)): _value(word.value) for word in node.keywords}
            for node in ast.walk(ast.parse(source))
            if isinstance(node, ast.Call) and ast.unparse(node.func) == "characters"
        ]
    except (SyntaxError, ValueError):
        return []


def _value(node: ast.expr) -> object:
    if isinstance(node, ast.Call) and ast.unparse(node.func) == "frozenset":
        return ast.literal_eval(node.args[0]) if node.args else ()
    return ast.literal_eval(node)


def _described(
    *,
    codec: str | None = None,
    min_codepoint: int | None = None,
    max_codepoint: int | None = None,
    categories: Collection[str] | None = None,
    exclude_categories: Collection[str] | None = None,
    exclude_characters: Collection[str] | None = None,
    include_characters: Collection[str] | None = None,
) -> CharSet:
    """What `characters` is documented to generate."""
    chars: CharSet = ((min_codepoint or 0, sys.maxunicode if max_codepoint is None else max_codepoint),)
    if categories is not None:
        chars = charset.intersection(chars, _in_categories(categories))
    chars = charset.difference(chars, _in_categories(exclude_categories or ()))
    if codec is not None:
        chars = charset.intersection(chars, _encodable(codec))
    chars = charset.difference(chars, charset.of("".join(exclude_characters or ())))
    return charset.union(chars, charset.of("".join(include_characters or ())))


def _in_categories(names: Collection[str]) -> CharSet:
    table = _categories() if names else {}
    return charset.union(*(chars for name, chars in table.items() if name.startswith(tuple(names))))


@cache
def _categories() -> dict[str, CharSet]:
    ranges: defaultdict[str, list[tuple[int, int]]] = defaultdict(list)
    first = 0
    for name, run in groupby(map(unicodedata.category, map(chr, range(sys.maxunicode + 1)))):
        length = len(list(run))
        ranges[name].append((first, first + length - 1))
        first += length
    return {name: tuple(each) for name, each in ranges.items()}


@cache
def _encodable(codec: str) -> CharSet:
    if codec == "utf-8":
        return _EVERYTHING
    if codec == "ascii":
        return ((0, 0x7F),)
    everything = "".join(map(chr, range(sys.maxunicode + 1)))
    # A character that the codec writes as another does not come back, and is left out.
    survivors = everything.encode(codec, "ignore").decode(codec, "ignore")
    return charset.of(set(survivors))


def _meets(alphabet: st.SearchStrategy[str], chars: CharSet) -> bool:
    # As groups, the ranges stay alternatives, of which one is enough.
    pattern = "|".join(rf"([\U{low:08x}-\U{high:08x}])" for low, high in chars)
    try:
        st.from_regex(pattern, fullmatch=True, alphabet=alphabet).validate()
    except InvalidArgument:
        return False
    return True


def _halves(chars: CharSet) -> list[CharSet]:
    if len(chars) > 1:
        return [chars[: len(chars) // 2], chars[len(chars) // 2 :]]
    ((low, high),) = chars
    middle = (low + high) // 2
    return [((low, middle),), ((middle + 1, high),)]
