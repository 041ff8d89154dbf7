"""How one run of a target ended."""

import signal
from typing import Literal, NamedTuple

Kind = Literal["accepted", "rejected", "exception", "signal", "timeout"]
Edge = int | tuple[int, int]
Edges = dict[str, set[Edge]]
"""For each file, the steps from one line to another that were taken."""

_KEPT_BYTES = 8192  # At each end of the output: room for a long traceback.


class Outcome(NamedTuple):
    kind: Kind
    status: int = 0
    """The exit status, or the number of the signal."""
    stdout: str = ""
    stderr: str = ""
    edges: Edges | None = None
    """Those that a traced function took, if it returned or raised."""

    def ending(self) -> str:
        """What the target did, to follow its name in a sentence."""
        if self.kind == "signal":
            names = {each.value: each.name for each in signal.Signals}
            return f"was killed by {names.get(self.status, f'signal {self.status}')}"
        if self.kind == "rejected":
            return "rejected a valid input" + (f" with exit status {self.status}" if self.status else "")
        if self.kind == "exception" and self.status:
            return f"crashed with exit status {self.status}"
        return {
            "accepted": "accepted an invalid input",
            "exception": "raised an unexpected exception",
            "timeout": "ran out of time",
        }[self.kind]


class Capture:
    """The start and the end of a stream of any length."""

    def __init__(self) -> None:
        self._kept = bytearray()
        self._lost = 0

    def add(self, chunk: bytes) -> None:
        self._kept += chunk
        excess = len(self._kept) - 2 * _KEPT_BYTES
        if excess > 0:
            del self._kept[_KEPT_BYTES : _KEPT_BYTES + excess]
            self._lost += excess

    def text(self) -> str:
        mark = f"\n[{self._lost:,} bytes left out]\n".encode() if self._lost else b""
        return (self._kept[:_KEPT_BYTES] + mark + self._kept[_KEPT_BYTES:]).decode(errors="replace")
