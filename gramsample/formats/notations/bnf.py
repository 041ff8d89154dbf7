"""Textbook BNF: `<a> ::= <b> "x" | y`.

BNF has no standard, and `(`, `[` or `*` may be an operator or a terminal. They are operators in a
grammar that quotes all its terminals; in any other, whatever is not a name or a bar is text.
"""

import re

from gramsample.automata.patterns.syntax import Pattern
from gramsample.errors import warn
from gramsample.formats.ebnf import EMPTY, Builder, Expression, Reference, literal
from gramsample.formats.notations.parser import Parser, Token, class_regex, heads, tokens_of
from gramsample.formats.source import Options, Source, place
from gramsample.limits import Limits
from gramsample.text.model import Grammar, Terminal

_NAME = r"<\w[^<>|\n\"]*+>"
_SIGN = r"(?:::?=|->|→|[=:])"
# A comment stops short of the next opening, or many unclosed ones would take quadratic time.
_BLOCK_COMMENT = r"/\*(?:(?!/\*)[\s\S])*?\*/|\(\*(?:(?!\(\*)[\s\S])*?\*\)"
_COMMENT_LINE = rf"^[ \t]*+(?:(?:#|//|;).*|{_BLOCK_COMMENT})"
# Most authors write a backslash as "\", and some write a quote as "\"".
_STRING = r""""\\"(?![^\s|])|'\\'(?![^\s|])|"(?:[^"\\\n]|\\.)*+"|'(?:[^'\\\n]|\\.)*+'"""
_ESCAPES = {"n": "\n", "r": "\r", "t": "\t", "\\": "\\", '"': '"', "'": "'"}
_EMPTY_NAMES = ("<empty>", "<epsilon>")


def read(source: Source, options: Options) -> Grammar:
    builder = Builder(source, options.limits)
    parser = _BnfParser(builder, _tokens(source, options.limits))
    for head, _, body in parser.rules():
        builder.add(_tidy(head.text), body)
    first = builder.leading_rule()
    start = builder.start(options.start and builder.bracketed(options.start), ["<start>", *first])
    return builder.grammar(start, {builder.bracketed(name): text for name, text in options.token.items()})


def _tokens(source: Source, limits: Limits) -> list[Token]:
    bracketed = re.search(rf"^[ \t]*{_NAME}\s*{_SIGN}", source.text, re.MULTILINE)
    name = _NAME if bracketed else r"\w[\w-]*(?<!-)"
    sign = re.search(rf"^[ \t]*{name}\s*({_SIGN})", source.text, re.MULTILINE)
    common = {"string": _STRING, "empty": r"[εϵλ](?!\w)", "name": name, "bar": r"\|"}
    common["defines"] = re.escape(sign[1]) if sign else "::="
    quoted = tokens_of(
        source,
        limits,
        skip=rf"{_COMMENT_LINE}|(?<=\s)(?:#|//) .*|{_BLOCK_COMMENT}",
        **common,
        set=r"\[(?:\w-\w)+\]",
        open=r"[(\[{]",
        close=r"[)\]}]",
        suffix=r"(?<=\S)[*+?]",
        terminator=r";(?=[ \t]*$)",
    )
    kinds = [token.kind for token in quoted]
    has_quotes = "string" in kinds or "set" in kinds
    if has_quotes and "stray" not in kinds and kinds.count("terminator") in (0, kinds.count("defines")):
        return [token for token in quoted if token.kind != "terminator"]
    plain = tokens_of(source, limits, skip=_COMMENT_LINE, **common, text=r"""[^\s<|"'\w]+|\w+|<=?""")
    return _with_signs_as_text(source, plain)


def _with_signs_as_text(source: Source, tokens: list[Token]) -> list[Token]:
    """A defining sign is text unless its name begins a line; so is a bare word that is no rule."""
    for index, token in enumerate(tokens):
        if token.kind == "defines" and not (index and _is_head(source, tokens[index - 1])):
            tokens[index] = token._replace(kind="text")
    defined = set(heads(tokens))
    for index, token in enumerate(tokens):
        if token.kind == "name" and not token.text.startswith("<") and token.text not in defined:
            tokens[index] = token._replace(kind="text")
    bare = [token for token in tokens if token.kind == "text"]
    doubtful = [token for token in bare if token.text[0] in "[{"]
    if bare and (doubtful or any(token.kind == "string" for token in tokens)):
        token = (doubtful or bare)[0]
        warn(
            f"{place(source, token.offset)}: {token.text!r} and all else without quotes is read as text; "
            "for brackets, *, + and ? to be operators, quote every terminal"
        )
    return tokens


def _is_head(source: Source, token: Token) -> bool:
    before = source.text[max(0, token.offset - 200) : token.offset]
    return token.kind == "name" and not before.rpartition("\n")[2].strip()


def _tidy(name: str) -> str:
    return " ".join(name.split())


class _BnfParser(Parser):
    example = '<name> ::= "text" | <other> <name>'

    def __init__(self, builder: Builder, tokens: list[Token]) -> None:
        super().__init__(builder, tokens)
        self._defined = set(heads(tokens))

    def atom(self, token: Token) -> Expression:
        match token.kind:
            case "name" if token.text in self._defined or token.text not in _EMPTY_NAMES:
                return Reference(_tidy(token.text), token.offset)
            case "name" | "empty":
                return EMPTY
            case "string":
                return literal(
                    re.sub(r"\\(.)", lambda match: _ESCAPES.get(match[1], match[0]), token.text[1:-1])
                )
            case "set":
                ranges = [(ord(low), ord(high)) for low, high in re.findall("(.)-(.)", token.text)]
                if any(low > high for low, high in ranges):
                    raise self.source.error(
                        token.offset, "this range runs backwards; put the lower end first"
                    )
                return Terminal(token.text, Pattern(class_regex(ranges)), token.text)
            case "text" if token.text in ("...", "…"):
                raise self.unexpected(
                    token, "write out every alternative, or quote the dots if they are text"
                )
            case "text" if token.text[0] not in "“”‘’":
                return literal(token.text)
        raise self.unexpected(token._replace(text=token.text[0]) if token.kind == "text" else token)
