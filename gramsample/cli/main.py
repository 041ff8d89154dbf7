"""The `gramsample` command, and how it ends: 0 success, 1 a failure found, 2 bad usage or input."""

import os
import sys
import warnings
from typing import Annotated

import typer

from gramsample import __version__, progress
from gramsample.cli.count import count
from gramsample.cli.cover import cover
from gramsample.cli.fuzz import fuzz
from gramsample.cli.inspect import inspect
from gramsample.cli.output import PipeClosed, emit
from gramsample.cli.reading import reads_source
from gramsample.cli.sample import sample
from gramsample.cli.terminal import Bars, note
from gramsample.errors import GramsampleError, GramsampleWarning

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
for command in (count, sample, cover, inspect, fuzz):
    app.command()(reads_source(command))


def _print_version(asked: bool) -> None:
    if asked:
        emit(f"gramsample {__version__}\n")
        raise typer.Exit


@app.callback()
def gramsample(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Count the words of any context-free grammar, and sample them uniformly by size.

    \b
    Examples:
      gramsample sample examples/json.lark -n 15
      gramsample count examples/arithmetic.lark -n 41
    """


def main() -> None:
    for name, mode in ("stdin", "r"), ("stdout", "w"), ("stderr", "w"):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, mode))  # noqa: SIM115
    if sys.stderr.isatty():
        progress.display.set(Bars())
    warnings.simplefilter("default", GramsampleWarning)
    warnings.showwarning = lambda message, *_, **__: note(f"warning: {message}")
    try:
        app(prog_name="gramsample")
    except PipeClosed:
        _leave(0)
    except MemoryError:
        note("error: out of memory; ask for a smaller size, or use fewer --jobs")
        _leave(2)
    except GramsampleError as error:
        note(f"error: {error}")
        _leave(2)


def _leave(status: int) -> None:
    # Python flushes standard output as it ends, and would complain of a closed pipe or a full disk.
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    sys.exit(status)
