"""Lark's failures as errors of ours. Most of its messages have a name but no place, so the name is sought."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import lark
from lark.load_grammar import eval_escaping, stdlib_loader

from gramsample.errors import SourceError, suggestion
from gramsample.formats.lark.survey import words
from gramsample.formats.notations.parser import Token, look_alike
from gramsample.formats.notations.regex import dialect_of
from gramsample.formats.source import Source, place
from gramsample.limits import Limits

_UNDEFINED = re.compile(
    r"'(\w+)' used but not defined|used but not defined: (\w+)|Terminals \{'(\w+)'.* were marked to ignore"
)
_REDEFINED = re.compile(r"'(\w+)' defined more than once|Cannot import '(\w+)'")
_COLLIDING = re.compile(r"Rules defined twice: \s*\* <(\w+)")
_USED = re.compile(r"arguments used for (\w+)|inside terminals \(NonTerminal\('(\w+)'")
_DEFINED = re.compile(
    r"(?:nonexisting \w+|extend (?:rule|terminal)|parameters:|Error at|in (?:template|terminal)"
    r"|^Rule|be empty) [(']?(\w+)"
)
_IN_TERMINAL = r"^[ \t]*_?[A-Z]\w*(?:\.\d+)?[ \t]*:.*?"
# Failures whose message names nothing, and how their cause looks in the text.
_UNNAMED = {
    "Aliasing not allowed in terminals": f"{_IN_TERMINAL}(->)",
    "Inlined rules": r"^[ \t]*!?(\?)!?_",
    "Bad Range": r"(~)[ \t]*-",
}
_EXPECTED = {
    "_COLON": "a colon must follow the name, which is lower case for a rule, upper case for a terminal",
    "_RPAR": "a ( is still open",
    "_RBRA": "a [ is still open",
    "_RBRACE": "a { is still open",
}
_STRAY = {"'": "Lark's strings take double quotes", "=": "Lark defines a rule with a colon"}
_EXAMPLE = 'a rule looks like name: "text" | OTHER+'


@dataclass(frozen=True)
class Places:
    sources: list[Source]
    """The main file, then those that it imports."""

    def words(self) -> Iterator[tuple[Source, Token]]:
        return ((source, word) for source in self.sources for word in words(source))

    def find(self, text: str, kind: str | None = None, last: bool = False) -> tuple[Source, int] | None:
        """A word's first or last place, of that kind if there is one."""
        spellings = [(text, self.sources)]
        if "__" in text and text[:1] not in '"/':
            spellings.append((_without_module(text), self.sources[1:]))
        for spelling, sources in spellings:
            for source in sources:
                found = [word for word in words(source) if word.text == spelling]
                found = [word for word in found if word.kind == kind] or found
                if found:
                    return source, found[-1 if last else 0].offset
        return None

    def error(self, text: str, message: str, kind: str | None = None, last: bool = False) -> SourceError:
        found = self.find(text, kind, last)
        message = re.sub(r"__IGNORE_\d+", "this %ignore", message)
        return (
            found[0].error(found[1], message) if found else SourceError(f"{self.sources[0].name}: {message}")
        )

    def where(self, text: str) -> str:
        found = self.find(text, "definition")
        return place(*found) if found else self.sources[0].name


def _without_module(name: str) -> str:
    """Lark puts an imported grammar's name before the names in it."""
    return ("_" if name.startswith("_") else "") + name.rpartition("__")[2]


