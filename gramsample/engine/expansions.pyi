from collections.abc import Sequence

from gramsample.engine.layout import Node
from gramsample.engine.table import Table
from gramsample.program.keys import Keys
from gramsample.program.words import Words

class Expansions:
    """Safe across threads."""

    def __init__(self, table: Table, nodes: Sequence[Node], each: int) -> None:
        """These nodes, which must have words, get about so many expansions each. The others are walked."""

    def draw(self, symbol: int, words: Words, keys: Keys) -> None:
        """Fill in blank words."""
