"""The loop behind every text: draw a word, spell it, run the hooks, check it, and perhaps draw again."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import count, takewhile
from typing import Any

from gramsample.program.keys import Keys, derive, mixed
from gramsample.program.words import Words

_ATTEMPTS_TOGETHER = 4
"""After these, samples go on one at a time, so that a hopeless request ends after one sample's attempts."""


@dataclass
class Drops:
    """The texts that a check refused, or that hooks did."""

    count: int = 0
    example: str | None = None

    def add(self, other: "Drops") -> None:
        self.count += other.count
        self.example = self.example or other.example


@dataclass
class Batch:
    samples: list[Any]
    sizes: list[int]
    drops: Drops = field(default_factory=Drops)
    refusals: dict[str, Drops] = field(default_factory=dict)
    """Those of the hooks, by their cause."""

    def is_complete(self) -> bool:
        """Testing each for truth is several times as fast as comparing it with None."""
        return all(self.samples) or None not in self.samples


@dataclass(frozen=True)
class Loop:
    """A sample depends only on the seed and its number, whatever is drawn beside it."""

    seed: int
    words: Callable[[Keys, int], Words]
    """A word for each number, at an attempt."""
    spell: Callable[[Words, Keys], list[Any]]
    """A sample for each word, or None if it has none."""
    objection: Callable[[Any], str | None] | None = None
    """Why a sample will not do."""
    rewrite: Callable[[Any, int], tuple[Any, int, str, str]] | None = None
    """From a spelled sample and its key: another and its size, or None, and the cause with an example."""

    def run(self, numbers: Keys, attempts: Callable[[int], bool]) -> Batch:
        """Goes on while `attempts` allows. If a sample finds nothing, it and perhaps later ones are None."""
        batch = self._attempt(numbers, 0)
        if not batch.is_complete():
            pending = [place for place, sample in enumerate(batch.samples) if sample is None]
            pending = self._retry(batch, numbers, pending, filter(attempts, range(1, _ATTEMPTS_TOGETHER)))
            for place in pending:
                if self._retry(batch, numbers, [place], takewhile(attempts, count(_ATTEMPTS_TOGETHER))):
                    break
        return batch

    def _retry(self, batch: Batch, numbers: Keys, pending: list[int], attempts: Iterable[int]) -> list[int]:
        for attempt in attempts:
            again = self._attempt(numbers[pending], attempt)
            batch.drops.add(again.drops)
            for cause, drops in again.refusals.items():
                batch.refusals.setdefault(cause, Drops()).add(drops)
            for place, sample, size in zip(pending, again.samples, again.sizes, strict=True):
                batch.samples[place], batch.sizes[place] = sample, size
            if not (pending := [place for place in pending if batch.samples[place] is None]):
                break
        return pending

    def _attempt(self, numbers: Keys, attempt: int) -> Batch:
        words = self.words(numbers, attempt)
        keys = mixed(numbers, derive(self.seed, "text", attempt))
        batch = Batch(self.spell(words, keys), words.sizes().tolist())
        if self.rewrite:
            for place, sample in enumerate(batch.samples):
                if sample is not None:
                    batch.samples[place], batch.sizes[place], cause, example = self.rewrite(
                        sample, int(keys[place])
                    )
                    if cause:
                        batch.refusals.setdefault(cause, Drops()).add(Drops(1, example))
        if self.objection:
            for place, sample in enumerate(batch.samples):
                if sample is not None and (reason := self.objection(sample)) is not None:
                    batch.samples[place] = None
                    batch.drops.add(Drops(1, reason))
        return batch
