"""ABNF, as in RFC 5234 with the case-sensitive strings of RFC 7405."""

import re
import sys
from collections.abc import Collection, Iterable
from typing import NamedTuple

from gramsample.automata import charset
from gramsample.automata.charset import CharSet
from gramsample.automata.patterns.syntax import Pattern
from gramsample.errors import SourceError, warn
from gramsample.formats.builder import Builder
from gramsample.formats.expressions import Choice, Expression, Reference, Repeat, Sequence, literal
from gramsample.formats.notations.parser import Parser, Token, class_regex, heads, tokens_of, whole_number
from gramsample.formats.pasted import without_prose
from gramsample.formats.source import Options, Source
from gramsample.text.model import Grammar, Terminal

HEAD = r"(?P<name>[A-Za-z][\w-]*+)\s*+="
TOKENS = {
    "skip": ";.*",
    "name": r"[A-Za-z][A-Za-z0-9_-]*",
    "defines": r"=/?",
    "bar": "/",
    "open": r"[(\[]",
    "close": r"[)\]]",
    "string": r'(?:%[sSiI])?"[^"\n]*"',
    "number": r"%[\w.-]*",
    "prose": r"<[^>]*>",
    "repeat": r"[0-9]*\*[0-9]*|[0-9]+",
}
_CITATION = re.compile(r"<\s*([A-Za-z][\w-]*)\s*(?:[,:;][^>]*)?>")
# In UTF-8, the bytes that continue a character and those that begin one. Then the C1 controls.
_CONTINUING, _LEADING, _CONTROLS = ((0x80, 0xBF),), ((0xC2, 0xF4),), ((0x80, 0x9F),)
_LAST_OCTET = 0xFF
_DIGITS = {"b": ("[01]+", 2), "d": ("[0-9]{1,100}", 10), "x": ("[0-9a-f]+", 16)}
_REMEDIES = {
    "|": "ABNF separates alternatives with /",
    "#": 'the #list of HTTP is not ABNF; write 1#item as item *( "," item )',
    "<": "this prose value has no closing >",
    "'": "ABNF strings take double quotes",
}


def _core(name: str, regex: str | None = None, text: str = "") -> Terminal:
    return Terminal(name, Pattern(regex or re.escape(text), literal=text or None), name)


_WSP, _CRLF = _core("WSP", "[ \t]"), _core("CRLF", text="\r\n")
_CORE = {
    terminal.name: terminal
    for terminal in (
        _core("ALPHA", "[A-Za-z]"),
        _core("BIT", "[01]"),
        _core("CHAR", r"[\x01-\x7f]"),
        _core("CR", text="\r"),
        _CRLF,
        _core("CTL", r"[\x00-\x1f\x7f]"),
        _core("DIGIT", "[0-9]"),
        _core("DQUOTE", text='"'),
        _core("HEXDIG", "[0-9A-Fa-f]"),
        _core("HTAB", text="\t"),
        _core("LF", text="\n"),
        _core("OCTET", r"[\x00-\xff]"),
        _core("SP", text=" "),
        _core("VCHAR", "[!-~]"),
        _WSP,
    )
}
_LWSP = Repeat(Choice((_WSP, Sequence((_CRLF, _WSP)))), 0, None)


class _Value(NamedTuple):
    rule: str
    written: str
    chars: CharSet


def read(source: Source, options: Options) -> Grammar:
    source = without_prose(source, HEAD, TOKENS["skip"])
    builder = Builder(source, options.limits)
    tokens = tokens_of(source, options.limits, **TOKENS)
    parser = _AbnfParser(builder, tokens, options.token)
    defined: dict[str, Expression] = {}
    for head, sign, body in parser.rules():
        name = parser.spelling(head.text)
        if sign.text == "=/":
            builder.add(name, body)
        elif name not in defined:
            builder.add(name, defined.setdefault(name, body))
        elif parser.is_prose(defined[name]):
            builder.rules[name][builder.rules[name].index(defined[name])] = defined[name] = body
        elif not parser.is_prose(body) and _without_places(body) != _without_places(defined[name]):
            raise source.error(
                head.offset,
                f"rule {name!r} already has a different definition; add alternatives with =/, or rename one",
            )
    for name in builder.rules:
        if name not in defined and name.upper() in (*_CORE, "LWSP"):
            builder.add(name, _CORE.get(name.upper(), _LWSP))
    taken = {name.upper() for name in builder.rules}
    builder.terminals |= {name: terminal for name, terminal in _CORE.items() if name not in taken}
    start = builder.start(options.start and parser.spelling(options.start))
    grammar = builder.grammar(start, {parser.token_name(name): text for name, text in options.token.items()})
    if options.alphabet is None and (value := _sign_of_octets(parser.values, {*grammar.unused})):
        warn(
            f"{source.name}: values such as {value} look like octets, but are written as characters in "
            "UTF-8; for single bytes, use --alphabet bytes"
        )
    return grammar


def _without_places(expression: Expression) -> object:
    match expression:
        case Sequence(parts) | Choice(parts):
            return type(expression), [*map(_without_places, parts)]
        case Repeat(item, least, most):
            return _without_places(item), least, most
    return expression.name if isinstance(expression, Reference | Terminal) else expression


