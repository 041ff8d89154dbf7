"""A cursor over the text of a .g4 file. What `[` and `{` open depends on the place, so the parser asks."""

import re

from gramsample.errors import SourceError
from gramsample.formats.antlr.syntax import Word
from gramsample.formats.source import Source

NAME = re.compile(r"[^\W\d_][\w\u00b7\u0300-\u036f\u203f\u2040]*")
LITERAL = re.compile(r"'(?:[^'\\\n]|\\.)*+'")
SET = re.compile(r"\[(?:[^\]\\\n]|\\.)*+\]")
NUMBER = re.compile(r"[0-9]+")

_BLANK = re.compile(r"(?:[\s\ufeff]+|//[^\n]*|/\*.*?\*/)*+", re.DOTALL)
_ANY = re.compile(rf"{NAME.pattern}|{LITERAL.pattern}|->|\+=|::|\.\.|.|", re.DOTALL)
_QUOTED = r"""\\.|"(?:[^"\\]|\\.)*+"|'(?:[^'\\\n]|\\.)*+'"""
_CODE = {
    "{": re.compile(rf"[{{}}]|{_QUOTED}|//[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL),
    "[": re.compile(rf"[\[\]]|{_QUOTED}", re.DOTALL),
}


class Cursor:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._move(0)

    def _move(self, offset: int) -> None:
        text = self._source.text
        self.offset = _end(_BLANK, text, offset)
        if text.startswith("/*", self.offset):
            raise self.error("this comment is never closed; end it with */")
        self.next = text[self.offset : _end(_ANY, text, self.offset)]
        """The next name, literal or sign; empty at the end of the file."""

    def _until(self, end: int) -> Word:
        word = Word(self._source.text[self.offset : end], self._source, self.offset)
        self._move(end)
        return word

    def after_next(self) -> str:
        text = self._source.text
        begin = _end(_BLANK, text, self.offset + len(self.next))
        return text[begin : _end(_ANY, text, begin)]

    def take(self) -> Word:
        return self._until(self.offset + len(self.next))

    def accept(self, *texts: str) -> Word | None:
        return self.take() if self.next in texts else None

    def expect(self, text: str, why: str = "") -> Word:
        if self.next != text:
            raise self.expected(f"'{text}' {why}".rstrip())
        return self.take()

    def sees(self, pattern: re.Pattern[str]) -> bool:
        return pattern.match(self._source.text, self.offset) is not None

    def read(self, pattern: re.Pattern[str], what: str) -> Word:
        if not self.sees(pattern):
            raise self.expected(what)
        return self._until(_end(pattern, self._source.text, self.offset))

    def code(self, opening: str) -> Word:
        """Target-language code in `{}` or `[]`, which may nest, and hold strings and comments."""
        if self.next != opening:
            raise self.expected(f"'{opening}'")
        depth = 0
        for match in _CODE[opening].finditer(self._source.text, self.offset):
            if match[0] in "{}[]":
                depth += 1 if match[0] == opening else -1
                if depth == 0:
                    return self._until(match.end())
        raise self.error(f"this '{opening}' is never closed; end it with {'}' if opening == '{' else ']'}")

    def error(self, message: str) -> SourceError:
        return self._source.error(self.offset, message)

    def expected(self, what: str) -> SourceError:
        if self.next == "'":
            return self.error("this literal is never closed; end it with ' on the same line")
        if self.next == '"':
            return self.error(f"expected {what}, found '\"'; ANTLR's literals take single quotes")
        found = repr(self.next[:40]) if self.next else "the end of the file"
        return self.error(f"expected {what}, found {found}")


def _end(pattern: re.Pattern[str], text: str, offset: int) -> int:
    match = pattern.match(text, offset)
    return match.end() if match else offset
