"""Progress of long work. It is shown only within `progress_bars`."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from functools import cached_property
from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    from rich.progress import Progress, TaskID

_QUIET_SECONDS = 0.5  # Shorter work is over before a bar could be read.
_REFRESH_SECONDS = 0.1  # Smooth enough to the eye, and a negligible share of the work.


class Update(Protocol):
    def __call__(self, done: float, status: str = "") -> None:
        """`done` is the share of the work, from 0 to 1."""


Display = Callable[[str], AbstractContextManager[Update]]


@contextmanager
def _silent(description: str) -> Iterator[Update]:
    yield lambda done, status="": None


_display: ContextVar[Display] = ContextVar("display", default=_silent)


def task(description: str) -> AbstractContextManager[Update]:
    return _display.get()(description)


@contextmanager
def progress_bars() -> Iterator[None]:
    """Within this block, long work shows a progress bar on standard error, if that is a terminal."""
    token = _display.set(_Bars() if sys.stderr.isatty() else _silent)
    try:
        yield
    finally:
        _display.reset(token)


class _Bars:
    """A bar appears for work that has lasted a while, and is gone when that work ends."""

    @cached_property
    def _progress(self) -> "Progress":
        from rich.console import Console
        from rich.progress import Progress

        return Progress(
            console=Console(stderr=True), transient=True, auto_refresh=False, redirect_stdout=False
        )

    @contextmanager
    def __call__(self, description: str) -> Iterator[Update]:
        task: TaskID | None = None
        due = time.monotonic() + _QUIET_SECONDS

        def update(done: float, status: str = "") -> None:
            nonlocal task, due
            if time.monotonic() >= due:
                due = time.monotonic() + _REFRESH_SECONDS
                self._progress.start()
                task = self._progress.add_task(description, total=1) if task is None else task
                shown = f"{description}: {status}" if status else description
                self._progress.update(task, completed=done, description=shown, refresh=True)

        try:
            yield update
        finally:
            if task is not None:
                self._progress.remove_task(task)
                if not self._progress.tasks:
                    vars(self).pop("_progress").stop()
