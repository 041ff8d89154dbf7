"""Sample i of a recipe: draw a word, spell it, and draw again if its text will not do."""

from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from gramsample import pipeline
from gramsample.circuit.model import Circuit
from gramsample.drawing.recipe import Recipe
from gramsample.errors import EmptyError
from gramsample.grammar.model import LarkFrontend
from gramsample.program.keys import Keys, derive, mixed
from gramsample.program.words import Words
from gramsample.sampling.sizes import SizeRange
from gramsample.sampling.uniform import UniformWords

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
    """Texts that the grammar's own parser rejected."""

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

    def _attempt(self, first: int, numbers: Keys, attempt: int) -> Batch:
        """None stands for each sample that must be drawn again."""
        recipe, source = self.recipe, self.recipe.source
        size_keys = mixed(numbers, derive(recipe.seed, "size", attempt // _ATTEMPTS_A_SIZE))
        words = self.words.draw(first, size_keys, mixed(numbers, derive(recipe.seed, "word", attempt)))
        sizes = words.sizes().tolist()
        if isinstance(source, Circuit):
            return Batch(self._circuit.models(words), sizes)
        keys = mixed(numbers, derive(recipe.seed, "text", attempt))
        batch = Batch(self.language.speller.spell(words, keys, edges=recipe.distribution == "cover"), sizes)
        if recipe.check and isinstance(source.frontend, LarkFrontend):
            for place, text in enumerate(batch.samples):
                if text is not None and (reason := source.frontend.rejection(text)) is not None:
                    batch.samples[place] = None
                    batch.drops.add(Drops(1, f"{text[:200]!r}{'...' * (len(text) > 200)} ({reason})"))
        return batch

    def _why_hopeless(self, drops: Drops) -> str:
        if drops.count:
            return (
                f"its own parser rejected {_ATTEMPTS:,} words in a row, such as {drops.example}; look for "
                "a conflict in the grammar, or try another --parser, --lexer or size"
            )
        return (
            f"{_ATTEMPTS:,} words in a row had no text that lexes back to them; look for terminals that "
            "hide one another or lack a separator, or try another --lexer, --alphabet or size"
        )


def _word_source(recipe: Recipe) -> WordSource:
    source, sizes = recipe.source, recipe.sizes
    if not isinstance(source, Circuit):
        source.limits.check("size", sizes.least, "the size asked for")
    program = pipeline.program(source, recipe.method, recipe.weights)
    if isinstance(source, Circuit):
        sizes = SizeRange(len(source.shown), len(source.shown))
        weights = [float(members) for members in program.members]
    else:
        weights = pipeline.language(source, recipe.weights).cfg.letter_weights()
    return UniformWords(
        program, weights, sizes, epsilon=recipe.epsilon, seed=recipe.seed, shortcuts=recipe.method == "auto"
    )
