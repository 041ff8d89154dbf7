"""`Mutator`: mutation of texts, for the user's own loop and for other fuzzers."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, AnyStr, Unpack, cast

from gramsample.engine.sizes import SizeRange
from gramsample.errors import OptionError, ParseError
from gramsample.formats.sources import GrammarSource, as_grammar
from gramsample.mutation.fragments import Derivation
from gramsample.mutation.mutants import Mutants
from gramsample.program.keys import chosen_seed
from gramsample.sampling.drawer import Drawer, Drawn
from gramsample.sampling.empty import drawer_for
from gramsample.sampling.request import Request, in_natural_unit
from gramsample.sampling.steering import COVER, Steering, SteeringKeywords, steered

_REMEMBERED = 200_000
"""Characters of recent texts that are not parsed again: a few thousand inputs, and about 100 MB."""
_SAMPLES = 20  # Tried in place of a mutant, for one that is new and within a bound on bytes.


class Mutator:
    """Mutates the parse tree of a text, to give another valid text. It is not thread-safe.

    A mutation redraws a subtree, splices in one from an earlier input, gives a node another production,
    repeats or cuts a recursion, reuses a name or changes a token's text. An input that does not parse is
    replaced by a new sample. Results depend only on the options, the seed and the calls so far.

    A mutator can be called as Atheris's `custom_mutator`.

    Args:
        size, min_size, max_size: The sizes of the results. Without an upper end they are those of `Sampler`,
            or up to 50 more than the input's.
        seed: By default one is chosen; see the attribute `seed`.
        distribution: The distribution of the samples that supply new subtrees; by default `cover`.
        like, weight, dictionary, style, hooks: As for `Sampler`. Hooks run on every result.
    """

    @steered
    def __init__(
        self,
        grammar: "GrammarSource[Any]",
        /,
        *,
        size: int | None = None,
        min_size: int | None = None,
        max_size: int | None = None,
        seed: int | None = None,
        distribution: str = COVER,
        **options: Unpack[SteeringKeywords],
    ) -> None:
        grammar = as_grammar(grammar, "a Mutator")
        steering = Steering.of(grammar, distribution, options)
        sizes = SizeRange.of(size, min_size, max_size)
        grammar = in_natural_unit(grammar, steering)
        self._request = Request(grammar, sizes, chosen_seed(seed), steering=steering)
        self._drawer, self._coding = drawer_for(self._request), grammar.coding
        self._mutants = Mutants(grammar, self._drawer)
        self._known: dict[str, Derivation | None] = {}
        """Recent texts, the least recently used first."""
        self._held = 0

    @property
    def seed(self) -> int:
        return self._request.seed

    def mutate(self, text: AnyStr) -> AnyStr:
        """A valid text similar to this one. The same text is returned only if no other was found."""
        return cast(
            AnyStr, self._coding.given_out(self._mutated(self._checked(text), lambda new: True) or "")
        )

    def crossover(self, text: AnyStr, other: AnyStr) -> AnyStr:
        """The first text with a part of the other spliced in; a mutant if they have no such part."""
        word, donor = self._read(first := self._checked(text)), self._read(self._checked(other))
        if drawn := word and donor and self._mutants.crossed(word, donor.by_symbol, first.__ne__):
            return cast(AnyStr, self._coding.given_out(self._kept(drawn)))
        return self.mutate(text if word else other)

    def __call__(self, data: bytes, max_size: int, seed: int = 0) -> bytes:
        """As `mutate`, encoded and up to `max_size` bytes. If no text is that short, the input is returned.

        The fuzzer's `seed` is mixed into the mutator's own.
        """
        random = self._mutants.random
        random.seed(random.getrandbits(64) ^ seed)
        coding = self._coding
        text = self._mutated(
            coding.decode(bytes(data), "replace"), lambda new: len(coding.encode(new)) <= max_size
        )
        return bytes(data[:max_size]) if text is None else coding.encode(text)

    def __repr__(self) -> str:
        return f"<Mutator of {self._request.source.name} seed={self.seed}>"

    def _checked(self, text: object) -> str:
        if (taken := self._coding.taken_in(text)) is None:
            remedy = "" if self._coding.is_bytes else "; for bytes, call it as mutator(data, max_size)"
            raise OptionError(f"a Mutator takes {self._coding.type_name}, not {type(text).__name__}{remedy}")
        return taken

    def _mutated(self, text: str, fits: Callable[[str], bool]) -> str | None:
        word = self._read(text)
        if drawn := word and self._mutants.mutant(word, lambda new: new != text and fits(new)):
            return self._kept(drawn)
        same = None
        for _ in range(_SAMPLES):
            if fits((drawn := self._mutants.sample()).text):
                if drawn.text != text:
                    return self._kept(drawn)
                same = text
        return same

    def _read(self, text: str) -> Derivation | None:
        word = self._known.get(text)
        if text not in self._known:
            with suppress(ParseError):
                word = self._mutants.read(text)
        if word and not word.is_built:
            self._mutants.kept.add(word)
        self._remember(text, word)
        return word

    def _kept(self, drawn: Drawn) -> str:
        # What hooks made of a text is another word, which is parsed if it comes back.
        if self._request.steering.hooks is None and drawn.text not in self._known:
            self._remember(drawn.text, self._mutants.derivation(drawn.tokens))
        return drawn.text

    def _remember(self, text: str, word: Derivation | None) -> None:
        self._held += 0 if text in self._known else len(text)
        self._known.pop(text, None)
        while self._held > _REMEMBERED and self._known:
            self._held -= len(oldest := next(iter(self._known)))
            del self._known[oldest]
        self._known[text] = word


def drawer_of(mutator: Mutator) -> Drawer:
    return mutator._drawer


def parses(mutator: Mutator, text: str) -> bool:
    return mutator._read(text) is not None
