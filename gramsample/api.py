"""The public functions and `Sampler`. Each checks its options, and imports only the work that it needs."""

import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

from gramsample import pipeline, progress
from gramsample.circuit.model import Circuit
from gramsample.engine.result import Count
from gramsample.engine.sizes import SizeRange
from gramsample.errors import OptionError, ParseError, check_choice, check_fraction, check_integer, warn
from gramsample.files import checked_folder
from gramsample.formats.decoding import read_input
from gramsample.program.keys import chosen_seed
from gramsample.sampling.loop import Batch
from gramsample.sampling.output import Writer, records
from gramsample.sampling.request import Request
from gramsample.sampling.stream import Stream
from gramsample.text.model import Grammar

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from gramsample.coverage.suite import Suite
    from gramsample.fuzzing.failure import Failure, Failures
    from gramsample.inspection.inspector import Inspection
    from gramsample.trees.tree import Tree

_MOST_DEFAULT_JOBS = 4  # A count has few passes to share out, and each thread holds its own pools.
_MOST_AHEAD = 256  # Iteration draws in batches that double up to this, where a batch's own cost is hidden.


def count(
    source: Grammar | Circuit,
    /,
    *,
    size: int | None = None,
    epsilon: float = 0.1,
    delta: float = 0.05,
    method: str = "auto",
    seed: int | None = None,
    jobs: int | None = None,
    n_s: int | None = None,
    n_t: int | None = None,
    threshold: int | None = None,
) -> Count:
    """Count the distinct words of a grammar that have this size, or the models of a circuit.

    Args:
        size: In the grammar's unit. A circuit takes none.
        epsilon: The relative error to aim for, where the count is not exact.
        delta: The probability of missing that aim.
        method: `auto` takes the strongest guarantee within reach. `fpras` uses checkpoints on the
            grammar as written. `paper` is the paper's algorithm as printed, for reference.
        seed: Repeats a result. By default one is chosen, and given in the result.
        jobs: Threads for an `empirical` count; by default up to four. The result does not depend on it.
        n_s, n_t, threshold: For `method="paper"`, values in place of the paper's own.
    """
    pipeline.check_source(source)
    check_fraction("epsilon", epsilon)
    check_fraction("delta", delta)
    overrides = _paper_overrides(method, n_s=n_s, n_t=n_t, threshold=threshold)
    seed = chosen_seed(seed)
    jobs = min(os.cpu_count() or 1, _MOST_DEFAULT_JOBS) if jobs is None else jobs
    check_integer("jobs", jobs, least=1)
    if isinstance(source, Circuit):
        if size is not None:
            raise OptionError(f"size={size!r} does not apply to a circuit; leave it out")
        size = len(source.shown)
    elif size is None:
        raise OptionError(f"{source.name}: a size is needed to count words; give one, as in --size 20")
    else:
        check_integer("size", size)
        source.limits.check("size", size, "the size asked for")
    program = pipeline.program(source, method)
    if method == "paper":
        from gramsample import paper

        result = paper.count(program, size, epsilon=epsilon, delta=delta, seed=seed, **overrides)
    else:
        from gramsample.engine.counting import count_words

        shortcuts = method == "auto"
        result = count_words(
            program, size, epsilon=epsilon, delta=delta, seed=seed, shortcuts=shortcuts, jobs=jobs
        )
    return replace(result, size=size)


