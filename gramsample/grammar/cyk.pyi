import numpy as np
from numpy.typing import NDArray

from gramsample.program.model import Program
from gramsample.program.oracle import Oracle

class Cyk(Oracle):
    def __init__(
        self, program: Program, earley: Oracle, has_words: NDArray[np.bool_], costs: NDArray[np.float64]
    ) -> None:
        """`has_words` is by symbol and length. `costs` is the work for a chart, by its longest word."""