def _sign_of_octets(values: list[_Value], unused: Collection[str]) -> str | None:
    """A value with control codes that no text has, or with a lead byte of UTF-8 beside later bytes."""
    if any(value.chars[-1][1] > _LAST_OCTET for value in values):
        return None

    def first(chars: CharSet) -> str | None:
        used = (value for value in values if value.rule not in unused)
        return next((value.written for value in used if charset.intersection(value.chars, chars)), None)

    return first(_CONTROLS) or (first(_CONTINUING) and first(_LEADING))


class _AbnfParser(Parser):
    example = 'name = "text" / 1*other'
    remedies = _REMEDIES

    def __init__(self, builder: Builder, tokens: list[Token], supplied: Iterable[str]) -> None:
        super().__init__(builder, tokens)
        self.values: list[_Value] = []
        self._spellings = {name.lower(): name for name in (*_CORE, *reversed(heads(tokens)))}
        self._supplied = set(map(_prose_name, supplied))
        bodies = zip(tokens, tokens[1:], tokens[2:], strict=False)
        written = {head.text for head, sign, first in bodies if sign.text == "=" and first.kind != "prose"}
        self._cited = {_cited(token) for token in tokens if token.kind == "prose"} & written
        """Rules of another document in the same file, which prose such as `<host, see RFC 3986>` names."""

    def spelling(self, name: str) -> str:
        """Names are case-blind; each is spelled as in its definition, else as it is first used.

        A cited rule keeps its case, so that the `host` of URIs is not the `Host` of HTTP.
        """
        return name if name in self._cited else self._spellings.setdefault(name.lower(), name)

    def token_name(self, name: str) -> str:
        """A prose value may be named with or without its brackets."""
        if name.lower() in self._spellings:
            return self.spelling(name)
        return _prose_name(name) if _prose_name(name) in self.builder.refusals else name

    def is_prose(self, body: Expression) -> bool:
        return isinstance(body, Reference) and body.name in self.builder.refusals

    def alternative(self) -> Expression:
        if self.at_sequence_end() and self.peek().kind != "close":
            raise self.unexpected(
                self.peek(), 'an alternative is missing before it; write "" for the empty text'
            )
        return super().alternative()

    def item(self) -> Expression:
        if self.peek().kind != "repeat":
            return super().item()
        token = self.take()
        least, star, most = token.text.partition("*")
        bound = whole_number(most or least) if most or not star else None
        return self.builder.repeat(super().item(), whole_number(least), bound, token.offset)

    def atom(self, token: Token) -> Expression:
        match token.kind:
            case "name" if token.text.upper() == "LWSP" and "lwsp" not in self._spellings:
                return _LWSP
            case "name":
                if token.text.upper() == "OCTET":
                    self._note(token, ((0, _LAST_OCTET),))
                return Reference(self.spelling(token.text), token.offset)
            case "string":
                return _string(token.text)
            case "number":
                return self._number(token)
            case "prose":
                name = _prose_name(token.text)
                is_own = _cited(token).lower() == self.head.lower()
                if _cited(token) in self._cited and not is_own and name not in self._supplied:
                    return Reference(_cited(token), token.offset)
                self.builder.refusals[name] = f"{name} is prose, which cannot be sampled"
                return Reference(name, token.offset)
        raise self.unexpected(token)

    def _number(self, token: Token) -> Expression:
        written = token.text.lower()
        digits, base = _DIGITS.get(written[1:2], ("(?!)", 0))
        if not re.fullmatch(rf"{digits}(?:-{digits}|(?:\.{digits})*)", written[2:]):
            raise self._bad_number(token, "is not a value such as %x41, %d65-90, %b1010 or %x0D.0A")
        codes = [int(part, base) for part in re.split("[.-]", written[2:])]
        if max(codes[:1] if "-" in written else codes) > sys.maxunicode:
            raise self._bad_number(token, "is past the last character of Unicode, %x10FFFF")
        if "-" not in written:
            self._note(token, charset.of(map(chr, codes)))
            return literal("".join(map(chr, codes)))
        low, high = codes
        if low > high:
            raise self._bad_number(token, "runs backwards; put the lower value first")
        self._note(token, ((low, high),))
        return Terminal(written, Pattern(class_regex([(low, min(high, sys.maxunicode))])), token.text)

    def _note(self, token: Token, chars: CharSet) -> None:
        self.values.append(_Value(self.spelling(self.head), token.text, chars))

    def _bad_number(self, token: Token, problem: str) -> SourceError:
        return self.source.error(token.offset, f"{token.text[:40]} {problem}")


def _prose_name(written: str) -> str:
    return f"<{' '.join(written.strip('<>').split())}>"


def _cited(prose: Token) -> str:
    citation = _CITATION.fullmatch(prose.text)
    return citation[1] if citation else ""


def _string(written: str) -> Expression:
    text = written[written.index('"') + 1 : -1]
    if written[:2].lower() == "%s" or not re.search("[A-Za-z]", text):
        return literal(text)
    # A flag would also let "k" match the Kelvin sign; ABNF's strings are blind to ASCII case only.
    parts = (
        f"[{char.upper()}{char.lower()}]" if char.isascii() and char.isalpha() else re.escape(char)
        for char in text
    )
    return Terminal(f'%i"{text.lower()}"', Pattern("".join(parts)), written)
