"""The cover distribution: a size, then a rule that fits a word of that size, then a word through it.

It is not uniform, and is meant to reach as much of a grammar as it can. The rules are those of the
normal form, which has one for each production and for each way to leave out a part that may be
empty. Each is about as likely as any other to be the one that a word is built around, however deep
it lies. The rest of the word follows `preferences`. Every word of the size has some chance.

Without an upper end to the sizes, a rule that needs more than the usual ones adds its own least size.
"""

from collections import Counter
from collections.abc import Hashable

import numpy as np

from gramsample.engine.filling import count_table
from gramsample.engine.layout import layout_of
from gramsample.engine.sizes import SizeRange
from gramsample.grammar.cfg import Cfg, Rule
from gramsample.grammar.normal import NormalForm, cfg_of, normal_form
from gramsample.grammar.shortest import Shortest
from gramsample.limits import Limits
from gramsample.program.keys import Keys, derive, mixed
from gramsample.program.model import UNIT, Rules
from gramsample.program.words import Words
from gramsample.sampling.cover.preferences import preferences
from gramsample.sampling.cover.rotation import Rotation, rotated
from gramsample.sampling.cover.walk import CoverWalker

_LONGEST_ADDED = 2000  # The table for a large grammar then takes about a second.
_ADDED_SHARE = 8  # At most one sample in so many has an added size, unless there are few usual sizes.


class CoverWords:
    """Safe across threads. A word depends on the seed and its two keys, and not on its sample's number."""

    guarantee = None

    def __init__(self, cfg: Cfg, limits: Limits, sizes: SizeRange, seed: int) -> None:
        cfg = cfg.without_weightless()
        form = normal_form(cfg, limits)
        program = form.program
        layout = layout_of(program, top := sizes.top(program))
        longer = _longer_rules(cfg, form, top)
        most = top if sizes.most is not None else max(top, min(_LONGEST_ADDED, limits.size))
        added = sorted({size for _, size in longer if size <= most})
        self.too_long = {source: size for source, size in longer if size > most}
        """For each production that is never drawn in some form, the size that it needs; -1 is a pattern."""
        self._salt = derive(seed, "cover")
        self._walker: CoverWalker | None = None
        found = np.zeros(int(program.has_empty_word), np.int64)
        if program.start is not None:
            rotation, longest = rotated(program, program.start), max([top, *added])
            cells, what = (rotation.root + 1) * (longest + 2), f"the table for size {longest:,}"
            limits.check("memory", cells, what, "ask for a smaller size")
            limits.check("steps", layout.steps, what, "ask for a smaller size")
            self._walker = CoverWalker(_packed(rotation), rotation.letters, longest)
            found = np.concatenate([found, self._walker.sizes()])
        usual = found[(found >= sizes.least) & (found <= top)]
        self.sizes = np.concatenate([usual, np.array(added, np.int64)])
        if not len(self.sizes):
            # The count table knows the nearest sizes, which the error names.
            sizes.with_words(count_table(layout))
        copies = max(1, (_ADDED_SHARE - 1) * len(added) // max(len(usual), _ADDED_SHARE))
        self._choices = np.concatenate([self.sizes, np.tile(usual, copies - 1)])
        if self._walker:
            weights = cfg.rule_weights()
            factors = np.array([*(weights[origin] for origin in form.origins), 1])
            self._preferences = preferences(
                rotation, cfg.letters, _kinds(cfg, form, rotation), self.sizes, factors
            )

    def epoch_end(self, sample: int) -> None:
        return None

    def draw(self, sample: int, size_keys: Keys, keys: Keys) -> Words:
        words = Words.blank(self._choices[size_keys % np.uint64(len(self._choices))])
        if self._walker:
            self._walker.draw(self._preferences, words, mixed(keys, self._salt))
        return words


def _longer_rules(cfg: Cfg, form: NormalForm, top: int) -> list[tuple[int, int]]:
    """The production and the least size of each rule that fits no word up to `top`, the longest last."""
    shortest = Shortest(cfg_of(form.program))
    needs = (
        (cfg.rules[origin].source, shortest.least_size(rule)) for rule, origin in enumerate(form.origins)
    )
    return sorted((need for need in needs if need[1] > top), key=lambda need: need[1])


def _packed(rotation: Rotation) -> Rules:
    pairs: list[list[tuple[int, int]]] = [[] for _ in range(rotation.root + 1)]
    for head, body, _ in rotation.rules:
        pairs[head].append((body[0], (*body, UNIT)[1]))
    return Rules.of(pairs)


def _kinds(cfg: Cfg, form: NormalForm, rotation: Rotation) -> list[Hashable]:
    """Rules that the user did not write, and that differ only in a letter, spell one class of characters.

    The copies of a production that a lexer or an LALR table needs are of one kind too.
    """
    names: list[Hashable] = [None, *form.program.shortest.tolist()]
    for name, symbol in zip(cfg.names, form.symbol_of, strict=True):
        if symbol is not None:
            names[symbol + 1] = name

    seen: Counter[Hashable] = Counter()

    def kind(rule: Rule, origin: int) -> Hashable:
        if (source := cfg.rules[origin].source) >= 0:
            shape = tuple(names[symbol] for symbol in (rule.head, *rule.body))
            seen[origin, shape] += 1  # The parts of one copy stay apart, even if they look alike.
            return source, shape, seen[origin, shape]
        return rule.head, tuple(max(symbol, rotation.letters - 1) for symbol in rule.body)

    return list(map(kind, rotation.rules, form.origins))
