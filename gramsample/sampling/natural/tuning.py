"""Tunes a grammar's probabilities, so that its words come out at about the size asked for.

The table makes the size exact whatever the probabilities are, but far from their own mean size the
words are freaks: one list or one chain of operators takes all the room. So each symbol is first given a
finite mean length. A rule's probability is divided by `room + growth`, where its growth is how much longer
its words are, on average, than those of its shortest sibling. Lists go on with a fixed probability. Then
the mean length of the start is brought to the size: by the outermost lists if there are any, as real
programs grow by statements, and otherwise by more room, which nests deeper.
"""

from collections.abc import Callable, Sequence

import numpy as np

from gramsample.grammar.cfg import Cfg
from gramsample.grammar.shortest import shortest_lengths
from gramsample.grammar.weighted import Floats
from gramsample.sampling.natural.roles import Role

# These were set by reading samples of JSON, TOML, C, SQL and others.
_ROOM = 2.0, 16.0  # Tokens. Within these bounds it is a fifth of the size.
_MORE_ITEMS = 1.0, 5.0  # The mean number of a list's later items. Within these, it grows as the size's root.
_MORE_OF_FEW, _MORE_OF_OUTER = 0.3, 1.0
_MOST_SHRINKING = 8.0  # With still less room, nothing would be left but empty declarations.
_LEEWAY = 2.0  # A mean length of so many times the size is near enough.
_LIST_BIAS = 0.25  # The power of the bias for lists. At 1, a list would fill the size before anything nests.
_RARE = 0.06  # Beside the likeliest sibling: a blank line is, and an ornament is not.
_OUTER_SHARE = 0.7  # Of the size, the mean length of an outermost list.

_ROUNDS = 100  # Enough for the levels of real grammars, and for lists of a few items to settle.
_SETTLED = 3e-3  # A relative change of a mean length. The aim is no more exact than that.
_HALVINGS = 7
_ENDLESS = 1e12  # A mean length that stands for infinity.


