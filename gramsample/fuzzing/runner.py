"""Runs a target on several inputs at once, from one thread, with a deadline for each.

A run is over when the target itself ends, even if a child of it still holds its pipes.
"""

import os
import select
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from gramsample.errors import GramsampleError
from gramsample.fuzzing.options import Target
from gramsample.fuzzing.outcome import Capture, Outcome
from gramsample.fuzzing.targets import CommandJob, FunctionJob, Job, uninterrupted

_CHUNK = 65536  # What a pipe holds on Linux.
_LAST_CHUNKS = 32  # More than a pipe holds; the bound is for a child that goes on writing.
_SHORTEST_WAIT, _LONGEST_WAIT = 0.0002, 0.02  # Seconds. They grow, so that a slow target is not polled hard.


class _Run:
    def __init__(self, job: Job, number: int, timeout: float) -> None:
        self.job, self.number = job, number
        self._deadline = time.monotonic() + timeout
        self._captures = {descriptor: Capture() for descriptor in job.outputs}
        self.open = list(job.outputs)
        for descriptor in self.open:
            os.set_blocking(descriptor, False)

    def _read(self, chunks: int) -> None:
        for descriptor in self.open.copy():
            with suppress(BlockingIOError):
                for _ in range(chunks):
                    if not (chunk := os.read(descriptor, _CHUNK)):
                        self.open.remove(descriptor)
                        break
                    self._captures[descriptor].add(chunk)

    def outcome(self) -> Outcome | None:
        late = time.monotonic() >= self._deadline
        outcome = self.job.poll() or (Outcome("timeout") if late else None)
        self._read(_LAST_CHUNKS if outcome else 1)
        if outcome is None:
            return None
        stdout, stderr = (capture.text() for capture in self._captures.values())
        return outcome._replace(stdout=stdout, stderr=stderr)


class Runner:
    def __init__(self, jobs: Sequence[Job], timeout: float) -> None:
        self.jobs, self._timeout = jobs, timeout

    def run(self, text: str) -> Outcome:
        outcomes: dict[int, Outcome] = {}
        self.run_all([text], outcomes)
        return outcomes[0]

    def run_all(self, texts: Sequence[str], outcomes: dict[int, Outcome]) -> None:
        """Fills in `outcomes` by the index of the text, so that an interrupt loses none."""
        idle, waiting = list(self.jobs[::-1]), list(enumerate(texts))[::-1]
        runs: list[_Run] = []
        wait = _SHORTEST_WAIT
        while waiting or runs:
            while waiting and idle:
                job, (number, text) = idle.pop(), waiting.pop()
                job.start(text)
                runs.append(_Run(job, number, self._timeout))
            # A process closes its pipes just before it can be waited for, so look again soon after any event.
            wait = _SHORTEST_WAIT if _await(runs, wait) else min(2 * wait, _LONGEST_WAIT)
            for run in runs.copy():
                if outcome := run.outcome():
                    outcomes[run.number] = outcome = run.job.judged(outcome)
                    run.job.finish(outcome)
                    runs.remove(run)
                    idle.append(run.job)

    def stop(self) -> None:
        with uninterrupted():
            for job in self.jobs:
                job.stop()


@contextmanager
def running(target: Target) -> Iterator[Runner]:
    with ExitStack() as stack:
        jobs: list[Job]
        numbers = range(target.jobs)
        if callable(target.run):
            jobs = [
                FunctionJob(target.run, target.rejects, target.crashes_only, target.traced, target.coding)
                for _ in numbers
            ]
        else:
            try:
                scratch = tempfile.TemporaryDirectory(prefix="gramsample-", ignore_cleanup_errors=True)
            except OSError as error:
                raise GramsampleError(
                    f"cannot make a folder for the target's inputs: {error.strerror}; set TMPDIR to another"
                ) from None
            folder = Path(stack.enter_context(scratch))
            jobs = [
                CommandJob(target.run, folder / f"input{number}", target.crashes_only, target.coding)
                for number in numbers
            ]
        runner = Runner(jobs, target.timeout)
        stack.callback(runner.stop)
        yield runner


def _await(runs: Sequence[_Run], seconds: float) -> bool:
    poll = select.poll()
    for run in runs:
        for descriptor in (*run.open, *run.job.alarms):
            poll.register(descriptor, select.POLLIN)
    return bool(poll.poll(1000 * seconds))
