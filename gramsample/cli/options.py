"""The flags of every command, and their parsing. The library checks their values."""

import functools
import os
import re
import sys
from collections.abc import Callable, Sequence
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any

import typer

import gramsample
from gramsample import GramsampleError
from gramsample.cli.advice import is_pattern
from gramsample.cli.terminal import writing_results

# By the panel of the help: a flag with its short form and its value, and what it does. A value that
# lists choices fills the {}, and the shell completes it. A command may have its own row, as `command --flag`.
_FLAGS = {
    "Words": {
        "--size -n N|A..B": "A size, or a range of sizes. (default: from the shortest word to 50 more)",
        "count --size -n N|A..B": "A size, or a range of sizes. (default: all, if the language is finite)",
        "list --size -n N|A..B": "A size, or a range of sizes. (default: all)",
        "--sizes even|words": "In a range, {}: each size is equally likely, or each word is.",
        "cover --size -n MAX": "The largest size of a text. (default: what each production needs)",
        "--samples -k K": "How many to draw.",
        "list --samples -k K": "The most to list. (default: all)",
        "--seed S": "The same seed repeats a run. (default: chosen at random, and printed)",
        "inspect --seed S": "The seed for estimated counts and the search for ambiguity.",
        "--distinct": "Leave out repeats.",
        "--invalid": "Make invalid texts, each one edit away from a valid one.",
        "--check": "Keep only what the grammar's own Lark parser accepts.",
        "count --epsilon E": "The relative error to aim for, if the count is an estimate.",
        "--delta D": "The allowed probability that the error is above --epsilon.",
    },
    "Steering": {
        "--distribution uniform|natural|cover": "{}. Natural is the readable one. (default: uniform)",
        "fuzz --distribution uniform|natural|cover": "{}. (default: cover)",
        "--like PATH": "Learn from this file or folder of examples. Implies natural. May be repeated.",
        "--weight NAME=W": "Each use of a terminal or rule makes a word W times as likely. May be repeated.",
        "--dictionary FILE": (
            "Strings to use for any terminal that matches them: in AFL's format, or one per line."
        ),
        "--style tidy|compact|rough|mixed": "How tokens, white space and comments are written: {}.",
        "--hooks FILE.py": (
            "A Python file that defines HOOKS: functions that rewrite or reject parts of a sample."
        ),
    },
    "Fuzzing": {
        "--target MODULE:FUNCTION": (
            "A Python function to test in place of COMMAND. It takes a str, and rejects it by raising."
        ),
        "--rejects EXCEPTION": (
            "The exception by which --target rejects an input; any other is a crash. May be repeated."
        ),
        "--crashes-only": "Report only crashes and timeouts.",
        "--corpus DIR": "Run these inputs, and then mutants of them.",
        "--guided": (
            "For --target: mutate the inputs that reach new branches, and keep them in --corpus or "
            "OUT-DIR/corpus."
        ),
    },
    "Running": {
        "--jobs J": "Processes to use. The output does not depend on their number.",
        "count --jobs J": "Threads to use. (default: up to 4)",
        "fuzz --jobs J": "Inputs to run at once. (default: one per core, up to 8)",
        "--skip I": "Begin with sample number I, to shard a run.",
        "list --skip I": "Begin with word number I, counted from 0.",
        "--timeout SECONDS": "The time allowed for one input.",
    },
    "Output": {
        "--output lines|jsonl|nul|tree": "{}. With tree, the JSON holds each text's tree.",
        "parse --output pretty|tree|none": "{}: an outline, a line of JSON, or only the errors.",
        "--out-dir DIR": "Write one file for each text, and overwrite none.",
        "fuzz --out-dir DIR": "Where failures are saved. Nothing is overwritten. (default: findings)",
        "--json": "Print one JSON object.",
        "--plot FILE": "Plot the numbers of words and derivations by size, as .png, .svg or .pdf.",
    },
    "For experts": {
        "--epsilon E": (
            "Where the guarantee is empirical, a smaller value aims closer to uniform, and is slower."
        ),
        "--method auto|fpras|paper": (
            "{}: the best guarantee within reach, the approximation scheme with no shortcut, or the "
            "paper's algorithm as published."
        ),
        "--n-s N": "For --method paper: sample sets in each mean.",
        "--n-t N": "For --method paper: means in each median.",
        "--threshold N": "For --method paper: list the nodes with at most N words.",
    },
    "Reading SOURCE": {
        "--format lark|llguidance|antlr|abnf|gbnf|bnf|ebnf|ge|nltk|regex|json|nnf|c2d|d4|dnf": (
            "{}. (default: detected)"
        ),
        "--start RULE": "The rule to start from.",
        "--unit token|char": "What a size counts: {}. (default: token with a lexer, else char)",
        "--alphabet unicode|ascii|bytes": "{}, or a class such as '\\[a-z ]'. (default: unicode)",
        "--parser earley|lalr|cyk": "For Lark: {}.",
        "--lexer basic|contextual|dynamic|dynamic_complete": "For Lark: {}.",
        "--indent": "For Lark: Python-style _NEWLINE, _INDENT and _DEDENT.",
        "--token NAME=TEXT": (
            "The text to use for a terminal or a rule. Repeat a NAME to give it a choice of texts."
        ),
        "--include DIR": "For Lark and ANTLR: another folder to search for imports. May be repeated.",
        "--where CONDITION": (
            "Only words that meet it, as in 'count(pair) >= 2 and depth(array) <= 3'. Others are contains, "
            "fits, matches, inside, outside, int and len. May be repeated."
        ),
        "--variables N": "For a circuit: its number of variables.",
        "--project LIST": "For a circuit: the variables to keep, as in 1..40,57.",
        "--limit NAME=N": (
            "Change a limit: file_size or memory in bytes, size in tokens or characters, nesting in "
            "levels, or another that an error names. May be repeated."
        ),
    },
}
_ARGUMENTS = {
    "source": ("SOURCE", "A grammar or circuit file, - for standard input, or a pattern for --format regex."),
    "files": ("FILE", "The files to parse, or - for standard input."),
    "file": ("FILE", "The failing input, or - for standard input."),
    "command": ("COMMAND", "After --, the parser and its arguments."),
}
_READING = {
    **dict.fromkeys(("format", "start", "unit", "alphabet", "parser", "lexer"), (str | None, None)),
    "indent": (bool, False),
    **dict.fromkeys(("token", "include", "where", "limit"), (list[str] | None, None)),
    "variables": (int | None, None),
    "project": (str | None, None),
}
_STEERING = {
    "distribution": (str | None, None),
    "like": (list[Path] | None, None),
    "weight": (list[str] | None, None),
    "dictionary": (list[Path] | None, None),
    "style": (str | None, None),
    "hooks": (Path | None, None),
}


