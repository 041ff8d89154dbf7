"""The examples of a grammar: a seed's sample, and what low levels leave of it."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import cycle, islice

from gramsample.engine.sizes import SizeRange
from gramsample.grammar.normal import NormalForm, normal_form
from gramsample.sampling.drawer import Rejection
from gramsample.sampling.empty import drawer_for
from gramsample.sampling.request import Request
from gramsample.sampling.steering import Steering
from gramsample.text.model import Grammar
from gramsample.text.speller import END, Token, text_of
from gramsample.trees.edits import UNTOUCHED, Edits, respelled_gap, with_gaps
from gramsample.trees.tree import Tree, tokens_of

from .choices import KEPT, MOST_LEVELS, RECENT_SAMPLES, stretched
from .padding import Padding
from .pruning import pruned

_SPELLING_LEVELS = 128
"""Characters take these in rotation. Few are left when it is their turn, so they seldom share one."""


class _Pruner:
    """Under conditions there are two: one that ignores them and shrinks better, and one that keeps them."""

    def __init__(self, edits: Edits, form: NormalForm, least: int, most: int) -> None:
        self.edits, start = edits, edits.cfg.start
        self._simplest = edits.simplest(start) if least else edits.shortest_trees[start]
        self._padded = Padding(edits, form, least, most).padded if self._simplest.size < least else tokens_of

    def left_of(self, tree: Tree | None, levels: Sequence[int]) -> list[Token]:
        return self._padded((tree and pruned(self.edits, tree, levels)) or self._simplest)


class Examples:
    """Safe across threads. Every text lies within the sizes, and `rejection` has nothing against it."""

    def __init__(
        self, grammar: Grammar, sizes: SizeRange, steering: Steering, rejection: Rejection | None
    ) -> None:
        self._drawer = drawer = drawer_for(Request(grammar, sizes, seed=0, steering=steering), rejection)
        self.language, self._rejection = drawer.language, rejection
        self._edits, form = Edits(grammar, drawer.language), drawer.language.as_written
        self._most = sizes.top(form.program)
        self._pruners = [_Pruner(self._edits.restricted, form, sizes.least, self._most)]
        if self._edits.restricted is not self._edits:
            free = normal_form(self._edits.cfg, grammar.limits)
            self._pruners.insert(0, _Pruner(self._edits, free, sizes.least, self._most))
        # A seed is the number of a sample. All seeds share one set of pools.
        self.sample = lru_cache(RECENT_SAMPLES)(lambda seed: drawer.drawn(seed, epoch_of=0))
        self._tree = lru_cache(RECENT_SAMPLES)(lambda edits, seed: edits.tree(self.sample(seed).tokens))
        self.simplest = self._arranged([*self._pruners[-1].left_of(None, ()), Token(END)])
        # The first sample builds the speller's tables, and tells if there is no hope of any.
        self.sample(0)

    def hooked(self, text: str, seed: int) -> str | None:
        """What the hooks make of a seed's sample, or of what is left of it."""
        return self._drawer.hooked(text, self.sample(seed).key, self._drawer.sizes)

    def reduced(self, seed: int, levels: list[int]) -> list[Token] | None:
        """None if what is left has no text that will do."""
        sample = self.sample(seed).tokens
        count = _structure_levels(sample)
        structure, spelling = levels[:count], levels[count:]
        if min(structure, default=KEPT) >= KEPT and min(spelling, default=UNTOUCHED) >= UNTOUCHED:
            return sample
        structure, size = stretched(structure, _parts(sample)), len(sample) - 1
        left = whole = [token._replace(place=place) for place, token in enumerate(sample[:-1])]
        respelled = self._respelled(sample, structure[2 * size :], spelling)
        for pruner in self._pruners:
            if min(structure[: 2 * size], default=KEPT) < KEPT and (tree := self._tree(pruner.edits, seed)):
                left = pruner.left_of(tree, structure)
            if left == whole and respelled == sample:
                return sample
            if len(left) <= self._most and (tokens := self._arranged(with_gaps(respelled, left))):
                return tokens
        return None

    def _respelled(self, sample: list[Token], gap_levels: list[int], levels: list[int]) -> list[Token]:
        tokens, gaps, rotation = [], iter(gap_levels), cycle(levels)
        for token in sample:
            gap = respelled_gap(token.gap or "", list(islice(rotation, len(token.gap or ""))))
            gap = gap if token.gap and next(gaps) >= KEPT else ""
            kept = token if gap == token.gap else token._replace(gap=gap)
            tokens.append(self._edits.respelled(kept, list(islice(rotation, len(token.text or "")))))
        return tokens

    def _arranged(self, wanted: Sequence[Token]) -> list[Token] | None:
        tokens = self._edits.arranged(wanted)
        if tokens is None or (self._rejection and self._rejection(text_of(tokens)) is not None):
            return None
        return [token._replace(place=old.place) for token, old in zip(tokens, wanted, strict=True)]


def levels_needed(sample: list[Token]) -> int:
    return _structure_levels(sample) + min(len(text_of(sample)), _SPELLING_LEVELS)


def _structure_levels(sample: list[Token]) -> int:
    return min(_parts(sample), MOST_LEVELS - _SPELLING_LEVELS)


def _parts(sample: list[Token]) -> int:
    """Two for each letter, and then one for each gap that has text."""
    return 2 * (len(sample) - 1) + len([token for token in sample if token.gap])
