"""Sample i of a request: its distribution, its speller and its check, put into the loop."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from gramsample import pipeline
from gramsample.circuit.model import Circuit
from gramsample.engine.sizes import SizeRange
from gramsample.errors import EmptyError, abridged
from gramsample.program.keys import Keys, derive, mixed
from gramsample.program.words import Words
from gramsample.sampling.loop import Batch, Drops, Loop
from gramsample.sampling.request import Request, checking_parser
from gramsample.sampling.uniform import UniformWords
from gramsample.text.speller import Token, text_of

if TYPE_CHECKING:
    from gramsample.sampling.near_misses import NearMisses

Rejection = Callable[[str], str | None]
"""Why a text is not wanted; None if it is."""

_ATTEMPTS = 1000
"""If one text in fifty will do, a run of a million samples is still unlikely to end for want of one."""
_ATTEMPTS_AT_FIRST_SIZE = 50
"""So that dropping texts hardly skews the sizes. Each later attempt has a new size."""


class WordSource(Protocol):
    @property
    def guarantee(self) -> str | None:
        """None if the words are not meant to be uniform."""

    def epoch_end(self, sample: int) -> int | None:
        """Where a batch that begins with this sample must end, if anywhere."""

    def draw(self, sample: int, size_keys: Keys, keys: Keys) -> Words: ...


class Drawer:
    """Safe across threads. `rejection` takes the place of the request's own check."""

    def __init__(self, request: Request, rejection: Rejection | None = None) -> None:
        self.request, self._rejection, source = request, rejection, request.source
        try:
            self.words = _word_source(request)
        except EmptyError as error:
            cause = "it has no model to sample" if isinstance(source, Circuit) else error
            raise EmptyError(f"{source.name}: {cause}") from None
        self.near_misses: NearMisses | None = None
        self._edges = request.distribution == "cover"
        self._spell: Callable[[Words, Keys], list[Any]]
        if isinstance(source, Circuit):
            circuit = pipeline.circuit_program(source)
            self._spell = lambda words, keys: circuit.models(words)
            return
        self.language = pipeline.language(source, request.weights)
        if request.invalid:
            from gramsample.sampling import near_misses

            self.near_misses = near_misses.NearMisses(source, self.language)
        self.speller = self.near_misses or self.language.speller
        self._spell = partial(self.speller.spell, edges=self._edges)
        if request.check:
            self._rejection = checking_parser(source).rejection

    def __reduce__(self) -> tuple[Any, ...]:
        return Drawer, (self.request,)

    @property
    def guarantee(self) -> str | None:
        return None if self.request.invalid else self.words.guarantee

    def batch(self, first: int, stop: int) -> Batch:
        """Texts, or lists of signed literals, from `first` up to `stop`, which must be in one epoch."""
        return self._run(np.arange(first, stop, dtype=np.uint64), first, self._spell, self._objection)

    def tokens(self, number: int, epoch_of: int | None = None) -> list[Token]:
        """One sample of a grammar, as a spelled word. It may be drawn from the pools of another sample."""

        def spell(words: Words, keys: Keys) -> list[Any]:
            return [self.speller.tokens(word, int(keys[0]), edges=self._edges) for word in words]

        numbers, epoch = np.array([number], np.uint64), number if epoch_of is None else epoch_of
        batch = self._run(numbers, epoch, spell, lambda tokens: self._objection(text_of(tokens)))
        tokens: list[Token] = batch.samples[0]
        return tokens

    def _run(
        self,
        numbers: Keys,
        epoch: int,
        spell: Callable[[Words, Keys], list[Any]],
        objection: Callable[[Any], str | None],
    ) -> Batch:
        seed = self.request.seed

        def words(numbers: Keys, attempt: int) -> Words:
            size_keys = mixed(numbers, derive(seed, "size", max(attempt + 1 - _ATTEMPTS_AT_FIRST_SIZE, 0)))
            return self.words.draw(epoch, size_keys, mixed(numbers, derive(seed, "word", attempt)))

        loop = Loop(seed, words, spell, objection if self._rejection else None)
        batch = loop.run(numbers, lambda attempt: attempt < _ATTEMPTS)
        if None in batch.samples:
            raise EmptyError(f"{self.request.source.name}: {self._why_hopeless(batch.drops)}")
        return batch

    def _objection(self, text: str) -> str | None:
        reason = self._rejection(text) if self._rejection else None
        if self.request.invalid:
            return None if reason else abridged(text)
        return None if reason is None else f"{abridged(text)} ({reason})"

    def _why_hopeless(self, drops: Drops) -> str:
        if self.near_misses:
            return f"no near miss could be proved invalid in {_ATTEMPTS:,} tries; {self.near_misses.remedy}"
        if drops.count:
            return (
                f"its own parser rejected {_ATTEMPTS:,} words in a row, such as {drops.example}; look for "
                "a conflict in the grammar, or try another --parser, --lexer or size"
            )
        return (
            f"{_ATTEMPTS:,} words in a row had no text that lexes back to them; look for terminals that "
            "hide one another or lack a separator, or try another --lexer, --alphabet or size"
        )


def _word_source(request: Request) -> WordSource:
    source, sizes, seed = request.source, request.sizes, request.seed
    if not isinstance(source, Circuit):
        source.limits.check("size", sizes.least, "the size asked for")
        if request.distribution == "cover":
            from gramsample.sampling.cover.words import CoverWords

            return CoverWords(pipeline.language(source, request.weights).cfg, source.limits, sizes, seed)
    program = pipeline.program(source, request.method, request.weights)
    if isinstance(source, Circuit):
        sizes = SizeRange(len(source.shown), len(source.shown))
        weights = [float(members) for members in program.members]
    else:
        weights = pipeline.language(source, request.weights).cfg.letter_weights()
    if request.method == "paper":
        from gramsample.paper.sampler import PaperWords

        return PaperWords(program, sizes, epsilon=request.epsilon, seed=seed, overrides=request.overrides)
    return UniformWords(
        program, weights, sizes, epsilon=request.epsilon, seed=seed, shortcuts=request.method == "auto"
    )
