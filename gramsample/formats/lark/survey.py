"""A quick pass over a Lark file: it applies the limits before Lark's loader starts, and finds places."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass

from gramsample.formats.notations.parser import Token, check_alternatives, check_brackets, whole_number
from gramsample.formats.notations.regex import check_limits
from gramsample.formats.source import Source, check_at, place
from gramsample.limits import Limits

_TOKENS = re.compile(
    r"""(?P<comment>(?://|\#).*)
    | (?P<string>"(?:\\.|[^"\\\n])*+"i?) (?P<range>[ \t]*+\.\.[ \t]*+"(?:\\.|[^"\\\n])*+")?
    | (?P<regex>/(?:\\[\s\S]|[^/\\])*+/[imslux]*)
    | (?P<unclosed>["/])
    | %import[ \t]*+(?P<path>\.?\w+(?:\.\w+)*)(?P<several>[ \t]*+\()?
    | (?P<directive>%[a-z]+)
    | (?P<name>_?[a-z][_a-z0-9]*|_?[A-Z][_A-Z0-9]*)
    | (?P<repeat>~[ \t]*+\+?[0-9]+(?:[ \t]*+\.\.[ \t]*+\+?[0-9]+)?)
    | (?P<open>[(\[{]) | (?P<close>[)\]}]) | (?P<alternative>[:|])""",
    re.VERBOSE,
)
_DEFINES = re.compile(r"[ \t]*+(?:\{[\w, \t]*\})?[ \t]*+(?:\.[ \t]*+[+-]?\d+)?[ \t]*+:")


@dataclass(frozen=True)
class Import:
    relative: bool
    module: tuple[str, ...]
    offset: int


@dataclass(frozen=True)
class Survey:
    imports: list[Import]
    alternatives: int
    terminals: dict[str, list[str]]
    """The strings, patterns and names in each terminal's definition."""


def survey(source: Source, limits: Limits) -> Survey:
    imports: dict[tuple[str, ...], Import] = {}
    terminals: dict[str, list[str]] = {}
    parts: list[str] = []
    brackets = []
    alternatives = 0
    for match in _TOKENS.finditer(source.text):
        kind = match.lastgroup or ""
        if kind == "alternative":
            alternatives += 1
            check_alternatives(source, match.end(), limits, alternatives)
        elif kind in ("open", "close"):
            brackets.append(Token(kind, match[0], match.start()))
        elif kind == "name" and _DEFINES.match(source.text, match.end()):
            parts = terminals.setdefault(match[0], []) if match[0].isupper() else []
        elif match["path"] or kind == "directive":
            parts = []
            if match["path"]:
                entry = _import(source, match)
                imports.setdefault(entry.module, entry)
        elif kind != "comment":
            _check_part(source, match, limits)
            parts.append(match[0])
    check_brackets(source, limits, brackets)
    return Survey(list(imports.values()), alternatives, terminals)


def _import(source: Source, match: re.Match[str]) -> Import:
    names = match["path"].lstrip(".").split(".")
    module = tuple(names if match["several"] else names[:-1])
    if not module:
        raise source.error(match.start("path"), "name a grammar and a part of it, as in %import common.WS")
    return Import(match["path"].startswith("."), module, match.start("path"))


def _check_part(source: Source, match: re.Match[str], limits: Limits) -> None:
    offset = match.start()
    if match["regex"]:
        check_limits(match[0], limits, lambda: place(source, offset))
        if "\n" in match[0] and "x" not in match[0].rpartition("/")[2]:
            raise source.error(offset, "this regular expression has no closing / on its line, and no x flag")
    elif match["unclosed"]:
        what = "string" if match[0] == '"' else "regular expression"
        raise source.error(offset, f"this {what} has no closing {match[0]}")
    elif match["repeat"]:
        counts = [whole_number(digits) for digits in re.findall("[0-9]+", match[0])]
        check_at(source, offset, limits, "repeat", max(counts), "this repeat")
        if counts[0] > counts[-1]:
            raise source.error(offset, f"this repeat asks for at least {counts[0]} but at most {counts[1]}")


def words(source: Source) -> Iterator[Token]:
    """Strings, ranges, patterns and names; a name has the kind `definition`, `import` or `name`."""
    ignored = itertools.count()
    for match in _TOKENS.finditer(source.text):
        if match["path"]:
            name = match["path"].rpartition(".")[2]
            yield Token("import", name, match.end("path") - len(name))
        elif match["name"] and _DEFINES.match(source.text, match.end()):
            yield Token("definition", match[0], match.start())
        elif match.lastgroup in ("name", "string", "range", "regex"):
            yield Token(match.lastgroup, match[0], match.start())
        elif match[0] == "%ignore":
            yield Token("ignore", f"__IGNORE_{next(ignored)}", match.start())  # Lark's name for it.
