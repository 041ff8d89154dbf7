"""The table of an LR parser, with its conflicts already resolved, and what it does with a word."""

from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

END_OF_WORD = "$END"

_MOST_IDLE_REDUCTIONS = 100_000  # Resolved conflicts can make a table reduce empty or unit rules for ever.


@dataclass(frozen=True, eq=False)
class LrTable:
    """A shift wins over a reduction. The parser accepts once it is in a start's last state at the end."""

    moves: Sequence[Mapping[str, int]]
    """For each state, the state after each terminal and nonterminal."""
    reductions: Sequence[Mapping[str, int]]
    """For each state, the production that is reduced before each terminal."""
    productions: Sequence[tuple[str, tuple[str, ...]]]
    starts: Mapping[str, tuple[int, int]]
    """For each start rule, its first and its last state."""

    def only_from(self, starts: Iterable[str]) -> "LrTable":
        return replace(self, starts={start: self.starts[start] for start in starts})

    def reducing(self, stack: list[int], terminal: str) -> Iterator[int]:
        """Makes the reductions before a terminal, and gives each. It stops short of emptying the stack."""
        idle = 0
        while idle < _MOST_IDLE_REDUCTIONS and terminal in self.reductions[stack[-1]]:
            head, body = self.productions[production := self.reductions[stack[-1]][terminal]]
            if len(body) >= len(stack):
                return
            stack[len(stack) - len(body) :] = [self.moves[stack[-len(body) - 1]][head]]
            idle += len(body) < 2
            yield production

    def shifted(self, stack: list[int], terminals: Iterable[str]) -> int:
        """Feeds terminals until one is refused, and returns how many were taken."""
        taken = 0
        for terminal in terminals:
            deque(self.reducing(stack, terminal), 0)
            if terminal not in self.moves[stack[-1]]:
                break
            stack.append(self.moves[stack[-1]][terminal])
            taken += 1
        return taken

    def reaches(self, stack: Sequence[int], terminal: str, last: int) -> bool:
        """Whether the reductions before a terminal leave just this state on top of the first."""
        trial = list(stack)
        return any(trial[1:] == [last] for _ in self.reducing(trial, terminal))

    def expected(self, stack: Sequence[int], last: int) -> list[str]:
        """The terminals that can come next, and `END_OF_WORD` if the word may end."""
        heads = {head for head, _ in self.productions}
        names = [name for name in (*self.moves[stack[-1]], *self.reductions[stack[-1]]) if name not in heads]
        taken = [name for name in names if self.shifted(list(stack), [name])]
        return [*taken, END_OF_WORD] if self.reaches(stack, END_OF_WORD, last) else taken

    def accepts(self, word: Sequence[str]) -> bool:
        return any(
            self.shifted(stack := [first], word) == len(word) and self.reaches(stack, END_OF_WORD, last)
            for first, last in self.starts.values()
        )
