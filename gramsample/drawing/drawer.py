"""Sample i of a recipe: draw a word, spell it, and draw again if its text will not do."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np

from gramsample import pipeline
from gramsample.circuit.model import Circuit
from gramsample.drawing.recipe import Recipe
from gramsample.errors import EmptyError
from gramsample.grammar.model import Grammar, LarkFrontend
from gramsample.program.keys import Keys, derive, mixed
from gramsample.program.words import Words
from gramsample.sampling.sizes import SizeRange
from gramsample.sampling.uniform import UniformWords

if TYPE_CHECKING:
    from gramsample.drawing.near_misses import Edit, NearMisses

_ATTEMPTS = 1000
_ATTEMPTS_TOGETHER = 4
_ATTEMPTS_A_SIZE = 50
"""A sample keeps its size for this many attempts, so that dropping texts hardly skews the sizes."""


class WordSource(Protocol):
    @property
    def guarantee(self) -> str | None:
        """None if the words are not meant to be uniform."""

    def epoch_end(self, sample: int) -> int | None:
        """Where a batch that begins with this sample must end, if anywhere."""

    def draw(self, sample: int, size_keys: Keys, keys: Keys) -> Words: ...


@dataclass
class Drops:
    """Texts that the grammar's own parser rejected, or near misses that it accepted."""

    count: int = 0
    example: str | None = None

    def add(self, other: "Drops") -> None:
        self.count += other.count
        self.example = self.example or other.example


@dataclass
class Batch:
    samples: list[Any]
    """Texts; for a circuit, lists of signed literals."""
    sizes: list[int]
    drops: Drops = field(default_factory=Drops)


class Trace(NamedTuple):
    """How a text came about."""

    word: list[int]
    edit: "Edit | None"
    pieces: list[str]


class Drawer:
    """Safe across threads."""

    def __init__(self, recipe: Recipe) -> None:
        self.recipe = recipe
        try:
            self.words = _word_source(recipe)
        except EmptyError as error:
            cause = "it has no model to sample" if isinstance(recipe.source, Circuit) else error
            raise EmptyError(f"{recipe.source.name}: {cause}") from None
        source = recipe.source
        if isinstance(source, Circuit):
            self._circuit = pipeline.circuit_program(source)
        else:
            self.language = pipeline.language(source, recipe.weights)
        self.near_misses: NearMisses | None = None
        if recipe.invalid and isinstance(source, Grammar):
            from gramsample.drawing import near_misses

            self.near_misses = near_misses.NearMisses(source, recipe.weights)
        self._edges = recipe.distribution == "cover"

    @property
    def guarantee(self) -> str | None:
        return None if self.recipe.invalid else self.words.guarantee

    def trace(self, number: int) -> Trace:
        """The word and the pieces behind a sample of a grammar."""
        numbers = np.array([number], np.uint64)
        for attempt in range(_ATTEMPTS):
            if self._attempt(number, numbers, attempt).samples[0] is not None:
                (word,), keys = self._draw(number, numbers, attempt)
                if self.near_misses:
                    miss = self.near_misses.pieces(word, int(keys[0]), edges=self._edges)
                    assert miss is not None
                    return Trace(word, *miss)
                pieces = self.language.speller.pieces(word, int(keys[0]), edges=self._edges)
                assert pieces is not None
                return Trace(word, None, pieces)
        raise EmptyError(f"{self.recipe.source.name}: {self._why_hopeless(Drops())}")

    def batch(self, first: int, stop: int) -> Batch:
        """Samples from `first` up to `stop`, which must be in one epoch."""
        numbers = np.arange(first, stop, dtype=np.uint64)
        batch = self._attempt(first, numbers, 0)
        if None not in batch.samples:
            return batch
        pending = [place for place, sample in enumerate(batch.samples) if sample is None]
        pending = self._retry(batch, numbers, pending, range(1, _ATTEMPTS_TOGETHER))
        # One at a time from here, so that a hopeless request ends after one sample's attempts.
        for place in pending:
            if self._retry(batch, numbers, [place], range(_ATTEMPTS_TOGETHER, _ATTEMPTS)):
                raise EmptyError(f"{self.recipe.source.name}: {self._why_hopeless(batch.drops)}")
        return batch

    def _retry(self, batch: Batch, numbers: Keys, pending: list[int], attempts: range) -> list[int]:
        for attempt in attempts:
            if not pending:
                break
            again = self._attempt(int(numbers[0]), numbers[pending], attempt)
            batch.drops.add(again.drops)
            for place, sample, size in zip(pending, again.samples, again.sizes, strict=True):
                batch.samples[place], batch.sizes[place] = sample, size
            pending = [place for place in pending if batch.samples[place] is None]
        return pending

    def _draw(self, first: int, numbers: Keys, attempt: int) -> tuple[Words, Keys]:
        """Words, and the keys for their texts."""
        seed = self.recipe.seed
        size_keys = mixed(numbers, derive(seed, "size", attempt // _ATTEMPTS_A_SIZE))
        words = self.words.draw(first, size_keys, mixed(numbers, derive(seed, "word", attempt)))
        return words, mixed(numbers, derive(seed, "text", attempt))

    def _attempt(self, first: int, numbers: Keys, attempt: int) -> Batch:
        """None stands for each sample that must be drawn again."""
        recipe, source = self.recipe, self.recipe.source
        words, keys = self._draw(first, numbers, attempt)
        sizes = words.sizes().tolist()
        if isinstance(source, Circuit):
            return Batch(self._circuit.models(words), sizes)
        speller = self.near_misses or self.language.speller
        batch = Batch(speller.spell(words, keys, edges=self._edges), sizes)
        if recipe.check and isinstance(source.frontend, LarkFrontend):
            _check(batch, source.frontend, invalid=recipe.invalid)
        return batch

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


def _check(batch: Batch, frontend: LarkFrontend, *, invalid: bool) -> None:
    for place, text in enumerate(batch.samples):
        if text is not None and ((reason := frontend.rejection(text)) is None) == invalid:
            batch.samples[place] = None
            shown = f"{text[:200]!r}{'...' * (len(text) > 200)}"
            batch.drops.add(Drops(1, f"{shown} ({reason})" if reason else shown))


def _word_source(recipe: Recipe) -> WordSource:
    source, sizes = recipe.source, recipe.sizes
    if not isinstance(source, Circuit):
        source.limits.check("size", sizes.least, "the size asked for")
        if recipe.distribution == "cover":
            from gramsample.sampling.cover import CoverWords

            return CoverWords(
                pipeline.language(source, recipe.weights).cfg, source.limits, sizes, recipe.seed
            )
    program = pipeline.program(source, recipe.method, recipe.weights)
    if isinstance(source, Circuit):
        sizes = SizeRange(len(source.shown), len(source.shown))
        weights = [float(members) for members in program.members]
    else:
        weights = pipeline.language(source, recipe.weights).cfg.letter_weights()
    if recipe.method == "paper":
        from gramsample.sampling.paper import PaperWords

        return PaperWords(
            program, sizes, epsilon=recipe.epsilon, seed=recipe.seed, overrides=recipe.overrides
        )
    return UniformWords(
        program, weights, sizes, epsilon=recipe.epsilon, seed=recipe.seed, shortcuts=recipe.method == "auto"
    )
