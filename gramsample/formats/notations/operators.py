"""The parser behind BNF and EBNF, whose dialects differ in their tokens but agree on what these mean.

Besides those of `Parser`, the kinds are `string`, `text` (a terminal without quotes), `range`, `set`, `code`,
`empty`, `special`, `times`, `minus` and `comma`.
"""

import re
import sys
from collections import Counter
from collections.abc import Iterable

from gramsample.automata import charset
from gramsample.errors import warn
from gramsample.formats.builder import Builder
from gramsample.formats.expressions import (
    EMPTY,
    Difference,
    Expression,
    Reference,
    literal,
    one_of,
)
from gramsample.formats.notations.parser import Parser, Token, heads, whole_number
from gramsample.formats.source import Options, place
from gramsample.text.model import Grammar

# A comment stops short of the next opening, or many unclosed ones would take quadratic time.
C_COMMENT = r"/\*(?:(?!/\*)[\s\S])*?\*/"
PASCAL_COMMENT = r"\(\*(?:(?!\(\*)[\s\S])*?\*\)"
CODE = r"#x[0-9A-Fa-f]++"
EMPTY_SIGN = r"[εϵλ](?!\w)"
RANGE = r"""(?:"[^"\n]"|'[^'\n]')[ \t]*+(?:\.\.\.?|…)[ \t]*+(?:"[^"\n]"|'[^'\n]')"""
# A quote between quotes, once or doubled.
QUOTE = r"""(?<!["'])(?:"{3,4}|'{3,4})(?![^\s|,;)\]}])"""

_ESCAPES = {"n": "\n", "r": "\r", "t": "\t", "\\": "\\", '"': '"', "'": "'"}
_EMPTY_NAMES = ("<empty>", "<epsilon>")
_LONGEST_CLASS = 5000  # Characters. Without a bound, a line of open brackets would take quadratic time.
_SHORTEST_TELLING_NAME = 3  # A class may well spell a shorter name by chance, as [ab] does.


def class_pattern(text: str, defined: Iterable[str], *, usual: bool) -> str:
    """A pattern for the square brackets that hold a class of characters, and not an option.

    Where classes are `usual`, those are all that do not begin as an expression does. Elsewhere a class must
    show itself by a range, a code or `^`.
    """
    uses = Counter(re.findall(r"[\w-]+", text))
    own = {
        name
        for name, inner in re.findall(r"(?<![\w-])([\w-]++)\s*+:*=\s*+\[([\w-]++)\]", text)
        if name == inner
    }
    bracketed = set(re.findall(r"\[[\s(\[{]*+([\w-]++)", text)) - own
    # A short name counts only if nothing else uses its rule.
    names = [
        name
        for name in defined
        if name in bracketed and (not usual or len(name) >= _SHORTEST_TELLING_NAME or uses[name] == 2)
    ]
    string = r""""[^"\\\]\n]++"|'[^'\\\]\n]++'|"\]"|'\]'"""
    opening = "|".join([string, r"<\w[^<>\n]*+>", *(rf"{re.escape(name)}(?![\w-])" for name in names)])
    option = rf"[ \t]*+(?:[(\[{{][ \t]*+)*+(?:{opening})|[ \t][^\]\n\w]*+\w[^\]\n]*+(?<=[ \t])\]"
    evident = (
        r"(?=\^|[^\s\]]*?(?:(?<![^\W_]{2})(?<=\S)-(?![^\W_]{2})[^\s\]]|\w-\w\w-\w|#x)|[ \t]?[^\s\w\]\"']++\])"
    )
    return rf"\[(?=[^\]\n]{{1,{_LONGEST_CLASS}}}+\])(?!{option}){'' if usual else evident}[^\]\n]++\]"


