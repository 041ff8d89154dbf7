"""An input as the shrinker sees it: a word of the language, and the tokens that show each of its letters.

In a valid input each letter shows itself. In a near miss the edited letters show something else, so the
edit travels with them when the word around it is cut down.
"""

from collections.abc import Iterable, Sequence
from itertools import islice, pairwise
from typing import NamedTuple

from gramsample.drawing.drawer import Trace


class Token(NamedTuple):
    letter: int
    gap: str | None = None
    """The ignorable text before it. For this and the text, None asks for the plainest."""
    text: str | None = None


class Cell(NamedTuple):
    letter: int
    shown: tuple[Token, ...]


def cells_of(letters: Iterable[int]) -> list[Cell]:
    return [Cell(letter, (Token(letter),)) for letter in letters]


class Specimen(NamedTuple):
    cells: list[Cell]
    last_gap: str | None = None

    @classmethod
    def of(cls, trace: Trace) -> "Specimen":
        cells = cells_of(trace.word)
        if trace.edit is not None:
            begin, end, letters = trace.edit
            if begin == end:
                # An inserted letter goes with a neighbour.
                begin, end = (begin - 1, end) if begin else (0, 1)
                letters = tuple(trace.edit.applied(trace.word)[begin : end + 1])
            shown = tuple(map(Token, letters))
            edited = [
                Cell(letter, () if index else shown) for index, letter in enumerate(trace.word[begin:end])
            ]
            cells[begin:end] = edited or cells_of(letters)
        return cls(cells).spelled(trace.pieces)

    @property
    def word(self) -> list[int]:
        return [cell.letter for cell in self.cells]

    @property
    def tokens(self) -> list[Token]:
        return [token for cell in self.cells for token in cell.shown]

    @property
    def letters(self) -> list[int]:
        return [token.letter for token in self.tokens]

    @property
    def pieces(self) -> list[str | None]:
        return [*(piece for token in self.tokens for piece in (token.gap, token.text)), self.last_gap]

    @property
    def text(self) -> str:
        return "".join(piece or "" for piece in self.pieces)

    def spelled(self, pieces: Sequence[str | None]) -> "Specimen":
        tokens = map(Token, self.letters, pieces[::2], pieces[1::2])
        cells = [Cell(cell.letter, tuple(islice(tokens, len(cell.shown)))) for cell in self.cells]
        return Specimen(cells, pieces[-1])

    def spliced(self, begin: int, end: int, cells: Sequence[Cell] = ()) -> "Specimen":
        return Specimen([*self.cells[:begin], *cells, *self.cells[end:]], self.last_gap)

    def shifted(self) -> "Specimen":
        """The same text, with an inserted letter handed on to its other neighbour, to free the first."""
        for place, (cell, following) in enumerate(pairwise(self.cells)):
            if len(cell.shown) == 2 and following.shown:
                own, inserted = cell.shown
                pair = [Cell(cell.letter, (own,)), Cell(following.letter, (inserted, *following.shown))]
                return self.spliced(place, place + 2, pair)
        return self

    def flattened(self) -> "Specimen":
        """The same text, with no memory of the word that it was edited from."""
        return Specimen([Cell(token.letter, (token,)) for token in self.tokens], self.last_gap)
