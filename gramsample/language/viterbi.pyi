import numpy as np
from numpy.typing import NDArray

from gramsample.program.keys import Keys
from gramsample.program.words import Words

def cheapest(
    moves: NDArray[np.int32],
    accepting: NDArray[np.uint8],
    first: NDArray[np.int32],
    words: Words,
    kinds: NDArray[np.int32],
    keys: Keys,
    prices: NDArray[np.float64] | None = None,
) -> NDArray[np.float64]:
    """Changes `kinds`, which has one for each token or -1, and gives each word's cost, which may be infinite.

    `moves` has a row for each state, with the next state for each kind, or -1. The kinds of letter i are
    those from `first[i]` up to `first[i + 1]`. Without `prices`, a change costs from 1 to 2, by its key.
    """
