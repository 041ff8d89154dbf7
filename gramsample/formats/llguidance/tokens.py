"""The tokens of an llguidance grammar. A directive's JSON is one token with it."""

import re
from collections.abc import Iterator
from dataclasses import replace

from gramsample.formats.notations.parser import COUNT, Token, tokens_of
from gramsample.formats.pasted import blanked
from gramsample.formats.source import Source
from gramsample.limits import Limits

STRING = r'"(?:[^"\\\n]|\\.)*+"'
REGEX = r"/(?:[^/\\]|\\.)++/[imslux]*+"
NAME = r"_?[A-Za-z](?:\w|-(?!>))*+"

_COMMENT = r"(?:#|//).*"
_WITH_BRACES = r"%(?:json|regex|llguidance|lark|int_ranges)\b"
_TOKENS = {
    "skip": rf"{_COMMENT}|^[ \t]*+[!?]++(?=[\w-]++[ \t]*+[:\[])|->[ \t]*+[\w-]++",
    "import": r"%import\b[^\n#/]*+",
    "ignore": r"%ignore\b",
    "braced": _WITH_BRACES,
    "range": rf"{STRING}[ \t]*+\.\.[ \t]*+{STRING}",
    "string": rf"{STRING}(?:i(?![\w-]))?",
    "regex": REGEX,
    "special": r"<[^<>\s]++>|@[\w-]++",
    "name": NAME,
    "parameter": r"::|%if\b",
    "defines": rf"(?:\[(?:{STRING}|{REGEX}|[^\[\]\n\"/])*+\][ \t]*+)?:(?!:)",
    "bar": r"\|",
    "and": "&",
    "suffix": rf"[*+?]|{COUNT}|~[ \t]*+[0-9]++(?:[ \t]*+\.\.[ \t]*+[0-9]++)?",
    "not": "~",
    "open": r"[(\[]",
    "close": r"[)\]]",
}


def llguidance_tokens(source: Source, limits: Limits) -> list[Token]:
    ends = dict(_braces(source))
    keywords = {begin: source.text.index("{", begin) for begin in ends}
    text = blanked(source.text, zip(keywords.values(), ends.values(), strict=True))
    tokens = []
    for token in tokens_of(replace(source, text=text), limits, **_TOKENS):
        if token.kind == "braced":
            tokens.append(
                token._replace(text=source.text[token.offset : ends.get(token.offset, token.offset)])
            )
        elif token.kind == "ignore":
            tokens += token._replace(kind="name"), Token("defines", "", token.offset)
        elif token.kind == "suffix" and token.text[0] == "~":
            tokens.append(token._replace(text="{" + token.text[1:].replace("..", ",") + "}"))
        else:
            tokens.append(token)
    return tokens


def _braces(source: Source) -> Iterator[tuple[int, int]]:
    """From each such directive to the end of its braces."""
    others = f"{_COMMENT}|{STRING}|{REGEX}"
    depth = begin = 0
    for match in re.finditer(rf"{others}|<[^<>\s]++>|{_WITH_BRACES}\s*+\{{|[{{}}]", source.text):
        if match[0][0] == "%" and not depth:
            depth, begin = 1, match.start()
        elif depth and match[0][-1] in "{}" and match[0][0] in "%{}":
            depth += 1 if match[0][-1] == "{" else -1
            if not depth:
                yield begin, match.end()
    if depth:
        raise source.error(source.text.index("{", begin), "this { has no closing }")
