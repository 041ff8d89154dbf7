"""SOURCE and the options for reading it, which every command takes."""

import functools
import inspect
import os
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from gramsample.cli.options import assignments, numbers

if TYPE_CHECKING:
    from gramsample.circuit.model import Circuit
    from gramsample.grammar.model import Grammar


def _option(metavar: str, help: str) -> Any:
    return Option(metavar=metavar, help=help, rich_help_panel="Reading SOURCE")


def read(
    source: Annotated[
        str,
        Argument(
            metavar="SOURCE",
            help="A grammar or circuit file, or - for standard input. With --format regex, a pattern.",
        ),
    ],
    *,
    format: Annotated[
        str | None,
        _option("NAME", "lark, abnf, antlr, gbnf, bnf, nltk, json, regex, nnf or dnf. [default: detected]"),
    ] = None,
    start: Annotated[str | None, _option("RULE", "The rule to start from.")] = None,
    unit: Annotated[
        str | None,
        _option("token|char", "What a size counts. [default: token for Lark and ANTLR, else char]"),
    ] = None,
    alphabet: Annotated[
        str | None, _option("SET", "unicode, ascii or a class such as '[a-z ]'. [default: unicode]")
    ] = None,
    parser: Annotated[str | None, _option("NAME", "For Lark: earley, lalr or cyk.")] = None,
    lexer: Annotated[
        str | None, _option("NAME", "For Lark: basic, contextual, dynamic or dynamic_complete.")
    ] = None,
    indent: Annotated[
        bool,
        Option(
            "--indent",
            help="For Lark: Python-style _NEWLINE, _INDENT and _DEDENT.",
            rich_help_panel="Reading SOURCE",
        ),
    ] = False,
    token: Annotated[
        list[str] | None, _option("NAME=TEXT", "The text of a terminal. May be repeated.")
    ] = None,
    variables: Annotated[int | None, _option("N", "For a circuit: its number of variables.")] = None,
    project: Annotated[
        str | None, _option("LIST", "For a circuit: the variables to keep, as in 1..40,57.")
    ] = None,
    limit: Annotated[list[str] | None, _option("NAME=N", "Change a limit. May be repeated.")] = None,
) -> "Grammar | Circuit":
    options = {**locals(), "token": assignments("--token", token), "limit": numbers("--limit", limit)}
    del options["source"]
    from gramsample.limits import Limits
    from gramsample.readers.loading import load, load_named

    if source == "-":
        most = Limits.raised(options["limit"]).file_size
        return load_named(sys.stdin.buffer.read(min(most + 1, 2**31)), "<stdin>", **options)
    if format == "regex" and not os.path.isfile(source):
        return load_named(source, "<regex>", **options)
    return load(source, **options)


def reads_source(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command the parameters of `read` in place of its first, which gets what they load."""
    source, *reading = inspect.signature(read).parameters.values()
    own = list(inspect.signature(command).parameters.values())[1:]

    @functools.wraps(command)
    def run(**values: Any) -> None:
        loaded = read(**{parameter.name: values.pop(parameter.name) for parameter in (source, *reading)})
        command(loaded, **values)

    parameters = [source, *own, *reading]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run
