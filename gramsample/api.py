"""The public functions. Each checks its options, and imports only the work that it needs.

A grammar or a circuit is what `load` gives, or else a `lark.Lark` or a `Path` for it to read.
"""

import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, Unpack, cast, overload

from gramsample.circuit.model import Circuit
from gramsample.engine.result import Count
from gramsample.engine.sizes import SizeRange
from gramsample.errors import OptionError, ParseError, check_choice, check_fraction, check_integer
from gramsample.files import checked_folder
from gramsample.formats.decoding import read_input
from gramsample.formats.sources import GrammarSource, as_grammar, as_source
from gramsample.program.keys import chosen_seed
from gramsample.sampling.hooks import Hook, checked_hooks
from gramsample.sampling.request import Request, in_natural_unit, paper_overrides
from gramsample.sampling.steering import COVER, Steering, SteeringKeywords, steered
from gramsample.text.model import Grammar
from gramsample.text.style import STYLES
from gramsample.text.typed import Text

if TYPE_CHECKING:
    from gramsample.coverage.suite import Suite
    from gramsample.fuzzing.failure import Failure, Failures
    from gramsample.inspection.facts import Inspection
    from gramsample.listing.words import Listing
    from gramsample.sampling.keywords import SizeKeywords
    from gramsample.trees.tree import Tree

_MOST_DEFAULT_JOBS = 4  # A count has few passes to share out, and each thread holds its own pools.


