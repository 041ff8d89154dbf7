"""Notations that are not read, so that a file in one is named as such."""

import re
from typing import NamedTuple

from gramsample.errors import SourceError
from gramsample.formats.source import Source


class _Notation(NamedTuple):
    name: str
    extensions: tuple[str, ...]
    sign: str
    """A pattern that only such a file is likely to hold."""
    remedy: str
    resembles: bool = False
    """Whether a reader might take it for its own, and so give the wrong language."""


_AS_EBNF = "write its rules as EBNF or for Lark"
_AS_HOOKS = "keep only its rules, and write the rest as hooks"
_IN_JSON = r"\A\s*+\{[\s\S]*?"
_SCHEMA_KEYS = (
    "type|enum|const|required|properties|items|prefixItems|anyOf|oneOf|allOf|title|description|examples"
    r"|definitions|additionalProperties|\$\w+"
)
_TYPES = "object|array|string|number|integer|boolean|null"
_SCHEMA = _Notation(
    "a JSON Schema",
    (),
    rf'{_IN_JSON}"(?:\$schema|\$ref|\$defs|type"\s*+:\s*+"(?:{_TYPES}))"',
    "convert it to GBNF with llama.cpp's json_schema_to_grammar.py",
)
_NOTATIONS = (
    _Notation(
        "a tree-sitter grammar",
        (),
        r"(?:exports\s*=|export\s+default)\s*grammar\s*\("
        rf'|{_IN_JSON}"type"\s*:\s*"(?:SEQ|CHOICE|SYMBOL|PATTERN|STRING)"',
        _AS_EBNF,
    ),
    _SCHEMA,
    _Notation(
        "a Yacc or Bison grammar, or a Lex file",
        (".y", ".yy", ".ypp", ".yacc", ".bison", ".jison", ".mly", ".l", ".lex"),
        r"^%%[ \t]*+$|^%(?:token|union|left|right|nonassoc)\b|^%\{",
        "write its rules for Lark, with a pattern for each token",
    ),
    _Notation(
        "a parsing expression grammar (PEG)",
        (".peg", ".pest", ".pegjs", ".peggy", ".leg", ".ohm"),
        r"^[ \t]*+\w++[ \t]*+(?:<-|←)"
        r"|^[ \t]*+\w++[ \t]*+=[ \t]*+(?:[_@$!]\{|\{[^;:]*?(?:~|\bASCII_|\bANY\b))",
        f"its choices are ordered, so {_AS_EBNF}",
        resembles=True,
    ),
    _Notation(
        "a Fandango specification with Python in it",
        (),
        r"\A(?=[\s\S]*?^(?:import|from|def) )[\s\S]*?^<\w++>[ \t]*+::=",
        _AS_HOOKS,
    ),
    _Notation("a Nearley grammar", (".ne",), r"^\w++[ \t]*+->.*\{%|^@builtin\b", _AS_EBNF),
    _Notation("a JavaCC grammar", (".jj", ".jjt"), r"^PARSER_BEGIN\b", _AS_EBNF),
)
_CONSTRAINT = re.compile(
    r"^(?:where|forall|exists|minimizing|maximizing)\b.*"
    r"(?:\(<\w|>[.\[]\W?\w|[=!<>]=|>[ \t][<>][ \t]|>[ \t]in[ \t])"
    r"|^(?:int|str|len|float)\(<\w|^def \w++\(.*:$|^import [\w.]++$|^from [\w.]++ import "
    r"|^<[^<>\n]++>[ \t]*+::=.*[ \t]:=[ \t]*+[\w.]++\(",
    re.MULTILINE,
)
_FANDANGO_ONLY = re.compile(r"""^[ \t]*+where\b|[ \t]:=[ \t]|(?<![\w"'])(?:r|b|rb|br)["']""", re.MULTILINE)


def refuse_by_extension(source: Source) -> None:
    for notation in _NOTATIONS:
        if notation.resembles and source.extension in notation.extensions:
            raise _refusal(source, notation)


def refusal(source: Source) -> SourceError | None:
    """For a text that no reader took, the notation that it seems to be in."""
    for notation in _NOTATIONS:
        if source.extension in notation.extensions or re.search(notation.sign, source.text, re.MULTILINE):
            return _refusal(source, notation)
    return None


def refuse_schema(source: Source, data: object) -> None:
    """One such as `{"enum": ["a"]}` has the shape of a grammar's dictionary."""
    if isinstance(data, dict) and data and all(re.fullmatch(_SCHEMA_KEYS, key) for key in data):
        raise _refusal(source, _SCHEMA)


def refuse_constraints(source: Source) -> None:
    """Fandango's rules are BNF, which would take the rest of its file for terminals."""
    found = _CONSTRAINT.search(source.text) or (
        source.extension == ".fan" and _FANDANGO_ONLY.search(source.text)
    )
    if found:
        raise source.error(
            found.start(),
            "this seems to be a Fandango specification, whose constraints, generators and Python are not "
            f"supported; {_AS_HOOKS}",
        )


def _refusal(source: Source, notation: _Notation) -> SourceError:
    return SourceError(
        f"{source.name}: this seems to be {notation.name}, which is not supported; {notation.remedy}"
    )
