"""Progress of long work. The library reports it; only the command line shows it."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

Update = Callable[[float], None]
"""Takes the share of the work that is done, from 0 to 1."""
Display = Callable[[str], AbstractContextManager[Update]]


@contextmanager
def _silent(description: str) -> Iterator[Update]:
    yield lambda done: None


display: ContextVar[Display] = ContextVar("display", default=_silent)


def task(description: str) -> AbstractContextManager[Update]:
    return display.get()(description)
