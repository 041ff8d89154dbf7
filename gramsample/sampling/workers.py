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
from typing import TYPE_CHECKING, Any

from gramsample.errors import GramsampleError
from gramsample.sampling.drawer import Drawer
from gramsample.sampling.loop import Batch
from gramsample.sampling.output import records

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future
    from multiprocessing.connection import Connection

Timed = tuple[Batch, float]
Batches = Generator[Batch, None, None]

_SECONDS_A_BATCH = 0.04  # Long enough to hide the cost of a batch, and short enough for Ctrl-C.
_LETTERS_A_BATCH = 400_000  # A few megabytes, so that memory stays flat.
_GROWTH = 16  # The time of a tiny batch says little, so the next is at most so many times as large.


class Workers:
    """Pickles, without its executor. With an `output`, each sample comes as its record for that."""

    def __init__(self, drawer: Drawer, jobs: int | None = None, executor: "Executor | None" = None) -> None:
        self.drawer, self._jobs, self._executor = drawer, jobs, executor
        self._batch_size = 1

    def __reduce__(self) -> tuple[Any, ...]:
        return Workers, (self.drawer, None if self._executor else self._jobs)

    def here(self, first: int, stop: int, output: str | None = None) -> Batches:
        while first < stop:
            end = self._batch_end(first, stop)
            yield self._paced(*_Task(self.drawer, output)(first, end))
            first = end

    def anywhere(self, first: int, stop: int, output: str | None = None) -> Batches:
        task = _Task(self.drawer, output)
        if self._executor is not None:
            return self._in_order(self._executor, task, self._jobs or os.cpu_count() or 1, first, stop)
        if self._jobs is not None and self._jobs > 1 and _may_have_children():
            return self._in_processes(task, self._jobs, first, stop)
        return self.here(first, stop, output)

    def _batch_end(self, first: int, stop: int, *, whole_epoch: bool = False) -> int:
        """An epoch that has pools goes to one worker whole, so that they are built once."""
        end = self.drawer.words.epoch_end(first)
        return min(stop, end or stop, end if end and whole_epoch else first + self._batch_size)

    def _paced(self, batch: Batch, seconds: float) -> Batch:
        count = len(batch.samples)
        in_time = count * _SECONDS_A_BATCH / max(seconds, 1e-6)
        in_memory = _LETTERS_A_BATCH / (max(batch.sizes) + 1)
        self._batch_size = max(1, int(min(in_time, in_memory, _GROWTH * count)))
        return batch

    def _in_processes(self, task: "_Task", jobs: int, first: int, stop: int) -> Batches:
        import multiprocessing
        from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor

        # A forked worker inherits the tables; any other builds its own.
        context = multiprocessing.get_context("fork" if sys.platform == "linux" else None)
        lifeline, held = context.Pipe(duplex=False)
        pool = ProcessPoolExecutor(jobs, context, _start_worker, (task, lifeline, held))
        with lifeline, held:
            try:
                yield from self._in_order(pool, _run_in_worker, jobs, first, stop)
            except BrokenProcessPool:
                raise GramsampleError(
                    "a worker process was killed, perhaps for lack of memory; use fewer --jobs"
                ) from None
            finally:
                pool.shutdown(cancel_futures=True)

    def _in_order(
        self, executor: "Executor", task: Callable[[int, int], Timed], jobs: int, first: int, stop: int
    ) -> Batches:
        running: deque[Future[Timed]] = deque()
        try:
            while first < stop or running:
                while first < stop and len(running) <= 2 * jobs:
                    end = self._batch_end(first, stop, whole_epoch=self.drawer.words.guarantee == "empirical")
                    running.append(executor.submit(task, first, end))
                    first = end
                yield self._paced(*running.popleft().result())
        finally:
            for future in running:
                future.cancel()


def _may_have_children() -> bool:
    """A worker of `multiprocessing.Pool` may not. It draws alone, which gives the same samples."""
    import multiprocessing

    return not multiprocessing.current_process().daemon


class _Task:
    """Draws a batch. Only its request travels; a process builds the tables once and keeps them."""

    def __init__(self, drawer: Drawer | bytes, output: str | None) -> None:
        self._drawer, self._output = drawer, output
        self._pickled = drawer if isinstance(drawer, bytes) else b""

    def __call__(self, first: int, stop: int) -> Timed:
        drawer = _rebuilt(self._drawer) if isinstance(self._drawer, bytes) else self._drawer
        began = time.perf_counter()
        batch = drawer.batch(first, stop)
        if self._output:
            batch.samples = records(drawer.request.source, self._output, batch.samples, batch.sizes)
        return batch, time.perf_counter() - began

    def __reduce__(self) -> tuple[Any, ...]:
        self._pickled = self._pickled or pickle.dumps(self._drawer)
        return _Task, (self._pickled, self._output)


_worker_tasks: list[_Task] = []
_rebuilt: Callable[[bytes], Drawer] = lru_cache(4)(pickle.loads)  # A few samplers may share one executor.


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