class Sampler:
    """Random texts of a grammar, or models of a circuit as lists of signed literals.

    Samples are numbered, and sample i depends only on the options, the seed and i. Every method, and
    iteration, goes on from where the last call stopped. A sampler pickles with its position.

    Args:
        size, min_size, max_size: A size that has words is picked uniformly from the range, and then a
            word of that size. Without an upper end, the range is 50 long. A circuit takes no size.
        seed: By default one is chosen; see the attribute `seed`.
        epsilon: Where the guarantee is `empirical`, a smaller value gives larger pools.
        method: As for `count`.
        distribution: `uniform` over words, or `cover`, which reaches every production that fits.
        weight: A word's probability is in proportion to the product of its terminals' weights.
        distinct: Leave out repeats. If no new sample can be found, a warning says so and the stream ends.
        invalid: Give near misses: texts one edit from a word, and outside the language.
        check: Keep only the texts that the grammar's own Lark parser accepts.
        skip: The number of the first sample.
        jobs: Processes for `sample` to use; with an executor, how many workers to keep busy.
        executor: Any `concurrent.futures.Executor`, for `sample` to use.
        n_s, n_t, threshold: For `method="paper"`, values in place of the paper's own.
    """

    def __init__(
        self,
        source: Grammar | Circuit,
        /,
        *,
        size: int | None = None,
        min_size: int | None = None,
        max_size: int | None = None,
        seed: int | None = None,
        epsilon: float = 0.1,
        method: str = "auto",
        distribution: str = "uniform",
        weight: Mapping[str, float] | None = None,
        distinct: bool = False,
        invalid: bool = False,
        check: bool = False,
        skip: int = 0,
        jobs: int | None = None,
        executor: "Executor | None" = None,
        n_s: int | None = None,
        n_t: int | None = None,
        threshold: int | None = None,
    ) -> None:
        request = Request(
            source,
            SizeRange.of(size, min_size, max_size),
            chosen_seed(seed),
            epsilon=epsilon,
            method=method,
            overrides=_paper_overrides(method, n_s=n_s, n_t=n_t, threshold=threshold),
            distribution=distribution,
            weights=pipeline.checked_weights(weight),
            invalid=invalid,
            check=check,
        )
        self._stream = Stream(request, skip=skip, distinct=distinct, jobs=jobs, executor=executor)
        self._ahead = Batch([], [])
        self._number, self._reach = skip, 1
        self._told_of_drops = False

    @property
    def seed(self) -> int:
        return self._stream.request.seed

    @property
    def guarantee(self) -> str | None:
        """`exact`, `proved` or `empirical`; None for `cover` and near misses, which are not uniform."""
        return self._stream.drawer.guarantee

    @property
    def hint(self) -> str | None:
        """One line of advice, if one big class of characters will fill most samples."""
        request = self._stream.request
        uniform = isinstance(request.source, Grammar) and request.distribution == "uniform"
        return self._stream.drawer.language.hint if uniform else None

    @property
    def dropped(self) -> int:
        """How many texts `check` has dropped so far."""
        return self._stream.drops.count

    def sample(self, samples: int) -> list[Any]:
        """The next so many samples."""
        check_integer("samples", samples)
        self._draw_ahead(max(samples - len(self._ahead.samples), 0), alone=False)
        return self._handed_out(samples).samples

    def trees(self, samples: int) -> "list[Tree]":
        """The trees that `parse` gives for the next so many samples."""
        from gramsample.trees.parsing import parse_sample

        grammar = self._stream.request.grammar_with_trees()
        return [parse_sample(grammar, text) for text in self.sample(samples)]

    def write(
        self, samples: int, *, output: str = "lines", out_dir: str | os.PathLike[str] | None = None
    ) -> None:
        """Write the next so many samples to standard output, as the command does, in flat memory.

        Args:
            output: `lines`, `jsonl`, `nul` or `tree`.
            out_dir: A folder in which to write one file for each instead. None is overwritten.
        """
        check_integer("samples", samples)
        if output == "tree":
            self._stream.request.grammar_with_trees()
        writer, first, ahead = Writer(output, out_dir, self._number), self._number, self._handed_out(samples)
        writer.write(records(self._stream.request.source, output, ahead.samples, ahead.sizes))
        batches = self._stream.take(samples - len(ahead.samples), output=output)
        with progress.task("Sampling") as update, closing(batches):
            for batch in batches:
                writer.write(batch.samples)
                self._number += len(batch.samples)
                if not writer.on_terminal:
                    update((self._number - first) / samples)
        self._tell_of_drops()

    def __iter__(self) -> "Sampler":
        return self

    def __next__(self) -> Any:
        if not self._ahead.samples:
            self._draw_ahead(self._reach, alone=True)
            self._reach = min(2 * self._reach, _MOST_AHEAD)
        if not self._ahead.samples:
            raise StopIteration
        self._number += 1
        del self._ahead.sizes[0]
        return self._ahead.samples.pop(0)

    def __repr__(self) -> str:
        return (
            f"<Sampler of {self._stream.request.source.name} seed={self.seed} guarantee={self.guarantee!r}>"
        )

    def _draw_ahead(self, count: int, *, alone: bool) -> None:
        for batch in self._stream.take(count, alone=alone):
            self._ahead.samples += batch.samples
            self._ahead.sizes += batch.sizes
        self._tell_of_drops()

    def _handed_out(self, count: int) -> Batch:
        ahead, self._ahead = self._ahead, Batch(self._ahead.samples[count:], self._ahead.sizes[count:])
        del ahead.samples[count:], ahead.sizes[count:]
        self._number += len(ahead.samples)
        return ahead

    def _tell_of_drops(self) -> None:
        if not self._told_of_drops and (dropped := self._stream.dropped()):
            self._told_of_drops = True
            warn(dropped)


