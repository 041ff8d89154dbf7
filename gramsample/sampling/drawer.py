"""Sample i of a request: its distribution, its speller and its check, put into the loop."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from gramsample.circuit.model import Circuit
from gramsample.engine.sizes import SizeRange
from gramsample.errors import EmptyError, NoWordError, abridged, listed, warn
from gramsample.language.build import circuit_program, language_of, program_of
from gramsample.language.model import Language
from gramsample.program.keys import Keys, derive, mixed
from gramsample.program.words import Words
from gramsample.sampling.hooks import REMEDIES, Hooked, Rewriter
from gramsample.sampling.loop import Batch, Loop
from gramsample.sampling.request import Request, checking_parser
from gramsample.sampling.steering import Steering
from gramsample.sampling.uniform import UniformWords
from gramsample.sampling.weighted import exactly_weighted
from gramsample.text.model import Grammar
from gramsample.text.readings.matches import Doubt
from gramsample.text.speller import Token, text_of
from gramsample.text.style import COMPACT, COVERING, MIXED, STYLES, TIDY, Style, Vocabulary

if TYPE_CHECKING:
    from gramsample.sampling.near_misses import NearMisses

Rejection = Callable[[str], str | None]
"""Why a text is not wanted; None if it is."""

_ATTEMPTS = 1000
"""If one text in fifty will do, a run of a million samples is still unlikely to end for want of one."""
_ATTEMPTS_AT_FIRST_SIZE = 50
"""So that dropping texts hardly skews the sizes. Each later attempt has a new size."""


class Drawn(NamedTuple):
    """A sample as it was spelled, and as the hooks left it."""

    tokens: list[Token]
    key: int
    """For `Drawer.hooked`."""
    text: str


class WordSource(Protocol):
    sizes: NDArray[np.int64]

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
        except NoWordError as error:
            if isinstance(source, Circuit):
                raise EmptyError(f"{source.name}: it has no model to sample") from None
            raise type(error)(f"{source.name}: {error}") from None
        self.near_misses: NearMisses | None = None
        self._rewriter: Rewriter | None = None
        self._doubt: Doubt | None = None
        self._spell: Callable[[Words, Keys], list[Any]]
        if isinstance(source, Circuit):
            circuit = circuit_program(source)
            self._spell = lambda words, keys: circuit.models(words)
            return
        steering = request.steering
        self.language = language_of(source, steering.weights)
        self.style = _style(source, self.language, steering, self.words)
        self._rewriter = Rewriter(source, steering.hooks) if steering.hooks else None
        self.sizes = range(request.sizes.least, max(request.sizes.most or 0, int(self.words.sizes[-1])) + 1)
        self._doubt = self.language.doubt(self.sizes[-1])
        if self._doubt:
            warn(f"{source.name}: {self._doubt}")
        if source.probabilities and steering.distribution != "natural":
            warn(f"{source.name}: its probabilities are ignored; to follow them, use --distribution natural")
        if request.invalid:
            from gramsample.sampling import near_misses

            self.near_misses = near_misses.NearMisses(source, self.language)
        self.speller = self.near_misses or self.language.speller
        self._spell = partial(self.speller.spell, style=self.style)
        if request.check:
            self._rejection = checking_parser(source).rejection

    def __reduce__(self) -> tuple[Any, ...]:
        return Drawer, (self.request,)

    @property
    def guarantee(self) -> str | None:
        return None if self.request.invalid or self._rewriter or self._doubt else self.words.guarantee

    def warn_of_long_productions(self) -> None:
        """`cover` is expected to reach them all."""
        source, sizes = self.request.source, self.request.sizes
        if isinstance(source, Circuit) or not (too_long := getattr(self.words, "too_long", None)):
            return
        names = list(dict.fromkeys(source.productions[at].rule for at in too_long if at >= 0))
        what = f"productions of {listed(names, 3)}" if names else "branches of its patterns"
        remedy = "leave out the size" if sizes.most is not None else "ask for a size that large"
        warn(
            f"{source.name}: some {what} are never drawn, as they need sizes up to "
            f"{max(too_long.values()):,}; to reach them, {remedy}"
        )

    def batch(self, first: int, stop: int) -> Batch:
        """Texts, or lists of signed literals, from `first` up to `stop`, which must be in one epoch."""
        numbers = np.arange(first, stop, dtype=np.uint64)
        rewrite = partial(self._rewriter.run, sizes=self.sizes) if self._rewriter else None
        return self._run(numbers, first, self._spell, self._objection, rewrite)

    def drawn(self, number: int, epoch_of: int | None = None) -> Drawn:
        """One sample of a grammar. It may be drawn from the pools of another sample."""

        def spell(words: Words, keys: Keys) -> list[Any]:
            return [self.speller.tokens(word, int(keys[0]), style=self.style) for word in words]

        def rewrite(tokens: list[Token], key: int) -> tuple[Drawn | None, int, str, str]:
            text, size, cause, example = Hooked(text_of(tokens))
            if self._rewriter:
                text, size, cause, example = self._rewriter.run(text_of(tokens), key, self.sizes)
            return None if text is None else Drawn(tokens, key, text), size, cause, example

        numbers, epoch = np.array([number], np.uint64), number if epoch_of is None else epoch_of
        batch = self._run(numbers, epoch, spell, lambda drawn: self._objection(drawn.text), rewrite)
        drawn: Drawn = batch.samples[0]
        return drawn

    def hooked(self, text: str, key: int, sizes: range | None = None) -> str | None:
        """What the hooks make of another text, such as a shrunk one; None if that will not do."""
        return self._rewriter.run(text, key, sizes).text if self._rewriter else text

    def _run(
        self,
        numbers: Keys,
        epoch: int,
        spell: Callable[[Words, Keys], list[Any]],
        objection: Callable[[Any], str | None],
        rewrite: Callable[[Any, int], tuple[Any, int, str, str]] | None,
    ) -> Batch:
        seed = self.request.seed

        def words(numbers: Keys, attempt: int) -> Words:
            size_keys = mixed(numbers, derive(seed, "size", max(attempt + 1 - _ATTEMPTS_AT_FIRST_SIZE, 0)))
            return self.words.draw(epoch, size_keys, mixed(numbers, derive(seed, "word", attempt)))

        loop = Loop(seed, words, spell, objection if self._rejection else None, rewrite)
        batch = loop.run(numbers, lambda attempt: attempt < _ATTEMPTS)
        if not batch.is_complete():
            raise EmptyError(f"{self.request.source.name}: {self._why_hopeless(batch)}")
        return batch

    def _objection(self, text: str) -> str | None:
        reason = self._rejection(text) if self._rejection else None
        if self.request.invalid:
            return None if reason else abridged(text)
        return None if reason is None else f"{abridged(text)} ({reason})"

    def _why_hopeless(self, batch: Batch) -> str:
        drops = batch.drops
        cause = max(batch.refusals, key=lambda cause: batch.refusals[cause].count, default=None)
        if cause and batch.refusals[cause].count > drops.count:
            example = batch.refusals[cause].example
            return (
                f"{_ATTEMPTS:,} texts in a row were dropped after the hooks ran: {example}; {REMEDIES[cause]}"
            )
        if self.near_misses:
            return f"no near miss could be proved invalid in {_ATTEMPTS:,} tries; {self.near_misses.remedy}"
        if drops.count:
            return (
                f"the grammar's own parser rejected {_ATTEMPTS:,} words in a row, such as {drops.example}; "
                "check its postlexer, its callbacks and any --token, or try another --parser, --lexer or "
                "size"
            )
        return (
            f"for {_ATTEMPTS:,} sequences of tokens in a row, no text was found that the lexer splits into "
            "those tokens; look for terminals that hide one another or lack a separator, or try another "
            "--lexer, --alphabet or size"
        )


def _style(grammar: Grammar, language: Language, steering: Steering, words: WordSource) -> Style:
    vocabulary = getattr(words, "vocabulary", None)
    kind = STYLES.index(steering.style or ("tidy" if steering.distribution == "natural" else "mixed"))
    kind = COVERING if kind == MIXED and steering.distribution == "cover" else kind
    is_readable = grammar.unit == "char" and kind in (TIDY, COMPACT, COVERING)
    if vocabulary is None and (steering.dictionary or is_readable):
        from gramsample.sampling.natural.spellings import LetterSpellings

        vocabulary = Vocabulary([*enumerate(LetterSpellings(grammar, language, steering.dictionary).usual)])
    return Style(kind, vocabulary)


def _word_source(request: Request) -> WordSource:
    source, sizes, seed, steering = request.source, request.sizes, request.seed, request.steering
    if isinstance(source, Circuit):
        program = program_of(source, request.method)
        sizes = SizeRange(len(source.shown), len(source.shown))
        weights = [float(members) for members in program.members]
    else:
        source.limits.check("size", sizes.least, "the size asked for")
        language = language_of(source, steering.weights)
        cfg = language.cfg.without_weightless()
        if steering.distribution == "cover":
            from gramsample.sampling.cover.words import CoverWords

            return CoverWords(language.restricted, source.limits, sizes, seed)
        if steering.distribution == "natural":
            from gramsample.sampling.natural.words import natural_words

            return natural_words(source, replace(steering, hooks=None), sizes)
        if any(weight != 1 for weight in cfg.weights.values()):
            return exactly_weighted(source, language, sizes, request.method)
        program, weights = program_of(source, request.method, steering.weights), cfg.letter_weights()
    if request.method == "paper":
        from gramsample.paper.sampler import PaperWords

        return PaperWords(program, sizes, epsilon=request.epsilon, seed=seed, overrides=request.overrides)
    return UniformWords(
        program, weights, sizes, epsilon=request.epsilon, seed=seed, shortcuts=request.method == "auto"
    )
