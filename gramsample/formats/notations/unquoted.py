"""The tokens of a BNF grammar that has terminals without quotes.

All that is neither a name nor a bar is text, unless the grammar shows that its brackets are operators.
Where its author may have meant something else, a warning names the place and the way to the other reading.
"""

import re
from bisect import bisect
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from gramsample.errors import abridged, warn
from gramsample.formats.notations.operators import C_COMMENT, PASCAL_COMMENT, RANGE
from gramsample.formats.notations.parser import CLOSERS, COUNT, OPERANDS, Token, heads, last_tokens, tokens_of
from gramsample.formats.pasted import blanked
from gramsample.formats.source import Source, place
from gramsample.limits import Limits

_LONE_QUOTE = r"""(?<!\S)["'](?!\S)"""
_TEXT = rf"""[^\s<|"'\w]+|\w+|<=?|{_LONE_QUOTE}"""
_WITH_OPERATORS = {
    "set": r"\[(?:\w-\w)+\]",
    "suffix": rf"(?<=[>)\]}}\w\"'])(?:[*+?](?![^\s|)\]}}])|{COUNT})",
    "open": r"[(\[{]",
    "close": r"[)\]}]",
    "text": rf"""[^\s<|"'\w()\[\]{{}}]+|\w+|<=?|{_LONE_QUOTE}""",
}
_BARE_RANGE = re.compile(
    r"[=|][ \t]*+([0-9](?:-|\.\.)[0-9]|[a-z](?:-|\.\.)[a-z]|[A-Z](?:-|\.\.)[A-Z])[ \t]*+(?=\||$)",
    re.MULTILINE,
)
_NEAR = 200  # Characters of a line that are looked at, so that a huge line takes linear time.
_WORD = re.compile(r"[^\W\d_]{2,}")
_SYMBOL = re.compile(r"""<\w[^<>]*>|"[^"]*"|\|""")
_LEAST_WORDS = {"//": 1, "#": 2, "--": 2, ";": 3}
"""After each mark, so many words are a comment. A terminal ; often stands before a keyword or two."""


class _Pair(NamedTuple):
    """Brackets that match, by their places among the tokens."""

    opening: int
    closing: int
    has_bar: bool


def unquoted_tokens(source: Source, limits: Limits, kinds: Mapping[str, str], extended: bool) -> list[Token]:
    source = _without_remarks(source, kinds)
    tokens = _with_signs_as_text(source, tokens_of(source, limits, range=RANGE, **kinds, **_WITH_OPERATORS))
    pairs = list(_pairs(tokens))
    if extended or _shows_operators(tokens, pairs):
        tokens = _with_operators(source, tokens, pairs)
    else:
        as_text = _with_signs_as_text(source, tokens_of(source, limits, **kinds, text=_TEXT))
        _warn_of_operators(source, _like_operators(tokens, pairs) or _bare_beside_strings(as_text))
        tokens = as_text
    _warn_of_spaces(source, tokens)
    _warn_of_shorthand(source, tokens)
    return tokens


