"""The cover distribution: a size, then a rule that fits a word of that size, then a word through it.

It is not uniform, and is meant to reach as much of a grammar as it can. The rules are those of the
normal form, which has one for each production and for each way to leave out a part that may be
empty. Each is about as likely as any other to be the one that a word is built around, however deep
it lies. The rest of the word follows `preferences`. Every word of the size has some chance.
"""

from collections.abc import Hashable

import numpy as np

from gramsample.engine.layout import layout_of
from gramsample.engine.sizes import SizeRange
from gramsample.engine.table import Table
from gramsample.grammar.cfg import Cfg, Rule
from gramsample.grammar.normal import NormalForm, normal_form
from gramsample.limits import Limits
from gramsample.program.keys import Keys, derive, mixed
from gramsample.program.model import UNIT, Rules
from gramsample.program.words import Words
from gramsample.sampling.cover.preferences import preferences
from gramsample.sampling.cover.rotation import Rotation, rotated
from gramsample.sampling.cover.walk import CoverWalker


class CoverWords:
    """Safe across threads. A word depends on the seed and its two keys, and not on its sample's number."""

    guarantee = None

    def __init__(self, cfg: Cfg, limits: Limits, sizes: SizeRange, seed: int) -> None:
        cfg = cfg.without_weightless()
        form = normal_form(cfg, limits)
        program = form.program
        layout = layout_of(program, sizes.top(program))
        self._salt = derive(seed, "cover")
        self._walker: CoverWalker | None = None
        found = np.zeros(int(program.has_empty_word), np.int64)
        if program.start is not None:
            rotation = rotated(program, program.start)
            cells, what = (rotation.root + 1) * (layout.size + 2), f"the table for size {layout.size:,}"
            limits.check("memory", cells, what, "ask for a smaller size")
            self._walker = CoverWalker(_packed(rotation), rotation.letters, layout.size)
            found = np.concatenate([found, self._walker.sizes()])
        self.sizes = found[found >= sizes.least]
        if not len(self.sizes):
            # The count table knows the nearest sizes, which the error names.
            sizes.with_words(Table(layout, program.members).fill())
        if self._walker:
            weights = cfg.rule_weights()
            factors = np.array([*(weights[origin] for origin in form.origins), 1])
            self._preferences = preferences(
                rotation, cfg.letters, _kinds(cfg, form, rotation), self.sizes, factors
            )

    def epoch_end(self, sample: int) -> None:
        return None

    def draw(self, sample: int, size_keys: Keys, keys: Keys) -> Words:
        words = Words.blank(self.sizes[size_keys % np.uint64(len(self.sizes))])
        if self._walker:
            self._walker.draw(self._preferences, words, mixed(keys, self._salt))
        return words


def _packed(rotation: Rotation) -> Rules:
    pairs: list[list[tuple[int, int]]] = [[] for _ in range(rotation.root + 1)]
    for head, body, _ in rotation.rules:
        pairs[head].append((body[0], (*body, UNIT)[1]))
    return Rules.of(pairs)


def _kinds(cfg: Cfg, form: NormalForm, rotation: Rotation) -> list[Hashable]:
    """Rules that the user did not write, and that differ only in a letter, spell one class of characters."""

    def kind(rule: Rule, origin: int) -> Hashable:
        if cfg.rules[origin].source >= 0:
            return rule
        return rule.head, tuple(max(symbol, rotation.letters - 1) for symbol in rule.body)

    return list(map(kind, rotation.rules, form.origins))
