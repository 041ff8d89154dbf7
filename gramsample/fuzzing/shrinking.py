"""Shrinks a failing input along the grammar, to any size.

Every text that the target is given is valid or, for a near miss, proved invalid. Each step is to fewer
letters, then to fewer characters, then to plainer ones. Work is bounded by counts, never by the clock, so
the result depends only on what the target does. It is a local minimum unless a bound is met.
"""

import string
from collections.abc import Callable, Iterator

from gramsample import pipeline
from gramsample.drawing.drawer import Drawer
from gramsample.drawing.membership import Membership
from gramsample.drawing.near_misses import FOREIGN
from gramsample.fuzzing import reductions
from gramsample.fuzzing.plainest import Plainest
from gramsample.fuzzing.specimen import Specimen
from gramsample.grammar.model import Grammar

Reduction = Callable[[Specimen], Iterator[Specimen]]

_WORK = 20_000_000
"""Letters proposed for one failure. A letter that is also spelled counts `_SPELLING` times."""
_SPELLING = 20
_PLAIN = string.ascii_lowercase + string.digits + string.ascii_uppercase + string.punctuation + " "
_RANKS = {char: rank - len(_PLAIN) for rank, char in enumerate(_PLAIN)}


class Exhausted(Exception):
    """No more work may be spent on this failure."""


def _text_order(text: str) -> tuple[int, list[int]]:
    return len(text), [_RANKS.get(char, ord(char)) for char in text]


class Shrinker:
    def __init__(self, grammar: Grammar, drawer: Drawer) -> None:
        program = pipeline.as_written(grammar, drawer.recipe.weights).program
        self._start = program.start
        self._membership = Membership(program)
        self._misses = drawer.near_misses
        self._arrange = (self._misses or drawer.language.speller).arrange
        texts = [
            "".join(self._arrange([letter], [None] * 3) or " ") for letter in range(len(program.members))
        ]
        self._letters = sorted(range(len(texts)), key=lambda letter: _text_order(texts[letter]))
        self._plainest = Plainest(program, [len(text) for text in texts])
        self._work = 0
        self._best = Specimen([])

    def plain_text(self, word: list[int] | None = None) -> str | None:
        """The plainest text of a word, by default of the shortest that is not empty."""
        if word is None and self._start is not None:
            word = self._plainest.word(self._start, _WORK // _SPELLING)
        pieces = self._arrange(word, [None] * (2 * len(word) + 1)) if word else None
        return None if pieces is None else "".join(pieces)

    def shrink(self, specimen: Specimen, fails: Callable[[str], bool]) -> None:
        """The result is the last text that `fails` is true of. Either may raise Exhausted."""
        self._best, self._work = specimen, 0
        parts, plainest = self._membership.parts, self._plainest
        loose: list[Reduction] = [
            reductions.deleted,
            reductions.respelled,
            reductions.trimmed,
            lambda each: reductions.relettered(each, self._letters),
        ]
        along: list[Reduction] = [
            lambda each: iter([Specimen([])]),
            lambda each: reductions.isolated(each, parts(each.word), plainest),
            lambda each: reductions.pruned(each, parts(each.word), plainest),
            lambda each: reductions.hoisted(each, parts(each.word)),
            reductions.deleted,
        ]
        if self._misses is None:
            self._repeat([along, loose[1:]], fails, in_language=True)
            return
        if FOREIGN not in specimen.word:
            self._repeat([along], fails, in_language=True)
            self._best = self._best.shifted()
            self._repeat([along], fails, in_language=True)
        self._best = self._best.flattened()
        self._repeat([loose], fails, in_language=False)

    def _repeat(self, stages: list[list[Reduction]], fails: Callable[[str], bool], in_language: bool) -> None:
        """A stage runs only once those before it can do no more."""
        while any(sum(self._apply(each, fails, in_language) for each in stage) for stage in stages):
            pass

    def _apply(self, reduction: Reduction, fails: Callable[[str], bool], in_language: bool) -> bool:
        """After a success it goes on from the same proposal, as the earlier ones would mostly fail again."""
        before, done = self._best, 0
        while True:
            for index, proposal in enumerate(reduction(self._best)):
                self._spend(len(proposal.cells) + _SPELLING)
                simpler = index >= done and self._simpler(proposal, in_language)
                if simpler and fails(simpler.text):
                    self._best, done = simpler, index
                    break
            else:
                return self._best is not before

    def _simpler(self, proposal: Specimen, in_language: bool) -> Specimen | None:
        """The proposal spelled out, if it is simpler than the best and is a fair input."""
        if in_language and not self._membership.accepts(proposal.word):
            return None
        letters = proposal.letters
        if self._misses and FOREIGN not in letters and self._membership.accepts(letters):
            return None
        self._spend(_SPELLING * len(letters))
        wishes = proposal.pieces
        # The plainest gap still parts two words, which a lenient lexer would let run together.
        wishes[::2] = [gap or None for gap in wishes[::2]]
        pieces = self._arrange(letters, wishes)
        if pieces is None:
            return None
        text = "".join(pieces)
        if (len(letters), _text_order(text)) >= (len(self._best.letters), _text_order(self._best.text)):
            return None
        return proposal.spelled(pieces) if not self._misses or self._misses.is_invalid(text) else None

    def _spend(self, work: int) -> None:
        self._work += work
        if self._work > _WORK:
            raise Exhausted
