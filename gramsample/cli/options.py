"""Options that several commands share, and their parsing."""

import re
from pathlib import Path
from typing import Annotated

from typer import Option

from gramsample.errors import OptionError

Sizes = Annotated[
    str | None,
    Option(
        "--size",
        "-n",
        metavar="N|A..B",
        help="A size, or a range of sizes. [default: from the shortest word to 50 more]",
    ),
]
Seed = Annotated[int | None, Option(metavar="S", help="Repeats a run. [default: chosen, and reported]")]
Method = Annotated[
    str,
    Option(
        metavar="auto|fpras|paper",
        help="auto: the strongest guarantee within reach. fpras: always use checkpoints. "
        "paper: the algorithm as printed.",
    ),
]
Check = Annotated[bool, Option("--check", help="Keep only what the grammar's own Lark parser accepts.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object.")]
Output = Annotated[
    str,
    Option(
        metavar="lines|jsonl|nul", help="End each text with a newline, give it as JSON, or end it with NUL."
    ),
]
OutDir = Annotated[
    Path | None, Option(metavar="DIR", help="Write one file for each text, and overwrite none.")
]
SetsAMean = Annotated[
    int | None, Option("--n-s", metavar="N", help="For --method paper: sample sets in each mean.")
]
Means = Annotated[int | None, Option("--n-t", metavar="N", help="For --method paper: means in each median.")]
Threshold = Annotated[
    int | None, Option(metavar="N", help="For --method paper: list the nodes with at most N words.")
]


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


def assignments(option: str, texts: list[str] | None, *, numbers: bool = False) -> dict[str, str]:
    """`NAME=VALUE` pairs. A name may hold `=` where the value is a number, and otherwise the value may."""
    pairs = {}
    for text in texts or []:
        name, equals, value = text.rpartition("=") if numbers else text.partition("=")
        if not name or not equals:
            raise OptionError(
                f"{option} {text}: give a name and a value, as in NAME={'2' if numbers else 'text'}"
            )
        pairs[name] = value
    return pairs


def numbers(option: str, texts: list[str] | None) -> dict[str, float]:
    values: dict[str, float] = {}
    for name, text in assignments(option, texts, numbers=True).items():
        try:
            value = float(text)
        except ValueError:
            raise OptionError(f"{option} {name}={text}: {text!r} is not a number") from None
        values[name] = int(value) if value.is_integer() and abs(value) <= 1e30 else value
    return values
