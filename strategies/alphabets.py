"""The characters of an `alphabet` argument, through Hypothesis's public interface.

That interface does not list a strategy's characters. But a strategy's repr is the call that made it,
and its arguments tell. Where the repr is abridged, bisection finds the characters, far more slowly:
`from_regex` refuses a class that has nothing in the alphabet.
"""

import ast
import codecs
import sys
import unicodedata
from collections import defaultdict
from collections.abc import Collection
from functools import cache, lru_cache
from itertools import groupby
from typing import Any

from hypothesis import strategies as st
from hypothesis.errors import InvalidArgument

from gramsample.automata import charset
from gramsample.automata.charset import CharSet
from gramsample.automata.patterns.parser import parse_alphabet, parse_class
from gramsample.errors import OptionError

_MOST_PROBES = 20_000  # Each takes about a millisecond, within Hypothesis's validation.
_OLD_NAMES = {
    "whitelist_categories": "categories",
    "blacklist_categories": "exclude_categories",
    "whitelist_characters": "include_characters",
    "blacklist_characters": "exclude_characters",
}


def characters_of(alphabet: object) -> CharSet:
    """A str that is neither a name nor a class is a collection of characters, as it is for Hypothesis."""
    if isinstance(alphabet, str) and (alphabet in ("unicode", "ascii") or is_class(alphabet)):
        return parse_alphabet(alphabet)
    if isinstance(alphabet, st.SearchStrategy):
        chars = _of_strategy(alphabet)
    elif isinstance(alphabet, Collection) and all(isinstance(c, str) and len(c) == 1 for c in alphabet):
        chars = charset.of(alphabet)
    else:
        raise OptionError(
            f"alphabet={alphabet!r} must be a characters() or sampled_from() strategy, a collection of "
            "characters, 'unicode', 'ascii', 'bytes' or a class such as '[a-z ]'"
        )
    return charset.intersection(chars, charset.UNICODE)


def is_class(text: str) -> bool:
    return text.startswith("[") and text.endswith("]") and parse_class(text) is not None


@lru_cache(maxsize=32)
def _of_strategy(alphabet: st.SearchStrategy[str]) -> CharSet:
    alphabet.validate()
    st.from_regex("", alphabet=alphabet).validate()
    try:
        return _read(ast.parse(repr(alphabet), mode="eval").body)
    except (SyntaxError, ValueError, TypeError):
        return _probed(alphabet)


def _read(node: ast.expr) -> CharSet:
    """The characters of a strategy's repr. An ellipsis in a collection raises TypeError."""
    match node:
        case ast.Call(ast.Name("one_of" | "nothing"), parts):
            return charset.union(*map(_read, parts))
        case ast.Call(ast.Name("just" | "sampled_from"), [members]):
            return charset.of(_value(members))
        case ast.Call(ast.Name("characters"), [], keywords):
            names = (_OLD_NAMES.get(str(keyword.arg), str(keyword.arg)) for keyword in keywords)
            return _described(
                **{name: _value(each.value) for name, each in zip(names, keywords, strict=True)}
            )
    raise ValueError("not a known call")


def _value(node: ast.expr) -> Any:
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
    if codecs.lookup(codec).name in ("utf-8", "utf-16", "utf-32"):
        return charset.UNICODE
    if codec == "ascii":
        return ((0, 0x7F),)
    everything = "".join(map(chr, range(sys.maxunicode + 1)))
    survivors = everything.encode(codec, "ignore").decode(codec, "ignore")
    return charset.of(set(survivors))


def _probed(alphabet: st.SearchStrategy[str]) -> CharSet:
    # A probe costs as much as its range is wide, so first find how far up the alphabet goes.
    top = 0xFF
    while top < sys.maxunicode and _meets(alphabet, f"[^\\0-\\U{top:08x}]"):
        top = min(4 * top + 3, sys.maxunicode)
    found: list[tuple[int, int]] = []
    pending = [(low, low + 0xFF) for low in range(0, top, 0x100)]
    for _ in range(_MOST_PROBES):
        if not pending:
            return charset.normalise(found)
        low, high = pending.pop()
        if _meets(alphabet, f"[\\U{low:08x}-\\U{high:08x}]"):
            if low == high:
                found.append((low, high))
            else:
                pending += (low, (low + high) // 2), ((low + high) // 2 + 1, high)
    raise OptionError(
        "the alphabet is too large to list; give characters() its characters as a str, or pass a class "
        "such as '[a-z]'"
    )


def _meets(alphabet: st.SearchStrategy[str], pattern: str) -> bool:
    try:
        st.from_regex(pattern, fullmatch=True, alphabet=alphabet).validate()
    except InvalidArgument:
        return False
    return True
