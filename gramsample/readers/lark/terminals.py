"""Lark's terminals as patterns."""

import re
from collections.abc import Sequence

from lark.lexer import PatternStr, TerminalDef
from lark.load_grammar import Grammar as Definitions

from gramsample.grammar.model import Pattern, Terminal
from gramsample.readers.lark.files import Files
from gramsample.readers.lark.parser import Compiled, Settings


def needs_regex_module(terminals: Sequence[TerminalDef], files: Files) -> bool:
    needed = False
    for terminal in terminals:
        if not isinstance(terminal.pattern, PatternStr):
            try:
                re.compile(terminal.pattern.to_regexp())
            except re.error:
                needed = True
    return needed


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
        flags=settings.flags | (re.ASCII.value if settings.use_bytes else 0),
        dialect="regex" if settings.regex else "re",
        extent="first",
    )