def _without_remarks(source: Source, kinds: Mapping[str, str]) -> Source:
    """Leaves out the comments that follow a rule's text, whose marks might also be terminals."""
    others = "|".join(kinds[kind] for kind in ("skip", "string", "name"))
    marks = rf"(?<=\s)(?:(?P<block>{C_COMMENT}|{PASCAL_COMMENT})|(?P<mark>//|#|--|;))"
    text, scanner = source.text, re.compile(f"{others}|{marks}", re.MULTILINE)
    spans, dropped, kept, position = [], [], [], 0
    while match := scanner.search(text, position):
        position = match.end()
        if not match["block"] and not match["mark"]:
            continue
        rest = match["block"] or text[match.start() : position + _NEAR].partition("\n")[0]
        words, symbols = len(_WORD.findall(_SYMBOL.sub(" ", rest))), _SYMBOL.findall(rest)
        words += bool(match["block"] and not symbols and re.search(r"\w", rest))
        if words <= 2 * len(symbols) or (match["mark"] and "|" in symbols and words < 2 * len(symbols) + 2):
            continue
        if match["mark"]:
            before = _line_before(text, match.start())
            is_apart = before.endswith(("  ", "\t")) and not re.search(rf"{kinds['defines']}\s*$", before)
            if not is_apart and (symbols or words < _LEAST_WORDS[match["mark"]]):
                kept.append((match.start(), rest))
                continue
            dropped.append((match.start(), rest))
            position = len(text) if (end := text.find("\n", position)) < 0 else end
        spans.append((match.start(), position))
    for found, verdict, remedy in (
        (dropped, "is left out as a comment", "if it is text, put its first character in quotes"),
        (kept, "is read as text", "if it is a comment, give it a line of its own"),
    ):
        for offset, rest in found[:1]:
            more = f", and so are {len(found) - 1:,} more like it" if found[1:] else ""
            warn(f"{place(source, offset)}: {abridged(rest.rstrip(), 40)} {verdict}{more}; {remedy}")
    return replace(source, text=blanked(text, spans))


def _with_signs_as_text(source: Source, tokens: list[Token]) -> list[Token]:
    """A defining sign is text unless its name begins a line; so is a bare word that is no rule."""
    for index, token in enumerate(tokens):
        if token.kind == "defines" and not (index and _is_head(source, tokens[index - 1])):
            tokens[index] = token._replace(kind="text")
    defined = set(heads(tokens))
    for index, token in enumerate(tokens):
        if token.kind == "name" and not token.text.startswith("<") and token.text not in defined:
            tokens[index] = token._replace(kind="text")
    return tokens


def _is_head(source: Source, token: Token) -> bool:
    return token.kind == "name" and not _line_before(source.text, token.offset).strip()


def _line_before(text: str, offset: int) -> str:
    return text[max(0, offset - _NEAR) : offset].rpartition("\n")[2]


def _pairs(tokens: list[Token]) -> Iterator[_Pair]:
    """Those within one rule that have something in each of their alternatives."""
    stack: list[tuple[int, list[int]]] = []
    for index, token in enumerate(tokens):
        if token.kind == "defines":
            stack.clear()
        elif token.kind == "open":
            stack.append((index, []))
        elif token.kind == "bar" and stack:
            stack[-1][1].append(index)
        elif token.kind == "close" and stack and CLOSERS[tokens[stack[-1][0]].text] == token.text:
            opening, bars = stack.pop()
            if all(end - begin > 1 for begin, end in pairwise([opening, *bars, index])):
                yield _Pair(opening, index, bool(bars))


def _shows_operators(tokens: list[Token], pairs: list[_Pair]) -> bool:
    """Whether a `[ ]` or `{ }` is quoted elsewhere, holds a bar, or as text would never let a rule end."""
    quoted = {token.text[1:-1] for token in tokens if token.kind == "string"}
    signs = [index for index, token in enumerate(tokens) if token.kind == "defines"]
    definitions, ends = Counter(heads(tokens)), [*signs[1:], len(tokens)]
    for opening, closing, has_bar in pairs:
        if tokens[opening].text == "(" or not (rule := bisect(signs, opening)):
            continue
        if has_bar or tokens[opening].text in quoted:
            return True
        head, body = tokens[signs[rule - 1] - 1].text, tokens[signs[rule - 1] : ends[rule - 1]]
        is_inside = any(token.text == head for token in tokens[opening:closing])
        if is_inside and definitions[head] == 1 and all(token.kind != "bar" for token in body):
            return True
    return False


