"""GBNF, the grammars of llama.cpp."""

import re
import sys

from gramsample.automata.patterns.syntax import Pattern
from gramsample.errors import warn
from gramsample.formats.builder import Builder
from gramsample.formats.expressions import EMPTY, Choice, Expression, Reference, literal
from gramsample.formats.notations.parser import Parser, Token, class_regex, tokens_of
from gramsample.formats.pasted import without_prose
from gramsample.formats.source import Options, Source, place
from gramsample.text.model import Grammar, Terminal

HEAD = r"(?P<name>[\w-]++)\s*+::="
TOKENS = {
    "skip": r"#.*",
    "name": r"[A-Za-z0-9_-]+",
    "defines": "::=",
    "bar": r"\|",
    "open": r"\(",
    "close": r"\)",
    "string": r'"(?:[^"\\]|\\[\s\S])*+"',
    "set": r"\[(?:[^\]\\]|\\[\s\S])*+\]",
    "any": r"\.",
    "suffix": r"[*+?]|\{\s*[0-9]+\s*(?:,\s*[0-9]*\s*)?\}",
    "model_token": r"!?<[^>\n]*>",
}
_CHARACTER = re.compile(r"\\(?:x[0-9a-fA-F]{2}|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}|.)|.", re.DOTALL)
_ESCAPES = {"t": "\t", "r": "\r", "n": "\n"} | {char: char for char in '\\"[]-'}
_REMEDIES = {
    "[": "this class has no closing ]",
    "{": "a count looks like {2}, {2,} or {0,5}",
    "'": "GBNF strings take double quotes",
}


def read(source: Source, options: Options) -> Grammar:
    source = without_prose(source, HEAD, TOKENS["skip"], paragraphs=False)
    builder = Builder(source, options.limits)
    again = None
    for head, _, body in _GbnfParser(builder, tokens_of(source, options.limits, **TOKENS)).rules():
        again = again or (head if head.text in builder.rules else None)
        builder.rules[head.text] = [body]
    if again:
        warn(
            f"{place(source, again.offset)}: rule {again.text!r} is defined again; the last definition counts"
        )
    return builder.grammar(builder.start(options.start, ["root"]), options.token)


class _GbnfParser(Parser):
    example = 'name ::= "text" | [a-z]+ other'
    remedies = _REMEDIES

    def atom(self, token: Token) -> Expression:
        match token.kind:
            case "name":
                return Reference(token.text, token.offset)
            case "string":
                return literal("".join(char for char, _ in self._characters(token, 1)))
            case "set":
                return self._set(token)
            case "any":
                return Terminal(".", Pattern("(?s:.)"), ".")
            case "model_token" if token.text.startswith(("!", "<[")):
                self.builder.refusals[token.text] = f"{token.text} depends on a model's vocabulary"
                return Reference(token.text, token.offset)
            case "model_token":
                return literal(token.text)
        raise self.unexpected(token)

    def _characters(self, token: Token, begin: int) -> list[tuple[str, str]]:
        """Each character between the delimiters, and how it was written."""
        characters = []
        for match in _CHARACTER.finditer(token.text, begin, len(token.text) - 1):
            written = match[0]
            if len(written) > 2 and int(written[2:], 16) <= sys.maxunicode:
                characters.append((chr(int(written[2:], 16)), written))
            elif len(written) == 1 or written[1:] in _ESCAPES:
                characters.append((_ESCAPES.get(written[1:], written), written))
            else:
                known = r"\t \r \n \\ \" \[ \] \- \xHH \uHHHH and \UHHHHHHHH up to 0010FFFF"
                raise self.source.error(token.offset + match.start(), f"unknown escape; GBNF has {known}")
        return characters

    def _set(self, token: Token) -> Expression:
        negated = token.text.startswith("[^")
        characters = self._characters(token, 1 + negated)
        if not characters:
            return EMPTY  # llama.cpp reads [] and [^] as nothing at all.
        ranges, index = [], 0
        while index < len(characters):
            last = index + 2 if index + 2 < len(characters) and characters[index + 1][1] == "-" else index
            ranges.append((ord(characters[index][0]), ord(characters[last][0])))
            index = last + 1
        forwards = [(low, high) for low, high in ranges if low <= high]
        if forwards != ranges:
            warn(f"{place(self.source, token.offset)}: a range here runs backwards, and so is empty")
        if not forwards and not negated:
            return Choice(())
        return Terminal(
            token.text, Pattern(class_regex(forwards, negated) if forwards else "(?s:.)"), token.text
        )
