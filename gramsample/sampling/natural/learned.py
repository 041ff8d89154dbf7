"""Writes the rules of a model that is learned from examples: a copy of a symbol for each of its contexts.

A context has the events that were seen in it. It backs off to the next shorter context by Witten and
Bell's estimate of the unseen, scaled down, and seldom to the prior, which has every production.
"""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import cache

from gramsample.sampling.natural.counts import DEPTH, Chain, Counts, Keys, State, Steps
from gramsample.sampling.natural.lexical import Spelled
from gramsample.sampling.natural.model import Model
from gramsample.sampling.natural.rules import RuleWriter, Unlearned, WholeWords
from gramsample.sampling.natural.spellings import LetterSpellings, fits, mixture
from gramsample.text.model import Grammar

_BACK_OFF = 0.05
"""Witten and Bell's own estimate suits prediction. A sample has many nodes, and one misfit spoils it."""
_UNSEEN = 0.3  # Over the 3/4 power of a symbol's count: 4% after ten uses, and 0.03% after ten thousand.
_UNSEEN_RULE = 8  # Or a keyword that the prior thinks rare would hardly ever come.
_MOST_STATES, _LEAST_STATES = 4000, 300  # Contexts. Between these, the table takes under a second.
_STATES_BY_AREA = 1e8  # Contexts times the square of the size.
_MOST_COPIES = 30_000  # Of contexts, once conditions are built in: some seconds.
_LEAST_COUNT = 2  # A context that was seen once would only repeat its example.
_LEAST_TEXTS = 1, 4  # The same for spellings, by the number of steps. A key must not become a value.
_OTHER_TEXTS, _NEW_TEXTS = 0.03, 0.005  # The shares of spellings from other contexts, and of unseen ones.
_LONGEST_TEXT = 80  # Characters. Longer strings and comments would swamp a sample.


