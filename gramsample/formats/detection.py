"""Which format a source is in: from its extension, else from its first definition and what follows."""

import re

from gramsample.errors import GramsampleError, SourceError
from gramsample.formats.foreign import refusal, refuse_by_extension
from gramsample.formats.pasted import unfenced, without_page_breaks
from gramsample.formats.source import Options, Source

# Each format, with the module in this folder whose `read` takes it.
FORMATS = {
    **{name: f"{name}.reader" for name in ("lark", "antlr", "llguidance")},
    **{name: f"notations.{name}" for name in ("abnf", "gbnf", "bnf", "ge", "nltk", "regex")},
    "ebnf": "notations.extended",
    "json": "notations.dictionary",
    **dict.fromkeys(("nnf", "c2d", "d4"), "circuits.nnf"),
    "dnf": "circuits.dnf",
}
_EXTENSIONS = {
    **{f".{name}": name for name in ("lark", "abnf", "gbnf", "json", "regex", "dnf")},
    **dict.fromkeys((".nnf", ".ddnnf", ".dnnf", ".c2d", ".d4"), "nnf"),
    **dict.fromkeys((".g4", ".antlr", ".antlr4"), "antlr"),
    ".py": "json",
    ".pybnf": "ge",
    ".isoebnf": "ebnf",
}
# People save several notations under these, so the content has the first word.
_LOOSE_EXTENSIONS = {".bnf": "bnf", ".ebnf": "ebnf", ".cfg": "nltk", ".pcfg": "nltk"}

_HEAD = 200_000  # Characters: more than any licence and comments before the first rule.
_TITLE_LINES = 40  # About a page of prose before the first rule.
_COMMENTS = re.compile(r"(?:\s+|(?:#|//|;)[^\n]*|/\*.*?\*/|\(\*.*?\*\)|c(?:[ \t][^\n:=>]*)?\n)*+", re.DOTALL)
_DICTIONARY = r"""\{(?:\s|#.*)*+(?:(?:"[^"\n]*+"|'[^'\n]*+'|[\w.]++)\s*+:|\*\*|\})"""
_OPENINGS = (
    ("nnf", r"nnf\s+\d|[oatf][ \t]+\d+[ \t]+0\s*$"),
    ("dnf", r"p\s+[cd]nf\b"),
    ("antlr", r"(?:(?:lexer|parser)\s+)?grammar\s+\w+\s*;"),
    (
        "json",
        rf"\{{|\w+[ \t]*+(?::[^=\n\"/]+)?=\s*{_DICTIONARY}|from\s+[\w.]+\s+import\s|import\s+\w|\"\"\"|'''",
    ),
    ("bnf", r"<[^<>\n]+>\s*(?::*=|:|->|→)"),
    ("gbnf", r"[\w-]+\s*::="),
    ("ebnf", r"(?:\[[ \t]*\w+[ \t]*\]\s*)?[\w.-]+\s*::?="),
    ("lark", r"%(?:import|ignore|declare|extend|override)\b"),
    ("lark", r"[?!]*\w[\w-]*+[ \t]*+(?:\{[\w, \t]*\}|\[.*\])?(?:\.[+-]?\d+)?[ \t]*+:"),
    ("nltk", r"%[ \t]*+start\b|[\w/][\w/^<>-]*[ \t]*+(?:->|→)"),
    ("abnf", r"[A-Za-z][\w-]*\s*="),
    ("ebnf", r"[^\W\d][\w-]*+(?:[ \t]++[\w-]++)*+\s*=(?!=)"),
)
_LLGUIDANCE = re.compile(r"^[ \t]*+%llguidance\b", re.MULTILINE)
_LIKE_LLGUIDANCE = re.compile(r"\{[\d, ]+\}|^[\w-]+-[\w-]+:|\]:|%(?:json|regex)|[\s:(][<@&~]", re.MULTILINE)
_NOT_LARK = re.compile(r"""^(?:[^"'/#\n]|"[^"\\\n]*+")*+(?:'|(?<=;)$)""", re.MULTILINE)
"""A single quote, or a semicolon at the end of a line."""
_TITLED = ("bnf", "ebnf", "gbnf", "abnf", "nltk")  # The formats whose readers leave out a title.


def detect(source: Source) -> str:
    refuse_by_extension(source)
    extension = source.extension
    if _EXTENSIONS.get(extension, "lark") == "lark" and _LLGUIDANCE.search(source.text[:_HEAD]):
        return "llguidance"
    if extension in _EXTENSIONS:
        return _EXTENSIONS[extension]
    found = _from_content(source.text[:_HEAD]) or _LOOSE_EXTENSIONS.get(extension)
    if found in ("gbnf", "abnf"):
        from gramsample.formats.dialects import abnf_or_other, gbnf_or_other

        return gbnf_or_other(source) if found == "gbnf" else abnf_or_other(source)
    if found == "lark" and extension in (".bnf", ".ebnf") and _NOT_LARK.search(source.text[:_HEAD]):
        return _LOOSE_EXTENSIONS[extension]
    if found == "bnf" and extension == ".ebnf":
        return "ebnf"
    if found:
        return found
    if not source.text.strip():
        raise SourceError(f"{source.name}: it is empty")
    raise SourceError(f"{source.name}: cannot tell its format; name it with --format ({', '.join(FORMATS)})")


def explained(error: SourceError, source: Source, format: str | None) -> SourceError:
    """The error of a format's reader, or of `detect`, with the format that the text seems to be in."""
    if (
        format == "lark"
        and ("empty" in str(error) or _LIKE_LLGUIDANCE.search(source.text))
        and _suits_llguidance(source)
    ):
        cause, newline, excerpt = str(error).partition("\n")
        return SourceError(
            f"{cause}; if it is llguidance's dialect, use --format llguidance{newline}{excerpt}"
        )
    is_known = format == "regex" or _EXTENSIONS.get(source.extension, "json") != "json"
    return (None if is_known else refusal(source)) or error


def _suits_llguidance(source: Source) -> bool:
    from gramsample.formats.llguidance.reader import parsed

    try:
        builder = parsed(source, Options()).builder
    except (GramsampleError, RecursionError):
        return False
    return "start" in builder.rules and builder.names().keys() <= {*builder.rules, *builder.refusals}


def grammar_in(source: Source) -> Source:
    """Of a Markdown document, only the grammar."""
    return unfenced(source, _likelihood)


def _likelihood(language: str, code: str) -> int:
    """That a fence holds a grammar. JSON and Python are more often examples of its use."""
    if f".{language}" in {*_EXTENSIONS, *_LOOSE_EXTENSIONS} - {".json", ".py", ".cfg", ".regex"}:
        return 3
    found = _from_content(code[:_HEAD])
    return 0 if found is None else 1 if found == "json" or language not in ("", "text", "txt") else 2


def _from_content(text: str) -> str | None:
    text, position, first = without_page_breaks(text), 0, None
    for line in range(_TITLE_LINES):
        comments = _COMMENTS.match(text, position)
        start = comments.end() if comments else position
        openings = (
            name for name, opening in _OPENINGS if re.compile(opening, re.MULTILINE).match(text, start)
        )
        found = next(openings, None)
        if start == len(text):
            break
        position = start + len(text[start:].partition("\n")[0])
        # A title such as `Grammar: sums` begins as a rule of Lark does.
        is_title = found is None or (found == "lark" and not re.search(r'["/|%]', text[start:position]))
        if not is_title:
            return found if not line or found in _TITLED else first or found
        first = first or found
    return first
