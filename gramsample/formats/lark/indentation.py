"""Which terminals play which part when the user asks for Python-style indentation."""

from itertools import pairwise

from gramsample.errors import OptionError, warn
from gramsample.formats.lark.parser import Compiled
from gramsample.text.model import Indentation

_NEWLINES = ("_NEWLINE", "_NL", "NEWLINE", "NL")


def python_indentation(source_name: str, compiled: Compiled) -> Indentation | None:
    defined = {str(terminal.name): terminal.pattern.value for terminal in compiled.terminals}
    bodies = [[str(symbol.name) for symbol in rule.expansion] for rule in compiled.rules]
    used = dict.fromkeys(
        str(symbol.name) for rule in compiled.rules for symbol in rule.expansion if symbol.is_term
    )
    declared = [name for name in used if name not in defined]
    indent, dedent = (
        next((name for name in declared if name.lstrip("_") == role), f"_{role}")
        for role in ("INDENT", "DEDENT")
    )
    before_indent = [first for body in bodies for first, second in pairwise(body) if second == indent]
    candidates = [*(name for name in _NEWLINES if name in used), *before_indent, *_NEWLINES]
    newline = next((name for name in candidates if name in defined), None)
    if newline is None and indent in used:
        raise OptionError(
            f"{source_name}: indent needs a terminal for a line end and the indentation after it; "
            r"define _NEWLINE: /(\r?\n[\t ]*)+/ and put it before " + indent
        )
    if newline is None:
        warn(f"{source_name}: indent has no effect, since the rules use neither _NEWLINE nor _INDENT")
        return None
    # Brackets are found by their text, since the user may have named them.
    opening, closing = (
        tuple(name for name, text in defined.items() if text in brackets) for brackets in ([*"([{"], [*")]}"])
    )
    return Indentation(newline, indent, dedent, opening, closing, tab_width=8)
