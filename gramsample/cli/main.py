"""The `gramsample` command, and how it ends: 0 success, 1 a failure found, 2 bad usage or input."""

import gc
import os
import sys
import warnings

import click

from gramsample import __version__, progress
from gramsample.cli.count import count
from gramsample.cli.cover import cover
from gramsample.cli.fuzz import fuzz
from gramsample.cli.inspect import inspect
from gramsample.cli.output import PipeClosed, discard_output
from gramsample.cli.sample import sample
from gramsample.cli.terminal import Bars, note
from gramsample.errors import GramsampleError, GramsampleWarning


@click.group(
    commands=[count, sample, cover, inspect, fuzz],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110, "show_default": True},
)
@click.version_option(__version__, message="gramsample %(version)s")
def app() -> None:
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
    # Start-up makes many objects and no garbage; the default would search them all again and again.
    gc.set_threshold(50_000)
    if sys.stderr.isatty():
        progress.display.set(Bars())
    warnings.simplefilter("default", GramsampleWarning)
    warnings.showwarning = lambda message, *_, **__: note(f"warning: {message}")
    try:
        app(prog_name="gramsample", standalone_mode=False)
    except click.ClickException as error:
        error.show()
        _leave(2)
    except (click.Abort, KeyboardInterrupt):
        _leave(130)
    except PipeClosed:
        _leave(0)
    except MemoryError:
        note("error: out of memory; ask for a smaller size, or use fewer --jobs")
        _leave(2)
    except GramsampleError as error:
        note(f"error: {error}")
        _leave(2)
    # As Python ends, it would search every object for cycles, which takes a tenth of a short run.
    gc.freeze()


def _leave(status: int) -> None:
    # Python flushes standard output as it ends, and would complain of a closed pipe or a full disk.
    discard_output()
    sys.exit(status)
