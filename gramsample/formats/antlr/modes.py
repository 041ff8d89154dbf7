"""What a stretch of text does to the mode stack of ANTLR's lexer. Stacks are written top first."""

from collections.abc import Iterable
from typing import NamedTuple

DEFAULT_MODE = "DEFAULT_MODE"
Stack = tuple[str, ...]


class Effect(NamedTuple):
    """Turns `needs + rest` into `leaves + rest`. Neither is ever empty."""

    needs: Stack
    leaves: Stack

    @classmethod
    def staying(cls, mode: str) -> "Effect":
        return cls((mode,), (mode,))

    @property
    def stays(self) -> bool:
        return self.needs == self.leaves and len(self.needs) == 1

    @property
    def depth(self) -> int:
        return max(len(self.needs), len(self.leaves))

    def on(self, stack: Stack) -> Stack | None:
        reach = len(self.needs)
        return self.leaves + stack[reach:] if stack[:reach] == self.needs else None

    def then(self, other: "Effect") -> "Effect | None":
        """This effect and then the other; None if the other cannot follow."""
        below = other.needs[len(self.leaves) :]
        leaves = other.on(self.leaves + below)
        return None if leaves is None else Effect(self.needs + below, leaves)


def moved(stack: Stack, moves: Iterable[tuple[str, str]]) -> Stack | None:
    """The stack after a rule's commands; None if they pop its last mode."""
    for command, mode in moves:
        if command == "popMode":
            stack = stack[1:]
            if not stack:
                return None
        else:
            stack = (mode, *(stack if command == "pushMode" else stack[1:]))
    return stack