def count(
    source: "GrammarSource[Any] | Circuit",
    /,
    *,
    size: int | None = None,
    min_size: int | None = None,
    max_size: int | None = None,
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
        size: The length of the words, in the grammar's unit (tokens or characters). Without a size, all
            the words of a finite language are counted. A circuit takes no size.
        min_size, max_size: In place of `size`, a range whose words are counted together.
        epsilon: The relative error to aim for, where the count is not exact.
        delta: The probability of missing that aim.
        method: `auto` takes the strongest guarantee within reach. `fpras` runs the approximation scheme
            on the grammar as written, with no shortcut. `paper` runs the algorithm of Meel and de Colnet
            as published, for reference.
        seed: The same seed gives the same result. By default one is chosen, and given in the result.
        jobs: Threads for an `empirical` count; by default up to four. The result does not depend on it.
        n_s, n_t, threshold: For `method="paper"`, values in place of the paper's own.
    """
    source = as_source(source)
    check_fraction("epsilon", epsilon)
    check_fraction("delta", delta)
    overrides = paper_overrides(method, n_s=n_s, n_t=n_t, threshold=threshold)
    seed = chosen_seed(seed)
    jobs = min(os.cpu_count() or 1, _MOST_DEFAULT_JOBS) if jobs is None else jobs
    check_integer("jobs", jobs, least=1)
    from gramsample.listing.counts import Counting

    counting, sizes = (
        Counting(epsilon, delta, method, seed, jobs, overrides),
        _sizes(source, size, min_size, max_size),
    )
    return counting.of_circuit(source) if isinstance(source, Circuit) else counting.of_grammar(source, sizes)


def _sizes(
    source: Grammar | Circuit, size: int | None, min_size: int | None, max_size: int | None
) -> SizeRange:
    for name, value in ("size", size), ("min_size", min_size), ("max_size", max_size):
        if value is not None and isinstance(source, Circuit):
            raise OptionError(f"{name}={value!r} does not apply to a circuit; leave it out")
    return SizeRange.of(size, min_size, max_size)


@overload
def words(
    source: "GrammarSource[Text]",
    /,
    *,
    samples: int | None = ...,
    skip: int = ...,
    **sizes: "Unpack[SizeKeywords]",
) -> "Listing[Text]": ...
@overload
def words(source: Circuit, /, *, samples: int | None = ..., skip: int = ...) -> "Listing[list[int]]": ...
def words(
    source: "GrammarSource[Any] | Circuit",
    /,
    *,
    size: int | None = None,
    min_size: int | None = None,
    max_size: int | None = None,
    samples: int | None = None,
    skip: int = 0,
) -> "Listing[Any]":
    """An iterator over the words of a grammar, or the models of a circuit: each once, and shortest first.

    The order is fixed. Where sizes count tokens, each sequence of tokens is given once, as its simplest
    text. The iterator also has a `write` method.

    Args:
        size, min_size, max_size: Without an upper end, it goes on as long as there are words.
        samples: The most words to give.
        skip: How many words to skip. If the source is proved unambiguous, they are skipped at once, and
            memory use does not grow. Otherwise every word so far is kept in memory, the skipped ones too.
    """
    from gramsample.listing.words import Listing

    source = as_source(source)
    check_integer("skip", skip)
    if samples is not None:
        check_integer("samples", samples)
    return Listing(source, _sizes(source, size, min_size, max_size), skip, samples)


def parse(grammar: "GrammarSource[Text]", text: str | bytes | os.PathLike[str] | BinaryIO, /) -> "Tree[Text]":
    """Parse a text into a tree, with the grammar's own lexer. An ambiguous text always gets the same tree.

    Args:
        text: A `str` is the text itself. A path or a binary file is read as UTF-8, or as its byte-order
            mark says, and its line ends are kept. For the alphabet `bytes`, it is not decoded.

    Raises:
        ParseError: The text is not in the language.
    """
    return _parsed(as_grammar(grammar, "parse"), text)


def _parsed(grammar: Grammar, text: str | bytes | os.PathLike[str] | BinaryIO) -> "Tree[Any]":
    from gramsample.trees.parsing import parse_text

    content, name = _read("parse", grammar, text)
    if isinstance(text, str):
        return parse_text(grammar, content)
    # A byte-order mark is part of the text only if the grammar says so.
    if content.startswith("\ufeff"):
        with suppress(ParseError):
            return parse_text(grammar, content, name)
    return parse_text(grammar, content.removeprefix("\ufeff"), name)


def _read(
    function: str, grammar: Grammar, text: str | bytes | os.PathLike[str] | BinaryIO
) -> tuple[str, str]:
    """The text and its name."""
    if (content := grammar.coding.taken_in(text)) is not None:
        return content, "<text>"
    if not isinstance(text, os.PathLike) and not hasattr(text, "read"):
        kind = grammar.coding.type_name
        raise OptionError(f"{function}() takes {kind}, a Path or a binary file, not {type(text).__name__}")
    return read_input(cast("os.PathLike[str] | BinaryIO", text), grammar.limits, grammar.coding)


def cover(
    grammar: "GrammarSource[Text]",
    /,
    *,
    size: int | None = None,
    seed: int | None = None,
    check: bool = False,
    style: str = "tidy",
) -> "Suite[Text]":
    """A short list of texts that use every production that can be used.

    The list also has `seed`, `summary`, `write` and `left_out`, which pairs each unused production with
    the reason.

    Args:
        size: The largest size of a text. By default a text is as long as its productions need.
        seed, check, style: As for `Sampler`.
    """
    from gramsample.coverage.suite import Suite

    if size is not None:
        check_integer("size", size)
    check_choice("style", style, STYLES)
    return Suite(as_source(grammar), size, chosen_seed(seed), check, style)


def inspect(
    source: "GrammarSource[Any] | Circuit", /, *, seed: int = 0, plot: str | os.PathLike[str] | None = None
) -> "Inspection":
    """Rules, sizes, counts and ambiguity, as the dictionary of `inspect --json`, with a `summary` to print.

    Args:
        seed: The random seed for the estimated counts and the search for ambiguity.
        plot: A `.png`, `.svg` or `.pdf` file in which to draw words and derivations by size.
    """
    from gramsample.inspection.facts import Inspection

    source = as_source(source)
    check_integer("seed", seed)
    if not isinstance(plot, str | os.PathLike | None):
        raise OptionError(f"plot={plot!r} must be a path")
    return Inspection(source, seed, None if plot is None else Path(plot))


@steered
def fuzz(
    grammar: "GrammarSource[Text]",
    target: Callable[[Any], object] | Sequence[str | os.PathLike[str]],
    /,
    *,
    size: int | None = None,
    min_size: int | None = None,
    max_size: int | None = None,
    samples: int = 1000,
    seed: int | None = None,
    timeout: float = 5.0,
    invalid: bool = False,
    distribution: str = COVER,
    crashes_only: bool = False,
    corpus: str | os.PathLike[str] | None = None,
    guided: bool = False,
    jobs: int | None = None,
    out_dir: str | os.PathLike[str] | None = None,
    rejects: type[BaseException] | tuple[type[BaseException], ...] = Exception,
    report: "Callable[[Failure[Text]], object] | None" = None,
    **options: Unpack[SteeringKeywords],
) -> "Failures[Text]":
    """Run a target on random inputs. Returns its distinct failures, each shrunk along the grammar.

    A failure is a signal, a timeout, a rejected valid input or, with `invalid`, an accepted invalid one.
    The list also has `inputs` and `failed`: how many inputs were run, and how many of those failed.
    Ctrl-C returns the failures so far with a warning; if there are none, it raises as usual.

    Args:
        target: A function of one text, which accepts by returning anything and rejects by raising. It
            runs in forked processes, so its side effects are not seen here. Or a command, as a list, which
            accepts by exit status 0. Its input is the file `{}` in an argument, or else standard input.
        size, min_size, max_size, seed: As for `Sampler`. Shrinking goes below `min_size`.
        distribution: As for `Sampler`, but by default `cover`.
        like, weight, dictionary, style, hooks: As for `Sampler`. Hooks also run on every shrunk input.
        samples: How many inputs to make. The files of a corpus are run besides these.
        timeout: Seconds for one input.
        invalid: Give the target invalid texts, each one edit away from a valid one. It must reject them.
        crashes_only: Report only crashes and timeouts. Unless `rejects` is given, exceptions such as
            IndexError and AttributeError are crashes; so are a command's panics and sanitizer reports.
        corpus: A folder of inputs, which are run and then mutated as by `Mutator`.
        guided: For a function: keep and mutate the inputs that reach new branches. They are added to
            `corpus`, or else to `corpus` in `out_dir`, and a later run goes on from there.
        jobs: How many inputs to run at once; by default one for each core, up to 8.
        out_dir: A folder in which to save each failure, with how to replay it. Nothing is overwritten.
        rejects: The exceptions by which a function rejects an input. Any other is always a failure.
        report: Is called with each failure as soon as it is shrunk and saved.

    Raises:
        GramsampleError: An option is wrong, or the target cannot start or rejects every valid input.
    """
    from gramsample.fuzzing.campaign import Campaign
    from gramsample.fuzzing.options import FuzzOptions, Target, checked_target, default_jobs

    sizes, source = SizeRange.of(size, min_size, max_size), as_grammar(grammar, "fuzz")
    steering = Steering.of(source, distribution, options)
    source = in_natural_unit(source, steering)
    request = Request(source, sizes, chosen_seed(seed), steering=steering, invalid=invalid)
    folder, inputs = checked_folder(out_dir), checked_folder(corpus, "corpus")
    if guided and folder and not inputs:
        inputs = folder / "corpus"
    jobs = default_jobs() if jobs is None else jobs
    running = Target(
        checked_target(target), timeout, rejects, jobs, crashes_only, traced=guided, coding=source.coding
    )
    campaign = Campaign(FuzzOptions(source, request, running, samples, folder, inputs), report)
    campaign.run()
    return campaign.failures


def shrink(
    grammar: "GrammarSource[Text]",
    text: str | bytes | os.PathLike[str] | BinaryIO,
    target: Callable[[Any], object] | Sequence[str | os.PathLike[str]],
    /,
    *,
    timeout: float = 5.0,
    hooks: Mapping[str, Hook] | os.PathLike[str] | None = None,
) -> "Failure[Text]":
    """Shrink a failing text along the grammar, so that the target still fails in the same way.

    A text that is not in the language is shrunk by deleting lines and characters, with a warning. Ctrl-C
    returns the shortest failing text so far.

    Args:
        text: As for `parse`. A file is left as it is.
        target, timeout, hooks: As for `fuzz`.

    Raises:
        GramsampleError: An option is wrong, or the target cannot start or accepts the text.
    """
    from gramsample.fuzzing.options import Target, checked_target
    from gramsample.fuzzing.reduction import shrunk

    source = as_grammar(grammar, "shrink")
    content, name = _read("shrink", source, text)
    running = Target(checked_target(target), timeout, coding=source.coding)
    return shrunk(source, content, name, running, checked_hooks(hooks))
