"""Counts the work of preparing a program, whose size is not known until it has been built."""

from gramsample.errors import LimitError
from gramsample.limits import Limits

STEPS_A_NODE = 12
"""A step is the time and the memory of listing one monomial."""


class Budget:
    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self._spent = 0

    def spend(self, steps: int, task: str) -> None:
        self.foresee(steps, task)
        self._spent += steps

    def foresee(self, steps: int, task: str) -> None:
        """Refuse now what later steps would be refused for."""
        if self._spent + steps > self.limits.paper:
            raise LimitError(f"{task} goes past the limit paper={self.limits.paper:,}")
