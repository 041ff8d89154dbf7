"""gramsample sample"""

import sys
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

import click

from gramsample import progress
from gramsample.cli import options
from gramsample.cli.output import Writer
from gramsample.cli.reading import reads_source
from gramsample.cli.terminal import hint, note
from gramsample.errors import check_integer, warn

if TYPE_CHECKING:
    from gramsample.circuit.model import Circuit
    from gramsample.grammar.model import Grammar


@click.command(epilog=options.SOURCE)
@click.argument("source")
@options.sizes
@click.option("--samples", "-k", default=10, metavar="K", help="How many to draw.")
@options.seed
@click.option(
    "--epsilon",
    default=0.1,
    metavar="E",
    help="Where the guarantee is empirical, a smaller value gives larger pools.",
)
@options.method
@options.distribution("uniform")
@click.option(
    "--weight",
    multiple=True,
    metavar="TERMINAL=W",
    help="Each use of the terminal makes a word W times as likely. May be repeated.",
)
@click.option("--distinct", is_flag=True, help="Leave out repeats.")
@click.option("--invalid", is_flag=True, help="Give near misses, one edit outside the language.")
@options.check
@options.output
@options.out_dir
@click.option("--jobs", default=1, metavar="J", help="Processes to use. The output is the same.")
@click.option("--skip", default=0, metavar="I", help="Begin with sample number I, to shard a run.")
@options.paper
@reads_source
def sample(
    source: "Grammar | Circuit",
    *,
    size: str | None,
    samples: int,
    seed: int | None,
    epsilon: float,
    method: str,
    distribution: str,
    weight: tuple[str, ...],
    distinct: bool,
    invalid: bool,
    check: bool,
    output: str,
    out_dir: Path | None,
    jobs: int,
    skip: int,
    **paper: int | None,
) -> None:
    """Draw random words of a grammar, or models of a circuit.

    \b
    Examples:
      gramsample sample examples/json.lark -n 15
      gramsample sample examples/python.lark --indent -n 60..80 -k 1000 --out-dir programs
      gramsample sample --format regex '[a-z]+@[a-z]+' -n 12 --seed 1 --output jsonl
    """
    from gramsample.drawing.recipe import Recipe
    from gramsample.drawing.stream import Stream
    from gramsample.grammar.model import Grammar
    from gramsample.methods import paper_overrides
    from gramsample.pipeline import checked_weights
    from gramsample.program.keys import chosen_seed
    from gramsample.sampling.sizes import SizeRange

    check_integer("samples", samples)
    recipe = Recipe(
        source,
        SizeRange.of(None, *options.size_range(size)),
        chosen_seed(seed),
        epsilon=epsilon,
        method=method,
        overrides=paper_overrides(method, **paper),
        distribution=distribution,
        weights=checked_weights(options.numbers("--weight", weight)),
        invalid=invalid,
        check=check,
    )
    writer = Writer(output, out_dir, skip)
    stream = Stream(recipe, skip=skip, distinct=distinct, jobs=jobs)
    note(f"guarantee: {stream.drawer.guarantee or 'none, not uniform'}; seed: {recipe.seed}")
    if isinstance(source, Grammar) and distribution == "uniform":
        hint(stream.drawer.language.hint)
    written = 0
    with progress.task("Sampling") as update, closing(stream.take(samples, render=writer.records)) as batches:
        for batch in batches:
            writer.write(batch.samples)
            written += len(batch.samples)
            if out_dir is not None or not sys.stdout.isatty():
                update(written / samples)
    if dropped := stream.dropped():
        warn(dropped)
    elif check:
        verb = "accepted" if invalid else "rejected"
        note(f"check: its own parser {verb} none of the texts (0.0% dropped)")
