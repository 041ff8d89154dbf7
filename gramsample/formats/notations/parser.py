"""What the parsers of the BNF-like formats share: tokens, rules, alternatives and brackets.

A rule runs until the next name that is followed by a defining sign, so layout does not matter.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from gramsample.errors import SourceError
from gramsample.formats.builder import Builder
from gramsample.formats.expressions import Expression, Repeat, choice, sequence
from gramsample.formats.source import Source, check_at, check_nesting
from gramsample.limits import Limits

CLOSERS = {"(": ")", "[": "]", "{": "}"}
OPERANDS = ("name", "string", "text", "set", "range", "code", "special", "close", "suffix")
"""The kinds of token that an operator can follow."""
COUNT = r"\{[ \t]*+(?:[0-9]++[ \t]*+(?:,[ \t]*+[0-9]*+)?|,[ \t]*+[0-9]++)[ \t]*+\}"
_COUNTS = {"?": (0, 1), "*": (0, None), "+": (1, None)}
_LOOK_ALIKES = dict.fromkeys("“”„«»", '"') | dict.fromkeys("‘’‚", "'") | dict.fromkeys("–—−", "-")


class Token(NamedTuple):
    kind: str
    text: str
    offset: int


def tokens_of(source: Source, limits: Limits, **kinds: str) -> list[Token]:
    """Splits the text by these patterns, the first that matches. Kind `skip` and white space are dropped.

    The kinds `name`, `defines`, `bar`, `open`, `close`, `suffix` and `terminator` have a meaning to `Parser`.
    A character that no pattern takes has the kind `stray`, and the last token has the kind `end`.
    """
    kinds |= {"space": r"[^\S\n]+|\n", "stray": "."}
    pattern = re.compile("|".join(f"(?P<{kind}>{regex})" for kind, regex in kinds.items()), re.MULTILINE)
    tokens, alternatives = [], 0
    for match in pattern.finditer(source.text):
        kind = match.lastgroup or ""
        if kind in ("defines", "bar"):
            alternatives += 1
            check_alternatives(source, match.end(), limits, alternatives)
        if kind not in ("skip", "space"):
            tokens.append(Token(kind, match[0], match.start()))
        if kind == "stray":
            break
    return [*tokens, Token("end", "", len(source.text.rstrip()))]


def check_alternatives(source: Source, offset: int, limits: Limits, found: int) -> None:
    """Refuses a huge grammar as soon as the part before `offset` is past the limit."""
    if found > limits.rules:
        estimate = found * len(source.text) // offset
        check_at(source, offset, limits, "rules", estimate, "judging by the part up to here, the grammar")


def check_brackets(source: Source, limits: Limits, tokens: Iterable[Token]) -> None:
    depth = deepest = offset = 0
    for token in tokens:
        depth = max(0, depth + (token.kind == "open") - (token.kind == "close"))
        if depth > deepest:
            deepest, offset = depth, token.offset
    check_nesting(source, offset, limits, deepest)


def heads(tokens: list[Token]) -> list[str]:
    return [tokens[index - 1].text for index, token in enumerate(tokens) if index and token.kind == "defines"]


def last_tokens(tokens: list[Token]) -> list[Token]:
    """That of each rule."""
    return [tokens[at - 2] for at, token in enumerate(tokens) if token.kind == "defines" and at > 1] + tokens[
        -2:-1
    ]


def look_alike(char: str) -> str:
    """A remedy for a character that stands where a plain one was meant, or nothing."""
    plain = "a space" if char.isspace() else _LOOK_ALIKES.get(char)
    return f"a word processor or web page may have put it in place of {plain}" if plain else ""


def whole_number(digits: str) -> int:
    """Saturates far past every limit, since Python refuses to convert very long numbers."""
    return int(digits.lstrip("0")[:30] or "0")


def class_regex(ranges: Iterable[tuple[int, int]], negated: bool = False) -> str:
    members = (f"{_member(low)}-{_member(high)}" if high > low else _member(low) for low, high in ranges)
    return f"[{'^' if negated else ''}{''.join(members)}]"


def _member(code: int) -> str:
    return chr(code) if code < 128 and chr(code).isalnum() else f"\\U{code:08x}"


class Parser(ABC):
    example: str
    """A rule in this format, for messages."""
    remedies: Mapping[str, str] = {}
    """What to say of some characters that the format does not have."""

    def __init__(self, builder: Builder, tokens: list[Token]) -> None:
        self.builder = builder
        self.source = builder.source
        self._tokens = tokens
        self._index = 0
        self.head = ""
        """The name of the rule that is being read."""
        check_brackets(self.source, builder.limits, tokens)

    @abstractmethod
    def atom(self, token: Token) -> Expression:
        """What a token other than a bracket stands for."""

    def rules(self) -> Iterator[tuple[Token, Token, Expression]]:
        """Each rule's name, defining sign and body."""
        while self.peek().kind != "end":
            if not self._at_rule():
                raise self._not_a_rule()
            if self._index and not self._begins_line():
                raise self.source.error(
                    self._tokens[self._index + 1].offset, "a rule must begin its own line"
                )
            self.head = self.peek().text
            yield self.take(), self.take(), self._alternatives()
            if self.peek().kind == "terminator":
                self.take()

    def peek(self) -> Token:
        return self._tokens[self._index]

    def written_from(self, first: Token) -> str:
        """The source from a token to the last that was taken, on one line."""
        last = self._tokens[self._index - 1]
        return " ".join(self.source.text[first.offset : last.offset + len(last.text)].split())

    def take(self) -> Token:
        token = self.peek()
        self._index += token.kind != "end"
        return token

    def item(self) -> Expression:
        """One part of a sequence."""
        item = self.primary()
        while self.peek().kind == "suffix":
            suffix = self.take()
            item = self.builder.repeat(item, *_counts(suffix.text), suffix.offset)
        return item

    def primary(self) -> Expression:
        """An item without its suffixes."""
        if self.at_sequence_end():
            raise self.unexpected(self.peek(), "there is nothing before it to repeat")
        token = self.take()
        return self._bracketed(token) if token.kind == "open" else self.atom(token)

    def at_sequence_end(self) -> bool:
        return self.peek().kind in ("bar", "close", "terminator", "end") or self._at_rule()

    def unexpected(self, token: Token, remedy: str = "") -> SourceError:
        remedy = remedy or self.remedies.get(token.text, "")
        if token.text in ('"', "'") and not remedy:
            return self.source.error(token.offset, f"this string has no closing {token.text}")
        remedy = look_alike(token.text) or remedy
        found = "end of the text" if token.kind == "end" else repr(token.text[:40])
        return self.source.error(
            token.offset, f"unexpected {found}; {remedy or f'a rule looks like {self.example}'}"
        )

    def _at_rule(self) -> bool:
        return self.peek().kind == "name" and self._tokens[self._index + 1].kind == "defines"

    def _begins_line(self) -> bool:
        before = self._tokens[self._index - 1]
        between = self.source.text[before.offset + len(before.text) : self.peek().offset]
        return before.kind == "terminator" or "\n" in between

    def _not_a_rule(self) -> SourceError:
        token = self.take()
        if token.kind == "close":
            return self.unexpected(token, "no bracket is open")
        return self.unexpected(self.peek() if token.kind == "name" else token)

    def _alternatives(self) -> Expression:
        options = [self.alternative()]
        while self.peek().kind == "bar":
            self.take()
            options.append(self.alternative())
        return choice(options)

    def alternative(self) -> Expression:
        items = []
        while not self.at_sequence_end():
            items.append(self.item())
        return sequence(items)

    def _bracketed(self, opening: Token) -> Expression:
        inner = self._alternatives()
        if self.take().text != CLOSERS[opening.text]:
            raise self.source.error(
                opening.offset, f"this {opening.text} has no closing {CLOSERS[opening.text]}"
            )
        return inner if opening.text == "(" else Repeat(inner, 0, 1 if opening.text == "[" else None)


def _counts(suffix: str) -> tuple[int, int | None]:
    """Of `?`, `*`, `+`, `{m}`, `{m,}`, `{,n}` or `{m,n}`."""
    if suffix in _COUNTS:
        return _COUNTS[suffix]
    least, comma, most = "".join(suffix[1:-1].split()).partition(",")
    return whole_number(least), whole_number(most or least) if most or not comma else None
