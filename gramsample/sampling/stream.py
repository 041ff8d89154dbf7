"""A position in the numbered samples of a request, and what has been seen before it."""

import hashlib
import os
from collections.abc import Generator
from contextlib import closing
from typing import TYPE_CHECKING, Any

from gramsample.errors import OptionError, check_integer, warn
from gramsample.sampling.drawer import Drawer
from gramsample.sampling.loop import Batch, Drops
from gramsample.sampling.output import records
from gramsample.sampling.request import Request
from gramsample.sampling.workers import Assignment, Pace, drawn_here, drawn_in_processes, drawn_on

if TYPE_CHECKING:
    from concurrent.futures import Executor

_LAST_SAMPLE = 2**63  # Numbers are held in 64 bits.
_REPEATS_A_WORD = 20  # A word that is due so many times is missed once in 500 million runs.
_LEAST_REPEATS = 2000  # Cheap, and it allows for words that weights make rare.


class Stream:
    """Pickles, without its executor."""

    def __init__(
        self,
        request: Request,
        *,
        skip: int = 0,
        distinct: bool = False,
        jobs: int | None = None,
        executor: "Executor | None" = None,
    ) -> None:
        check_integer("skip", skip)
        if skip >= _LAST_SAMPLE // 2:
            raise OptionError(f"skip={skip} must be below 2**62; use another seed instead")
        if executor is not None and not hasattr(executor, "submit"):
            raise OptionError(f"executor={executor!r} must be a concurrent.futures.Executor")
        if jobs is not None:
            check_integer("jobs", jobs, least=1)
        self.request, self.position = request, skip
        self.drawer = Drawer(request)
        self.drops = Drops()
        self._jobs, self._executor, self._pace = jobs, executor, Pace()
        self._first = skip
        self._seen = _Seen() if distinct else None

    def __getstate__(self) -> dict[str, Any]:
        return {
            **vars(self),
            "drawer": None,
            "_executor": None,
            "_jobs": None if self._executor else self._jobs,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, drawer=Drawer(state["request"]))

    def take(
        self, count: int, *, alone: bool = False, output: str | None = None
    ) -> Generator[Batch, None, None]:
        """The next samples; fewer only if they must be distinct, and no new one can be found."""
        seen = self._seen
        if not count or (seen and seen.exhausted):
            return
        stop = _LAST_SAMPLE if seen else min(self.position + count, _LAST_SAMPLE)
        # Workers make the records of what they draw, unless repeats must be found first.
        run = Assignment(self.drawer, self._pace, self.position, stop, None if seen else output)
        with closing(self._batches(run, alone)) as batches:
            for batch in batches:
                self.drops.add(batch.drops)
                used = len(batch.samples)
                if seen:
                    batch, used = seen.sift(batch, count)
                    if output:
                        batch.samples = records(self.request.source, output, batch.samples, batch.sizes)
                self.position += used
                count -= len(batch.samples)
                yield batch
                if not count:
                    return
                if seen and seen.exhausted:
                    warn(
                        f"{self.request.source.name}: the language is too small: there seem to be only "
                        f"{len(seen.digests):,} distinct samples; the last {seen.repeats:,} were repeats"
                    )
                    return

    def dropped(self) -> str | None:
        """What `check` has dropped so far, in one line."""
        if not self.drops.count:
            return None
        total = self.drops.count + self.position - self._first
        verb = "accepted" if self.request.invalid else "rejected"
        return (
            f"{self.request.source.name}: its own parser {verb} {self.drops.count:,} of {total:,} texts "
            f"({self.drops.count / total:.1%}), such as {self.drops.example}; this often reveals a conflict"
        )

    def _batches(self, run: Assignment, alone: bool) -> Generator[Batch, None, None]:
        if self._executor is not None and not alone:
            return drawn_on(self._executor, self._jobs or os.cpu_count() or 1, run)
        if self._jobs is not None and self._jobs > 1 and not alone:
            return drawn_in_processes(self._jobs, run)
        return drawn_here(run)


class _Seen:
    """Digests of the samples so far, and how long each size has gone without a new one."""

    def __init__(self) -> None:
        self.digests: set[bytes] = set()
        self.repeats = 0
        self.exhausted = False
        self._found: dict[int, int] = {}
        self._patience = _LEAST_REPEATS

    def sift(self, batch: Batch, most: int) -> tuple[Batch, int]:
        """Up to so many new samples from a batch, and how many of its samples that took."""
        new = Batch([], [])
        for used, (sample, size) in enumerate(zip(batch.samples, batch.sizes, strict=True), 1):
            digest = hashlib.blake2b(repr(sample).encode(), digest_size=16).digest()
            if digest in self.digests:
                self.repeats += 1
                self.exhausted = self.repeats >= self._patience
            else:
                self.digests.add(digest)
                self.repeats = 0
                self._found[size] = self._found.get(size, 0) + 1
                # Under a uniform draw, a word that is still missing would by then have come up 20 times.
                self._patience = max(self._patience, _REPEATS_A_WORD * self._found[size] * len(self._found))
                new.samples.append(sample)
                new.sizes.append(size)
            if self.exhausted or len(new.samples) == most:
                return new, used
        return new, len(batch.samples)
