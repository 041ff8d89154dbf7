import numpy as np
from numpy.typing import NDArray

class PackedDfa:
    def __init__(
        self,
        states: NDArray[np.int32],
        edges: NDArray[np.int32],
        classes: NDArray[np.int32],
        farthest: int,
        literal: str | None,
    ) -> None: ...
    def draw(self, key: int, mood: int) -> str: ...
    def end(self, text: str, position: int, shortest: bool = False) -> int:
        """Where the longest (or shortest) non-empty accepted text from `position` on ends, or -1."""

    def ends(self, text: str, position: int) -> list[int]:
        """Where each of them ends."""

    def meets(self, text: str) -> bool:
        """Whether it accepts a non-empty prefix of the text, or something that starts with the text."""

    def accepts(self, text: str) -> bool: ...
