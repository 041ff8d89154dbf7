"""Lark's terminals as patterns."""

import re
from collections.abc import Sequence
from importlib import import_module

from lark.lexer import PatternStr, TerminalDef
from lark.load_grammar import Grammar as Definitions

from gramsample.automata.patterns.syntax import Pattern
from gramsample.errors import SourceError
from gramsample.formats.lark.faults import Places, bad_literal
from gramsample.formats.lark.instance import Compiled, Settings
from gramsample.formats.notations.regex import Dialect, dialect_of
from gramsample.limits import Limits
from gramsample.text.model import Terminal


def needs_regex_module(terminals: Sequence[TerminalDef], places: Places, limits: Limits) -> bool:
    """Also refuses the terminals that Lark's lexers would."""
    dialects = [_dialect(terminal, places, limits) for terminal in terminals if terminal.pattern.type == "re"]
    return "regex" in dialects


def _dialect(terminal: TerminalDef, places: Places, limits: Limits) -> Dialect:
    pattern = terminal.pattern
    word = str(pattern.raw or terminal.name) if terminal.name.startswith("__") else str(terminal.name)

    def error_at(offset: int, cause: str) -> SourceError:
        message = f"bad regular expression in {word}: {cause}"
        return bad_literal(places, within=pattern.value) or places.error(word, message, "definition")

    dialect = dialect_of(pattern.to_regexp(), limits, lambda: places.where(word), error_at)
    if pattern.min_width == 0:
        remedy = "make it match at least one character, and make it optional in the rules that use it"
        raise places.error(
            word, f"{word} can match the empty text, which Lark refuses; {remedy}", "definition"
        )
    return dialect


def terminals_of(
    compiled: Compiled, definitions: Definitions | None, settings: Settings
) -> dict[str, Terminal]:
    named = {name for name, _ in definitions.term_defs} if definitions else None
    terminals = {}
    for terminal in compiled.terminals:
        name = str(terminal.name)
        anonymous = name.startswith("__") or (named is not None and name not in named)
        label = str(terminal.pattern.raw or f"/{terminal.pattern.value}/") if anonymous else name
        terminals[name] = Terminal(name, _pattern(terminal, settings), label)
    used = [str(symbol.name) for rule in compiled.rules for symbol in rule.expansion if symbol.is_term]
    for name in (*used, *map(str, compiled.ignore)):
        terminals.setdefault(name, Terminal(name, None, name))
    return terminals


def _pattern(terminal: TerminalDef, settings: Settings) -> Pattern:
    pattern = terminal.pattern
    plain = isinstance(pattern, PatternStr)
    regex = re.escape(pattern.value) if plain else pattern.value
    # Lark nests the flags in the order of a set, which differs between processes.
    for flag in sorted(pattern.flags):
        regex = f"(?{flag}:{regex})"
    case_blind = "i" in pattern.flags or settings.flags & re.IGNORECASE
    single = plain and not (case_blind and pattern.value.lower() != pattern.value.upper())
    return Pattern(
        regex,
        literal=pattern.value if single else None,
        flags=settings.flags | (_ascii_flag(settings) if settings.use_bytes else 0),
        dialect="regex" if settings.regex else "re",
        extent="first",
    )


def _ascii_flag(settings: Settings) -> int:
    """The two modules give it different values."""
    return int(import_module("regex" if settings.regex else "re").ASCII)
