"""gramsample sample"""

import sys
from contextlib import closing
from typing import TYPE_CHECKING, Annotated

from typer import Option

from gramsample import progress
from gramsample.cli import options
from gramsample.cli.output import Writer
from gramsample.cli.terminal import hint, note
from gramsample.errors import check_integer, warn

if TYPE_CHECKING:
    from gramsample.circuit.model import Circuit
    from gramsample.grammar.model import Grammar


def sample(
    source: "Grammar | Circuit",
    *,
    size: options.Sizes = None,
    samples: Annotated[int, Option("--samples", "-k", metavar="K", help="How many to draw.")] = 10,
    seed: options.Seed = None,
    epsilon: Annotated[
        float,
        Option(metavar="E", help="Where the guarantee is empirical, a smaller value gives larger pools."),
    ] = 0.1,
    method: options.Method = "auto",
    distribution: Annotated[
        str, Option(metavar="uniform|cover", help="Uniform over words, or reaching every production.")
    ] = "uniform",
    weight: Annotated[
        list[str] | None,
        Option(
            metavar="TERMINAL=W",
            help="Each use of the terminal makes a word W times as likely. May be repeated.",
        ),
    ] = None,
    distinct: Annotated[bool, Option("--distinct", help="Leave out repeats.")] = False,
    invalid: Annotated[
        bool, Option("--invalid", help="Give near misses, one edit outside the language.")
    ] = False,
    check: options.Check = False,
    output: options.Output = "lines",
    out_dir: options.OutDir = None,
    jobs: Annotated[int, Option(metavar="J", help="Processes to use. The output is the same.")] = 1,
    skip: Annotated[int, Option(metavar="I", help="Begin with sample number I, to shard a run.")] = 0,
    n_s: options.SetsAMean = None,
    n_t: options.Means = None,
    threshold: options.Threshold = None,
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
        overrides=paper_overrides(method, n_s=n_s, n_t=n_t, threshold=threshold),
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
    with progress.task("Sampling") as update, closing(stream.take(samples)) as batches:
        for batch in batches:
            writer.write(batch.samples, batch.sizes)
            written += len(batch.samples)
            if out_dir is not None or not sys.stdout.isatty():
                update(written / samples)
    if dropped := stream.dropped():
        warn(dropped)
    elif check:
        verb = "accepted" if invalid else "rejected"
        note(f"check: its own parser {verb} none of the texts (0.0% dropped)")
