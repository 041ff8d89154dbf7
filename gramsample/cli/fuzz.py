"""gramsample fuzz"""

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from gramsample.cli import options
from gramsample.cli.output import PipeClosed, emit
from gramsample.cli.terminal import note

if TYPE_CHECKING:
    from gramsample.circuit.model import Circuit
    from gramsample.fuzzing.failure import Failure
    from gramsample.grammar.model import Grammar

_SHOWN = 200


def fuzz(
    source: "Grammar | Circuit",
    command: Annotated[
        list[str],
        Argument(
            metavar="COMMAND",
            help="After --, the program to test. It gets each input as the file {}, or on standard input.",
        ),
    ],
    *,
    out_dir: Annotated[Path, Option(metavar="DIR", help="Where failures are saved. Nothing is overwritten.")],
    size: options.Sizes = None,
    samples: Annotated[int, Option("--samples", "-k", metavar="K", help="How many inputs to try.")] = 1000,
    seed: options.Seed = None,
    timeout: Annotated[float, Option(metavar="SECONDS", help="The time allowed for one input.")] = 5.0,
    invalid: Annotated[bool, Option("--invalid", help="Try near misses, which must be rejected.")] = False,
    distribution: Annotated[
        str, Option(metavar="cover|uniform", help="Reaching every production, or uniform over words.")
    ] = "cover",
    jobs: Annotated[
        int | None, Option(metavar="J", help="Inputs to run at once. [default: the cores, up to 8]")
    ] = None,
) -> None:
    """Run a parser on random inputs, and save each distinct failure, shrunk.

    The command accepts an input by ending with status 0. A failure is a signal, a timeout, a rejected
    valid input or, with --invalid, an accepted invalid one. The exit status is 1 if there was one.

    \b
    Examples:
      gramsample fuzz examples/json.lark --out-dir findings -- python examples/faulty_json.py {}
      gramsample fuzz examples/json.lark --invalid --out-dir findings -- python -m json.tool
    """
    from gramsample.drawing.recipe import Recipe
    from gramsample.fuzzing.campaign import Campaign
    from gramsample.fuzzing.plan import Plan, default_jobs
    from gramsample.fuzzing.signals import stops_as_interrupts
    from gramsample.program.keys import chosen_seed
    from gramsample.sampling.sizes import SizeRange

    sizes = SizeRange.of(None, *options.size_range(size))
    recipe = Recipe(source, sizes, chosen_seed(seed), distribution=distribution, invalid=invalid)
    plan = Plan(recipe, command, samples, timeout, default_jobs() if jobs is None else jobs, out_dir)
    campaign = Campaign(plan, _show)
    note(f"seed: {recipe.seed}")
    with stops_as_interrupts():
        campaign.run()
    found = len(campaign.failures)
    saved = f"; {found} distinct failure{'s' * (found > 1)} saved in {out_dir}" if found else ""
    note(f"{campaign.failed:,} of {campaign.ran:,} inputs failed{saved}")
    if found:
        raise Exit(1)


def _show(failure: "Failure") -> None:
    text = repr(failure.text[:_SHOWN]) + "..." * (len(failure.text) > _SHOWN)
    try:
        emit(f"{failure.path}: {text}\n    {failure.summary}\n")
    except PipeClosed:
        # The files and the exit status are still wanted.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