class LearnedWriter(RuleWriter):
    def __init__(
        self,
        model: Model,
        prior: Sequence[float],
        words: Mapping[int, WholeWords],
        grammar: Grammar,
        counts: Counts,
        keys: Keys,
        spellings: LetterSpellings,
        size: float,
        copies: float,
    ) -> None:
        """`keys` are those of the language. Conditions will make about so many copies of each rule.

        The larger those and the size, the fewer contexts are kept.
        """
        super().__init__(model, prior, words)
        self._counts, self._keys, self._spellings = counts, keys, spellings
        self._names = [
            grammar.productions[source].own_name if source >= 0 else None for _, _, source in self._cfg.rules
        ]
        pools = grammar.given_pools() if grammar.unit == "token" else {}
        self._pooled = {
            rule.head
            for rule, name in zip(self._cfg.rules, self._names, strict=True)
            if name in pools and grammar.unpooled
        }
        self._prior = self._favouring_unseen()
        self._totals = {state: sum(events.values()) for state, events in counts.events.items()}
        most_states = max(
            int(min(_STATES_BY_AREA / size**2, _MOST_STATES, _MOST_COPIES / copies)), _LEAST_STATES
        )
        ranked = sorted((total for state, total in self._totals.items() if state.steps), reverse=True)
        self._least = max([_LEAST_COUNT, *(total + 1e-9 for total in ranked[most_states:][:1])])
        by_count = sorted(
            (state for state in self._totals if not state.steps and not state.kind),
            key=self._totals.__getitem__,
        )
        self._commonest = {state.symbol: state for state in by_count}
        self._ends = cache(lambda symbol, rules: list(self._chain_ends(symbol, rules)))
        self._variant, self._texts = cache(self._new_variant), cache(self._fitting_texts)

    def _favouring_unseen(self) -> list[float]:
        """The prior is there for what the examples lack, so those rules get more of it."""
        chains = (
            event for events in self._counts.events.values() for event in events if isinstance(event, Chain)
        )
        seen, prior = {key for chain in chains for key in chain.rules}, list(self._prior)
        for indexes in self._rules:
            weights = [
                prior[index] * (1 if self._keys.rules[index] in seen else _UNSEEN_RULE) for index in indexes
            ]
            scale = sum(prior[index] for index in indexes) / (sum(weights) or 1)
            for index, weight in zip(indexes, weights, strict=True):
                prior[index] = weight * scale
        return prior

    def _anywhere(self, symbol: int) -> int:
        return self._copy(symbol, State(self._keys.symbols[symbol], 0, (), ()))

    def _copy(self, symbol: int, state: State) -> int:
        """The model's symbol for the longest part of the context of which enough is known."""
        key, scope, kind, steps = state
        if symbol < len(self._cfg.letters):
            while steps and len(self._counts.texts.get((key, steps), ())) < _LEAST_TEXTS[len(steps) - 1]:
                steps = steps[:-1]
            return self._variant(symbol, steps)
        while state.steps and self._totals.get(state, 0) < self._least:
            state = state._replace(steps=state.steps[:-1])
        if symbol in self._pooled or (state not in self._totals and key not in self._commonest):
            return self._model.symbol(Unlearned(symbol))
        if state not in self._totals:
            state = (
                State(key, scope, (), ())
                if kind and (key, scope, (), ()) in self._totals
                else self._commonest[key]
            )
        return self._model.symbol((symbol, state))

    def _new_variant(self, letter: int, steps: Steps) -> int:
        spellings = self._spellings
        is_varied = letter in spellings.texts or self._cfg.letters[letter].members > 1
        if not is_varied or not (others := self._texts(letter, ())):
            return ~letter
        unseen = spellings.usual[letter] or [None], _NEW_TEXTS + _UNSEEN / len(others)
        mixed = mixture((self._texts(letter, steps) or others, 1), (others, _OTHER_TEXTS), unseen)
        return self._model.variant(letter, spellings.with_dictionary(letter, mixed))

    def _fitting_texts(self, letter: int, steps: Steps) -> list[str]:
        texts = self._counts.texts.get((self._keys.symbols[letter], steps), [])
        if (own := self._spellings.texts.get(letter)) is None:
            return texts
        fitting = {text for text in set(texts) if len(text) <= _LONGEST_TEXT and fits(own, text)}
        return [text for text in texts if text in fitting]

    def _write(self, head: int, state: Hashable) -> None:
        if not isinstance(state, tuple):
            return super()._write(head, state)
        model, (symbol, own) = self._model, state
        events, total = self._counts.events[own], self._totals[own]
        unseen = _UNSEEN / (self._totals.get(own._replace(kind=(), steps=()), total) + 5) ** 0.75
        shorter = _BACK_OFF * len(events) / (total + len(events)) if own.steps else 0
        model.add(head, [model.symbol(Unlearned(symbol))], unseen)
        if shorter:
            model.add(head, [self._copy(symbol, own._replace(steps=own.steps[:-1]))], shorter)
        for event, count in events.items():
            probability = (1 - unseen - shorter) * count / total
            if isinstance(event, Spelled):
                if symbol not in model.above_watched:
                    spelled = model.characters(event.word, event.text)
                    model.add(head, spelled, probability, event.weight, opened=[symbol])
                continue
            for heads, index, weight in self._ends(symbol, event.rules):
                body = [model.symbol(Unlearned(heads[-1]))] if index < 0 else self._body(index, own, event)
                model.add(head, body, probability, weight, index, heads[:-1] if index < 0 else heads)

    def _body(self, index: int, state: State, event: Chain) -> list[int]:
        (head, body, _), symbols = self._cfg.rules[index], self._keys.symbols
        is_step = len(body) > 1 and self._names[index] is not None
        scope = state.scope | (self._counts.scope_bits.get(symbols[head], 0) if is_step else 0)
        kinds = event.kinds if len(event.kinds) == len(body) else [()] * len(body)
        copies = []
        for at, (symbol, kind) in enumerate(zip(body, kinds, strict=True)):
            steps = ((event.rules[-1], at), *state.steps[: DEPTH - 1]) if is_step else state.steps
            copies.append(
                self._entered(head, symbol, self._copy(symbol, State(symbols[symbol], scope, kind, steps)))
            )
        return copies

    def _chain_ends(
        self, symbol: int, chain: tuple[int, ...]
    ) -> Iterator[tuple[tuple[int, ...], int, float]]:
        """Each way to follow a chain: its heads, the last rule or -1 for a pool, and the user's weight."""
        pending: list[tuple[tuple[int, ...], int, float]] = [((symbol,), 0, 1.0)]
        for heads, done, weight in pending:
            if (symbol := heads[-1]) in self._pooled:
                yield heads, -1, weight
                continue
            for index in self._rules[symbol]:
                key, body = self._keys.rules[index], self._cfg.rules[index].body
                if key == chain[done] and done + 1 == len(chain):
                    yield heads, index, weight * self._weights[index]
                elif key in (chain[done], -1) and len(body) == 1 and (key >= 0 or body[0] != symbol):
                    pending.append(((*heads, body[0]), done + (key >= 0), weight * self._weights[index]))
