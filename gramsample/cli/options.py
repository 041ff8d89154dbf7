"""Options that several commands share, and their parsing."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

import click

from gramsample.errors import OptionError

Command = Callable[..., None]
Decorator = Callable[[Command], Command]

SOURCE = "SOURCE is a grammar or circuit file, or - for standard input. With --format regex, a pattern."
PATH = click.Path(path_type=Path, readable=False)


def together(*decorators: Decorator) -> Decorator:
    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def distribution(default: str) -> Decorator:
    return click.option(
        "--distribution",
        default=default,
        metavar="uniform|cover",
        help="Uniform over words, or reaching every production.",
    )


sizes = click.option(
    "--size",
    "-n",
    metavar="N|A..B",
    help="A size, or a range of sizes. [default: from the shortest word to 50 more]",
)
seed = click.option("--seed", type=int, metavar="S", help="Repeats a run. [default: chosen, and reported]")
method = click.option(
    "--method",
    default="auto",
    metavar="auto|fpras|paper",
    help="auto: the strongest guarantee within reach. fpras: always use checkpoints. "
    "paper: the algorithm as printed.",
)
check = click.option("--check", is_flag=True, help="Keep only what the grammar's own Lark parser accepts.")
as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
output = click.option(
    "--output",
    default="lines",
    metavar="lines|jsonl|nul",
    help="End each text with a newline, give it as JSON, or end it with NUL.",
)
out_dir = click.option(
    "--out-dir", type=PATH, metavar="DIR", help="Write one file for each text, and overwrite none."
)
paper = together(
    click.option("--n-s", type=int, metavar="N", help="For --method paper: sample sets in each mean."),
    click.option("--n-t", type=int, metavar="N", help="For --method paper: means in each median."),
    click.option(
        "--threshold", type=int, metavar="N", help="For --method paper: list the nodes with at most N words."
    ),
)


def size_range(text: str | None) -> tuple[int | None, int | None]:
    """The ends of `N`, `A..B`, `A..` or `..B`."""
    if text is None:
        return None, None
    match = re.fullmatch(r"([0-9]{1,99})|([0-9]{0,99})\.\.([0-9]{0,99})", text.strip())
    if not match:
        raise OptionError(f"--size {text}: give a whole number, or a range such as 10..40")
    least, most = (int(end) if end else None for end in (match[1] or match[2], match[1] or match[3]))
    if least is not None and most is not None and least > most:
        raise OptionError(f"--size {text}: the range is empty; did you mean {most}..{least}?")
    return least, most


def assignments(option: str, texts: Sequence[str], *, numbers: bool = False) -> dict[str, str]:
    """`NAME=VALUE` pairs. A name may hold `=` where the value is a number, and otherwise the value may."""
    pairs = {}
    for text in texts:
        name, equals, value = text.rpartition("=") if numbers else text.partition("=")
        if not name or not equals:
            raise OptionError(
                f"{option} {text}: give a name and a value, as in NAME={'2' if numbers else 'text'}"
            )
        pairs[name] = value
    return pairs


def numbers(option: str, texts: Sequence[str]) -> dict[str, float]:
    values: dict[str, float] = {}
    for name, text in assignments(option, texts, numbers=True).items():
        try:
            value = float(text)
        except ValueError:
            raise OptionError(f"{option} {name}={text}: {text!r} is not a number") from None
        values[name] = int(value) if value.is_integer() and abs(value) <= 1e30 else value
    return values
