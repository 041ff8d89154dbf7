"""`fuzz`: run a parser on random inputs, and shrink what it fails on."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path

from gramsample.drawing.recipe import Recipe
from gramsample.errors import OptionError
from gramsample.fuzzing.campaign import Campaign
from gramsample.fuzzing.failure import Failure
from gramsample.fuzzing.plan import Plan, checked_target, default_jobs
from gramsample.grammar.model import Grammar
from gramsample.program.keys import chosen_seed
from gramsample.sampling.sizes import SizeRange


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
) -> list[Failure]:
    """Run a target on random inputs. Returns its distinct failures, each shrunk along the grammar.

    A failure is a signal, a timeout, a rejected valid input or, with `invalid`, an accepted invalid one.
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

    Raises:
        GramsampleError: An option is wrong, or the target cannot start or rejects every valid input.
    """
    if not isinstance(out_dir, str | os.PathLike | None):
        raise OptionError(f"out_dir={out_dir!r} must be a path")
    sizes = SizeRange.of(size, min_size, max_size)
    recipe = Recipe(grammar, sizes, chosen_seed(seed), distribution=distribution, invalid=invalid)
    folder = None if out_dir is None else Path(out_dir)
    jobs = default_jobs() if jobs is None else jobs
    campaign = Campaign(Plan(recipe, checked_target(target), samples, timeout, jobs, folder, rejects))
    campaign.run()
    return campaign.failures
