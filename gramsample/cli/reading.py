"""SOURCE and the options for reading it, which every command takes."""

import functools
import os
import sys
from typing import TYPE_CHECKING, Any

import click

from gramsample.cli.options import Command, assignments, numbers, together

if TYPE_CHECKING:
    from gramsample.circuit.model import Circuit
    from gramsample.grammar.model import Grammar

_OPTIONS: dict[str, dict[str, Any]] = {
    "format": {
        "metavar": "NAME",
        "help": "lark, abnf, antlr, gbnf, bnf, nltk, json, regex, nnf or dnf. [default: detected]",
    },
    "start": {"metavar": "RULE", "help": "The rule to start from."},
    "unit": {
        "metavar": "token|char",
        "help": "What a size counts. [default: token for Lark and ANTLR, else char]",
    },
    "alphabet": {"metavar": "SET", "help": "unicode, ascii or a class such as '[a-z ]'. [default: unicode]"},
    "parser": {"metavar": "NAME", "help": "For Lark: earley, lalr or cyk."},
    "lexer": {"metavar": "NAME", "help": "For Lark: basic, contextual, dynamic or dynamic_complete."},
    "indent": {"is_flag": True, "help": "For Lark: Python-style _NEWLINE, _INDENT and _DEDENT."},
    "token": {"multiple": True, "metavar": "NAME=TEXT", "help": "The text of a terminal. May be repeated."},
    "variables": {"type": int, "metavar": "N", "help": "For a circuit: its number of variables."},
    "project": {"metavar": "LIST", "help": "For a circuit: the variables to keep, as in 1..40,57."},
    "limit": {"multiple": True, "metavar": "NAME=N", "help": "Change a limit. May be repeated."},
}


def reads_source(command: Command) -> Command:
    """Gives a command the reading options, and what they load in place of its `source`."""

    @functools.wraps(command)
    def run(source: str, **values: Any) -> None:
        loaded = _read(source, {name: values.pop(name) for name in _OPTIONS})
        command(loaded, **values)

    return together(*(click.option(f"--{name}", **settings) for name, settings in _OPTIONS.items()))(run)


def _read(source: str, options: dict[str, Any]) -> "Grammar | Circuit":
    from gramsample.limits import Limits
    from gramsample.readers.loading import load, load_named

    options.update(token=assignments("--token", options["token"]), limit=numbers("--limit", options["limit"]))
    if source == "-":
        most = Limits.raised(options["limit"]).file_size
        return load_named(sys.stdin.buffer.read(min(most + 1, 2**31)), "<stdin>", **options)
    if options["format"] == "regex" and not os.path.isfile(source):
        return load_named(source, "<regex>", **options)
    return load(source, **options)
