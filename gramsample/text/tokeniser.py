"""Reading a text as terminals, in every way that a lexer allows. The parser follows all ways at once."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from gramsample.automata import charset
from gramsample.automata.patterns.texts import Texts

Letters = Mapping[str, int]
"""The number of each terminal."""

NEVER = -1  # The letter of a token that no rule can take.


class Step(NamedTuple):
    letters: tuple[int, ...]
    """Empty for ignorable text. Letters after the first have no text, as indents have none."""
    end: int
    state: Any = None
    ignored: str = ""
    """The terminal of the ignorable text."""


class Shift(NamedTuple):
    """A token as it was read."""

    terminal: str
    begin: int
    end: int
    ignored: tuple[tuple[str, str], ...] = ()
    """The terminal and the text of each ignored token before it."""


class Tokeniser(ABC):
    """Safe across threads. States are hashable."""

    def start(self, text: str) -> Any:
        return None

    @abstractmethod
    def steps(self, text: str, position: int, state: Any, expected: int) -> Iterable[Step]:
        """It may leave out a step whose first letter is not in the bit set `expected`."""

    def closing(self, state: Any) -> tuple[int, ...]:
        """The letters that the end of the text brings."""
        return ()

    def fault(self, text: str) -> tuple[int, list[str]] | None:
        """Where a refused text goes wrong and what was expected, if it knows better than the parser."""
        return None


def own_match(texts: Texts, text: str, begin: int) -> list[int]:
    """The one match that the pattern's engine finds, as Lark's dynamic lexer reads a terminal."""
    end = texts.match_end(text, begin)
    return [end] if end > begin else []


class PatternTokeniser(Tokeniser):
    """Any terminal that the parser expects may match, so a keyword may also be a name."""

    def __init__(
        self,
        texts: Mapping[str, Texts],
        letters: Letters,
        ignored: Sequence[str],
        ends: Callable[[Texts, str, int], Iterable[int]],
        ignored_ends: Callable[[Texts, str, int], Iterable[int]] | None = None,
    ) -> None:
        """`ends` says where a terminal's match at a position may end, and `ignored_ends` an ignored one's."""
        self._texts, self._letters, self._ignored = texts, letters, ignored
        self._ends, self._ignored_ends = ends, ignored_ends or ends
        self._starting: dict[str, list[tuple[str, int, bool, Texts]]] = {"": []}

    def steps(self, text: str, position: int, state: Any, expected: int) -> Iterator[Step]:
        char = text[position : position + 1]
        if char not in self._starting:
            self._starting[char] = [
                (name, self._letters[name], name in self._ignored, texts)
                for name, texts in self._texts.items()
                if charset.contains(texts.first, ord(char))
            ]
        for name, letter, ignored, texts in self._starting[char]:
            if expected >> letter & 1:
                for end in self._ends(texts, text, position):
                    yield Step((letter,), end, state)
            if ignored:
                for end in self._ignored_ends(texts, text, position):
                    yield Step((), end, state, name)
