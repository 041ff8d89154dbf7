"""The options that several commands share, and their parsing. The library checks their values."""

import functools
import inspect
import os
import re
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

import gramsample
from gramsample import GramsampleError
from gramsample.cli.terminal import writing_results

DRAWING, OUTPUT, READING = "Drawing", "Output", "Reading SOURCE"
ENGINE = "For experts"


def option(panel: str | None, metavar: str | None, help: str, *flags: str, **settings: Any) -> Any:
    return typer.Option(*flags, metavar=metavar, help=help, rich_help_panel=panel, **settings)


def choice(panel: str | None, choices: str, help: str, metavar: str | None = None, **settings: Any) -> Any:
    """An option whose values, parted by `|`, the shell can complete."""
    return option(panel, metavar or choices, help, autocompletion=lambda: choices.split("|"), **settings)


Source = Annotated[
    Path,
    typer.Argument(
        metavar="SOURCE",
        help="A grammar or circuit file, or - for standard input. With --format regex, a pattern.",
        path_type=str,
        readable=False,
    ),
]
Sizes = Annotated[
    str | None,
    option(
        DRAWING,
        "N|A..B",
        "A size, or a range of sizes.",
        "--size",
        "-n",
        show_default="from the shortest word to 50 more",
    ),
]
Seed = Annotated[int | None, option(DRAWING, "S", "Repeats a run.", show_default="chosen, and reported")]
Distribution = Annotated[
    str, choice(DRAWING, "uniform|cover", "Uniform over words, or reaching every production.")
]
Check = Annotated[
    bool, option(DRAWING, None, "Keep only what the grammar's own Lark parser accepts.", "--check")
]
Json = Annotated[bool, option(OUTPUT, None, "Print one JSON object.", "--json")]
Output = Annotated[
    str,
    choice(
        OUTPUT,
        "lines|jsonl|nul|tree",
        "End each text with a newline, give it as JSON, end it with NUL, or give its tree as JSON.",
        "FORM",
    ),
]
OutDir = Annotated[
    Path | None, option(OUTPUT, "DIR", "Write one file for each text, and overwrite none.", readable=False)
]
Method = Annotated[
    str,
    choice(
        ENGINE,
        "auto|fpras|paper",
        "auto: the strongest guarantee within reach. fpras: always use checkpoints. paper: the algorithm as printed.",
    ),
]
SampleSets = Annotated[int | None, option(ENGINE, "N", "For --method paper: sample sets in each mean.")]
Means = Annotated[int | None, option(ENGINE, "N", "For --method paper: means in each median.")]
Threshold = Annotated[
    int | None, option(ENGINE, "N", "For --method paper: list the nodes with at most N words.")
]

_FORMATS = "lark|abnf|antlr|gbnf|bnf|nltk|json|regex|nnf|c2d|d4|dnf"
_READING = {
    "format": Annotated[
        str | None,
        choice(READING, _FORMATS, f"One of {_FORMATS.replace('|', ', ')}.", "NAME", show_default="detected"),
    ],
    "start": Annotated[str | None, option(READING, "RULE", "The rule to start from.")],
    "unit": Annotated[
        str | None,
        choice(
            READING, "token|char", "What a size counts.", show_default="token for Lark and ANTLR, else char"
        ),
    ],
    "alphabet": Annotated[
        str | None,
        choice(
            READING,
            "unicode|ascii",
            "unicode, ascii or a class such as '\\[a-z ]'.",
            "SET",
            show_default="unicode",
        ),
    ],
    "parser": Annotated[
        str | None, choice(READING, "earley|lalr|cyk", "For Lark: earley, lalr or cyk.", "NAME")
    ],
    "lexer": Annotated[
        str | None,
        choice(
            READING,
            "basic|contextual|dynamic|dynamic_complete",
            "For Lark: basic, contextual, dynamic or dynamic_complete.",
            "NAME",
        ),
    ],
    "indent": Annotated[
        bool, option(READING, None, "For Lark: Python-style _NEWLINE, _INDENT and _DEDENT.", "--indent")
    ],
    "token": Annotated[
        list[str] | None, option(READING, "NAME=TEXT", "The text of a terminal. May be repeated.")
    ],
    "variables": Annotated[int | None, option(READING, "N", "For a circuit: its number of variables.")],
    "project": Annotated[
        str | None, option(READING, "LIST", "For a circuit: the variables to keep, as in 1..40,57.")
    ],
    "limit": Annotated[list[str] | None, option(READING, "NAME=N", "Change a limit. May be repeated.")],
}


def reading_source(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command SOURCE and the options for reading it, and passes what they load as its first argument."""

    @functools.wraps(command)
    def run(source: str, **values: Any) -> None:
        options = {name: values.pop(name) for name in _READING}
        options.update(
            token=assignments("--token", options["token"]), limit=numbers("--limit", options["limit"])
        )
        source = os.fspath(source)
        if source != "-" and options["format"] == "regex" and not os.path.isfile(source):
            loaded = gramsample.loads(source, name="<regex>", **options)
        else:
            loaded = gramsample.load(sys.stdin.buffer if source == "-" else source, **options)
        with writing_results():
            command(loaded, **values)

    first, *own = inspect.signature(command).parameters.values()
    added = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=False if name == "indent" else None,
            annotation=annotation,
        )
        for name, annotation in _READING.items()
    ]
    parameters = [first.replace(annotation=Source), *own, *added]
    vars(run)["__signature__"] = inspect.Signature(parameters)
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def size_range(text: str | None) -> tuple[int | None, int | None]:
    """The ends of `N`, `A..B`, `A..` or `..B`."""
    if text is None:
        return None, None
    match = re.fullmatch(r"([0-9]{1,99})|([0-9]{0,99})\.\.([0-9]{0,99})", text.strip())
    if not match:
        raise GramsampleError(f"--size {text}: give a whole number, or a range such as 10..40")
    least, most = (int(end) if end else None for end in (match[1] or match[2], match[1] or match[3]))
    if least is not None and most is not None and least > most:
        raise GramsampleError(f"--size {text}: the range is empty; did you mean {most}..{least}?")
    return least, most


def assignments(flag: str, texts: Sequence[str] | None, *, numbers: bool = False) -> dict[str, str]:
    """`NAME=VALUE` pairs. A name may hold `=` where the value is a number, and otherwise the value may."""
    pairs = {}
    for text in texts or ():
        name, equals, value = text.rpartition("=") if numbers else text.partition("=")
        if not name or not equals:
            raise GramsampleError(
                f"{flag} {text}: give a name and a value, as in NAME={'2' if numbers else 'text'}"
            )
        pairs[name] = value
    return pairs


def numbers(flag: str, texts: Sequence[str] | None) -> dict[str, float]:
    values: dict[str, float] = {}
    for name, text in assignments(flag, texts, numbers=True).items():
        try:
            value = float(text)
        except ValueError:
            raise GramsampleError(f"{flag} {name}={text}: {text!r} is not a number") from None
        values[name] = int(value) if value.is_integer() and abs(value) <= 1e30 else value
    return values
