"""`load` and `loads`: from a source in any format to a grammar or a circuit."""

import io
import os
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, Literal, Unpack, cast, overload

from gramsample import progress
from gramsample.automata.patterns.parser import parse_alphabet
from gramsample.collector import collector_paused
from gramsample.errors import LimitError, OptionError, SourceError, check_choice, check_integer
from gramsample.formats.decoding import read_source, source_of
from gramsample.formats.detection import FORMATS, detect, explained, grammar_in
from gramsample.formats.rules import check_start_finishes, without_unreachable
from gramsample.formats.source import DEEPEST, Options, Source
from gramsample.limits import Limits
from gramsample.text.coding import BYTES, UTF8, Coding
from gramsample.text.model import Grammar

if TYPE_CHECKING:
    import lark

    from gramsample.circuit.model import Circuit
    from gramsample.formats.keywords import CircuitFormat, Folders, GrammarKeywords, Variables
    from gramsample.formats.lark.instance import Snapshot
    from gramsample.formats.notations.dictionary import Dictionary

    Loadable = str | os.PathLike[str] | BinaryIO | lark.Lark | Mapping[str, Any]

_DEFAULT_NESTING = Limits().nesting
_FRAMES_A_LEVEL = 12  # Of brackets: more than any reader takes.
_GRAMMAR_OPTIONS = ("start", "unit", "alphabet", "token", "where")
_OPTIONS = {
    "lark": (*_GRAMMAR_OPTIONS, "parser", "lexer", "indent", "include"),
    "antlr": (*_GRAMMAR_OPTIONS, "include"),
    "regex": ("unit", "alphabet", "where"),
    **dict.fromkeys(("nnf", "c2d", "d4", "dnf"), ("variables", "project")),
}


@overload
def load(  # type: ignore[overload-overlap]
    source: str | os.PathLike[str] | BinaryIO,
    *,
    format: "CircuitFormat",
    variables: int | None = ...,
    project: "Variables | None" = ...,
    limit: Mapping[str, int] | None = ...,
) -> "Circuit": ...
@overload
def load(  # type: ignore[overload-overlap]
    source: "Loadable", *, alphabet: Literal["bytes"], **options: "Unpack[GrammarKeywords]"
) -> Grammar[bytes]: ...
@overload
def load(
    source: "Loadable", *, alphabet: str | None = ..., **options: "Unpack[GrammarKeywords]"
) -> Grammar[str]: ...
@overload
def load(
    source: str | os.PathLike[str] | BinaryIO,
    *,
    format: str | None = ...,
    variables: int | None = ...,
    project: "Variables | None" = ...,
    limit: Mapping[str, int] | None = ...,
) -> "Circuit": ...
def load(
    source: "Loadable",
    *,
    format: str | None = None,
    start: str | None = None,
    unit: str | None = None,
    alphabet: str | None = None,
    parser: str | None = None,
    lexer: str | None = None,
    indent: bool = False,
    token: Mapping[str, str | bytes | Sequence[str | bytes]] | None = None,
    include: "Folders | None" = None,
    where: str | Sequence[str] | None = None,
    variables: int | None = None,
    project: "Variables | None" = None,
    limit: Mapping[str, int] | None = None,
) -> "Grammar[Any] | Circuit":
    """Read a grammar or a circuit from a path, a binary file, a `lark.Lark` or a fuzzing-book dictionary.

    A type checker cannot see the file. It takes the result for a grammar, unless `format` names a circuit's
    or `variables` or `project` is given.

    Args:
        format: `lark`, `llguidance`, `antlr`, `abnf`, `gbnf`, `bnf`, `ebnf`, `ge`, `nltk`, `json` (a
            dictionary) or `regex`; for a circuit `nnf`, `c2d`, `d4` or `dnf`. By default the extension
            decides, else the content.
        start: The rule to start from. By default the format's own; if it is guessed, a warning says so.
        unit: What a size counts: `token` (the default where there is a lexer) or `char`.
        alphabet: The characters that may appear: `unicode` (the default), `ascii` or a class like `[a-z ]`.
            With `bytes` they are the codes 0 to 255, and every text is given as `bytes`.
        parser: For Lark: `earley`, `lalr` or `cyk`.
        lexer: For Lark: `basic`, `contextual`, `dynamic` or `dynamic_complete`.
        indent: For Lark: treat `_NEWLINE`, `_INDENT` and `_DEDENT` as Python does. Implies `lalr`.
        token: The text, or the list of texts, to use for a terminal or a rule: `{"NAME": ["x", "y"]}`.
        include: For Lark and ANTLR: one or more extra folders to search for imports.
        where: One or more conditions that every word must meet, such as `"count(pair) >= 2"`. They have
            Python's syntax, and are never run.
        variables: For a circuit: its number of variables, where the file does not say.
        project: For a circuit: the variables to keep, as numbers or as in `"1..40,57"`.
        limit: New values for limits, such as `{"size": 10**7}`.

    Raises:
        GramsampleError: The source cannot be read, or an option is wrong or does not apply to its format.
    """
    options = dict(locals())
    del options["source"]
    if isinstance(source, str) and "\n" in source:
        raise OptionError("load() takes a path; use loads() for the text of a grammar")
    if isinstance(source, str | os.PathLike | io.IOBase):
        return _read(read_source(cast("str | BinaryIO", source), _limits(limit)), **options)
    if isinstance(source, Mapping):
        from gramsample.formats.notations.dictionary import copied

        return _read(copied(source), **options)
    if "lark" in sys.modules and isinstance(source, sys.modules["lark"].Lark):
        from gramsample.formats.lark.instance import snapshot

        return _read(snapshot(source), **options)
    raise OptionError(
        f"load() takes a path, a file, a lark.Lark or a dictionary, not {type(source).__name__}; "
        "use loads() for text"
    )


