"""The examples of a grammar: a seed's sample, and what low levels leave of it."""

import threading
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import cycle, islice
from typing import NamedTuple

import numpy as np

from gramsample import pipeline
from gramsample.drawing.drawer import Drawer
from gramsample.drawing.recipe import Recipe
from gramsample.errors import EmptyError
from gramsample.grammar.model import Grammar
from gramsample.program.keys import derive
from gramsample.sampling.sizes import SizeRange

from .choices import KEPT, MOST_LEVELS, stretched
from .pruning import NEW, Node, Placed, Pruner, derivation
from .shapes import Shapes
from .spellings import UNTOUCHED, respelled, width

_ATTEMPTS = 1000
_ATTEMPTS_AT_FIRST_SIZE = 20
"""So that dropping texts hardly skews the sizes. Each later attempt has a new size."""
_RECENT_SAMPLES = 16
_SPELLING_LEVELS = 128
"""Characters take these in rotation. Few are left when it is their turn, so they seldom share one."""

Rejection = Callable[[str], str | None]


class Text(NamedTuple):
    word: list[int]
    pieces: list[str]
    """Gap, letter, gap, ..., gap."""
    places: Sequence[int]
    """For each letter, its place in the sample, or `NEW`."""

    def __str__(self) -> str:
        return "".join(self.pieces)


class Texts:
    """Safe across threads. Every text lies within the sizes, and `rejection` has nothing against it."""

    def __init__(
        self, grammar: Grammar, sizes: SizeRange, distribution: str, rejection: Rejection | None
    ) -> None:
        drawer = Drawer(Recipe(grammar, sizes, seed=0, distribution=distribution))
        self._words, self._edges = drawer.words, distribution == "cover"
        self._name, self._rejection = grammar.name, rejection
        self.language, form = drawer.language, pipeline.as_written(grammar, ())
        self._speller, self._program = self.language.speller, form.program
        self._automata = [self._speller.automaton(letter) for letter in range(len(form.program.members))]
        self._shapes = Shapes(self.language.cfg, form, [width(dfa) for dfa in self._automata])
        self._most = sizes.top(form.program)
        start = form.program.start
        self._pruner = None if start is None else Pruner(self._shapes, start, sizes.least, self._most)
        self._local = threading.local()
        self.sample = lru_cache(_RECENT_SAMPLES)(self._sample)
        self._derivation = lru_cache(_RECENT_SAMPLES)(self._derive)
        self.simplest = self._arranged(self._pruner.simplest() if self._pruner else [], None)
        # The first sample builds the speller's tables, and tells if there is no hope of any.
        self.sample(0)

    def reduced(self, seed: int, levels: list[int]) -> Text | None:
        """None if what is left has no text that will do."""
        sample = self.sample(seed)
        count = _structure_levels(sample)
        structure, spelling = levels[:count], levels[count:]
        pruned = min(structure, default=KEPT) < KEPT
        if not pruned and min(spelling, default=UNTOUCHED) >= UNTOUCHED:
            return sample
        structure = stretched(structure, _parts(sample))
        whole = placed = list(zip(sample.word, sample.places, strict=True))
        if pruned and whole and self._pruner:
            placed = self._pruner.pruned(self._derivation(seed), structure)
        if len(placed) > self._most:
            return None
        pieces = self._respelled(sample, structure[2 * len(whole) :], spelling)
        if placed == whole and pieces == sample.pieces:
            return sample
        return self._arranged(placed, _wishes(pieces, placed))

    def _sample(self, seed: int) -> Text:
        cause = "had no text that lexes back to them; look for terminals that hide one another"
        for attempt in range(_ATTEMPTS):
            size_key = np.array([derive(seed, "size", max(attempt, _ATTEMPTS_AT_FIRST_SIZE))], np.uint64)
            (word,) = self._words.draw(0, size_key, np.array([derive(seed, "word", attempt)], np.uint64))
            pieces = self._speller.pieces(word, derive(seed, "text", attempt), edges=self._edges)
            if pieces is not None:
                text = Text(word, pieces, range(len(word)))
                if not self._rejection or (reason := self._rejection(str(text))) is None:
                    return text
                example = f"{str(text)[:200]!r} ({reason})"
                cause = f"were rejected by its parser, such as {example}; look for a conflict"
        raise EmptyError(f"{self._name}: {_ATTEMPTS:,} words in a row {cause}, or try other sizes")

    def _derive(self, seed: int) -> list[Node]:
        if not hasattr(self._local, "oracle"):
            self._local.oracle = self._program.oracle(self._program, self._most)
        assert self._program.start is not None
        return derivation(self._shapes, self._local.oracle, self._program.start, self.sample(seed).word)

    def _respelled(self, sample: Text, gap_levels: list[int], levels: list[int]) -> list[str]:
        pieces, gaps, rotation = [], iter(gap_levels), cycle(levels)
        for index, piece in enumerate(sample.pieces):
            own = list(islice(rotation, len(piece)))
            if index % 2:
                pieces.append(respelled(piece, own, self._automata[sample.word[index // 2]]))
            else:
                pieces.append(respelled(piece, own, None) if piece and next(gaps) >= KEPT else "")
        return pieces

    def _arranged(self, placed: Placed, wishes: Sequence[str | None] | None) -> Text | None:
        word = [letter for letter, _ in placed]
        pieces = self._speller.arrange(word, wishes)
        if pieces is None or (self._rejection and self._rejection("".join(pieces)) is not None):
            return None
        return Text(word, pieces, [place for _, place in placed])


def levels_needed(sample: Text) -> int:
    return _structure_levels(sample) + min(sum(map(len, sample.pieces)), _SPELLING_LEVELS)


def _structure_levels(sample: Text) -> int:
    return min(_parts(sample), MOST_LEVELS - _SPELLING_LEVELS)


def _parts(sample: Text) -> int:
    """Two for each letter, and then one for each gap that has text."""
    return 2 * len(sample.word) + sum(map(bool, sample.pieces[::2]))


def _wishes(pieces: list[str], placed: Placed) -> list[str | None]:
    """The gap before a letter that is gone passes to the next letter, unless that has its own."""
    wishes: list[str | None] = []
    done = 0
    for place in [*(place for _, place in placed), len(pieces) // 2]:
        if place == NEW:
            wishes += None, None
        else:
            gaps = pieces[2 * min(done, place) : 2 * place + 1 : 2]
            wishes += next(filter(None, reversed(gaps)), None), *pieces[2 * place + 1 : 2 * place + 2]
            done = max(done, place + 1)
    return wishes