def parse(grammar: Grammar, text: str | os.PathLike[str] | BinaryIO, /) -> "Tree":
    """The tree of a text, as the grammar's own lexer reads it. An ambiguous text always gets the same one.

    Args:
        text: A `str` is the text itself. A path or a binary file is read as UTF-8, or as its byte-order
            mark says, and its line ends are kept.

    Raises:
        ParseError: The text is not in the language.
    """
    from gramsample.trees.parsing import parse_text

    pipeline.check_source(grammar)
    if not isinstance(grammar, Grammar):
        raise OptionError(f"{grammar.name}: parse needs a grammar, and this is a circuit")
    if isinstance(text, str):
        return parse_text(grammar, text)
    if not isinstance(text, os.PathLike) and not hasattr(text, "read"):
        raise OptionError(f"parse() takes a str, a Path or a binary file, not {type(text).__name__}")
    content, name = read_input(text, grammar.limits)
    # A byte-order mark is part of the text only if the grammar says so.
    if content.startswith("\ufeff"):
        with suppress(ParseError):
            return parse_text(grammar, content, name)
    return parse_text(grammar, content.removeprefix("\ufeff"), name)


def cover(
    grammar: Grammar, /, *, size: int | None = None, seed: int | None = None, check: bool = False
) -> "Suite":
    """A short list of texts that use every production that can be used.

    The list also has `left_out`, with each other production and the reason, `seed`, `summary` and `write`.

    Args:
        size: The largest size of a text. By default each production gets what it needs.
        seed, check: As for `Sampler`.
    """
    from gramsample.coverage.suite import Suite

    pipeline.check_source(grammar)
    if size is not None:
        check_integer("size", size)
    return Suite(grammar, size, chosen_seed(seed), check)


def inspect(
    source: Grammar | Circuit, /, *, seed: int = 0, plot: str | os.PathLike[str] | None = None
) -> "Inspection":
    """A dictionary of rules, sizes, counts and ambiguity, as from `inspect --json`. Its `summary` is the report.

    Args:
        seed: For the estimates and the search for ambiguity.
        plot: A `.png`, `.svg` or `.pdf` file in which to draw words and derivations by size.
    """
    from gramsample.inspection.inspector import Inspection

    pipeline.check_source(source)
    check_integer("seed", seed)
    if not isinstance(plot, str | os.PathLike | None):
        raise OptionError(f"plot={plot!r} must be a path")
    return Inspection(source, seed, None if plot is None else Path(plot))


def fuzz(
    grammar: Grammar,
    target: Callable[[str], object] | Sequence[str | os.PathLike[str]],
    /,
    *,
    size: int | None = None,
    min_size: int | None = None,
    max_size: int | None = None,
    samples: int = 1000,
    seed: int | None = None,
    timeout: float = 5.0,
    invalid: bool = False,
    distribution: str = "cover",
    jobs: int | None = None,
    out_dir: str | os.PathLike[str] | None = None,
    rejects: type[BaseException] | tuple[type[BaseException], ...] = Exception,
    report: "Callable[[Failure], object] | None" = None,
) -> "Failures":
    """Run a target on random inputs. Returns its distinct failures, each shrunk along the grammar.

    A failure is a signal, a timeout, a rejected valid input or, with `invalid`, an accepted invalid one.
    The list also has `inputs` and `failed`: how many inputs were run, and how many of those failed.
    Ctrl-C returns the failures so far with a warning; if there are none, it raises as usual.

    Args:
        target: A function of one text, which accepts by returning anything and rejects by raising. It
            runs in forked processes, so its side effects are not seen here. Or a command, as a list, which
            accepts by exit status 0. Its input is the file `{}` in an argument, or else standard input.
        size, min_size, max_size, seed, distribution: As for `Sampler`. Shrinking goes below `min_size`.
        samples: How many inputs to draw.
        timeout: Seconds for one input.
        invalid: Give the target near misses, which it must reject.
        jobs: How many inputs to run at once; by default one for each core, up to 8.
        out_dir: A folder in which to save each failure, with how to replay it. Nothing is overwritten.
        rejects: The exceptions by which a function rejects an input. Any other is always a failure.
        report: Is called with each failure as soon as it is shrunk and saved.

    Raises:
        GramsampleError: An option is wrong, or the target cannot start or rejects every valid input.
    """
    from gramsample.fuzzing.campaign import Campaign
    from gramsample.fuzzing.options import FuzzOptions, checked_target, default_jobs

    sizes = SizeRange.of(size, min_size, max_size)
    request = Request(grammar, sizes, chosen_seed(seed), distribution=distribution, invalid=invalid)
    folder = checked_folder(out_dir)
    jobs = default_jobs() if jobs is None else jobs
    campaign = Campaign(
        FuzzOptions(request, checked_target(target), samples, timeout, jobs, folder, rejects), report
    )
    campaign.run()
    return campaign.failures


def _paper_overrides(method: str, **given: int | None) -> dict[str, int]:
    """Checks the method, and returns those of the paper's parameters that the user set."""
    check_choice("method", method, ("auto", "fpras", "paper"))
    overrides = {name: value for name, value in given.items() if value is not None}
    for name, value in overrides.items():
        check_integer(name, value, least=0 if name == "threshold" else 1)
        if method != "paper":
            raise OptionError(f"{name}={value} is a parameter of the paper's algorithm; add --method paper")
    return overrides
