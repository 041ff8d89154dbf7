"""gramsample fuzz"""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from gramsample.cli import options
from gramsample.cli.output import PipeClosed, discard_output, emit
from gramsample.cli.reading import reads_source
from gramsample.cli.terminal import note

if TYPE_CHECKING:
    from gramsample.circuit.model import Circuit
    from gramsample.fuzzing.failure import Failure
    from gramsample.grammar.model import Grammar

_SHOWN = 200


@click.command(epilog=options.SOURCE)
@click.argument("source")
@click.argument("command", nargs=-1, required=True, metavar="-- COMMAND...")
@click.option(
    "--out-dir",
    type=options.PATH,
    required=True,
    metavar="DIR",
    help="Where failures are saved. Nothing is overwritten.",
)
@options.sizes
@click.option("--samples", "-k", default=1000, metavar="K", help="How many inputs to try.")
@options.seed
@click.option("--timeout", default=5.0, metavar="SECONDS", help="The time allowed for one input.")
@click.option("--invalid", is_flag=True, help="Try near misses, which must be rejected.")
@options.distribution("cover")
@click.option("--jobs", type=int, metavar="J", help="Inputs to run at once. [default: the cores, up to 8]")
@reads_source
def fuzz(
    source: "Grammar | Circuit",
    *,
    command: tuple[str, ...],
    out_dir: Path,
    size: str | None,
    samples: int,
    seed: int | None,
    timeout: float,
    invalid: bool,
    distribution: str,
    jobs: int | None,
) -> None:
    """Run a parser on random inputs, and save each distinct failure, shrunk.

    COMMAND gets each input as the file {}, or else on standard input, and accepts it by ending with
    status 0. A failure is a signal, a timeout, a rejected valid input or, with --invalid, an accepted
    invalid one. The exit status is 1 if there was one.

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
    plan = Plan(recipe, list(command), samples, timeout, default_jobs() if jobs is None else jobs, out_dir)
    campaign = Campaign(plan, _show)
    note(f"seed: {recipe.seed}")
    with stops_as_interrupts():
        campaign.run()
    found = len(campaign.failures)
    saved = f"; {found} distinct failure{'s' * (found > 1)} saved in {out_dir}" if found else ""
    note(f"{campaign.failed:,} of {campaign.ran:,} inputs failed{saved}")
    if found:
        sys.exit(1)


def _show(failure: "Failure") -> None:
    text = repr(failure.text[:_SHOWN]) + "..." * (len(failure.text) > _SHOWN)
    try:
        emit(f"{failure.path}: {text}\n    {failure.summary}\n")
    except PipeClosed:
        # The files and the exit status are still wanted.
        discard_output()
