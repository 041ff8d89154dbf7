"""Terminals that have no text, as the cause of a language with no word."""

import shlex
from typing import NamedTuple

from gramsample.engine.sizes import NO_WORD
from gramsample.errors import listed
from gramsample.grammar.shortest import shortest_lengths
from gramsample.text.model import Grammar

SEE_WARNINGS = "the warnings say what was left out, and why"


class Missing(NamedTuple):
    """The terminals in use that have no text, by their names."""

    indents: list[str]
    """Declared for indentation, which is not followed."""
    declared: list[str]
    outside: list[str]
    """Those whose every text has a character outside the alphabet."""

    @classmethod
    def of(cls, grammar: Grammar) -> "Missing":
        missing, library, indentation = cls([], [], []), grammar.library(), grammar.frontend.indentation
        supplied = {*grammar.tokens, *((indentation.indent, indentation.dedent) if indentation else ())}
        for name in grammar.used_terminals():
            terminal = grammar.terminals[name]
            if name in supplied:
                continue
            if terminal.pattern is None:
                is_indent = "--indent" in (grammar.frontend.why_unread(terminal, library) or "")
                (missing.indents if is_indent else missing.declared).append(name)
            elif not library.written(terminal.pattern) and library.matched(terminal.pattern):
                missing.outside.append(name)
        return missing

    def needed(self, grammar: Grammar) -> "Missing":
        """The first kind that leaves no word, with the kinds before it left out too; else none of them."""
        lacking: set[str] = set()
        for kind, names in zip(self._fields, self, strict=True):
            lacking.update(names)
            cfg = grammar.cfg(name for name in grammar.terminals if name not in lacking)
            if names and shortest_lengths(len(cfg.names), len(cfg.letters), cfg.rules)[cfg.start] is None:
                return Missing([], [], [])._replace(**{kind: names})
        return Missing([], [], [])


def why_no_word(grammar: Grammar, supply: str | None = None) -> str | None:
    """The cause and the remedy, if terminals without text leave no word. `supply` is a way to give one."""
    indents, declared, outside = Missing.of(grammar).needed(grammar)
    if not (names := indents or declared or outside):
        return None
    labels = listed([grammar.terminals[name].label for name in names], shown=str)
    opening = f"{grammar.name}: {NO_WORD} without {labels}"
    if indents:
        return f"{opening}, which only indentation can produce; for Python-style blocks, use --indent"
    if outside:
        return f"{opening}, which cannot be written in this alphabet; widen it with --alphabet"
    statement = "%declare" if grammar.frontend.own_parser else "the grammar"
    supply = supply or f"--token {shlex.quote(f'{names[0]}=TEXT')}"
    return f"{opening}, which {statement} names but does not define; give {names[0]} a text with {supply}"
