"""Progress of long work, and a forecast of its time. Both are shown only within `progress_bars`."""

import math
import os
import stat
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cached_property
from typing import TYPE_CHECKING, Protocol

from gramsample.errors import worded

if TYPE_CHECKING:
    from rich.progress import Progress, TaskID

_QUIET_SECONDS = 0.5  # Shorter work is over before a bar could be read.
_REFRESH_SECONDS = 0.1  # Smooth enough to the eye, and a negligible share of the work.
_TIMED_SECONDS = 1.0  # The pace of less work than this says too little of the rest.
_LONG_SECONDS = 60  # Work that will take longer says so.
_UNITS = (("years", 365 * 86400), ("days", 86400), ("hours", 3600), ("minutes", 60), ("seconds", 1))


class Update(Protocol):
    def __call__(self, done: float, status: str = "") -> None:
        """`done` is the share of the work, from 0 to 1."""


_current: ContextVar["_Display | None"] = ContextVar("display", default=None)


def _display() -> "_Display | None":
    """A forked worker shows nothing."""
    display = _current.get()
    return display if display and display.process == os.getpid() else None


@contextmanager
def progress_bars() -> Iterator[None]:
    """Within this block, long work shows a progress bar on standard error, if that is a terminal.

    Work that will take over a minute says so there once, terminal or not.
    """
    token = _current.set(_Display())
    try:
        yield
    finally:
        _current.reset(token)


@contextmanager
def task(description: str, faster: str = "", *, times: float = 1) -> Iterator[Update]:
    """With `faster`, which says what would be, its time is forecast. Inner work counts so many `times`."""
    display, began = _display(), time.monotonic()
    if display is None:
        yield lambda done, status="": None
        return
    bar = _Bar(display, description)

    def update(done: float, status: str = "") -> None:
        bar.show(done, status)
        if faster and done > 0 and (spent := time.monotonic() - began) > _TIMED_SECONDS:
            display.foresee(spent / done * outside - spent, faster)

    outside = display.times
    display.times *= times
    try:
        yield update
    finally:
        display.times = outside
        bar.close()


@contextmanager
def waiting(description: str) -> Iterator[None]:
    """For work that cannot tell how far it is. A thread shows its bar, so it must not fork."""
    display = _display()
    if display is None or not display.is_terminal:
        yield
        return
    bar, ended = _Bar(display, description), threading.Event()

    def pulse() -> None:
        while not ended.wait(_REFRESH_SECONDS):
            bar.show(None)

    thread = threading.Thread(target=pulse, daemon=True)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()
        bar.close()


def foresee(seconds: float, faster: str) -> None:
    """For work whose time is known before it begins."""
    if display := _display():
        display.foresee(seconds * display.times, faster)


def tell(message: str) -> None:
    """What the user would want to know now, and not only when the work ends."""
    if display := _display():
        display.tell(message)


def make_way() -> None:
    """Takes the bars off the screen, before results go to standard output. They return after a pause.

    With a pipe they do not, since its reader may write to the same terminal at any later time.
    """
    display = _display()
    if display is None or not display.is_terminal:
        return
    try:
        if stat.S_ISREG(os.fstat(sys.stdout.fileno()).st_mode):
            return
    except (OSError, ValueError):
        return  # It is no stream of the system's, so it does not reach the screen.
    with display.lock:
        display.due = time.monotonic() + _QUIET_SECONDS if sys.stdout.isatty() else math.inf
        display.clear()


def duration(seconds: float) -> str:
    name, length = next((unit for unit in _UNITS if seconds >= 1.5 * unit[1]), _UNITS[-1])
    return f"{float(f'{max(round(seconds / length), 2):.2g}'):,.0f} {name}"


class _Display:
    def __init__(self) -> None:
        self.process, self.is_terminal, self.began = os.getpid(), sys.stderr.isatty(), time.monotonic()
        self.times, self.due = 1.0, self.began + _QUIET_SECONDS
        self.lock = threading.Lock()
        self.shown: dict[_Bar, TaskID] = {}
        self._told: set[str] = set()
        self._foreseen = float(_LONG_SECONDS)

    @cached_property
    def bars(self) -> "Progress":
        from rich.console import Console
        from rich.progress import Progress

        return Progress(
            console=Console(stderr=True), transient=True, auto_refresh=False, redirect_stdout=False
        )

    def clear(self) -> None:
        """The next bar gets a new `Progress`, since one that starts again erases the lines above it."""
        self.shown.clear()
        if bars := vars(self).pop("bars", None):
            bars.stop()

    def foresee(self, seconds: float, faster: str) -> None:
        """It speaks again only if the end has moved far off."""
        total = time.monotonic() - self.began + seconds
        if total > self._foreseen and seconds > _LONG_SECONDS / 3:
            self._foreseen = 3 * total
            self.tell(f"this will take about {duration(seconds)} more; to be faster, use {faster}")

    def tell(self, message: str) -> None:
        if message not in self._told:
            self._told.add(message)
            print(f"note: {worded(message)}", file=sys.stderr, flush=True)


class _Bar:
    """It appears once the whole run has lasted a while, and is gone when its own work ends."""

    def __init__(self, display: _Display, description: str) -> None:
        self._display, self._description = display, description
        self._due = time.monotonic() + _REFRESH_SECONDS

    def show(self, done: float | None, status: str = "") -> None:
        display = self._display
        if not display.is_terminal or time.monotonic() < max(self._due, display.due):
            return
        self._due = time.monotonic() + _REFRESH_SECONDS
        with display.lock:
            display.bars.start()
            if self not in display.shown:
                display.shown[self] = display.bars.add_task(
                    self._description, total=None if done is None else 1
                )
            shown = f"{self._description}: {status}" if status else self._description
            display.bars.update(display.shown[self], completed=done, description=shown, refresh=True)

    def close(self) -> None:
        display = self._display
        with display.lock:
            if self in display.shown:
                display.bars.remove_task(display.shown.pop(self))
                if not display.shown:
                    display.clear()