def _with_operators(source: Source, tokens: list[Token], pairs: list[_Pair]) -> list[Token]:
    """Round brackets that group nothing stay text, unless the grammar would have quoted such text."""
    strings = {token.text[1:-1] for token in tokens if token.kind == "string"}
    has_bare_signs = any(token.kind == "text" and not token.text.isalnum() for token in tokens)
    quotes_signs = "(" in strings or bool(strings and not has_bare_signs)
    paired: set[int] = set()
    doubted: list[Token] = []
    for opening, closing, has_bar in pairs:
        is_idle = tokens[opening].text == "(" and not has_bar and tokens[closing + 1].kind != "suffix"
        doubted += [tokens[opening]] if is_idle else []
        paired.update(() if is_idle and not quotes_signs else (opening, closing))
    for token in sorted(doubted, key=lambda token: token.offset)[:1]:
        reading = (
            "as a plain group; for one or more, put + after them"
            if quotes_signs
            else "as text; if they are not text, remove them"
        )
        warn(f"{place(source, token.offset)}: round brackets without a bar or a suffix are read {reading}")
    for index, token in enumerate(tokens):
        is_loose = token.kind in ("open", "close") and index not in paired
        if is_loose or (token.kind == "suffix" and tokens[index - 1].kind not in OPERANDS):
            tokens[index] = token._replace(kind="text")
    # It may be an operator of another dialect.
    for token in [token for token in _bare_beside_strings(tokens) if not token.text.isalnum()][:1]:
        warn(
            f"{place(source, token.offset)}: {token.text!r} is read as text; "
            "if that is right, put it in quotes"
        )
    return tokens


def _bare_beside_strings(tokens: list[Token]) -> list[Token]:
    has_strings = any(token.kind == "string" for token in tokens)
    return [token for token in tokens if token.kind == "text" and has_strings]


def _like_operators(tokens: list[Token], pairs: list[_Pair]) -> list[Token]:
    return [tokens[pair.opening] for pair in pairs if pair.has_bar or tokens[pair.opening].text != "("] + [
        token
        for before, token in pairwise(tokens)
        if token.kind in ("set", "range")
        or (token.kind == "suffix" and (before.kind in ("name", "close") or token.text[0] == "{"))
    ]


def _warn_of_operators(source: Source, doubtful: list[Token]) -> None:
    for token in sorted(doubtful, key=lambda token: token.offset)[:1]:
        warn(
            f"{place(source, token.offset)}: {token.text!r} is read as text, like everything else without "
            "quotes; for brackets, *, + and ? to be operators, use --format ebnf"
        )


def _warn_of_shorthand(source: Source, tokens: list[Token]) -> None:
    bare = {token.offset for token in tokens if token.kind == "text"}
    for span in [each for each in _BARE_RANGE.finditer(source.text) if each.start(1) in bare][:1]:
        warn(
            f"{place(source, span.start(1))}: {span[1]!r} is read as text; "
            f"for a range, write [{span[1][0]}-{span[1][-1]}] and use --format ebnf"
        )
    ends = last_tokens(tokens)
    if ends[1:] and all(token.kind == "text" and token.text.endswith(";") for token in ends):
        warn(
            f"{place(source, ends[0].offset)}: the ; after each rule is read as text; "
            "if it is not text, remove it"
        )


def _warn_of_spaces(source: Source, tokens: list[Token]) -> None:
    if ranges := [token for token in tokens if token.kind == "text" and token.text == "GE_RANGE"]:
        warn(
            f"{place(source, ranges[0].offset)}: GE_RANGE is read as text; "
            "for a range of numbers, use --format ge"
        )
        return
    for first, second, after in zip(tokens, tokens[1:], tokens[2:], strict=False):
        are_words = all(
            each.kind == "name" or (each.kind == "text" and each.text.isalnum()) for each in (first, second)
        )
        has_keyword = any(each.kind == "text" and _WORD.search(each.text) for each in (first, second))
        if (
            are_words
            and has_keyword
            and after.kind != "defines"
            and first.offset + len(first.text) < second.offset
        ):
            warn(
                f"{place(source, second.offset)}: white space outside quotes is dropped, so {first.text} and "
                f"{second.text} run together; to keep the space, use --format ge"
            )
            return