class Tuner:
    def __init__(
        self, cfg: Cfg, probabilities: Sequence[float], roles: Sequence[Role], size: float, scale: float
    ) -> None:
        """`scale` is the number of letters in a token."""
        self._start, self._size, self._scale = cfg.start, max(size, 1), scale
        lengths = shortest_lengths(len(cfg.names), len(cfg.letters), cfg.rules)
        self._shortest = np.array([_ENDLESS if length is None else length for length in lengths], float)
        self._is_fixed = np.array([length is None for length in lengths]) | (
            np.arange(len(lengths)) < len(cfg.letters)
        )
        self._heads = np.array([rule.head for rule in cfg.rules], np.int64)
        self._parts = np.array([symbol for rule in cfg.rules for symbol in rule.body], np.int64)
        self._owners = np.repeat(np.arange(len(cfg.rules)), [len(rule.body) for rule in cfg.rules])
        self._roles, self._given = np.array(roles), np.array(probabilities)
        self._live = self._given * (self._bodies(self._shortest) < _ENDLESS)
        self._is_recursive = np.array([rule.head in rule.body for rule in cfg.rules])
        self._latest = self._shortest
        """Each search for mean lengths goes on from the last."""
        self._outer = self._roles == Role.OUTER_LIST

    def even(self) -> Floats:
        """From a prior."""
        tokens = self._size / self._scale
        usual = np.select(
            [self._roles == Role.LIST, self._roles == Role.SHORT_LIST, self._outer],
            [np.clip(tokens**0.5 / 3, *_MORE_ITEMS), _MORE_OF_FEW, _MORE_OF_OUTER],
        )
        room = self._scale * np.clip(tokens / 5, *_ROOM)

        def at(level: float) -> Callable[[Floats], Floats]:
            scale = (self._size if level > 0 else _MOST_SHRINKING) ** level
            return lambda lengths: self._shared(lengths, room * scale, usual * min(scale, 1) ** 0.5)

        return self._fitted(at, least=-1)

    def stretched(self) -> Floats:
        """From learned probabilities, which stay as they are unless their words are too short."""
        nests = np.bincount(self._owners, ~self._is_fixed[self._parts], len(self._heads)) > 0
        powers = np.select(
            [self._roles == Role.SPELLING, np.isin(self._roles, (Role.LIST, Role.SHORT_LIST))],
            [0, _LIST_BIAS],
            nests & (self._growths(self._shortest) > 0),
        )

        def with_bias(level: float) -> Callable[[Floats], Floats]:
            bias = self._size ** (level * powers)
            weights = self._live * bias * (self._sums(self._live) / self._sums(self._live * bias))
            return lambda lengths: weights

        return self._fitted(with_bias, least=0)

    def _fitted(self, family: Callable[[float], Callable[[Floats], Floats]], least: float) -> Floats:
        """`family` gives longer words as its argument rises to 1. It is at its best at 0."""
        weights, lengths = self._settled(family(0))
        is_short = lengths[self._start] < self._size
        if is_short and self._outer.any():
            weights = self._with_outer_lists(weights, lengths)
        elif is_short or least:
            low, high = (0.0, 1.0) if is_short else (least, 0.0)
            for _ in range(_HALVINGS):
                middle = (low + high) / 2
                if self._settled(family(middle))[1][self._start] < self._size * (1 if is_short else _LEEWAY):
                    low = middle
                else:
                    high = middle
            weights = self._settled(family(low))[0]
        return np.where(weights > 0, weights, self._given)

    def _settled(self, probabilities: Callable[[Floats], Floats]) -> tuple[Floats, Floats]:
        """The probabilities and the mean lengths that agree with one another."""
        lengths = self._latest
        for _ in range(_ROUNDS):
            weights = probabilities(lengths)
            means = np.bincount(
                self._heads, weights / self._sums(weights) * self._bodies(lengths), len(lengths)
            )
            before, lengths = lengths, np.where(self._is_fixed, lengths, means.clip(max=_ENDLESS))
            if np.allclose(before, lengths, rtol=_SETTLED):
                break
        self._latest = np.where(lengths < _ENDLESS / 1e6, lengths, self._shortest)
        return weights, lengths

    def _shared(self, lengths: Floats, room: float, items: Floats) -> Floats:
        goes_on, free = items > 0, np.isin(self._roles, (Role.CONTENT, Role.SPELLING, Role.MAIN))
        weights = self._live / (room + np.where(free, 0, self._growths(lengths, goes_on)))
        more = self._sums(weights * items) / self._sums(weights * goes_on)
        more = np.where(self._sums(self._live * goes_on) > 1e-200, more, 0)
        shares = np.where(goes_on, more / self._sums(weights * goes_on), 1 / self._sums(weights * ~goes_on))
        weights *= shares / (1 + more)
        # Whatever its role, a rule that repeats its own head must not outweigh those that end the repeat.
        repeats = self._is_recursive & ~goes_on & ~free
        excess = (self._sums(weights * repeats) / self._sums(weights * ~repeats)).clip(1)
        result: Floats = np.where(repeats, weights / excess, weights)
        return result / self._sums(result)

    def _with_outer_lists(self, weights: Floats, lengths: Floats) -> Floats:
        """Each gets the same mean length, so that none crowds out the others."""
        outer, now = self._outer, self._sums(weights * self._outer) / self._sums(weights)
        item = self._sums(weights * outer * (self._bodies(lengths) - lengths[self._heads])) / self._sums(
            weights * outer
        )
        wanted = np.maximum(now, 1 / (1 + item.clip(1) / (_OUTER_SHARE * self._size)))
        scales = np.where(outer, wanted / now, (1 - wanted) / (1 - now).clip(1e-12))
        return weights * np.where(now > 1e-200, scales, 1)

    def _bodies(self, lengths: Floats) -> Floats:
        return np.bincount(self._owners, lengths[self._parts], len(self._heads)).astype(float)

    def _growths(self, lengths: Floats, apart: np.typing.NDArray[np.bool_] | int = 0) -> Floats:
        """The rules that are `apart` are measured against one another, and none against a rare one."""
        bodies, groups = self._bodies(lengths), 2 * self._heads + apart
        least = np.full(2 * len(lengths), np.inf)
        likeliest = np.zeros(len(least))
        np.maximum.at(likeliest, groups, self._live)
        np.minimum.at(least, groups, np.where(self._live >= _RARE * likeliest[groups], bodies, np.inf))
        growths: Floats = (bodies - least[groups]).clip(0)
        return growths

    def _sums(self, values: Floats) -> Floats:
        """For each rule, over those of its head. It is never quite 0."""
        return np.bincount(self._heads, values)[self._heads].clip(1e-300)
