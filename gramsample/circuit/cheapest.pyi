import numpy as np
from numpy.typing import NDArray

from gramsample.program.model import Program

def cheapest_word(program: Program, prices: NDArray[np.int64]) -> NDArray[np.int32]:
    """The word of a circuit's program whose letters have the least total price. It must have a start."""
