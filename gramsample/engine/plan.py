"""Where the FPRAS puts its checkpoints, and how many walks each gets.

The variance of log W grows about linearly with the length. Lengths are cut into bands that each add a
little of it, and the checkpoints are the nodes at which walks enter a band from above. Overlap elsewhere
is corrected by the weight of the next checkpoint up.

A checkpoint that a uniform word enters v times on average needs walks for three reasons.

- Its noise. M walks of relative variance r add v^2 r / M to the variance of the log count. For a given cost,
  the sum over the checkpoints is least with M in proportion to v sqrt(r / cost).
- Its part. A noisy estimate is nearly always too low. A small part would so get fewer walks, seem smaller
  still, and vanish. So each recursion of the grammar is also to be about right by itself, whatever its share.
- What they may not see. No weight at a node is above K, one over the least factor. So if the weights sum
  to S, words that no walk met may add 3 v K / S to the log count, but for one time in e^3.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gramsample.engine.factors import Learned
from gramsample.engine.layout import Layout, Node
from gramsample.engine.overlaps import Floats, Indexes

_LEAST_WALKS = 0.2  # A checkpoint that is due less than this share of a walk is left out.
_START = 40  # A walk that stops at pools takes about as long as the parse of so many letters.
_MEMORY_A_LETTER = 64  # Pools get a small share of the memory limit, since several passes are held at once.
_LEAST_PASSES = 16  # That the limit on trials is to allow.
# The table's value counts as so many walks of a group, and the group's mean as so many of a checkpoint.
_TABLE_WALKS, _GROUP_WALKS = 2, 4
_PART_VARIANCE = 0.3  # The most for the log count of one part. With more, its usual estimate is far too low.
_SMALL_PART = 0.2  # Down to this share of the words, a part may be noisier the smaller it is.
_LEAST_PART = 0.01  # Below this one, it matters less than the noise of the rest.
_ALL = slice(None)


@dataclass(frozen=True)
class Tuning:
    """Trades time for accuracy. Tests turn the shortcuts off to reach what lies behind."""

    most_listed: int = 4096
    """The most words in an exactly listed node."""
    band_variance: float = 1.2
    """What one band adds to the variance of log W. The cost goes with (e^v - 1) / v^2, least near 1.6."""
    refresh: float = 1.0
    """Scales the moves that a word gets."""
    pool_factor: float = 1.0
    """Scales the pools that samples are built from."""


DEFAULT_TUNING = Tuning()


class Aim(NamedTuple):
    """For one pass."""

    variance: float
    """Of its log count."""
    unseen: float
    """The most that words which it does not meet may add to that."""
    work: float = math.inf
    least_part: float = _LEAST_PART
    """A part with a smaller share of the words gets fewer walks."""


@dataclass(frozen=True, eq=False)
class Plan:
    """Arrays have an entry for each possible checkpoint, shortest first, and then one for the roots."""

    learned: Learned
    roots: Sequence[Node]
    band: int
    """The width of a band of lengths."""
    nodes: NDArray[np.int32]
    """A symbol and a length. The roots are given as the longest."""
    parts: Indexes
    """A number for each recursion of the grammar, one for all other symbols, and one for the roots."""
    visits: Floats
    means: Floats
    """Of the weights of its walks."""
    spreads: Floats
    """Their relative variance."""
    least: Indexes
    """The walks that it keeps however seldom it is visited, so as not to be overcounted again."""
    effort: float
    """The oracle's work for one letter."""
    left_unseen: float = math.inf
    """The `unseen` of the survey's last pass."""

    @property
    def layout(self) -> Layout:
        return self.learned.table.layout

    @cached_property
    def has_pools(self) -> bool:
        return bool(self.visits[:-1].any() or self.least[:-1].any())

    @cached_property
    def ambiguous_share(self) -> float:
        """About how many of the walks from the roots enter the parts whose weights vary."""
        noises = np.bincount(self.parts[:-1], self._noise[:-1], len(self._shares))
        shares = self._shares
        return min(2 * float((noises / shares).sum() / (noises / shares**2).sum()), 1) if noises.any() else 1

    def walks(self, aim: Aim) -> Indexes:
        """Those that are wanted, or as many as the work and the limits allow."""
        limits, walks = self.layout.program.limits, self.wanted(aim)
        walks /= max(
            1,
            self.work(walks) / aim.work,
            (walks * self.nodes[:, 1])[:-1].sum() * _MEMORY_A_LETTER / limits.memory,
            self.trials(walks) * _LEAST_PASSES / limits.trials,
        )
        walks[-1] = max(walks[-1], 2)
        return np.where(walks < _LEAST_WALKS, 0, np.ceil(walks)).astype(np.int64)

    def wanted(self, aim: Aim) -> Floats:
        noise, cost = self._noise, self.nodes[:, 1] + float(_START)
        efforts, shares = np.sqrt(noise * cost), self._shares.clip(aim.least_part)
        for_noise = efforts / cost * efforts.sum() / aim.variance
        own = np.minimum(2 * aim.variance / np.maximum(shares, _SMALL_PART), _PART_VARIANCE) * shares**2
        for_part = efforts / cost * (np.bincount(self.parts, efforts) / own)[self.parts]
        for_part[-1] = 0
        for_unseen = 3 * self.visits * self.learned.heaviest / (self.means * aim.unseen)
        return np.asarray(np.max([for_noise, for_part, for_unseen, self.least], axis=0), np.float64)

    def work(self, walks: Floats | Indexes) -> float:
        return float((walks * (self.nodes[:, 1] + float(_START))).sum() * self.effort)

    def trials(self, walks: Floats | Indexes) -> float:
        """A walk counts for its share of the longest root's length."""
        return float((walks * self.nodes[:, 1]).sum() / self.roots[-1][1])

    def variance(self, walks: Indexes) -> float:
        """A rough guess at that of a pass's log count."""
        return float((self._noise / np.maximum(walks, _LEAST_WALKS)).sum())

    def unseen(self, walks: Indexes, sums: Floats) -> float:
        """What words that these walks did not meet may add to the log count. `sums` are of their weights."""
        visits = self.by_group(self.visits * (walks > 0))
        return float(3 * self.learned.heaviest * (visits / (self.by_group(sums) + 1)).max())

    def smoothed_means(self, walks: Indexes, sums: Floats, entries: Indexes | slice = _ALL) -> Floats:
        """Of the weights. A few unlucky walks must not make a part look too small to be visited again."""
        group_sums, group_walks = self.by_group(sums, entries), self.by_group(walks, entries)
        of_group = (group_sums + _TABLE_WALKS) / (group_walks + _TABLE_WALKS)
        return (sums + _GROUP_WALKS * of_group) / (walks + _GROUP_WALKS)

    def by_group(self, values: Floats | Indexes, entries: Indexes | slice = _ALL) -> Floats:
        """For each entry, the sum over those of its symbol and band. Alone, many have too few walks."""
        return np.asarray(np.bincount(self._groups[entries], values)[self._groups[entries]], np.float64)

    @cached_property
    def _groups(self) -> Indexes:
        symbols, lengths = self.nodes[:-1].T.astype(np.int64)
        keys = symbols * self.layout.size + (lengths - 1) // self.band
        return np.unique(np.append(keys, -1), return_inverse=True)[1]

    @cached_property
    def _shares(self) -> Floats:
        """For each part, about the share of the words that have it: its letters in a word, over its length.

        Those letters nearly all enter some one band. Its entries are spread evenly up to its length.
        """
        lengths, count = self.nodes[:, 1], self.parts.max() + 1
        bands, letters, most = (lengths - 1) // self.band, self.visits * lengths, np.zeros(count)
        keys, places = np.unique(self.parts * (bands[-1] + 1) + bands, return_inverse=True)
        np.maximum.at(most, keys // (bands[-1] + 1), np.bincount(places, letters))
        usual = 1.5 * np.bincount(self.parts, letters * lengths) / (np.bincount(self.parts, letters) + 1e-300)
        return np.asarray((most / usual.clip(1, lengths[-1])).clip(_LEAST_PART, 1))

    @cached_property
    def _noise(self) -> Floats:
        """With one walk each. A pooled word that is heavy in one band tends to be so in the next ones too.

        So the sum is multiplied by half the number of bands that add to it, as measured on textbook grammars.
        """
        noise = self.visits**2 * self.spreads
        bands, spreads = (self.nodes[:-1, 1] - 1) // self.band, (self.visits * np.sqrt(self.spreads))[:-1]
        by_band = np.bincount(bands, spreads)
        noise[:-1] *= max(float(by_band.sum() ** 2 / ((by_band**2).sum() or 1)) / 2, 1)
        return noise
