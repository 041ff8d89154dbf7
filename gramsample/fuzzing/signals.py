"""Keeps Ctrl-C, and requests to end, from leaving a process running or a finding unsaved."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

STOPS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Puts off such a signal until the block ends. A mask would do so too, but a child would inherit it."""
    caught: list[int] = []
    stops = STOPS if threading.current_thread() is threading.main_thread() else []
    handled = [stop for stop in stops if callable(signal.getsignal(stop))]
    before = {stop: signal.signal(stop, lambda number, _: caught.append(number)) for stop in handled}
    try:
        yield
    finally:
        for stop, old in before.items():
            signal.signal(stop, old)
        if caught:
            signal.raise_signal(caught[0])