@overload
def loads(  # type: ignore[overload-overlap]
    text: str | bytes,
    *,
    name: str = ...,
    format: "CircuitFormat",
    variables: int | None = ...,
    project: "Variables | None" = ...,
    limit: Mapping[str, int] | None = ...,
) -> "Circuit": ...
@overload
def loads(  # type: ignore[overload-overlap]
    text: str | bytes, *, name: str = ..., alphabet: Literal["bytes"], **options: "Unpack[GrammarKeywords]"
) -> Grammar[bytes]: ...
@overload
def loads(
    text: str | bytes, *, name: str = ..., alphabet: str | None = ..., **options: "Unpack[GrammarKeywords]"
) -> Grammar[str]: ...
@overload
def loads(
    text: str | bytes,
    *,
    name: str = ...,
    format: str | None = ...,
    variables: int | None = ...,
    project: "Variables | None" = ...,
    limit: Mapping[str, int] | None = ...,
) -> "Circuit": ...
def loads(
    text: str | bytes,
    *,
    name: str = "<string>",
    format: str | None = None,
    start: str | None = None,
    unit: str | None = None,
    alphabet: str | None = None,
    parser: str | None = None,
    lexer: str | None = None,
    indent: bool = False,
    token: Mapping[str, str | bytes | Sequence[str | bytes]] | None = None,
    include: "Folders | None" = None,
    where: str | Sequence[str] | None = None,
    variables: int | None = None,
    project: "Variables | None" = None,
    limit: Mapping[str, int] | None = None,
) -> "Grammar[Any] | Circuit":
    """Read a grammar or a circuit from its text. Bytes are decoded as a file would be.

    `name` stands for it in messages, and the other options are those of `load`. Imports are looked for in
    the current folder. A regular expression needs `format="regex"`; other formats are detected.
    """
    options = dict(locals())
    del options["text"], options["name"]
    if not isinstance(text, str | bytes):
        raise OptionError(f"loads() takes a str or bytes, not {type(text).__name__}; use load() for a path")
    source = source_of(text, name, _limits(limit))
    if isinstance(text, str) and format == "regex":
        source = Source(text, name, verbatim=True)
    return _read(source, **options)


@progress.waiting("Reading")
@collector_paused()
def _read(origin: "Source | Snapshot | Dictionary", /, **given: Any) -> "Grammar | Circuit":
    given = {name: value for name, value in given.items() if value is not None and value is not False}
    if "where" in given:
        given["where"] = listed_conditions(given["where"])
    source = grammar_in(origin) if isinstance(origin, Source) and not origin.verbatim else origin
    format = given.get("format")
    try:
        format = _format_of(source, format)
        options = _options(format, given)
        _make_room(options.limits)
        result: Grammar | Circuit = import_module(f"gramsample.formats.{FORMATS[format]}").read(
            source, options
        )
    except SourceError as error:
        raise (explained(error, source, format) if isinstance(source, Source) else error) from None
    except RecursionError:
        raise LimitError(
            f"{origin.name}: it nests too deeply for Python's stack; move inner parts into rules of their own"
        ) from None
    if not isinstance(result, Grammar):
        return result
    check_start_finishes(result)
    result = without_unreachable(result)
    result = replace(
        result,
        unit=given.get("unit", result.unit),
        stated_unit="unit" in given,
        alphabet=_ranges(given["alphabet"]) if "alphabet" in given else result.alphabet,
        coding=_coding(given),
        limits=options.limits,
        reread=cast("Callable[..., Grammar]", partial(_read, origin, **given)),
    )
    if options.token and result.frontend.has_lexer:
        from gramsample.formats.pools import pooled

        result = pooled(result, options.token)
    if where := given.get("where"):
        from gramsample.formats.conditions.reader import with_conditions

        return with_conditions(result, where)
    return result


