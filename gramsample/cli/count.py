"""gramsample count"""

import json
from typing import TYPE_CHECKING, Any

import click

from gramsample.cli import options
from gramsample.cli.output import emit
from gramsample.cli.reading import reads_source
from gramsample.counting.result import Count, decimal

if TYPE_CHECKING:
    from gramsample.circuit.model import Circuit
    from gramsample.grammar.model import Grammar


@click.command(epilog=options.SOURCE)
@click.argument("source")
@click.option("--size", "-n", type=int, metavar="N", help="The size. A circuit takes none.")
@click.option("--epsilon", default=0.1, metavar="E", help="The relative error to aim for.")
@click.option("--delta", default=0.05, metavar="D", help="The probability of missing that aim.")
@options.method
@options.seed
@options.as_json
@click.option("--jobs", type=int, metavar="J", help="Threads to use. [default: up to 4]")
@options.paper
@reads_source
def count(
    source: "Grammar | Circuit", *, size: int | None, delta: float, as_json: bool, **others: Any
) -> None:
    """Count the distinct words of one size, or the models of a circuit.

    Prints the count, and under it the guarantee: exact, proved or empirical.

    \b
    Examples:
      gramsample count examples/json.lark -n 41
      gramsample count examples/arithmetic.lark -n 41 --method fpras --epsilon 0.05 --json
      gramsample count --format regex '[a-f]+@[0-9]*' -n 8
    """
    from gramsample import counter
    from gramsample.circuit.model import Circuit

    result = counter.count(source, size=size, delta=delta, **others)
    if as_json:
        record = {
            "size": len(source.shown) if isinstance(source, Circuit) else size,
            "count": decimal(result.value),
            "low": decimal(result.low),
            "high": decimal(result.high),
            "log10": round(result.log10, 6) if result.value else None,
            "guarantee": result.guarantee,
            "seed": result.seed,
        }
        emit(json.dumps(record) + "\n")
    else:
        emit(f"{decimal(result.value)}\n{_promise(result, delta)}\n")


def _promise(result: Count, delta: float) -> str:
    if result.guarantee == "exact":
        return "exact"
    low, high = _short(result.low, up=False), _short(result.high, up=True)
    confidence = f"{100 * (1 - delta):.10g}% confidence"
    return f"{result.guarantee}: from {low} to {high}, at {confidence} (seed {result.seed})"


def _short(number: int, *, up: bool) -> str:
    """Five digits, rounded outwards."""
    from decimal import MAX_EMAX, ROUND_CEILING, ROUND_FLOOR, Context

    if number < 10**12:
        return str(number)
    context = Context(prec=5, rounding=ROUND_CEILING if up else ROUND_FLOOR, Emax=MAX_EMAX)
    return f"{context.create_decimal(number):.4e}"
