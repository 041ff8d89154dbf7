from gramsample.engine.table import Table

class Convolver:
    """For a table that is not yet filled, and whose only pools are its lists."""

    def __init__(self, table: Table) -> None: ...
    def advance(self) -> None:
        """To be called each time that the table is filled up to one short of a multiple of `NEAR`."""