def translated(error: Exception, current: Source, places: Places) -> SourceError:
    """`current` is the file that Lark began to read last."""
    syntax = error if isinstance(error, lark.UnexpectedInput) else error.__context__
    if isinstance(syntax, lark.UnexpectedInput):
        return _syntax_error(syntax, current)
    message = " ".join(str(error).split())
    if match := _UNDEFINED.search(message):
        return _undefined(match[match.lastindex or 0], places)
    if match := _REDEFINED.search(message):
        name = match[match.lastindex or 0]
        return places.error(
            name, f"{name!r} is already defined; use %override or %extend", "definition", last=True
        )
    if match := _COLLIDING.search(message):
        cause = "has the same alternative twice once its optional parts are written out, which Lark refuses"
        return places.error(
            match[1],
            f"rule {match[1]!r} {cause}; write x? in place of [x], or remove one of the two",
            "definition",
        )
    plain = re.sub(r"NonTerminal\(('\w+')\)", r"\1", message[:1].lower() + message[1:300])
    for pattern, kind in ((_USED, "name"), (_DEFINED, "definition")):
        if match := pattern.search(message):
            return places.error(match[match.lastindex or 0], plain, kind)
    causes = [(cause, plain) for beginning, cause in _UNNAMED.items() if message.startswith(beginning)]
    if isinstance(error, AssertionError):
        declared = " ".join(
            re.findall(r"%declare([\w \t]+)", "\n".join(source.text for source in places.sources))
        )
        cause = "a declared terminal has no text, so it cannot be part of another"
        causes += [(rf"{_IN_TERMINAL}\b({name})\b", cause) for name in declared.split()]
        causes.append(
            (r"[(\[][^()\[\]\n]*(->)", "an alias must end a whole alternative, outside any brackets")
        )
    for (cause, explanation), source in product(causes, places.sources):
        if match := re.search(cause, source.text, re.MULTILINE):
            return source.error(match.start(1), explanation)
    unknown = SourceError(f"{places.sources[0].name}: Lark cannot read it: {plain or type(error).__name__}")
    return bad_literal(places) or unknown


def _syntax_error(error: lark.UnexpectedInput, source: Source) -> SourceError:
    offset = min(error.pos_in_stream or 0, len(source.text.rstrip()))
    if isinstance(error, lark.UnexpectedToken):
        found = "end of the line" if error.token.type in ("_NL", "$END") else repr(error.token.strip()[:40])
        remedy = next((remedy for name, remedy in _EXPECTED.items() if name in error.accepts), "")
    else:
        char = source.text[offset : offset + 1]
        found, remedy = repr(char), look_alike(char) or _STRAY.get(char, "")
    return source.error(offset, f"unexpected {found}; {remedy or _EXAMPLE}")


def _undefined(name: str, places: Places) -> SourceError:
    bare = _without_module(name) if "__" in name else name
    own = [
        word.text for _, word in places.words() if word.kind in ("definition", "import") and word.text != bare
    ]
    library = Source(stdlib_loader(None, "common.lark")[1], "common")
    common = [word.text for word in words(library) if word.kind == "definition"]
    if bare in common:
        remedy = f"; add %import common.{bare}"
    else:
        remedy = suggestion(bare, own) or suggestion(bare, common if bare.isupper() else ()) or "; define it"
    return places.error(
        name, f"{'terminal' if bare.isupper() else 'rule'} {bare!r} is not defined{remedy}", "import"
    )


def bad_literal(places: Places, within: str | None = None) -> SourceError | None:
    """The first string or pattern that is wrong in itself; with `within`, only among that pattern's parts."""
    for source, word in places.words():
        try:
            if word.kind == "range":
                _check_range(source, word)
            elif word.kind == "string":
                _unescaped(source, word, word.text[1:].rpartition('"')[0])
            elif word.kind == "regex":
                _check_regex(source, word, within)
        except SourceError as error:
            return error
    return None


def _unescaped(source: Source, word: Token, written: str) -> str:
    try:
        text: str = eval_escaping(written)  # type: ignore[no-untyped-call]
    except (lark.LarkError, ValueError):
        raise source.error(word.offset, r"bad escape; write \xHH, \uHHHH or \UHHHHHHHH in full") from None
    if not text:
        raise source.error(word.offset, "a terminal cannot be empty; leave the alternative blank instead")
    return text


def _check_range(source: Source, word: Token) -> None:
    low, high = (_unescaped(source, word, end) for end in re.findall(r'"((?:\\.|[^"\\])*+)"', word.text))
    if len(low) != 1 or len(high) != 1 or low > high:
        raise source.error(word.offset, "a range must run from a lower character to a higher one")


def _check_regex(source: Source, word: Token, within: str | None) -> None:
    written, _, flags = word.text[1:].rpartition("/")
    text = _unescaped(source, word, written)
    prefix = f"(?{flags})" if flags else ""

    def error_at(offset: int, cause: str) -> SourceError:
        inside = min(max(0, offset - len(prefix)), len(written))
        return source.error(word.offset + 1 + inside, f"bad regular expression: {cause}")

    if within is None or text in within:
        dialect_of(prefix + text, Limits(), lambda: place(source, word.offset), error_at)
