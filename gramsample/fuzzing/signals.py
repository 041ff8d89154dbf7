"""Keeps Ctrl-C, and requests to end, from leaving a process running or a finding unsaved."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

STOPS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]


@contextmanager
def _handled(handler: Callable[[int, Any], Any], replaces: Callable[[Any], bool]) -> Iterator[None]:
    stops = STOPS if threading.current_thread() is threading.main_thread() else []
    before = {stop: signal.signal(stop, handler) for stop in stops if replaces(signal.getsignal(stop))}
    try:
        yield
    finally:
        for stop, old in before.items():
            signal.signal(stop, old)


@contextmanager
def stops_as_interrupts() -> Iterator[None]:
    """A signal that would end the process at once raises KeyboardInterrupt instead."""
    with _handled(signal.default_int_handler, lambda old: old == signal.SIG_DFL):
        yield


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Puts off such a signal until the block ends. A mask would do so too, but a child would inherit it."""
    caught: list[int] = []
    try:
        with _handled(lambda number, _: caught.append(number), callable):
            yield
    finally:
        if caught:
            signal.raise_signal(caught[0])
