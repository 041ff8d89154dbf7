"""From a pattern to its syntax tree, by the parser of the module that will run it."""

import re
import warnings
from functools import lru_cache
from importlib import import_module
from typing import Any

from gramsample.automata import charset
from gramsample.automata.charset import CharSet
from gramsample.automata.patterns import syntax
from gramsample.automata.patterns.syntax import Node, Pattern, Syntax
from gramsample.errors import GramsampleError, LimitError, OptionError, SourceError, suggestion
from gramsample.limits import Limits

# The standard library has no public way to a pattern's syntax.
_parser: Any = import_module("re._parser")
_CATEGORIES = {"DIGIT": r"\d", "SPACE": r"\s", "WORD": r"\w"}
_ALPHABETS = {"unicode": charset.UNICODE, "ascii": charset.ASCII}
_ENCODINGS = re.ASCII | re.UNICODE


@lru_cache(maxsize=1024)
def parse(pattern: Pattern, limits: Limits, name: str) -> Syntax:
    if pattern.literal is not None:
        root = syntax.literal(pattern.literal)
        return Syntax(root, {0: root})
    try:
        if pattern.dialect == "regex":
            from gramsample.automata.patterns.regex_module import read

            return read(pattern, limits, name)
        return _read(pattern, limits, name)
    except RecursionError:
        raise LimitError(
            f"terminal {name} nests its brackets too deeply for Python to read "
            f"(the limit is nesting={limits.nesting:,}); flatten the pattern"
        ) from None
    except (charset.engine(pattern.dialect).error, OverflowError, ValueError) as error:
        raise SourceError(f"terminal {name} is not a valid pattern: {error}") from None


def _read(pattern: Pattern, limits: Limits, name: str) -> Syntax:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Those about syntax that later Pythons may read otherwise.
        parsed = _parser.parse(pattern.regex, pattern.flags)
    reader = _Reader(limits, name)
    root = reader.sequence(parsed, parsed.state.flags, 0)
    return Syntax(root, {0: root, **reader.groups})


class _Reader:
    def __init__(self, limits: Limits, name: str) -> None:
        self.limits = limits
        self.name = name
        self.groups: dict[int, Node] = {}

    def sequence(self, items: Any, flags: int, depth: int) -> Node:
        self.limits.check("nesting", depth, f"the depth of brackets in terminal {self.name}")
        return syntax.concat([self.item(str(kind), value, flags, depth) for kind, value in items])

    def item(self, kind: str, value: Any, flags: int, depth: int) -> Node:
        match kind:
            case "LITERAL" if not flags & re.IGNORECASE:
                return syntax.Chars(((value, value),))
            case "LITERAL":
                return syntax.Chars(_class([(kind, value)], flags))
            case "NOT_LITERAL":
                return syntax.Chars(charset.complement(_class([("LITERAL", value)], flags)))
            case "IN":
                return syntax.Chars(_class(value, flags))
            case "ANY":
                return syntax.ANY if flags & re.DOTALL else syntax.NOT_NEWLINE
            case "AT":
                return _anchor(str(value), flags)
            case "BRANCH":
                return syntax.Choice(tuple([self.sequence(branch, flags, depth) for branch in value[1]]))
            case "MAX_REPEAT" | "MIN_REPEAT" | "POSSESSIVE_REPEAT":
                return self.repeat(kind, value, flags, depth)
            case "SUBPATTERN":
                return self.group(value, flags, depth + 1)
            case "ATOMIC_GROUP":
                return syntax.Atomic(self.sequence(value, flags, depth + 1))
            case "ASSERT" | "ASSERT_NOT":
                behind, body = value[0] < 0, value[1]
                if behind and len(set(body.getwidth())) > 1:
                    raise re.error("look-behind requires fixed-width pattern")
                return syntax.Look(self.sequence(body, flags, depth + 1), behind, kind == "ASSERT")
            case "GROUPREF":
                return syntax.Reference(value, bool(flags & re.IGNORECASE))
            case "GROUPREF_EXISTS":
                yes, no = (self.sequence(branch or [], flags, depth + 1) for branch in value[1:])
                return syntax.Conditional(value[0], yes, no)
            case "FAILURE":
                return syntax.NOTHING
        return syntax.Opaque(f"the construct {kind}", syntax.EMPTY)

    def repeat(self, kind: str, value: Any, flags: int, depth: int) -> Node:
        least, most = value[0], None if value[1] is _parser.MAXREPEAT else value[1]
        self.limits.check("repeat", most or least, f"a repeat in terminal {self.name}")
        bracketed = len(value[2]) != 1 or str(value[2][0][0]).endswith(("BRANCH", "REPEAT"))
        body = self.sequence(value[2], flags, depth + bracketed)
        if kind == "POSSESSIVE_REPEAT":
            # `re` never goes back into an earlier round, even to reach the least count.
            return syntax.Atomic(syntax.Repeat(syntax.Atomic(body), least, most))
        return syntax.Repeat(body, least, most, lazy=kind == "MIN_REPEAT")

    def group(self, value: Any, flags: int, depth: int) -> Node:
        number, added, removed, items = value
        if added & _ENCODINGS:
            flags &= ~_ENCODINGS
        body = self.sequence(items, (flags | added) & ~removed, depth)
        if number is None:
            return body
        self.groups[number] = body
        return syntax.Group(number, body)


