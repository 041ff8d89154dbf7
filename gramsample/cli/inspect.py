"""gramsample inspect"""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from gramsample.cli import options
from gramsample.cli.output import emit
from gramsample.cli.reading import reads_source
from gramsample.errors import check_integer

if TYPE_CHECKING:
    from gramsample.circuit.model import Circuit
    from gramsample.grammar.model import Grammar


@click.command(epilog=options.SOURCE)
@click.argument("source")
@options.as_json
@click.option(
    "--plot",
    type=options.PATH,
    metavar="FILE",
    help="Draw words and derivations by size, as .png, .svg or .pdf.",
)
@click.option("--seed", default=0, metavar="S", help="For the estimates and the search for ambiguity.")
@reads_source
def inspect(source: "Grammar | Circuit", *, as_json: bool, plot: Path | None, seed: int) -> None:
    """Describe a grammar or a circuit: rules, sizes, counts and ambiguity.

    Ambiguity is proved absent, not seen, or shown by a word with two derivations.

    \b
    Examples:
      gramsample inspect examples/arithmetic.lark
      gramsample inspect examples/json.lark --json
      gramsample inspect examples/arithmetic.lark --plot growth.png
    """
    from gramsample.inspection.inspector import inspected

    check_integer("seed", seed)
    emit(inspected(source, seed, as_json=as_json, plot=plot))
