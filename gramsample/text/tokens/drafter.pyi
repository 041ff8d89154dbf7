from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from gramsample.automata.patterns.packed import PackedDfa
from gramsample.text.style import Vocabulary

class Drafter:
    def __init__(
        self,
        automata: Sequence[PackedDfa],
        items: NDArray[np.int32],
        rivals: NDArray[np.int32],
        present: NDArray[np.uint8],
        *,
        filler: int,
        fillers: int,
        space: int,
        newline: int,
        unit: int,
        tidy: bool,
        lenient: bool,
        plain_breaks: bool,
    ) -> None:
        """The items are the letters, then `fillers` more from `filler` on, then `space` and `newline`.

        `unit` is the automaton of one level of indentation; -1 stands for what is missing. `tidy` says
        that the space is a true one, fit to stand wherever a person would write it. With `plain_breaks`,
        a newline token is a bare line feed wherever it can be.
        """

    def draft(
        self,
        letters: NDArray[np.int32],
        bounds: NDArray[np.int64],
        keys: NDArray[np.uint64],
        contexts: NDArray[np.int32] | None,
        levels: NDArray[np.int32] | None,
        variants: NDArray[np.int32],
        kind: int,
        vocabulary: Vocabulary | None,
        spans: NDArray[np.int64] | None,
    ) -> tuple[list[str | None], list[int]]:
        """The texts, and the indices of those that are in doubt.

        `spans` begins as zeros, and gets a row for each written letter: the token's begin and end,
        counted from the end of its text, and 0 if it is proved.
        """

    def doubts(
        self,
        letters: NDArray[np.int32],
        contexts: NDArray[np.int32] | None,
        text: str,
        spans: NDArray[np.int64],
    ) -> bool:
        """Whether some token of a given text is not proved. It fills in the last column of `spans`."""