class OperatorParser(Parser):
    def __init__(self, builder: Builder, tokens: list[Token], example: str, *, escapes: bool) -> None:
        """With `escapes`, a backslash in a string or a class begins an escape."""
        super().__init__(builder, tokens)
        self.example, self._escapes = example, escapes
        self._defined = set(heads(tokens))
        self._is_backslash_told = False
        self.offsets: dict[str, int] = {}
        """Where each rule is first defined."""

    def grammar(self, options: Options) -> Grammar:
        start = self.start(options)
        return self.builder.grammar(start, self.pools(options))

    def start(self, options: Options) -> str:
        """Reads the rules."""
        builder = self.builder
        for head, _, body in self.rules():
            builder.add(_tidy(head.text), body)
            self.offsets.setdefault(_tidy(head.text), head.offset)
        given = options.start and builder.bracketed(options.start)
        return builder.start(given, ["<start>", *builder.leading_rule()])

    def pools(self, options: Options) -> dict[str, tuple[str, ...]]:
        return {self.builder.bracketed(name): texts for name, texts in options.token.items()}

    def item(self) -> Expression:
        first, item = self.peek(), self._factor()
        while self.peek().kind == "minus":
            minus = self.take()
            excluded = EMPTY if self.at_sequence_end() or self.peek().kind == "comma" else self._factor()
            item = Difference(item, excluded, minus.offset, self.written_from(first))
        return item

    def _factor(self) -> Expression:
        if self.peek().kind != "times":
            return super().item()
        token = self.take()
        count = whole_number(token.text.rstrip("*").strip())
        return self.builder.repeat(super().item(), count, count, token.offset)

    def atom(self, token: Token) -> Expression:
        match token.kind:
            case "name" if token.text in self._defined or token.text not in _EMPTY_NAMES:
                return Reference(_tidy(token.text), token.offset)
            case "name" | "empty" | "comma":
                return EMPTY
            case "string":
                return literal(self._string(token))
            case "code":
                return literal(chr(self._code(token.text, token)))
            case "range":
                return one_of((self._range(ord(token.text[1]), ord(token.text[-2]), token),), token.text)
            case "set":
                return one_of(self._class(token), token.text)
            case "special":
                name = _tidy(token.text)
                kind = "a special sequence" if name[0] == "?" else "a link to another document"
                self.builder.refusals[name] = f"{name} is {kind}, which cannot be sampled"
                return Reference(name, token.offset)
            case "text" if token.text in ("...", "…"):
                raise self.unexpected(
                    token, "write out every alternative, or quote the dots if they are text"
                )
            case "text" if token.text[0] not in "“”‘’":
                return literal(token.text)
        raise self.unexpected(token._replace(text=token.text[0]) if token.kind == "text" else token)

    def _string(self, token: Token) -> str:
        if re.fullmatch(QUOTE, token.text):
            return token.text[0]
        inner = token.text[1:-1]
        if names := [name for name in re.findall(r"(?<=\s)<[^<>]+>(?=\s)", inner) if name in self._defined]:
            warn(
                f"{place(self.source, token.offset)}: {names[0]} is inside a string here, and so is text; "
                "for a quote as a terminal, put it in quotes of the other kind"
            )
        return self._unescaped(inner, token)

    def _unescaped(self, written: str, token: Token) -> str:
        if self._escapes:
            return re.sub(r"\\(.)", lambda match: _ESCAPES.get(match[1], match[0]), written)
        if not self._is_backslash_told and (escape := re.search(r"\\[nrt]", written)):
            self._is_backslash_told = True
            warn(
                f"{place(self.source, token.offset)}: EBNF has no escapes, so {escape[0]} is two characters; "
                f"for the control character, write #x{ord(_ESCAPES[escape[0][1]]):X} outside quotes"
            )
        return written

    def _class(self, token: Token) -> charset.CharSet:
        is_negated = token.text.startswith("[^") and len(token.text) > len("[^]")
        inner, ranges = self._unescaped(token.text[1 + is_negated : -1], token), []
        for low, high in re.findall(rf"({CODE}|.)(?:-({CODE}|.))?", inner, re.DOTALL):
            ranges.append(self._range(self._code(low, token), self._code(high or low, token), token))
        chars = charset.normalise(ranges)
        return charset.complement(chars) if is_negated else chars

    def _code(self, written: str, token: Token) -> int:
        code = ord(written) if len(written) == 1 else int(written[2:], 16)
        if code > sys.maxunicode:
            raise self.source.error(
                token.offset, f"{written[:40]} is past the last character of Unicode, #x10FFFF"
            )
        return code

    def _range(self, low: int, high: int, token: Token) -> tuple[int, int]:
        if low > high:
            raise self.source.error(token.offset, "this range runs backwards; put the lower end first")
        return low, high


def _tidy(name: str) -> str:
    return " ".join(name.split())
