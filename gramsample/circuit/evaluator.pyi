import numpy as np
from numpy.typing import NDArray

from gramsample.program.model import Program
from gramsample.program.oracle import Oracle

class Evaluator(Oracle):
    """A word must assign exactly the variables of the symbol that it is read for."""

    def __init__(
        self, free: NDArray[np.uint8], unproved: NDArray[np.uint8], program: Program, longest: int
    ) -> None:
        """The flags mark the symbols that derive every assignment, and those whose children may overlap."""
