"""The `gramsample` command, and how it ends: 0 success, 1 a failure found, 2 bad usage or input."""

import gc
import io
import os
import sys
import warnings
from contextlib import redirect_stdout
from typing import Annotated, Any, cast

import typer

import gramsample
from gramsample.cli.advice import with_command
from gramsample.cli.commands import count, cover, fuzz, inspect, list_, parse, sample, shrink
from gramsample.cli.options import as_command
from gramsample.cli.parsing import Command, Group
from gramsample.cli.terminal import discard_output, emit, note

app = typer.Typer(
    cls=Group, context_settings={"help_option_names": ["-h", "--help"]}, pretty_exceptions_enable=False
)
for _command in count, sample, list_, parse, cover, inspect, fuzz, shrink:
    app.command(_command.__name__.rstrip("_"), cls=Command)(as_command(_command))


def _show_version(asked: bool) -> None:
    if asked:
        emit(f"gramsample {gramsample.__version__}\n")
        raise typer.Exit


@app.callback(invoke_without_command=True)
def _gramsample(
    context: typer.Context,
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version and exit.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """Count the words of any context-free grammar, and sample them uniformly by size.

    Examples:
      gramsample sample examples/json.lark -n 15
      gramsample count examples/arithmetic.lark -n 41
    """
    if context.invoked_subcommand is None:
        with redirect_stdout(sys.stderr):
            print(context.get_help())
        raise typer.Exit(2)


def main() -> None:
    for name, mode in ("stdin", "r"), ("stdout", "w"), ("stderr", "w"):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, mode))  # noqa: SIM115
    # Start-up makes many objects and no garbage; the default would search them all again and again.
    gc.set_threshold(50_000)
    warnings.simplefilter("default", gramsample.GramsampleWarning)
    warnings.showwarning = lambda message, *_, **__: note(with_command(f"warning: {message}"))
    status: Any = 2
    try:
        with gramsample.naming_flags(), gramsample.progress_bars():
            status = app(prog_name="gramsample", standalone_mode=False)
    except typer.TyperException as error:
        # Typer shows the usage with such an error, but does not export its class.
        cast(Any, error).show(shown := io.StringIO())
        note(shown.getvalue().rstrip())
    except (typer.Abort, KeyboardInterrupt):
        status = 130
    except MemoryError:
        note("error: out of memory; ask for a smaller size, or use fewer --jobs")
    except gramsample.GramsampleError as error:
        note(with_command(f"error: {error}"))
    if status:
        # Python flushes standard output as it ends, and would complain of a closed pipe or a full disk.
        discard_output()
    # As Python ends, it would search every object for cycles, which takes a tenth of a short run.
    gc.freeze()
    sys.exit(status)