def listed_conditions(where: object) -> tuple[str, ...]:
    texts: Sequence[Any] = where if isinstance(where, list | tuple) else () if where is None else [where]
    if not all(isinstance(text, str) for text in texts):
        raise OptionError(
            f"where={where!r} must be a condition in a str, or a list of them, as in "
            "where='count(pair) >= 2'; a function belongs in hooks"
        )
    return tuple(texts)


def _format_of(origin: object, given: str | None) -> str:
    if given is not None:
        check_choice("format", given, tuple(FORMATS))
    if isinstance(origin, Source):
        return given or detect(origin)
    own, kind = ("json", "a dictionary") if hasattr(origin, "rules") else ("lark", "a lark.Lark")
    if given not in (None, own):
        raise OptionError(f"format={given!r} does not apply to {kind}; leave it out")
    return own


def _options(format: str, given: Mapping[str, Any]) -> Options:
    allowed = _OPTIONS.get(format, _GRAMMAR_OPTIONS)
    for name, value in given.items():
        if name not in (*allowed, "format", "limit") and value not in ({}, [], ()):
            raise OptionError(
                f"{name}={value!r} does not apply to the {format} format, which takes {', '.join(allowed)}"
            )
    check_choice("unit", given.get("unit", "char"), ("token", "char"))
    check_integer("variables", given.get("variables", 0))
    start, token, project = given.get("start"), given.get("token", {}), given.get("project")
    if not isinstance(start, str | None):
        raise OptionError(f"start={start!r} must be the name of a rule")
    if not isinstance(project, Iterable | None):
        raise OptionError(f"project={project!r} must list variables, as in [1, 2, 57] or '1..40,57'")
    return Options(
        start=start,
        unit=given.get("unit"),
        alphabet=given.get("alphabet"),
        parser=given.get("parser"),
        lexer=given.get("lexer"),
        indent=bool(given.get("indent")),
        token=_pools(token, _coding(given)),
        include=_folders(given.get("include", ())),
        variables=given.get("variables"),
        project=project if isinstance(project, str | None) else tuple(project),
        limits=_limits(given.get("limit")),
    )


def _coding(given: Mapping[str, Any]) -> Coding:
    return BYTES if given.get("alphabet") == "bytes" else UTF8


def _make_room(limits: Limits) -> None:
    """On Python's stack, for deeper brackets than the default. It stays, as patterns are parsed later."""
    if limits.nesting > _DEFAULT_NESTING:
        needed = _FRAMES_A_LEVEL * (min(limits.nesting, DEEPEST) + _DEFAULT_NESTING)
        sys.setrecursionlimit(max(sys.getrecursionlimit(), needed))


def _folders(include: object) -> tuple[Path, ...]:
    folders: Sequence[Any] = include if isinstance(include, list | tuple) else [include]
    for folder in folders:
        if not isinstance(folder, str | os.PathLike):
            raise OptionError(f"include={include!r} must be a folder, or a list of them")
        if not os.path.isdir(folder):
            raise OptionError(
                f"{folder}: there is no such folder; give --include the folder that holds the imports"
            )
    return tuple(Path(folder).absolute() for folder in folders)


def _pools(token: object, coding: Coding) -> dict[str, tuple[str, ...]]:
    if isinstance(token, Mapping):
        pools = {
            name: tuple(map(coding.taken_in, pool if isinstance(pool, list | tuple) else [pool]))
            for name, pool in token.items()
        }
        if all(pool and isinstance(name, str) and None not in pool for name, pool in pools.items()):
            return cast("dict[str, tuple[str, ...]]", pools)
    raise OptionError(
        f"token={token!r} must map names to a text or a list of texts, as in token={{'NAME': ['x', 'y']}}"
    )


def _limits(limit: object) -> Limits:
    if not isinstance(limit, Mapping | None):
        raise OptionError(f"limit={limit!r} must map names to numbers, as in limit={{'size': 10**7}}")
    return Limits.raised(limit)


def _ranges(alphabet: Any) -> tuple[tuple[int, int], ...]:
    if alphabet == "bytes":
        return ((0, 0xFF),)
    # The strategies pass ranges that they have worked out from a Hypothesis alphabet.
    ready = isinstance(alphabet, tuple) and all(isinstance(pair, tuple) for pair in alphabet)
    return tuple(alphabet) if ready else parse_alphabet(alphabet)
