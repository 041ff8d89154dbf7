import numpy as np
from numpy.typing import NDArray

def levels(
    letters: NDArray[np.int32], bounds: NDArray[np.int64], roles: NDArray[np.int32]
) -> NDArray[np.int32]:
    """For a newline, the level of the next line; -2 for an indent or a dedent; else -1.

    The first entry of a word that cannot be delivered is -3.
    """
