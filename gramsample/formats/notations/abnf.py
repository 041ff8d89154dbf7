"""ABNF, as in RFC 5234 with the case-sensitive strings of RFC 7405."""

import re
import sys

from gramsample.automata.patterns.syntax import Pattern
from gramsample.errors import SourceError
from gramsample.formats.ebnf import Builder, Choice, Expression, Reference, Repeat, Sequence, literal
from gramsample.formats.notations.parser import Parser, Token, class_regex, heads, tokens_of, whole_number
from gramsample.formats.source import Options, Source
from gramsample.text.model import Grammar, Terminal

_TOKENS = {
    # Comments, and the foot and head of an RFC's pages.
    "skip": r";.*|^[^\s;][^\n=;]*\[Page \d+\][ \t]*$|^\f?RFC \d+  .*\d{4}[ \t]*$",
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


def read(source: Source, options: Options) -> Grammar:
    builder = Builder(source, options.limits)
    parser = _AbnfParser(builder, tokens_of(source, options.limits, **_TOKENS))
    defined = set()
    for head, sign, body in parser.rules():
        name = parser.spelling(head.text)
        if sign.text == "=" and name in defined:
            raise source.error(head.offset, f"rule {name!r} is already defined; add alternatives with =/")
        if sign.text == "=":
            defined.add(name)
        builder.add(name, body)
    for name in builder.rules:
        if name not in defined and name.upper() in (*_CORE, "LWSP"):
            builder.add(name, _CORE.get(name.upper(), _LWSP))
    taken = {name.upper() for name in builder.rules}
    builder.terminals |= {name: terminal for name, terminal in _CORE.items() if name not in taken}
    start = builder.start(options.start and parser.spelling(options.start))
    return builder.grammar(start, {parser.token_name(name): text for name, text in options.token.items()})


class _AbnfParser(Parser):
    example = 'name = "text" / 1*other'
    remedies = _REMEDIES

    def __init__(self, builder: Builder, tokens: list[Token]) -> None:
        super().__init__(builder, tokens)
        self._spellings = {name.lower(): name for name in (*_CORE, *reversed(heads(tokens)))}

    def spelling(self, name: str) -> str:
        """Names are case-blind; each is spelled as in its definition, else as it is first used."""
        return self._spellings.setdefault(name.lower(), name)

    def token_name(self, name: str) -> str:
        """A prose value may be named with or without its brackets."""
        prose = f"<{' '.join(name.strip('<>').split())}>"
        return self._spellings.get(name.lower()) or (prose if prose in self.builder.refusals else name)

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
                return Reference(self.spelling(token.text), token.offset)
            case "string":
                return _string(token.text)
            case "number":
                return self._number(token)
            case "prose":
                name = f"<{' '.join(token.text[1:-1].split())}>"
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
            return literal("".join(map(chr, codes)))
        low, high = codes
        if low > high:
            raise self._bad_number(token, "runs backwards; put the lower value first")
        return Terminal(written, Pattern(class_regex([(low, min(high, sys.maxunicode))])), token.text)

    def _bad_number(self, token: Token, problem: str) -> SourceError:
        return self.source.error(token.offset, f"{token.text[:40]} {problem}")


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
