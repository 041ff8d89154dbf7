"""Named limits that turn a request that would exhaust the machine into a quick, clear refusal."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields

from gramsample.errors import LimitError, OptionError, check_integer, suggestion

Spend = Callable[[int], None]
"""Is told of work as it is done, and stops it by raising."""

KEPT_GRAMMARS = 32
"""How many grammars keep their tables: more than a test module uses at once, and few enough for memory."""
_LARGEST_SIZE = 10**9  # The kernels hold lengths in 32 bits.
_UNITS = {
    "file_size": "bytes",
    "rules": "productions",
    "nesting": "levels",
    "repeat": "repetitions",
    "states": "states",
    "size": "symbols",
    "memory": "bytes",
    "steps": "multiplications",
    "trials": "trials",
    "paper": "steps",
}


@dataclass(frozen=True)
class Limits:
    file_size: int = 64_000_000
    """Bytes in one source file."""
    rules: int = 500_000
    """Productions of a grammar, once optional parts and repeats are written out."""
    nesting: int = 100
    """Depth of brackets in a grammar or a pattern."""
    repeat: int = 100_000
    """The count of one repeat."""
    states: int = 20_000
    """States of one terminal's automaton."""
    size: int = 1_000_000
    """The size of a word."""
    memory: int = 2_000_000_000
    """Bytes in one table, chart or set of pools."""
    steps: int = 100_000_000_000
    """Multiplications to fill one count table."""
    trials: int = 20_000_000
    """Walks behind one count, or behind one sample. One of a part of the word counts for its share."""
    paper: int = 5_000_000
    """Steps in which the paper's method builds its program and lists the small nodes."""

    @classmethod
    def raised(cls, changes: Mapping[str, int] | None) -> "Limits":
        """The defaults, with the user's changes."""
        names = [field.name for field in fields(cls)]
        for name, value in (changes or {}).items():
            if name not in names:
                remedy = suggestion(str(name), names) or f"; the limits are {', '.join(names)}"
                raise OptionError(f"there is no limit named {name!r}{remedy}")
            check_integer(f"limit {name}", value, least=1)
            if name == "size" and value > _LARGEST_SIZE:
                raise OptionError(f"limit size={value}: it can be at most {_LARGEST_SIZE:,}")
        return cls(**(changes or {}))

    def check(self, name: str, request: int, what: str, remedy: str = "") -> None:
        """Refuse `request` if it is past the limit; `what` is the place and the thing asked for."""
        limit = getattr(self, name)
        if request > limit:
            needed = min(request, 10**18)
            amount = f"over {needed:,}" if request > needed else f"{needed:,}"
            raise LimitError(
                f"{what} needs {amount} {_UNITS[name]}, past the limit {name}={limit:,}; "
                f"{remedy + ', or ' if remedy else ''}raise it with --limit {name}={needed}"
            )

    def allowance(
        self, name: str, what: str, *, steps_a_unit: int = 1, free: int = 0, remedy: str = ""
    ) -> Spend:
        """For work whose whole amount is not known until it is done. `free` steps do not count."""
        limit = getattr(self, name)
        left = limit * steps_a_unit + free

        def spend(steps: int) -> None:
            nonlocal left
            left -= steps
            if left < 0:
                advice = f"{remedy + ', or ' if remedy else ''}raise it with --limit {name}={10 * limit}"
                raise LimitError(f"{what} is past the limit {name}={limit:,} {_UNITS[name]}; {advice}")

        return spend
