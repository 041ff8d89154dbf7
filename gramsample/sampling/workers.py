"""A run of samples in batches, in order: drawn here, in forked processes, or on any executor.

Batches are sized to take a few hundredths of a second. That is safe for a seed, because a sample
does not depend on the batch that it falls in.
"""

import os
import pickle
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Generator
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from gramsample.errors import GramsampleError
from gramsample.sampling.drawer import Drawer
from gramsample.sampling.loop import Batch
from gramsample.sampling.output import records

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future
    from multiprocessing.connection import Connection

Timed = tuple[Batch, float]

_SECONDS_A_BATCH = 0.04  # Long enough to hide the cost of a batch, and short enough for Ctrl-C.
_LETTERS_A_BATCH = 400_000  # A few megabytes, so that memory stays flat.
_GROWTH = 16  # The time of a tiny batch says little, so the next is at most so many times as large.


class Pace:
    """How many samples the next batch should have."""

    def __init__(self) -> None:
        self.samples = 1

    def learn(self, batch: Batch, seconds: float) -> None:
        count = len(batch.samples)
        in_time = count * _SECONDS_A_BATCH / max(seconds, 1e-6)
        self.samples = max(1, int(min(in_time, _GROWTH * count, _LETTERS_A_BATCH / (max(batch.sizes) + 1))))


class Assignment(NamedTuple):
    drawer: Drawer
    pace: Pace
    first: int
    stop: int
    output: str | None
    """If given, each sample comes as its record for this output."""


def drawn_here(run: Assignment) -> Generator[Batch, None, None]:
    drawer, pace, first, stop, output = run
    while first < stop:
        end = min(first + pace.samples, stop, drawer.words.epoch_end(first) or stop)
        batch, seconds = _Task(drawer, output)(first, end)
        pace.learn(batch, seconds)
        yield batch
        first = end


def drawn_on(executor: "Executor", jobs: int, run: Assignment) -> Generator[Batch, None, None]:
    return _in_order(executor, _Task(run.drawer, run.output), jobs, run)


def drawn_in_processes(jobs: int, run: Assignment) -> Generator[Batch, None, None]:
    import multiprocessing
    from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor

    # A forked worker inherits the tables; any other builds its own.
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else None)
    lifeline, held = context.Pipe(duplex=False)
    pool = ProcessPoolExecutor(jobs, context, _start_worker, (_Task(run.drawer, run.output), lifeline, held))
    try:
        yield from _in_order(pool, _run_in_worker, jobs, run)
    except BrokenProcessPool:
        raise GramsampleError("a worker process was killed, perhaps for memory; use fewer --jobs") from None
    finally:
        try:
            pool.shutdown(cancel_futures=True)
        finally:
            held.close()
            lifeline.close()


def _in_order(
    executor: "Executor", task: Callable[[int, int], Timed], jobs: int, run: Assignment
) -> Generator[Batch, None, None]:
    drawer, pace, first, stop, _ = run
    running: deque[Future[Timed]] = deque()
    try:
        while first < stop or running:
            while first < stop and len(running) <= 2 * jobs:
                # A whole epoch goes to one worker, so that its pools are built once.
                end = min(drawer.words.epoch_end(first) or first + pace.samples, stop)
                running.append(executor.submit(task, first, end))
                first = end
            batch, seconds = running.popleft().result()
            pace.learn(batch, seconds)
            yield batch
    finally:
        for future in running:
            future.cancel()


class _Task:
    """Draws a batch. Only its request travels; a process builds the tables once and keeps them."""

    def __init__(self, drawer: Drawer | bytes, output: str | None) -> None:
        self._drawer, self._output = drawer, output
        self._pickled = drawer if isinstance(drawer, bytes) else None

    def __call__(self, first: int, stop: int) -> Timed:
        drawer = _rebuilt(self._drawer) if isinstance(self._drawer, bytes) else self._drawer
        began = time.perf_counter()
        batch = drawer.batch(first, stop)
        if self._output:
            batch.samples = records(drawer.request.source, self._output, batch.samples, batch.sizes)
        return batch, time.perf_counter() - began

    def __reduce__(self) -> tuple[type["_Task"], tuple[bytes | None, str | None]]:
        if self._pickled is None and isinstance(self._drawer, Drawer):
            self._pickled = pickle.dumps(self._drawer.request)
        return _Task, (self._pickled, self._output)


_worker_tasks: list[_Task] = []


@lru_cache(4)
def _rebuilt(request: bytes) -> Drawer:
    return Drawer(pickle.loads(request))


def _start_worker(task: _Task, lifeline: "Connection", held: "Connection") -> None:
    """The worker ends as soon as its parent lets go of the lifeline, or dies."""

    def watch() -> None:
        lifeline.poll(None)
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    held.close()
    _worker_tasks.append(task)
    threading.Thread(target=watch, daemon=True).start()


def _run_in_worker(first: int, stop: int) -> Timed:
    return _worker_tasks[0](first, stop)
