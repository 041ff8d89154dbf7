"""`Sampler`: a position in the numbered samples of a request."""

import hashlib
import os
from contextlib import closing
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Generic, Self, Unpack, cast, overload

from gramsample import progress
from gramsample.circuit.model import Circuit
from gramsample.engine.sizes import SizeRange
from gramsample.errors import OptionError, check_choice, check_integer, warn, worded
from gramsample.formats.sources import GrammarSource, as_source
from gramsample.language.build import language_of
from gramsample.program.keys import chosen_seed
from gramsample.sampling.empty import drawer_for
from gramsample.sampling.hints import hint_for
from gramsample.sampling.hooks import OUTSIDE
from gramsample.sampling.loop import Batch, Drops
from gramsample.sampling.output import Writer, records
from gramsample.sampling.request import Request, in_natural_unit, paper_overrides
from gramsample.sampling.steering import UNIFORM, Steering, SteeringKeywords, steered
from gramsample.sampling.workers import Batches, Workers
from gramsample.text.coding import coding_of
from gramsample.text.model import Grammar
from gramsample.text.typed import Text

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from gramsample.sampling.keywords import SamplerKeywords
    from gramsample.trees.tree import Tree

_MOST_AHEAD = 256  # Iteration draws in batches that double up to this, where a batch's own cost is hidden.
_LAST_SAMPLE = 2**63  # Numbers are held in 64 bits.
_LEAST_MISFITS = 20  # With fewer, it may be chance that they outnumber the samples.
_REPEATS_A_WORD = 20  # A word that is due so many times is missed once in 500 million runs.
_LEAST_REPEATS = 2000  # Cheap, and it allows for words that weights make rare.


