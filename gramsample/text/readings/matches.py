"""What a lexer's slots make their readings from.

A *reading* of a terminal is the set of words `u MARK v` such that, at the text `u v`, the lexer takes `u` for
that terminal. So it says which texts the token can have, and what may follow them.
"""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from gramsample.automata.dfa import Automaton
from gramsample.errors import GramsampleError
from gramsample.limits import Spend
from gramsample.text.readings.atoms import NOTHING, Atoms


class Doubt(NamedTuple):
    """Why the words that are counted may not be just those that the lexer and the parser accept."""

    cause: str
    remedy: str
    least: int = 0
    """Shorter texts are not affected."""

    def __str__(self) -> str:
        return f"{self.cause}; {self.remedy}"


def no_automaton(terminal: str) -> Doubt:
    return Doubt(
        f"terminal {terminal} cannot be turned into an exact automaton, so some strings may not parse",
        "use --unit token",
    )


@dataclass(frozen=True, eq=False)
class Matches:
    """The readings that patterns have without rivals, after one class of characters."""

    here: Mapping[str, Automaton]
    at_start: Mapping[str, Automaton]
    """The same at the start of a text."""
    faults: Mapping[str, GramsampleError]
    """Why each of some patterns has no exact automaton. If it is `here` all the same, that one is wider."""
    atoms: Atoms
    spend: Spend
    doubt: Callable[[Doubt], object]
    """Is told when a reading is not exact."""
    shared: dict[Hashable, Any]
    """Results that hold after any class."""
    _known: dict[Hashable, Any] = field(default_factory=dict)

    def own(self, name: str) -> Automaton:
        if name not in self.here:
            raise self.faults[name].with_traceback(None)
        self.rival(name)
        return self.here[name]

    def rival(self, name: str) -> Automaton:
        """One without an exact automaton is taken never to match."""
        if name not in self.faults:
            return self.here[name]
        self.doubt(no_automaton(name))
        return NOTHING

    def once(self, function: Callable[..., Any], *arguments: Hashable) -> Any:
        """`function(self, *arguments)`, which is kept for the next slot that needs it."""
        if (key := (function, *arguments)) not in self._known:
            self._known[key] = function(self, *arguments)
        return self._known[key]
