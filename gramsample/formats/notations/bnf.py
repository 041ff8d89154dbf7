"""BNF as books and tools write it: `<a> ::= <b> "x" | y`.

BNF has no standard, and `(`, `[` or `*` may be an operator or a terminal. They are operators in a grammar
that quotes all its terminals. For one that does not, see `unquoted.py`.
"""

import re
from dataclasses import replace
from itertools import pairwise

from gramsample.formats.builder import Builder
from gramsample.formats.foreign import refuse_constraints
from gramsample.formats.notations import operators
from gramsample.formats.notations.operators import C_COMMENT, PASCAL_COMMENT, OperatorParser, class_pattern
from gramsample.formats.notations.parser import COUNT, OPERANDS, Token, tokens_of
from gramsample.formats.notations.unquoted import unquoted_tokens
from gramsample.formats.pasted import blank, without_comments, without_prose
from gramsample.formats.source import Options, Source
from gramsample.limits import Limits
from gramsample.text.model import Grammar

NAME = r"<\w[^<>|\n\"]*+>"
SIGN = r"(?:::?=|->|→|[=:])"

_BARE_NAME = r"\w[\w-]*+(?<!-)"
_BLOCK_COMMENT = f"{C_COMMENT}|{PASCAL_COMMENT}"
_COMMENT_LINE = rf"^[ \t]*+(?:(?:#|//|;).*|{_BLOCK_COMMENT})"
# Where terminals are quoted, a bare word cannot be one, so it shows that a comment has begun.
_COMMENT = rf"{_COMMENT_LINE}|(?<=\s)(?:#|//)\s.*|(?:#|//|--)[ \t]*+[^\W_].*|{_BLOCK_COMMENT}"
_SEMICOLON_COMMENT = r";++[ \t]*+[^\W_].*"
# Most authors write a backslash as "\", and some write a quote as "\"". Some break the line inside quotes.
_STRING = (
    rf"{operators.QUOTE}|"
    r""""[\\\n]"(?![^\s|])|'[\\\n]'(?![^\s|])|"(?:[^"\\\n]|\\.)*+"|'(?:[^'\\\n]|\\.)*+'"""
)
_RULE_NUMBER = re.compile(rf"^[ \t]*+[(\[]?[0-9]++[a-z]?[.)\]](?=[ \t]*+{NAME}\s*+::=)", re.MULTILINE)
_EXAMPLE = '<name> ::= "text" | <other> <name>'


def read(source: Source, options: Options, *, extended: bool = False) -> Grammar:
    """With `extended`, the user has said that it is EBNF, so brackets are operators."""
    refuse_constraints(source)
    source = replace(source, text=_RULE_NUMBER.sub(lambda number: blank(number[0]), source.text))
    name, sign = _heads(without_comments(source.text, _COMMENT))
    source = without_prose(source, rf"(?P<name>{name})\s*{sign}", _COMMENT)
    kinds = {"string": _STRING, "empty": operators.EMPTY_SIGN, "name": name, "bar": r"\|", "defines": sign}
    tokens = _quoted_tokens(source, options.limits, kinds, extended) or unquoted_tokens(
        source, options.limits, {"skip": _COMMENT_LINE, **kinds}, extended
    )
    return OperatorParser(Builder(source, options.limits), tokens, _EXAMPLE, escapes=True).grammar(options)


def _heads(text: str) -> tuple[str, str]:
    """Patterns for a name and for the defining sign. A title may have a colon too."""
    name = NAME if re.search(rf"^[ \t]*+{NAME}\s*{SIGN}", text, re.MULTILINE) else _BARE_NAME
    signs = re.findall(rf"^[ \t]*+{name}\s*({SIGN})", text, re.MULTILINE)
    return name, re.escape("::=" if not signs or (name != NAME and "::=" in signs) else signs[0])


def _quoted_tokens(
    source: Source, limits: Limits, kinds: dict[str, str], extended: bool
) -> list[Token] | None:
    """None unless every terminal is in quotes."""
    defined = re.findall(rf"^[ \t]*+({kinds['name']})\s*{kinds['defines']}", source.text, re.MULTILINE)
    arithmetic = {"times": r"[0-9]++[ \t]*+\*", "minus": "-(?!>)", "comma": ","} if extended else {}
    tokens = tokens_of(
        source,
        limits,
        code=operators.CODE + r"(?!\w)",
        skip=f"{_COMMENT}|{_SEMICOLON_COMMENT}",
        range=operators.RANGE,
        **arithmetic,
        **kinds,
        set=class_pattern(source.text, defined, usual=False),
        suffix=rf"[*+?]|{COUNT}",
        open=r"[(\[{]",
        close=r"[)\]}]",
        terminator=rf"[;.](?=[ \t]*+(?:$|{_COMMENT}))",
    )
    found = [token.kind for token in tokens]
    if "stray" in found or not {"string", "set", "range", "code"} & {*found}:
        return None
    if found.count("terminator") not in (0, found.count("defines")):
        return None
    pairs = [(before, token) for before, token in pairwise(tokens) if token.kind in ("suffix", "minus")]
    if any(before.kind not in OPERANDS for before, _ in pairs):
        return None
    is_spaced = any(source.text[token.offset - 1].isspace() for _, token in pairs)
    return tokens if extended or not is_spaced or _shows_suffixes(source, tokens) else None


def _shows_suffixes(source: Source, tokens: list[Token]) -> bool:
    """Whether some `*`, `+` or `?` cannot be an operator of the language itself, as it is in `<a> + <b>`."""
    head = ""
    quoted = {token.text[1:-1] for token in tokens if token.kind == "string"}
    for before, token, after, then in zip(
        tokens, tokens[1:], tokens[2:], [*tokens[3:], tokens[-1]], strict=False
    ):
        head = before.text if token.kind == "defines" else head
        if token.kind == "suffix" and before.text != head:
            is_last = after.kind in ("bar", "close", "terminator", "end") or then.kind == "defines"
            is_attached = not source.text[token.offset - 1].isspace()
            if (
                is_last
                or is_attached
                or before.kind in ("close", "set")
                or token.text in quoted
                or token.text[0] == "{"
            ):
                return True
    return False
