"""Standard output and standard error."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import typer

from gramsample import GramsampleError, escaped

_STDERR = 2  # While a bar is shown, `sys.stderr` is a stand-in that prints above it.
_WRITE_ERRORS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO, errno.EBADF, errno.EINVAL, errno.EPERM)


def note(message: object) -> None:
    print(escaped(str(message)) if os.isatty(_STDERR) else message, file=sys.stderr, flush=True)


def emit(text: str) -> None:
    """Writes UTF-8 whatever the locale, and leaves line ends as they are. A terminal gets no controls."""
    text = escaped(text) if sys.stdout.isatty() else text
    sys.stdout.buffer.write(text.encode("utf-8", "surrogateescape"))
    sys.stdout.buffer.flush()


def discard_output() -> None:
    """Sends all later output nowhere, with whatever is still buffered."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@contextmanager
def writing_results() -> Iterator[None]:
    """A closed pipe is a success: its reader has all that it wants."""
    try:
        yield
    except BrokenPipeError:
        discard_output()
        raise typer.Exit from None
    except OSError as error:
        if error.filename or error.errno not in _WRITE_ERRORS:
            raise
        message = f"cannot write to standard output: {error.strerror}; send it elsewhere"
        raise GramsampleError(message) from None
