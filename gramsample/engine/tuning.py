"""Settings that trade time for accuracy. Tests turn the shortcuts off to reach what lies behind."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    most_listed: int = 4096
    """The most words in an exactly listed node."""
    least_yield: float = 0.02
    """The least mean weight of a walk that does without checkpoints."""
    refresh: float = 3.0
    """How many times, on average, each letter of a word built from pools is redrawn."""
    pool_factor: float = 1.0
    """Scales the pools that samples are built from."""


DEFAULT_TUNING = Tuning()
