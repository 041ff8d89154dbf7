import numpy as np
from numpy.typing import NDArray

from gramsample.text.style import Vocabulary

def draw(
    letters: NDArray[np.int32],
    bounds: NDArray[np.int64],
    keys: NDArray[np.uint64],
    sets: NDArray[np.int32],
    ranges: NDArray[np.int32],
    codes: NDArray[np.uint32],
    kind: int,
    vocabulary: Vocabulary | None,
) -> None:
    """Fills `codes`. With a vocabulary, `letters` are its variants.

    A row of `sets` is a letter's first range, the one after its last, and its size. A row of `ranges` is
    its lowest and highest code point, and the rank of the lowest in its letter.
    """
