"""What ANTLR's literals, ranges and sets match: escapes, Unicode properties and `caseInsensitive`."""

import re
from functools import lru_cache

from gramsample.automata import charset
from gramsample.automata.charset import CharSet
from gramsample.formats.antlr import syntax
from gramsample.formats.antlr.syntax import Word
from gramsample.formats.properties import without_newest

_PIECE = re.compile(r"\\u\{[0-9a-fA-F]+\}|\\u[0-9a-fA-F]{4}|\\[pP]\{[^}]*\}|\\.|.", re.DOTALL)
_CONTROLS = {"n": "\n", "r": "\r", "t": "\t", "b": "\b", "f": "\f"}
_OWN_PROPERTIES = {
    "emojipresentation=emojidefault": r"\p{Emoji_Presentation}",
    "emojipresentation=textdefault": r"(?:(?!\p{Emoji_Presentation})\p{Emoji})",
    "emojipresentation=text": r"\P{Emoji}",
    "emojirk": r"[\p{Regional_Indicator}*#0-9\xa9\xae\u2122\u3030\u303d]",
}


def steps(
    element: syntax.Literal | syntax.Range | syntax.Set | syntax.Not, case_blind: bool
) -> list[CharSet]:
    """The set for each character of a match."""
    if isinstance(element, syntax.Literal):
        return [_span(code, code, case_blind) for code in map(ord, text_of(element.word))]
    if isinstance(element, syntax.Not):
        return [charset.complement(charset.union(*(_set(member, case_blind) for member in element.members)))]
    return [_set(element, case_blind)]


def text_of(literal: Word) -> str:
    text = "".join(chr(_code(literal, piece)) for piece in _pieces(literal))
    if not text:
        raise literal.error("a literal cannot be empty; to make something optional, put '?' after it")
    # As in Java, two escaped surrogates make one character.
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "surrogatepass")


def _pieces(word: Word) -> list[re.Match[str]]:
    return list(_PIECE.finditer(word.text, 1, len(word.text) - 1))


def _code(word: Word, piece: re.Match[str]) -> int:
    text = piece[0]
    if len(text) <= 2 and not (len(text) == 2 and text[1].isalnum()):
        return ord(text[-1])
    if text[1] in _CONTROLS:
        return ord(_CONTROLS[text[1]])
    if text[1] == "u" and len(text) > 2 and (code := int(text[2:].strip("{}"), 16)) <= 0x10FFFF:
        return code
    raise word.error(
        f"{text} is not an escape that ANTLR allows here; use \\n, \\r, \\t, \\b, \\f, \\uXXXX, "
        "\\u{X} up to 10FFFF or, inside a set, \\p{Name}",
        piece.start(),
    )


def _set(element: syntax.Reference | syntax.Literal | syntax.Range | syntax.Set, case_blind: bool) -> CharSet:
    match element:
        case syntax.Reference(word):
            raise word.error(
                f"in a lexer rule, '~' cannot negate the rule {word.text!r}; "
                "write its characters as a set, such as ~[a-z]"
            )
        case syntax.Literal(word):
            return _span(_single(word), _single(word), case_blind)
        case syntax.Range(low, high):
            if _single(low) > _single(high):
                raise low.error("this range is empty because it runs backwards; swap its ends")
            return _span(_single(low), _single(high), case_blind)
        case syntax.Set(word):
            return _bracketed(word, case_blind)


def _single(literal: Word) -> int:
    text = text_of(literal)
    if len(text) > 1:
        raise literal.error(
            "a literal in a range or after '~' must be one character; for several, use a set like [abc]"
        )
    return ord(text)


def _bracketed(word: Word, case_blind: bool) -> CharSet:
    pieces, parts = _pieces(word)[::-1], []
    if not pieces:
        raise word.error(
            "a set cannot be empty; put a character in it, or write \\] if this bracket is meant as one"
        )
    while pieces:
        piece = pieces.pop()
        ranged = len(pieces) > 1 and pieces[-1][0] == "-"
        if piece[0].startswith(("\\p{", "\\P{")):
            if ranged:
                raise word.error(
                    "a Unicode property cannot begin a range; write \\- for a dash", piece.start()
                )
            parts.append(_property(word, piece))
            continue
        low = high = _code(word, piece)
        if ranged:
            pieces.pop()
            high = _code(word, pieces.pop())
        if low > high:
            raise word.error(
                "this range is empty because it runs backwards; swap its ends, or write \\- for a dash",
                piece.start(),
            )
        parts.append(_span(low, high, case_blind))
    return charset.union(*parts)


def _property(word: Word, piece: re.Match[str]) -> CharSet:
    name = piece[0][3:-1]
    chars = _named(name)
    if chars is None:
        raise word.error(f"{name!r} is not a Unicode property; use one like L or Script=Greek", piece.start())
    return chars if piece[0][1] == "p" else charset.complement(chars)


@lru_cache(maxsize=256)
def _named(name: str) -> CharSet | None:
    import regex

    if not re.fullmatch(r"[A-Za-z][\w.-]+(=[\w.-]+)?|[A-Za-z]", name, re.ASCII):
        return None
    pattern = _OWN_PROPERTIES.get(name.lower(), rf"\p{{{name}}}")
    try:
        chars = charset.matched_by(pattern, "regex")
    except (regex.error, OverflowError):
        return None
    return without_newest(chars)


@lru_cache(maxsize=1024)
def _span(low: int, high: int, case_blind: bool) -> CharSet:
    """ANTLR changes the case of a range's two ends, and only if both cases give ranges of one length."""
    if case_blind:
        (lower_low, upper_low), (lower_high, upper_high) = _cases(low), _cases(high)
        if (lower_low == low) == (lower_high == high) and lower_high - lower_low == upper_high - upper_low:
            return charset.normalise([(lower_low, lower_high), (upper_low, upper_high)])
    return ((low, high),)


def _cases(code: int) -> tuple[int, int]:
    """The one-character mappings of Java, where Python's may give several."""
    char = chr(code)
    upper = next(text for text in (char.upper(), char.title(), char) if len(text) == 1)
    return ord(char.lower()[0]), ord(upper)
