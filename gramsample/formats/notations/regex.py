"""A single regular expression in Python's syntax, and the check that every written pattern gets."""

import re
import warnings
from collections.abc import Callable
from typing import Any, Literal

from gramsample.automata import charset
from gramsample.automata.patterns.syntax import Pattern
from gramsample.automata.patterns.texts import Texts
from gramsample.errors import END_OF_TEXT, SourceError, warn
from gramsample.formats.notations.parser import whole_number
from gramsample.formats.plain import PlainFrontend
from gramsample.formats.source import Options, Source, place, refuse_depth
from gramsample.limits import Limits
from gramsample.text.model import Grammar, Production, Terminal
from gramsample.text.tokeniser import Letters, Step, Tokeniser

Dialect = Literal["re", "regex"]

_PARTS = re.compile(
    r"\\.|\[\^?\]?(?:\\.|[^\]\\])*+\]?|\{(?P<least>[0-9]*+),?(?P<most>[0-9]*+)\}|.", re.DOTALL
)
# `re` compiles these too, but as plain characters.
_POSIX_CLASS = re.compile(r"\[:\^?[a-z]+:\]")


def read(source: Source, options: Options) -> Grammar:
    regex = source.text if source.verbatim else _from_file(source)
    dialect = dialect_of(
        regex,
        options.limits,
        lambda: place(source, 0),
        lambda offset, cause: source.error(offset, f"bad regular expression: {cause}"),
    )
    terminal = Terminal("PATTERN", Pattern(regex, dialect=dialect), f"/{regex}/")
    productions = (Production("start", (terminal.name,), "start"),)
    return Grammar(source.name, productions, {terminal.name: terminal}, "start", "char", _RegexFrontend())


class _RegexFrontend(PlainFrontend):
    def tokenisers(self, grammar: Grammar, letters: Letters) -> list[Tokeniser]:
        return [_WholeText(*grammar.matched().values())]


class _WholeText(Tokeniser):
    """The text is one token, so a fault is found within the pattern."""

    def __init__(self, texts: Texts) -> None:
        self._texts = texts

    def steps(self, text: str, position: int, state: Any, expected: int) -> list[Step]:
        texts = self._texts
        candidate = expected and texts and texts.automaton.accepts(text)
        matches = candidate and (texts.exact or texts.compiled.fullmatch(text))
        return [Step((0,), len(text))] if matches else []

    def fault(self, text: str) -> tuple[int, list[str]] | None:
        if not self._texts or self._texts.automaton.accepts(text):
            return None
        dfa, state, offset = self._texts.dfa, 0, 0
        while offset < len(text) and (edge := dfa.edge(state, text[offset])):
            state, offset = edge[1], offset + 1
        return offset, [charset.described(chars) for chars, _ in dfa.edges[state]] or [END_OF_TEXT]


def _from_file(source: Source) -> str:
    """Without the last line end and the blank lines after it, or around a fence."""
    if source.language is not None:
        return "\n".join(line for line in source.text.split("\n") if line.strip())
    content = source.text.rstrip()
    if not content:
        raise SourceError(f"{source.name}: it is empty")
    spaces = source.text[len(content) :].partition("\n")[0]
    if spaces:
        warn(f"{place(source, len(content))}: the white space at the end of the line is part of the pattern")
    return content + spaces


def dialect_of(
    regex: str, limits: Limits, where: Callable[[], str], error_at: Callable[[int, str], Exception]
) -> Dialect:
    """The module that compiles a pattern: `re` if it can, else `regex`."""
    check_limits(regex, limits, where)
    failure = None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            re.compile(regex)
        except (re.error, OverflowError, ValueError) as error:
            failure = error
    if failure is None and not any(_POSIX_CLASS.search(part[0], 1) for part in _PARTS.finditer(regex)):
        return "re"
    import regex as regex_module

    try:
        regex_module.compile(regex)
    except Exception as error:  # It has several ways to fail on a malformed pattern.
        # The messages of `re` are the clearer, unless it only stumbled on the other module's syntax.
        cause = error if failure is None or "bad escape \\p" in str(failure).lower() else failure
        raise error_at(getattr(cause, "pos", None) or 0, getattr(cause, "msg", str(cause))) from None
    return "regex"


def check_limits(regex: str, limits: Limits, where: Callable[[], str]) -> None:
    depth, count = _measure(regex)
    if depth > limits.nesting:
        refuse_depth(limits, depth, f"{where()}: the depth of brackets in this pattern")
    if count > limits.repeat:
        limits.check("repeat", count, f"{where()}: a repeat in this pattern")


def _measure(regex: str) -> tuple[int, int]:
    """The depth of its groups, and its largest count. Nested counts multiply: `regex` unrolls them."""
    depth = count = 0
    products, last = [1], 1
    for part in _PARTS.finditer(regex):
        if part["least"] is not None:
            count = max(count, whole_number(part["least"]), whole_number(part["most"]))
            last = min(last * max(1, whole_number(part["least"])), 10**30)
        elif part[0] == "(":
            products.append(last := 1)
            depth = max(depth, len(products) - 1)
        else:
            last = products.pop() if part[0] == ")" and len(products) > 1 else 1
        products[-1] = max(products[-1], last)
    return depth, max(count, *products)
