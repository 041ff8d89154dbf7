"""Counts what the examples do in each context.

An *event* is a chain of unit rules and the rule that ends it, or in char unit a whole spelling. A *step*
is a production and a position in it. The context of a node has three parts:

- The steps from its two nearest ancestors that are neither unit rules nor helpers (parent annotation;
  Johnson, 1998).
- Its *scope*: which of a few rules it stands under, however far up. See `scopes`.
- In a list, its *kind*: an item's own production, or for a run of items those of its first and last. That
  makes each item depend on its neighbour, as no plain argument follows one with a keyword.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from gramsample.sampling.natural.lexical import Lexical, Spelled
from gramsample.sampling.natural.scopes import telling_scopes
from gramsample.trees.building import TreeBuilder
from gramsample.trees.tree import Tree, tokens_of

Steps = tuple[tuple[int, int], ...]
"""Nearest first."""
Kind = tuple[int, ...]
"""Empty, or the list's symbol and one or two productions."""

DEPTH = 2
_INSIDE: Kind = (-1,)  # The kind of the parts of a spelling, which are no whole words themselves.
_LEAST_PER_KIND = 12  # With fewer runs for each kind, a list could only repeat the examples' own.
_SPELLING = re.compile(r"\w\w+")
_LONGEST_SPELLING = 40  # Characters. A longer one would hardly ever fit, and is a copy more than a word.
_SPELLED_SHARE = 0.8  # The rest of its count goes to its parts, from which new spellings are made.


class Chain(NamedTuple):
    rules: tuple[int, ...]
    kinds: tuple[Kind, ...]
    """Those of the last rule's parts; empty if none has any."""


class Keys(NamedTuple):
    """Numbers for the rules and the symbols of a grammar, which agree between its versions."""

    rules: Sequence[int]
    symbols: Sequence[int]


class State(NamedTuple):
    symbol: int
    scope: int
    kind: Kind
    steps: Steps


