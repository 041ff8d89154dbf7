import io
import shlex
import warnings
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple
from unittest.mock import patch

from gramsample import GramsampleError, GramsampleWarning, naming_flags
from gramsample.cli.main import app


class Done(NamedTuple):
    status: int
    data: bytes
    messages: str
    """Warnings, notes and the error."""

    @property
    def lines(self):
        return self.data.decode().splitlines()


def call(line, *more):
    """Runs the command without the cost of a new process."""
    out, notes = io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True), io.StringIO()
    arguments = [*shlex.split(line), *map(str, more)]
    with (
        naming_flags(),
        redirect_stdout(out),
        redirect_stderr(notes),
        warnings.catch_warnings(record=True) as told,
        patch("sys.argv", ["gramsample", *arguments]),
    ):
        warnings.simplefilter("always", GramsampleWarning)
        try:
            status = app(arguments, standalone_mode=False) or 0
        except GramsampleError as error:
            status = 2
            notes.write(f"{error}\n")
    return Done(
        status, out.buffer.getvalue(), "".join(f"{each.message}\n" for each in told) + notes.getvalue()
    )
