"""A custom mutator for AFL++, which calls the functions here:

    AFL_PYTHON_MODULE=gramsample.afl GRAMSAMPLE_GRAMMAR=json.lark afl-fuzz -i seeds -o out -- ./parser

GRAMSAMPLE_OPTIONS may hold the flags of `gramsample sample` that read the grammar, set sizes and steer.
"""

import os
import shlex
import sys
import warnings
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, cast

import typer

from gramsample.cli import options
from gramsample.errors import GramsampleError, OptionError, naming_flags
from gramsample.fuzzing.trimming import Trimmer
from gramsample.mutation.mutator import Mutator, drawer_of, parses
from gramsample.text.coding import coding_of

__all__ = ["deinit", "describe", "fuzz", "fuzz_count", "init", "init_trim", "post_trim", "trim"]

_MUTANTS, _SAMPLES = 256, 8
"""For each turn of an input that parses, and of one that does not. AFL++'s own number is meant for mutations
that take a microsecond, and would keep it on one input for ten seconds."""
_CROSSOVER_EVERY = 8  # Mutants. The others also splice, from all inputs so far.


class _Session:
    def __init__(self, mutator: Mutator) -> None:
        self.mutator, self.trimmer, self.calls = mutator, Trimmer(drawer_of(mutator)), 0
        self.coding = coding_of(drawer_of(mutator).request.source)


_session: _Session


def init(seed: int) -> None:
    global _session
    warnings.showwarning = lambda message, *_, **__: print(f"gramsample: warning: {message}", file=sys.stderr)
    try:
        with naming_flags():
            _session = _Session(_mutator(os.environ, seed))
    except (GramsampleError, typer.TyperException) as error:
        message = cast(Any, error).format_message() if isinstance(error, typer.TyperException) else error
        # For any other exception, AFL++ would print a traceback.
        raise SystemExit(f"gramsample: error: {message}") from None


def _mutator(environment: Mapping[str, str], seed: int) -> Mutator:
    made: list[Mutator] = []

    def afl(source: Any, *, size: str | None = None, steering: dict[str, Any]) -> None:
        least, most = options.size_range(size)
        made.append(Mutator(source, min_size=least, max_size=most, seed=seed, **steering))

    if not (path := environment.get("GRAMSAMPLE_GRAMMAR")):
        raise OptionError("GRAMSAMPLE_GRAMMAR is not set; set it to the path of a grammar")
    try:
        flags = shlex.split(environment.get("GRAMSAMPLE_OPTIONS", ""))
    except ValueError as error:
        raise OptionError(f"GRAMSAMPLE_OPTIONS: {error}; write it as in a shell") from None
    app = typer.Typer(add_completion=False)
    app.command(add_help_option=False)(options.as_command(afl))
    typer.main.get_command(app).main(
        [*flags, "--", path], prog_name="GRAMSAMPLE_OPTIONS", standalone_mode=False
    )
    return made[0]


def deinit() -> None:
    """AFL++ requires it. There is nothing to release."""


def fuzz_count(buf: bytearray) -> int:
    return _MUTANTS if parses(_session.mutator, _session.coding.decode(buf, "replace")) else _SAMPLES


def fuzz(buf: bytearray, add_buf: bytearray, max_size: int) -> bytearray:
    mutator, _session.calls = _session.mutator, _session.calls + 1
    if add_buf and not _session.calls % _CROSSOVER_EVERY:
        with suppress(UnicodeError):
            crossed = (
                mutator.crossover(bytes(buf), bytes(add_buf))
                if _session.coding.is_bytes
                else mutator.crossover(buf.decode(), add_buf.decode()).encode()
            )
            if 0 < len(crossed) <= max_size:
                return bytearray(crossed)
    # Some versions take an empty result for an error.
    return bytearray(mutator(bytes(buf), max_size)) or buf


def describe(max_length: int) -> bytes:
    """For the names of the files in the queue."""
    return b"gramsample"[:max_length]


def init_trim(buf: bytearray) -> int:
    return _session.trimmer.start(bytes(buf))


def trim() -> bytearray:
    return bytearray(_session.trimmer.proposal)


def post_trim(success: bool) -> int:
    return _session.trimmer.step(success)
