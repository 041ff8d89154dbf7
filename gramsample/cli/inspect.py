"""gramsample inspect"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from gramsample.cli import options
from gramsample.cli.output import emit
from gramsample.errors import check_integer

if TYPE_CHECKING:
    from gramsample.circuit.model import Circuit
    from gramsample.grammar.model import Grammar


def inspect(
    source: "Grammar | Circuit",
    *,
    as_json: options.Json = False,
    plot: Annotated[
        Path | None,
        Option(metavar="FILE", help="Draw words and derivations by size, as .png, .svg or .pdf."),
    ] = None,
    seed: Annotated[int, Option(metavar="S", help="For the estimates and the search for ambiguity.")] = 0,
) -> None:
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
