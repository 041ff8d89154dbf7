"""Tells apart the notations whose rules begin alike: GBNF from EBNF and BNF, and ABNF from EBNF.

If both read a text and differ on it, the extension decides, or a construct that is pointless in one of them.
Otherwise the message names both readings.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from gramsample.errors import warn
from gramsample.formats.notations import abnf, gbnf
from gramsample.formats.notations.extended import NOTE, NUMBER
from gramsample.formats.notations.operators import CODE, class_pattern
from gramsample.formats.notations.parser import Token, heads, last_tokens, tokens_of
from gramsample.formats.pasted import without_prose
from gramsample.formats.source import Source, place
from gramsample.limits import Limits

_LONGEST = 1_000_000  # Characters that are looked at: about a second of work.
_ESCAPE = re.compile(r"""\\(?:[trn\\"\[\]-]|x[0-9a-fA-F]{2}|[uU][0-9a-fA-F]{4}|(?P<unknown>))""")
_ITEMS = ("name", "string", "number", "prose", "open")
_ONLY_ABNF = re.compile(r"""\s(?:1?\*[\w("]|%[xdb]\d)""")
_REMARK = re.compile(r";[ \t]*+\w[^=;\n]*+$", re.MULTILINE)
_TERMINATOR = r";(?=[ \t]*+(?:$|\(\*|[\w -]++=.*;[ \t]*+$))"


def gbnf_or_other(source: Source) -> str:
    """For a text whose first rule is `name ::=`."""
    tokens = _tokens(source, gbnf.HEAD, {"code": CODE + r"(?!\w)", **gbnf.TOKENS})
    has_root = re.search(r"^[ \t]*+root\s*::=", source.text, re.MULTILINE)
    if source.extension == ".bnf" and not has_root:
        return "ebnf" if re.search(rf"[\s(\[^]{CODE}(?!\w)", source.text) else "bnf"
    escaped = [token for token in tokens if token.kind in ("string", "set") and "\\" in token.text]
    is_named = source.extension in (".bnf", ".ebnf")
    if not _is_gbnf(tokens):
        is_faulty_gbnf = has_root and escaped and not is_named
        return "gbnf" if is_faulty_gbnf else "bnf" if source.extension == ".bnf" else "ebnf"
    choose = "choose with --format gbnf or --format ebnf"
    if marks := list(_marks_of_ebnf(source, tokens)):
        # The extension outweighs one sign of GBNF.
        if not (has_root or escaped) or (is_named and not (has_root and escaped)):
            return "ebnf"
        # A code is almost never meant as a comment, while a class may well look like an option.
        token, in_gbnf, in_ebnf = next((mark for mark in marks if "#x" in mark[0].text), marks[0])
        if "#x" in token.text:
            raise source.error(token.offset, f"this is {in_gbnf} in GBNF, but {in_ebnf} in EBNF; {choose}")
        warn(f"{place(source, token.offset)}: read as {in_gbnf} of GBNF; in EBNF it is {in_ebnf}; {choose}")
        return "gbnf"
    if escaped and not has_root:
        reading = (
            "read as GBNF, where a backslash begins an escape; in EBNF a backslash is an ordinary character"
        )
        warn(f"{place(source, escaped[0].offset)}: {reading}; {choose}")
    is_shared = not (has_root or escaped or any(token.kind in ("any", "model_token") for token in tokens))
    return "ebnf" if is_named and is_shared else "gbnf"


def _is_gbnf(tokens: list[Token]) -> bool:
    for token, after in pairwise(tokens):
        escapes = _ESCAPE.finditer(token.text) if token.kind in ("string", "set") else ()
        is_comment = (token.text, after.text) == ("(", "*")
        if (
            token.kind == "stray"
            or token.text == "-"
            or is_comment
            or any(each.lastgroup for each in escapes)
        ):
            return False
    # A dot after every rule is its end.
    return "root" in heads(tokens) or any(token.text != "." for token in last_tokens(tokens))


def _marks_of_ebnf(source: Source, tokens: list[Token]) -> Iterator[tuple[Token, str, str]]:
    """The tokens that would be pointless in GBNF, each with its two meanings."""
    classes = re.compile(class_pattern(source.text, heads(tokens), usual=True))
    note = re.compile(rf"{NOTE}|{NUMBER}[ \t]*+[\w-]++\s*+::=")
    for token in tokens:
        if token.kind == "code":
            yield token, "a comment", "a character"
        elif token.kind != "set" or "\\" in token.text or token.text == "[]":
            continue
        elif re.search(CODE, token.text):
            yield token, "a class with # and x in it", "a class of characters by their codes"
        elif note.match(source.text, token.offset):
            yield token, "a class of characters", "a note"
        elif re.search(r"\n[ \t]", token.text) or not classes.fullmatch(token.text.replace("\n", "n")):
            yield token, "a class of characters", "an option"


def abnf_or_other(source: Source) -> str:
    """For a text whose first rule is `name =`."""
    tokens = _tokens(source, abnf.HEAD, {"terminator": _TERMINATOR, **abnf.TOKENS})
    kinds = [token.kind for token in tokens]
    repeats = [at for at, kind in enumerate(kinds) if kind == "repeat"]
    is_valid = "stray" not in kinds and all(_is_prefix(source, tokens[at], tokens[at + 1]) for at in repeats)
    is_marked = any(token.kind == "prose" or token.text.startswith(("%", "=/")) for token in tokens)
    is_ended = "terminator" in kinds and kinds.count("terminator") == kinds.count("defines")
    if source.extension == ".ebnf":
        is_used = is_marked or (
            not is_ended and bool(repeats or "bar" in kinds or _REMARK.search(source.text))
        )
        return "abnf" if is_valid and is_used else "ebnf"
    if not is_valid:
        is_faulty = tokens[-2].text in '#"“”' or _ONLY_ABNF.search(source.text)
        return "abnf" if is_marked or is_faulty else "ebnf"
    if is_ended and not is_marked:
        warn(
            f"{place(source, tokens[kinds.index('terminator')].offset)}: read as ABNF, where ; begins a "
            "comment and strings match in any case; in EBNF ; ends a rule; "
            "choose with --format abnf or --format ebnf"
        )
    return "abnf"


def _is_prefix(source: Source, repeat: Token, after: Token) -> bool:
    """A repeat of ABNF stands before an item. A star that touches only what it follows is a suffix."""
    touches_next = after.offset == repeat.offset + len(repeat.text)
    return after.kind in _ITEMS and (touches_next or source.text[repeat.offset - 1] in " \t\n([/=")


def _tokens(source: Source, head: str, kinds: dict[str, str]) -> list[Token]:
    if len(source.text) > _LONGEST:
        source = replace(source, text=source.text[:_LONGEST].rpartition("\n")[0])
    return tokens_of(
        without_prose(source, head, kinds["skip"], quietly=True), Limits(rules=_LONGEST), **kinds
    )
