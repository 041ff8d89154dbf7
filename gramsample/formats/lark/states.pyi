import numpy as np
from numpy.typing import NDArray

class LalrTable:
    def __init__(
        self,
        actions: NDArray[np.int32],
        rules: NDArray[np.int32],
        starts: NDArray[np.int32],
        contexts: NDArray[np.int32],
        end: int,
        lost: int,
    ) -> None:
        """The columns of `actions` are the letters, then `end`, then the rules' heads.

        An action is 0 to refuse, s + 1 to go to state s, or -r - 1 to reduce by rule r. A rule is its
        head's column and its length; a start is a first and a last state. Each state has a context.
        """

    def run(self, letters: NDArray[np.int32], bounds: NDArray[np.int64]) -> NDArray[np.int32]:
        """The n + 1 contexts of each word, `lost` from a refused letter on."""