def _category(escape: str, flags: int) -> CharSet:
    if flags & re.ASCII:
        return charset.of(re.findall(escape, "".join(map(chr, range(128))), re.ASCII))
    return charset.matched_by(escape)


def _class(items: Any, flags: int) -> CharSet:
    ranges: list[tuple[int, int]] = []
    source = []
    for kind, value in items:
        match str(kind):
            case "NEGATE":
                source.append("^")
            case "LITERAL":
                ranges.append((value, value))
                source.append(charset.escape(value))
            case "RANGE":
                ranges.append(value)
                source.append("-".join(map(charset.escape, value)))
            case _:
                escape = _CATEGORIES[str(value).rpartition("_")[2]]
                chars, negated = _category(escape, flags), "_NOT_" in str(value)
                ranges += charset.complement(chars) if negated else chars
                source.append(escape.upper() if negated else escape)
    chars = charset.normalise(ranges)
    if source[0] == "^":
        chars = charset.complement(chars)
    if flags & re.IGNORECASE:
        return charset.case_blind(chars, f"(?{'ia' if flags & re.ASCII else 'i'})[{''.join(source)}]")
    return chars


def _anchor(kind: str, flags: int) -> Node:
    match kind:
        case "AT_BEGINNING":
            return syntax.LINE_START if flags & re.MULTILINE else syntax.START
        case "AT_END":
            return syntax.LINE_END if flags & re.MULTILINE else syntax.LAST_LINE_END
        case "AT_BEGINNING_STRING":
            return syntax.START
        case "AT_END_STRING":
            return syntax.END
    edge = syntax.boundary(_category(r"\w", flags), kind == "AT_BOUNDARY")
    if kind == "AT_BOUNDARY" or re.match(r"\B", ""):
        return edge
    # Before Python 3.14, \B fails on the empty text.
    return syntax.Concat((edge, syntax.Look(syntax.Concat((syntax.START, syntax.END)), False, False)))


def parse_class(spec: str) -> CharSet | None:
    """The set that a pattern for one character stands for; None if it is any other text."""
    try:
        pattern = Pattern(spec, dialect="regex" if re.search(r"\\[pP]|\[:\w+:\]", spec) else "re")
        root = parse(pattern, Limits(), spec).root
    except GramsampleError:
        return None
    return root.chars if isinstance(root, syntax.Chars) else None


def parse_alphabet(spec: str) -> CharSet:
    """`unicode`, `ascii` or a class such as `[a-z ]`, without surrogates."""
    if isinstance(spec, str) and spec in _ALPHABETS:
        return _ALPHABETS[spec]
    chars = parse_class(spec) if isinstance(spec, str) and spec.startswith(("[", "\\")) else None
    if chars is None:
        remedy = (
            suggestion(str(spec), _ALPHABETS) or "; use unicode, ascii, bytes or one class such as '[a-z ]'"
        )
        raise OptionError(f"alphabet={spec!r} is not an alphabet{remedy}")
    chars = charset.intersection(chars, charset.UNICODE)
    if not chars:
        raise OptionError(
            f"alphabet={spec!r} is empty; give a class with a character that is not a surrogate"
        )
    return chars
