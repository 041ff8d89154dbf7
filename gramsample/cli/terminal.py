"""Standard error: notes, warnings and progress bars."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from gramsample.progress import Update

if TYPE_CHECKING:
    from rich.progress import Progress, TaskID

_QUIET_SECONDS = 0.5
_REFRESH_SECONDS = 0.1


def note(message: object) -> None:
    print(message, file=sys.stderr, flush=True)


def hint(message: str | None) -> None:
    if message and sys.stderr.isatty():
        note(f"hint: {message}")


class Bars:
    """A bar appears for work that has lasted a while, and is gone when that work ends."""

    def __init__(self) -> None:
        self._progress: Progress | None = None

    @contextmanager
    def __call__(self, description: str) -> Iterator[Update]:
        task: TaskID | None = None
        due = time.monotonic() + _QUIET_SECONDS

        def update(done: float) -> None:
            nonlocal task, due
            if time.monotonic() >= due:
                due = time.monotonic() + _REFRESH_SECONDS
                if task is None:
                    task = self._started().add_task(description, total=1)
                self._started().update(task, completed=done, refresh=True)

        try:
            yield update
        finally:
            if task is not None and self._progress is not None:
                self._progress.remove_task(task)
                if not self._progress.tasks:
                    self._progress.stop()
                    self._progress = None

    def _started(self) -> "Progress":
        if self._progress is None:
            from rich.console import Console
            from rich.progress import Progress

            console = Console(stderr=True)
            self._progress = Progress(
                console=console, transient=True, auto_refresh=False, redirect_stdout=False
            )
            self._progress.start()
        return self._progress
