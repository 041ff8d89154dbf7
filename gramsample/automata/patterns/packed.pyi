class PackedDfa:
    def __init__(
        self,
        rows: list[tuple[int, int, list[tuple[bool, int, int, bytes]]]],
        farthest: int,
        literal: str | None,
    ) -> None:
        """A row is a `State`'s `accepting`, its `ahead` and its edges, detours last.

        An edge is whether it is a detour, its target, its weight and its characters.
        """

    def draw(self, key: int, mood: int) -> str: ...
    def end(self, text: str, position: int, shortest: bool = False) -> int:
        """Where the longest (or shortest) non-empty accepted text from `position` on ends, or -1."""

    def ends(self, text: str, position: int) -> list[int]:
        """Where each of them ends."""

    def meets(self, text: str) -> bool:
        """Whether it accepts a non-empty prefix of the text, or something that starts with the text."""

    def accepts(self, text: str) -> bool: ...
