"""From a pattern to its syntax tree, by the parser of the module that will run it."""

import re
import warnings
from functools import lru_cache
from importlib import import_module
from typing import Any

from gramsample.errors import LimitError, SourceError
from gramsample.grammar.model import Pattern
from gramsample.limits import Limits
from gramsample.text import charset
from gramsample.text.dfa import CharSet
from gramsample.text.patterns import tree
from gramsample.text.patterns.tree import Node, Tree

# The standard library has no public way to a pattern's syntax.
_parser: Any = import_module("re._parser")
_CATEGORIES = {"DIGIT": r"\d", "SPACE": r"\s", "WORD": r"\w"}
_ENCODINGS = re.ASCII | re.UNICODE


@lru_cache(maxsize=1024)
def parse(pattern: Pattern, limits: Limits, name: str) -> Tree:
    if pattern.literal is not None:
        root = tree.literal(pattern.literal)
        return Tree(root, {0: root})
    try:
        if pattern.dialect == "regex":
            from gramsample.text.patterns.regex_module import read

            return read(pattern, limits, name)
        return _read(pattern, limits, name)
    except RecursionError:
        raise LimitError(
            f"terminal {name} nests its brackets too deeply for Python to read "
            f"(the limit is nesting={limits.nesting:,}); flatten the pattern"
        ) from None
    except (charset.engine(pattern.dialect).error, OverflowError, ValueError) as error:
        raise SourceError(f"terminal {name} is not a valid pattern: {error}") from None


def _read(pattern: Pattern, limits: Limits, name: str) -> Tree:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Those about syntax that later Pythons may read otherwise.
        parsed = _parser.parse(pattern.regex, pattern.flags)
    reader = _Reader(limits, name)
    root = reader.sequence(parsed, parsed.state.flags, 0)
    return Tree(root, {0: root, **reader.groups})


class _Reader:
    def __init__(self, limits: Limits, name: str) -> None:
        self.limits = limits
        self.name = name
        self.groups: dict[int, Node] = {}

    def sequence(self, items: Any, flags: int, depth: int) -> Node:
        self.limits.check("nesting", depth, f"the depth of brackets in terminal {self.name}")
        return tree.concat([self.item(str(kind), value, flags, depth) for kind, value in items])

    def item(self, kind: str, value: Any, flags: int, depth: int) -> Node:
        match kind:
            case "LITERAL" if not flags & re.IGNORECASE:
                return tree.Chars(((value, value),))
            case "LITERAL":
                return tree.Chars(_class([(kind, value)], flags))
            case "NOT_LITERAL":
                return tree.Chars(charset.complement(_class([("LITERAL", value)], flags)))
            case "IN":
                return tree.Chars(_class(value, flags))
            case "ANY":
                return tree.ANY if flags & re.DOTALL else tree.NOT_NEWLINE
            case "AT":
                return _anchor(str(value), flags)
            case "BRANCH":
                return tree.Choice(tuple([self.sequence(branch, flags, depth) for branch in value[1]]))
            case "MAX_REPEAT" | "MIN_REPEAT" | "POSSESSIVE_REPEAT":
                return self.repeat(kind, value, flags, depth)
            case "SUBPATTERN":
                return self.group(value, flags, depth + 1)
            case "ATOMIC_GROUP":
                return tree.Atomic(self.sequence(value, flags, depth + 1))
            case "ASSERT" | "ASSERT_NOT":
                behind, body = value[0] < 0, value[1]
                if behind and len(set(body.getwidth())) > 1:
                    raise re.error("look-behind requires fixed-width pattern")
                return tree.Look(self.sequence(body, flags, depth + 1), behind, kind == "ASSERT")
            case "GROUPREF":
                return tree.Reference(value, bool(flags & re.IGNORECASE))
            case "GROUPREF_EXISTS":
                yes, no = (self.sequence(branch or [], flags, depth + 1) for branch in value[1:])
                return tree.Conditional(value[0], yes, no)
            case "FAILURE":
                return tree.NOTHING
        return tree.Opaque(f"the construct {kind}", tree.EMPTY)

    def repeat(self, kind: str, value: Any, flags: int, depth: int) -> Node:
        least, most = value[0], None if value[1] is _parser.MAXREPEAT else value[1]
        self.limits.check("repeat", most or least, f"a repeat in terminal {self.name}")
        bracketed = len(value[2]) != 1 or str(value[2][0][0]).endswith(("BRANCH", "REPEAT"))
        body = self.sequence(value[2], flags, depth + bracketed)
        if kind == "POSSESSIVE_REPEAT":
            # `re` never goes back into an earlier round, even to reach the least count.
            return tree.Atomic(tree.Repeat(tree.Atomic(body), least, most))
        return tree.Repeat(body, least, most, lazy=kind == "MIN_REPEAT")

    def group(self, value: Any, flags: int, depth: int) -> Node:
        number, added, removed, items = value
        if added & _ENCODINGS:
            flags &= ~_ENCODINGS
        body = self.sequence(items, (flags | added) & ~removed, depth)
        if number is None:
            return body
        self.groups[number] = body
        return tree.Group(number, body)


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
        return charset.case_blind(chars, f"(?i{'a' * bool(flags & re.ASCII)})[{''.join(source)}]")
    return chars


def _anchor(kind: str, flags: int) -> Node:
    match kind:
        case "AT_BEGINNING":
            return tree.LINE_START if flags & re.MULTILINE else tree.START
        case "AT_END":
            return tree.LINE_END if flags & re.MULTILINE else tree.LAST_LINE_END
        case "AT_BEGINNING_STRING":
            return tree.START
        case "AT_END_STRING":
            return tree.END
    edge = tree.boundary(_category(r"\w", flags), kind == "AT_BOUNDARY")
    if kind == "AT_BOUNDARY" or re.match(r"\B", ""):
        return edge
    # Before Python 3.14, \B fails on the empty text.
    return tree.Concat((edge, tree.Look(tree.Concat((tree.START, tree.END)), False, False)))