def _described(command: str, name: str) -> Any:
    # A path stays as it was typed, and the library says what is wrong with it.
    as_typed: dict[str, Any] = {"readable": False, "path_type": str}
    if name in _ARGUMENTS:
        return typer.Argument(metavar=_ARGUMENTS[name][0], help=_ARGUMENTS[name][1], **as_typed)
    flag = "--" + name.removeprefix("as_").replace("_", "-")
    rows = [(usage.split(), help, panel) for panel, group in _FLAGS.items() for usage, help in group.items()]
    own = [row for row in rows if row[0][:2] == [command, flag]]
    words, help, panel = (own or [row for row in rows if row[0][0] == flag])[0]
    value = "" if words[-1] == flag else words[-1]
    choices = value.split("|") if value.islower() else []
    if choices:
        value, help = "NAME", help.format(f"{', '.join(choices[:-1])} or {choices[-1]}")
    flags = [word for word in words if word.startswith("-")]
    complete = (lambda: choices) if choices else None
    return typer.Option(
        *flags, metavar=value, help=help, rich_help_panel=panel, autocompletion=complete, **as_typed
    )


def as_command(function: Callable[..., None]) -> Callable[..., None]:
    """Describes a function's arguments for Typer. Its first is loaded from SOURCE and the reading flags.

    An argument named `steering` stands for the steering flags, and gets them as the library's keywords.
    """

    @functools.wraps(function)
    def run(source: str, **values: Any) -> None:
        options = {name: values.pop(name) for name in _READING}
        options["token"] = assignments("--token", options["token"])
        options["limit"] = numbers("--limit", options["limit"])
        if source != "-" and options["format"] == "regex" and not os.path.isfile(source):
            loaded = gramsample.loads(source, name="<regex>", **options)
        elif options["format"] is None and is_pattern(source):
            raise GramsampleError(f"{source}: no such file; for a regular expression, use --format regex")
        else:
            loaded = gramsample.load(sys.stdin.buffer if source == "-" else source, **options)
        if "steering" in declared:
            values["steering"] = _steering({name: values.pop(name) for name in _STEERING})
        with writing_results():
            function(loaded, **values)

    declared = signature(function).parameters
    own: dict[str, Any] = {}
    for name, each in declared.items():
        own |= _STEERING if name == "steering" else {name: (each.annotation, each.default)}
    parameters = []
    for name, (kind, default) in (own | {"source": (Path, Parameter.empty)} | _READING).items():
        run.__annotations__[name] = described = Annotated[
            kind, _described(function.__name__.rstrip("_"), name)
        ]
        parameters.append(Parameter(name, Parameter.KEYWORD_ONLY, default=default, annotation=described))
    vars(run)["__signature__"] = Signature(parameters)
    return run


def _steering(values: dict[str, Any]) -> dict[str, Any]:
    paths = {name: [*map(Path, values[name])] if values[name] else None for name in ("like", "dictionary")}
    hooks = None if values["hooks"] is None else Path(values["hooks"])
    values = {name: value for name, value in values.items() if name != "distribution" or value is not None}
    return {**values, **paths, "hooks": hooks, "weight": numbers("--weight", values["weight"])}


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


def sizes(text: str | None) -> dict[str, Any]:
    """As the library's keywords."""
    least, most = size_range(text)
    if text is None or ".." not in text:
        return {"size": least}
    return {"min_size": least, "max_size": most}


def assignments(flag: str, texts: Sequence[str] | None, *, numbers: bool = False) -> dict[str, list[str]]:
    """`NAME=VALUE` pairs. A name may hold `=` where the value is a number, and otherwise the value may."""
    pairs: dict[str, list[str]] = {}
    for text in texts or ():
        # Prose in ABNF and a special sequence in EBNF may hold `=` too.
        enclosed = re.fullmatch(r"(<[^<>]+>|\?[^?]+\?)(=)(.*)", text, re.DOTALL)
        parts = text.rpartition("=") if numbers else enclosed.groups() if enclosed else text.partition("=")
        name, equals, value = parts
        if not name or not equals:
            raise GramsampleError(
                f"{flag} {text}: give a name and a value, as in NAME={'2' if numbers else 'text'}"
            )
        pairs.setdefault(name, []).append(value)
    return pairs


def numbers(flag: str, texts: Sequence[str] | None) -> dict[str, float]:
    values: dict[str, float] = {}
    for name, (*_, text) in assignments(flag, texts, numbers=True).items():
        try:
            value = float(text)
        except ValueError:
            raise GramsampleError(f"{flag} {name}={text}: {text!r} is not a number") from None
        values[name] = int(value) if value.is_integer() and abs(value) <= 1e30 else value
    return values
