"""gramsample cover"""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from gramsample.cli import options
from gramsample.cli.output import Writer
from gramsample.cli.reading import reads_source
from gramsample.cli.terminal import note

if TYPE_CHECKING:
    from gramsample.circuit.model import Circuit
    from gramsample.grammar.model import Grammar


@click.command(epilog=options.SOURCE)
@click.argument("source")
@click.option(
    "--size",
    "-n",
    type=int,
    metavar="MAX",
    help="The largest size of a text. [default: what each production needs]",
)
@options.seed
@options.check
@options.output
@options.out_dir
@reads_source
def cover(
    source: "Grammar | Circuit",
    *,
    size: int | None,
    seed: int | None,
    check: bool,
    output: str,
    out_dir: Path | None,
) -> None:
    """Write a small suite that uses every production.

    The productions that it could not use are listed on standard error, each with the reason.
    With --out-dir the suite is a seed corpus for AFL++, libFuzzer or Atheris.

    \b
    Examples:
      gramsample cover examples/json.lark
      gramsample cover examples/json.lark --parser lalr -n 20 --out-dir seeds
    """
    from gramsample.covering.suite import suite_of
    from gramsample.errors import check_integer
    from gramsample.program.keys import chosen_seed

    if size is not None:
        check_integer("size", size)
    seed = chosen_seed(seed)
    writer = Writer(output, out_dir)
    suite = suite_of(source, size, seed, check)
    writer.write(writer.records(suite.texts, suite.sizes))
    note(f"{suite.summary()}; seed: {seed}")
    for line in suite.omissions():
        note(line)
