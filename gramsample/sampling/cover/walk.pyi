import numpy as np
from numpy.typing import NDArray

from gramsample.program.keys import Keys
from gramsample.program.model import Rules
from gramsample.program.words import Words
from gramsample.sampling.cover.preferences import Preferences

class CoverWalker:
    """Safe across threads."""

    def __init__(self, rules: Rules, letters: int, size: int) -> None:
        """Takes the rules and letters of a `Rotation`, and finds what fits in words up to this size."""

    def sizes(self) -> NDArray[np.int64]:
        """The sizes above 0 that have words."""

    def draw(self, preferences: Preferences, words: Words, keys: Keys) -> None:
        """Fill in blank words, whose sizes must be 0 or among `sizes`."""