class Sampler(Generic[Text]):
    """Random texts of a grammar, or models of a circuit as lists of signed literals.

    Samples are numbered, and sample i depends only on the options, the seed and i. Every method, and
    iteration, goes on from where the last call stopped. A sampler pickles with its position.

    Args:
        source: What `load` gives, or a `lark.Lark` or a `Path` for it to read.
        size, min_size, max_size: A size that has words is picked uniformly from the range, and then a
            word of that size. Without an upper end, the range is 50 long. A circuit takes no size.
        sizes: With `even`, each size is equally likely. With `words`, each word in the range is.
        seed: By default one is chosen; see the attribute `seed`.
        epsilon: Where the guarantee is `empirical`, a smaller value aims closer to uniform samples,
            and takes more time and memory.
        method: As for `count`.
        distribution: `uniform` over words, which is the default; `natural`, which is readable and
            structured; or `cover`, which reaches every production that fits.
        like: Examples to learn from: a `Path` is a file or a folder, and a `str` a text. Implies `natural`.
        weight: Each use of a terminal or a rule multiplies a word's probability by its weight. 0 bans it.
        dictionary: Strings to use as the text of any terminal that matches them. A `Path` is a file of them.
        style: How tokens, white space and comments are written: `tidy`, `compact`, `rough` or `mixed`.
        hooks: For some rules and terminals, a `function(node, context)` that returns a new text or None, or
            raises `Reject`. A `Path` is a Python file that defines them as `HOOKS`.
        distinct: Leave out repeats. If no new sample can be found, a warning says so and the stream ends.
        invalid: Give near misses: texts one edit from a word, and outside the language.
        check: Keep only the texts that the grammar's own Lark parser accepts.
        skip: The number of the first sample.
        jobs: Processes for `sample` to use; with an executor, how many workers to keep busy.
        executor: Any `concurrent.futures.Executor`, for `sample` to use.
        n_s, n_t, threshold: For `method="paper"`, values in place of the paper's own.
    """

    @overload
    def __init__(self, source: "GrammarSource[Text]", /, **options: "Unpack[SamplerKeywords]") -> None: ...
    @overload
    def __init__(
        self: "Sampler[list[int]]", source: Circuit, /, **options: "Unpack[SamplerKeywords]"
    ) -> None: ...
    @steered
    def __init__(
        self,
        source: "GrammarSource[Any] | Circuit",
        /,
        *,
        size: int | None = None,
        min_size: int | None = None,
        max_size: int | None = None,
        sizes: str = "even",
        seed: int | None = None,
        epsilon: float = 0.1,
        method: str = "auto",
        distribution: str = UNIFORM,
        distinct: bool = False,
        invalid: bool = False,
        check: bool = False,
        skip: int = 0,
        jobs: int | None = None,
        executor: "Executor | None" = None,
        n_s: int | None = None,
        n_t: int | None = None,
        threshold: int | None = None,
        **options: Unpack[SteeringKeywords],
    ) -> None:
        source = as_source(source)
        steering = Steering.of(source, distribution, options)
        check_choice("sizes", sizes, ("even", "words"))
        self._request = Request(
            in_natural_unit(source, steering),
            replace(SizeRange.of(size, min_size, max_size), by_words=sizes == "words"),
            chosen_seed(seed),
            epsilon=epsilon,
            method=method,
            overrides=paper_overrides(method, n_s=n_s, n_t=n_t, threshold=threshold),
            steering=steering,
            invalid=invalid,
            check=check,
        )
        check_integer("skip", skip)
        if skip >= _LAST_SAMPLE // 2:
            raise OptionError(f"skip={skip} must be below 2**62; use another seed instead")
        if executor is not None and not hasattr(executor, "submit"):
            raise OptionError(f"executor={executor!r} must be a concurrent.futures.Executor")
        if jobs is not None:
            check_integer("jobs", jobs, least=1)
        self._workers = Workers(drawer_for(self._request), jobs, executor)
        self._workers.drawer.warn_of_long_productions()
        self._first = self._drawn = self._number = skip
        """The first number, the next to draw, and the next as the user counts them, without repeats."""
        self._ahead, self._reach = Batch([], []), 1
        self._seen = _Seen() if distinct else None
        self._drops, self._told_of_drops = Drops(), False
        self._misfits, self._told_of_misfits = Drops(), False

    @property
    def seed(self) -> int:
        return self._request.seed

    @property
    def guarantee(self) -> str | None:
        """`exact`, `proved` or `empirical`; None where the samples are not meant to be uniform."""
        return self._workers.drawer.guarantee

    @property
    def hint(self) -> str | None:
        """One line of advice, if characters from one big class will dominate the samples."""
        hint = hint_for(self._workers.drawer, self._drawn)
        return hint and worded(hint)

    @property
    def dropped(self) -> int:
        """How many texts `check` has dropped so far."""
        return self._drops.count

    def sample(self, samples: int) -> list[Text]:
        """The next `samples` samples, as a list."""
        texts, coding = self._next(samples), coding_of(self._request.source)
        return list(map(coding.given_out, texts)) if coding.is_bytes else texts

    def _next(self, samples: int) -> list[Any]:
        check_integer("samples", samples)
        self._draw_ahead(max(samples - len(self._ahead.samples), 0), alone=False)
        return self._handed_out(samples).samples

    def trees(self, samples: int) -> "list[Tree[Text]]":
        """The trees that `parse` gives for the next `samples` samples."""
        from gramsample.trees.parsing import parse_sample

        grammar = self._request.grammar_with_trees()
        return cast("list[Tree[Text]]", [parse_sample(grammar, text) for text in self._next(samples)])

    def write(
        self, samples: int, *, output: str = "lines", out_dir: str | os.PathLike[str] | None = None
    ) -> None:
        """Write the next `samples` samples to standard output, as the command does, without keeping them.

        Args:
            output: `lines`, `jsonl`, `nul` or `tree`.
            out_dir: A folder in which to write one file for each sample instead. No file is overwritten.
        """
        check_integer("samples", samples)
        if output == "tree":
            self._request.grammar_with_trees()
        writer = Writer(output, out_dir, self._number, is_single=samples == 1)
        first, ahead = self._number, self._handed_out(samples)
        writer.write(records(self._request.source, output, ahead.samples, ahead.sizes))
        batches = self._take(samples - len(ahead.samples), output=output)
        with (
            progress.task("Sampling", "fewer samples, a smaller size, or more --jobs") as update,
            closing(batches),
        ):
            for batch in batches:
                writer.write(batch.samples)
                self._number += len(batch.samples)
                update((self._number - first) / samples)

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Text:
        if not self._ahead.samples:
            self._draw_ahead(self._reach, alone=True)
            self._reach = min(2 * self._reach, _MOST_AHEAD)
        if not self._ahead.samples:
            raise StopIteration
        self._number += 1
        del self._ahead.sizes[0]
        sample: Text = coding_of(self._request.source).given_out(self._ahead.samples.pop(0))
        return sample

    def __repr__(self) -> str:
        return f"<Sampler of {self._request.source.name} seed={self.seed} guarantee={self.guarantee!r}>"

    def _draw_ahead(self, count: int, *, alone: bool) -> None:
        for batch in self._take(count, alone=alone):
            self._ahead.samples += batch.samples
            self._ahead.sizes += batch.sizes

    def _handed_out(self, count: int) -> Batch:
        ahead, self._ahead = self._ahead, Batch(self._ahead.samples[count:], self._ahead.sizes[count:])
        del ahead.samples[count:], ahead.sizes[count:]
        self._number += len(ahead.samples)
        return ahead

    def _take(self, count: int, *, alone: bool = False, output: str | None = None) -> Batches:
        """The next samples; fewer only if they must be distinct, and no new one can be found."""
        seen, source = self._seen, self._request.source
        if not count or (seen and seen.exhausted):
            return
        stop = _LAST_SAMPLE if seen else min(self._drawn + count, _LAST_SAMPLE)
        draw = self._workers.here if alone else self._workers.anywhere
        # Workers make the records of what they draw, unless repeats must be found first.
        with closing(draw(self._drawn, stop, None if seen else output)) as batches:
            for batch in batches:
                self._drops.add(batch.drops)
                self._misfits.add(batch.refusals.get(OUTSIDE, Drops()))
                batch, used = seen.sift(batch, count) if seen else (batch, len(batch.samples))
                if seen and output:
                    batch.samples = records(source, output, batch.samples, batch.sizes)
                self._drawn += used
                count -= len(batch.samples)
                yield batch
                if not count or (seen and seen.exhausted):
                    break
        if seen and count:
            warn(f"{source.name}: {self._why_exhausted(seen)}")
        if self._misfits.count > max(self._drawn - self._first, _LEAST_MISFITS) and not self._told_of_misfits:
            self._told_of_misfits = True
            warn(
                f"{source.name}: most samples are drawn again, because they do not parse once the hooks "
                f"have run: {self._misfits.example}"
            )
        if self.dropped and not self._told_of_drops:
            self._told_of_drops, total = True, self.dropped + self._drawn - self._first
            verb = "accepted" if self._request.invalid else "rejected"
            warn(
                f"{source.name}: the grammar's own parser {verb} {self.dropped:,} of {total:,} texts "
                f"({self.dropped / total:.1%}), such as {self._drops.example}"
            )

    def _why_exhausted(self, seen: "_Seen") -> str:
        source, sizes = self._request.source, self._workers.drawer.words.sizes
        found = f"only {len(seen.digests):,} distinct sample{'' if len(seen.digests) == 1 else 's'}"
        repeats = f"as the last {seen.repeats:,} draws were repeats"
        if isinstance(source, Grammar):
            program = language_of(source, self._request.steering.weights).as_written.program
            least, most = int(sizes[0]), int(sizes[-1])
            if SizeRange(least, most).leaves_out_words(program):
                asked = f"size {least}" if least == most else f"sizes {least}..{most}"
                return (
                    f"there seem to be {found} of {asked} (in {source.unit_name}), {repeats}; "
                    "other sizes have more, so ask for a wider range"
                )
        return f"the language is too small: there seem to be {found}, {repeats}"


class _Seen:
    """Digests of the samples so far, and how long each size has gone without a new one."""

    def __init__(self) -> None:
        self.digests: set[bytes] = set()
        self.repeats = 0
        self.exhausted = False
        self._found: dict[int, int] = {}
        self._patience = _LEAST_REPEATS

    def sift(self, batch: Batch, most: int) -> tuple[Batch, int]:
        """Up to so many new samples from a batch, and how many of its samples that took."""
        new = Batch([], [])
        for used, (sample, size) in enumerate(zip(batch.samples, batch.sizes, strict=True), 1):
            digest = hashlib.blake2b(repr(sample).encode(), digest_size=16).digest()
            if digest in self.digests:
                self.repeats += 1
                self.exhausted = self.repeats >= self._patience
            else:
                self.digests.add(digest)
                self.repeats = 0
                self._found[size] = self._found.get(size, 0) + 1
                # Under a uniform draw, a word that is still missing would by then have come up 20 times.
                self._patience = max(self._patience, _REPEATS_A_WORD * self._found[size] * len(self._found))
                new.samples.append(sample)
                new.sizes.append(size)
            if self.exhausted or len(new.samples) == most:
                return new, used
        return new, len(batch.samples)
