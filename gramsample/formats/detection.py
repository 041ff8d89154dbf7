"""Which format a source is in: from its extension, else from its first definition."""

import re

from gramsample.errors import SourceError
from gramsample.formats.source import Source

# Each format, with the module in this folder whose `read` takes it.
FORMATS = {
    **{name: f"{name}.reader" for name in ("lark", "antlr")},
    **{name: f"notations.{name}" for name in ("abnf", "gbnf", "bnf", "nltk", "regex")},
    "json": "notations.dictionary",
    **dict.fromkeys(("nnf", "c2d", "d4"), "circuits.nnf"),
    "dnf": "circuits.dnf",
}
_EXTENSIONS = {
    **{f".{name}": name for name in ("lark", "abnf", "gbnf", "json", "regex", "dnf")},
    **dict.fromkeys((".nnf", ".ddnnf", ".dnnf", ".c2d", ".d4"), "nnf"),
    ".g4": "antlr",
    ".py": "json",
}
# People save several notations under these, so the content has the first word.
_LOOSE_EXTENSIONS = {".bnf": "bnf", ".cfg": "nltk", ".pcfg": "nltk"}

_HEAD = 200_000  # Characters: more than any licence and comments before the first rule.
_COMMENTS = re.compile(r"(?:\s+|(?:#|//|;)[^\n]*|/\*.*?\*/|\(\*.*?\*\)|c(?:[ \t][^\n:=>]*)?\n)*+", re.DOTALL)
_OPENINGS = (
    ("nnf", r"nnf\s+\d|[oatf][ \t]+\d+[ \t]+0\s*$"),
    ("dnf", r"p\s+[cd]nf\b"),
    ("antlr", r"(?:(?:lexer|parser)\s+)?grammar\s+\w+\s*;"),
    ("json", r"\{|(?:\w+[ \t]*+(?::[^=\n\"/]+)?=\s*\{)|from\s+[\w.]+\s+import\s|import\s+\w|\"\"\"|'''"),
    ("bnf", r"<[^<>\n]+>\s*(?::*=|:|->|→)"),
    ("gbnf", r"[\w-]+\s*::="),
    ("lark", r"%(?:import|ignore|declare|extend|override)\b"),
    ("lark", r"[?!]*\w+[ \t]*+(?:\{[\w, \t]*\})?(?:\.[+-]?\d+)?[ \t]*+:"),
    ("nltk", r"%[ \t]*+start\b|[\w/][\w/^<>-]*[ \t]*+(?:->|→)"),
    ("abnf", r"[A-Za-z][\w-]*\s*="),
)


def detect(source: Source) -> str:
    extension = source.path.suffix.lower() if source.path else ""
    found = (
        _EXTENSIONS.get(extension) or _from_content(source.text[:_HEAD]) or _LOOSE_EXTENSIONS.get(extension)
    )
    if (
        found == "gbnf"
        and extension == ".bnf"
        and not re.search(r"^[ \t]*+root\s*::=", source.text, re.MULTILINE)
    ):
        return "bnf"
    if found:
        return found
    if not source.text.strip():
        raise SourceError(f"{source.name}: it is empty")
    raise SourceError(f"{source.name}: cannot tell its format; name it with --format ({', '.join(FORMATS)})")


def _from_content(text: str) -> str | None:
    comments = _COMMENTS.match(text)
    start = comments.end() if comments else 0
    for name, opening in _OPENINGS:
        if re.compile(opening, re.MULTILINE).match(text, start):
            return name
    return None