class Counts:
    def __init__(
        self,
        trees: Iterable[Tree],
        keys: Keys,
        builder: TreeBuilder,
        stops: set[int],
        lexical: Lexical | None,
    ) -> None:
        """`keys` are for the trees of the builder. A chain of unit rules ends before each of `stops`."""
        self._keys, self._stops, self._lexical = keys, stops, lexical
        helpers = (
            rule
            for rule, label in zip(builder.cfg.rules, builder.rule_labels, strict=True)
            if label.name is None
        )
        self._lists = {head for head, body, _ in helpers if body[:1] == (head,)}
        self._chains: dict[tuple[int, int, Kind, Steps, tuple[int, ...], tuple[Kind, ...]], float] = (
            defaultdict(float)
        )
        """By the bit set of the rules above, the symbol, its kind, its steps, and the chain."""
        self._spellings: Counter[tuple[int, int, Kind, Steps, Spelled]] = Counter()
        self._bits: dict[int, int] = {}
        self.texts: dict[tuple[int, Steps], list[str]] = defaultdict(list)
        """For each terminal and its steps, or only the nearest of them, every text that was seen."""
        for tree in trees:
            self._add(tree)
        for (symbol, steps), texts in [(key, texts.copy()) for key, texts in self.texts.items()]:
            for depth in range(len(steps)):
                self.texts[symbol, steps[:depth]] += texts
        scopes = telling_scopes(
            [(key[0], (key[1], key[3]), key[4][-1], count) for key, count in self._chains.items()],
            self._bits.values(),
        )
        self.scope_bits = {symbol: bit for symbol, bit in self._bits.items() if bit & scopes}
        self.events = self._events(scopes)

    def _add(self, root: Tree) -> None:
        (rules, symbols), stops, chains, bits = self._keys, self._stops, self._chains, self._bits
        pending: list[tuple[Tree, int, Kind, Steps, float]] = [(root, 0, (), (), 1)]
        while pending:
            node, above, kind, steps, count = pending.pop()
            symbol = symbols[node.label.symbol]
            if node.token:
                self.texts[symbol, steps].append(node.token.text or "")
                continue
            if self._lexical and count == 1 and (spelled := self._spelling(self._lexical, node)):
                self._spellings[above, symbol, kind, steps, spelled] += 1
                count = 1 - _SPELLED_SHARE
            chain = [rules[node.label.rule]]
            while len(parts := node.parts) == 1 and not parts[0].token and parts[0].label.symbol not in stops:
                node = parts[0]
                chain.append(rules[node.label.rule])
            if parts and parts[-1].token and parts[-1].label.name is None:
                # The end of the text is a leaf without a name.
                parts = [part for part in parts if part.label.name or not part.token]
            kinds = self._kinds(node, parts, kind if len(chain) == 1 else ()) if len(parts) > 1 else ()
            kinds = kinds if count == 1 else (_INSIDE,) * len(parts)
            chains[above, symbol, kind, steps, tuple(chain), kinds] += count
            is_step = len(parts) > 1 and node.label.name is not None
            if is_step:
                above |= bits.setdefault(symbols[node.label.symbol], 1 << len(bits))
            for at, part in enumerate(parts):
                own = ((chain[-1], at), *steps[: DEPTH - 1]) if is_step else steps
                pending.append((part, above, kinds[at] if kinds else (), own, count))

    def _kinds(self, node: Tree, parts: Sequence[Tree], kind: Kind) -> tuple[Kind, ...]:
        """For a run of a list and the item after it, or for a whole list and the item before it."""
        is_run = node.label.symbol in self._lists
        at = (
            0
            if is_run
            else next((at for at, part in enumerate(parts) if part.label.symbol in self._lists), -1)
        )
        if at < 0:
            return ()
        symbol = self._keys.symbols[(node if is_run else parts[at]).label.symbol]
        kinds: list[Kind] = [()] * len(parts)
        beside = [place for place, part in enumerate(parts if is_run else parts[:at]) if not part.token]
        if beside:
            kinds[beside[-1]] = symbol, self._keys.rules[parts[beside[-1]].label.rule]
        if not is_run or parts[0].label.symbol == node.label.symbol:
            first = run = parts[at]
            while len(kind) < 3 and first.parts and first.parts[0].label.symbol == run.label.symbol:
                first = first.parts[0]
            kinds[at] = symbol, self._last_item(first) if len(kind) < 3 else kind[1], self._last_item(run)
        return tuple(kinds)

    def _last_item(self, run: Tree) -> int:
        items = [part for part in run.parts if not part.token and part.label.symbol != run.label.symbol]
        return self._keys.rules[items[-1].label.rule] if items else -1

    def _spelling(self, lexical: Lexical, node: Tree) -> Spelled | None:
        if not 2 <= node.size <= _LONGEST_SPELLING:
            return None
        text = "".join([token.text or "" for token in tokens_of(node)])
        return (
            lexical.spelled(node, text)
            if node.label.symbol in lexical.repeats or _SPELLING.fullmatch(text)
            else None
        )

    def _events(self, scopes: int) -> dict[State, dict[Chain | Spelled, float]]:
        """Each node counts for its own steps and for the nearest of them. Rare lists lose their kinds."""
        runs: dict[int, Counter[Kind]] = defaultdict(Counter)
        for (_, _, kind, *_), count in self._chains.items():
            if len(kind) == 3:
                runs[kind[0]][kind] += round(count)
        common = {
            symbol
            for symbol, kinds in runs.items()
            if kinds.total() >= _LEAST_PER_KIND * len(kinds) > _LEAST_PER_KIND
        }

        def kept(kind: Kind) -> Kind:
            return kind if kind == _INSIDE or (kind and kind[0] in common) else ()

        found: dict[tuple[int, int, Kind, Steps, Chain | Spelled], float] = defaultdict(float)
        for (above, symbol, kind, steps, rules, kinds), count in self._chains.items():
            kinds = kinds if any(map(kept, kinds)) else ()
            found[symbol, above & scopes, kept(kind), steps, Chain(rules, kinds)] += count
        for (above, symbol, kind, steps, spelled), number in self._spellings.items():
            found[symbol, above & scopes, kept(kind), steps, spelled] += number * _SPELLED_SHARE
        events: dict[State, dict[Chain | Spelled, float]] = defaultdict(lambda: defaultdict(float))
        for (symbol, scope, kind, steps, event), count in found.items():
            for depth in range(len(steps) + 1):
                events[State(symbol, scope, kind, steps[:depth])][event] += count
            if kind and kind != _INSIDE:
                events[State(symbol, scope, (), ())][event] += count
        return events
