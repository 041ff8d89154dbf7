"""`Failure`: what `fuzz` reports."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Generic

from gramsample.text.typed import Text


@dataclass(frozen=True, kw_only=True)
class Failure(Generic[Text]):
    """One distinct way in which a target failed.

    Attributes:
        kind: `rejected` (a valid input), `accepted` (an invalid one), `signal`, `timeout`, or `exception`
            for one that is not among `rejects`.
        text: The shrunk input: a `str`, or `bytes` if the grammar's alphabet is `bytes`.
        summary: What happened, in one line.
        original: The input as it was drawn or given.
        output: What the target wrote for `text`, with any traceback. A long output loses its middle.
        flaky: Whether the target did not always fail on the same input.
        seed: The seed of the run; 0 for `shrink`.
        path: The file that holds `text`, if `out_dir` was given.
    """

    kind: str
    text: Text
    summary: str
    original: Text = field(repr=False)
    output: str = field(repr=False)
    flaky: bool
    seed: int
    path: Path | None = None


class Failures(list[Failure[Text]]):
    """What `fuzz` returns: the distinct failures, with how many inputs were run and how many failed.

    A guided run also tells how many `edges` of the target were taken, and how many inputs it `kept` for them.
    """

    inputs = failed = edges = kept = 0
