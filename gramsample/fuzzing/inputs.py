"""Where the inputs of a run come from."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from gramsample.fuzzing.outcome import Outcome
from gramsample.sampling.drawer import Drawer, Drawn
from gramsample.sampling.workers import Workers


class Input(NamedTuple):
    text: str
    origin: str
    """For the report of a failure."""
    drawn: Callable[[], Drawn] | None
    """Gives its tokens. None for a file of the corpus that is not in the language."""


class Inputs:
    """The samples of the request, in their order."""

    files: tuple[Input, ...] = ()
    """Run before the others."""
    edges = kept = 0
    """Under guidance, how many edges were taken, and how many inputs were kept for them."""

    def __init__(self, drawer: Drawer) -> None:
        self._drawer, self._workers = drawer, Workers(drawer)

    @property
    def status(self) -> str:
        """Shown beside the progress bar."""
        return ""

    def round(self, first: int, wanted: int, stop: int) -> list[Input]:
        """From `first` on and before `stop`. A source need not give just as many as are wanted."""
        texts = (
            text for batch in self._workers.here(first, min(first + wanted, stop)) for text in batch.samples
        )
        return [
            Input(text, f"number {number}", partial(self._drawer.drawn, number))
            for number, text in enumerate(texts, first)
        ]

    def learn(self, given: Input, outcome: Outcome) -> None:
        """Is told of each input that was run, in order."""
