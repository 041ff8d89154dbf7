from collections.abc import Iterable

class Chart:
    """For one thread. `expected` and `complete` are about the last column."""

    expected: int
    """The bit set of the letters that may come next."""
    complete: bool
    """Whether the letters on some path to it are a word."""
    size: int
    """The number of items."""

    def __init__(self, tables: object, ambiguity: bool = False) -> None:
        """It starts with column 0. With `ambiguity`, each item also keeps a second link."""

    def column(self, edges: Iterable[tuple[int, int, int]]) -> int:
        """Adds a column, and returns its number. An edge is a letter, an earlier column and a number."""

    def actions(self, other: bool = False) -> list[int] | None:
        """A derivation that ends in the last column, which must be complete.

        Action 4e shifts edge e, 4s + 1 an empty derivation of symbol s, and 4r + 2 reduces by rule r.
        With `other` it follows one second link, and gives None if it meets none.
        """
