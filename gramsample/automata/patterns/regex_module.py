"""Syntax trees for the dialect of the `regex` module, from its own parser."""

from collections.abc import Callable
from functools import reduce
from importlib import import_module
from typing import Any

import regex

from gramsample.automata import charset
from gramsample.automata.charset import CharSet
from gramsample.automata.patterns import syntax
from gramsample.automata.patterns.syntax import Node, Pattern, Syntax
from gramsample.limits import Limits

# The module has no public way to a pattern's syntax. A node that is not known here becomes `Opaque`.
_core: Any = import_module("regex._regex_core")

_SIMPLE: dict[str, Node] = {
    "Any": syntax.NOT_NEWLINE,
    "AnyAll": syntax.ANY,
    "AnyU": syntax.Opaque("the WORD flag", syntax.NOT_NEWLINE),
    "StartOfString": syntax.START,
    "StartOfLine": syntax.LINE_START,
    "EndOfString": syntax.END,
    "EndOfLine": syntax.LINE_END,
    "EndOfStringLine": syntax.LAST_LINE_END,
    "Failure": syntax.NOTHING,
    "Grapheme": syntax.Opaque(r"a grapheme, \X", syntax.ANY),
    "Keep": syntax.Opaque(r"\K", syntax.EMPTY),
    "SearchAnchor": syntax.Opaque(r"\G", syntax.EMPTY),
    "Prune": syntax.Opaque("(*PRUNE)", syntax.EMPTY),
    "Skip": syntax.Opaque("(*SKIP)", syntax.EMPTY),
}
_OPERATORS: dict[str, tuple[str, Callable[[CharSet, CharSet], CharSet]]] = {
    "SetUnion": ("||", charset.union),
    "SetInter": ("&&", charset.intersection),
    "SetDiff": ("--", charset.difference),
    "SetSymDiff": ("~~", lambda a, b: charset.union(charset.difference(a, b), charset.difference(b, a))),
}


def read(pattern: Pattern, limits: Limits, name: str) -> Syntax:
    parsed, flags = _parse(pattern)
    reader = _RegexModuleReader(limits, name, flags)
    root = reader.node(parsed, 0)
    if flags & (regex.REVERSE | regex.POSIX | regex.LOCALE):
        root = syntax.Opaque("the REVERSE, POSIX or LOCALE flag", root)
    return Syntax(root, {**reader.groups, 0: root})


def _parse(pattern: Pattern) -> tuple[Any, int]:
    flags = pattern.flags
    while True:
        source = _core.Source(pattern.regex)
        info = _core.Info(flags, source.char_type, {})
        info.guess_encoding = regex.UNICODE
        source.ignore_space = bool(info.flags & regex.VERBOSE)
        if hasattr(source, "use_unicode_space"):
            source.use_unicode_space(bool(info.flags & regex.VERSION1))
        try:
            parsed = _core._parse_pattern(source, info)
        except _core._UnscopedFlagSet:
            flags = info.global_flags
            continue
        except KeyError as error:
            raise regex.error(f"the named list {error} is not given") from None
        if not source.at_end():
            raise regex.error("unbalanced parenthesis", pattern.regex, source.pos)
        parsed.fix_groups(pattern.regex, False, False)
        return parsed, info.flags


class _RegexModuleReader:
    def __init__(self, limits: Limits, name: str, flags: int) -> None:
        self.limits = limits
        self.name = name
        self.ascii = bool(flags & regex.ASCII)
        self.groups: dict[int, Node] = {}
        self.backwards = False

    def node(self, node: Any, depth: int) -> Node:
        kind = type(node).__name__
        match kind:
            case "Character" | "Range" | "Property" | "SetUnion" | "SetInter" | "SetDiff" | "SetSymDiff":
                return self.characters(node)
            case "String":
                return syntax.literal("".join(map(chr, node.characters)))
            case "Sequence":
                self.limits.check("nesting", depth, f"the depth of brackets in terminal {self.name}")
                return syntax.concat([self.node(item, depth + 1) for item in node.items])
            case "Branch":
                return syntax.Choice(tuple([self.node(branch, depth) for branch in node.branches]))
            case "GreedyRepeat" | "LazyRepeat" | "PossessiveRepeat":
                least, most = node.min_count, node.max_count
                self.limits.check("repeat", most or least, f"a repeat in terminal {self.name}")
                repeat = syntax.Repeat(self.node(node.subpattern, depth), least, most, kind == "LazyRepeat")
                return self.atomic(repeat) if kind == "PossessiveRepeat" else repeat
            case "Atomic":
                return self.atomic(self.node(node.subpattern, depth))
            case "Group":
                return self.group(node, depth)
            case "LookAround":
                return self.look(node, depth)
            case "LookAroundConditional" | "Conditional":
                return self.conditional(node, depth)
            case "RefGroup":
                return syntax.Reference(node.group, bool(node.case_flags))
            case "CallGroup":
                if self.backwards:
                    return syntax.Opaque("a call in a look-behind", syntax.EMPTY)
                return syntax.Call(node.group)
            case "Boundary":
                return syntax.boundary(self.property(r"\w", node), node.positive)
            case "StartOfWord" | "EndOfWord":
                word = self.property(r"\w", node)
                return syntax.word_edge(word, kind == "EndOfWord", kind == "StartOfWord")
            case "Fuzzy":
                return syntax.Opaque("fuzzy matching", self.node(node.subpattern, depth))
        return _SIMPLE.get(kind) or syntax.Opaque(f"the construct {kind}", syntax.EMPTY)

    def atomic(self, body: Node) -> Node:
        return (
            syntax.Opaque("an atomic part in a look-behind", body) if self.backwards else syntax.Atomic(body)
        )

    def group(self, node: Any, depth: int) -> Node:
        body = self.node(node.subpattern, depth)
        # Groups may share a name, and one nested in its namesake has a number of its own.
        number = node.info.private_groups[node.group] if node.group < 0 else node.group
        self.groups[number] = syntax.Opaque("groups of one name", body) if number in self.groups else body
        return syntax.Group(number, body)

    def look(self, node: Any, depth: int) -> syntax.Look:
        outer, self.backwards = self.backwards, node.behind
        body = self.node(node.subpattern, depth)
        self.backwards = outer
        return syntax.Look(body, node.behind, node.positive)

    def conditional(self, node: Any, depth: int) -> Node:
        yes, no = self.node(node.yes_item, depth), self.node(node.no_item, depth)
        if type(node).__name__ == "Conditional":
            return no if node.group == 0 else syntax.Conditional(node.group, yes, no)  # 0 is (?(DEFINE)...).
        if self.backwards:
            return syntax.Opaque("a conditional in a look-behind", syntax.EMPTY)
        test = self.look(node, depth)
        opposite = syntax.Look(test.body, test.behind, not test.positive)
        return syntax.Choice((syntax.Concat((test, yes)), syntax.Concat((opposite, no))))

    def characters(self, node: Any) -> Node:
        chars, source = self.members(node)
        if not node.case_flags & regex.IGNORECASE:
            return syntax.Chars(chars)
        flags = "V1a" if self.ascii else "V1"
        blind = syntax.Chars(charset.case_blind(chars, f"(?{flags})(?i-f:{source})", "regex"))
        return syntax.Opaque("full case folding", blind) if node.case_flags & regex.FULLCASE else blind

    def members(self, node: Any) -> tuple[CharSet, str]:
        """A class's characters without IGNORECASE, and its source in the syntax of version 1."""
        kind = type(node).__name__
        chars: CharSet
        if kind == "Character":
            chars, source = ((node.value, node.value),), charset.escape(node.value)
        elif kind == "Range":
            chars = ((node.lower, node.upper),)
            source = f"{charset.escape(node.lower)}-{charset.escape(node.upper)}"
        elif kind == "Property":
            name, values = _core.PROPERTY_NAMES[node.value >> 16]
            source = f"\\p{{{name}={values[node.value & 0xFFFF]}}}"
            chars = self.property(source, node)
            if self.is_ascii(node):
                source = charset.to_regex(chars)
        else:
            symbol, operation = _OPERATORS[kind]
            sets, sources = zip(*map(self.members, node.items), strict=True)
            chars = charset.union(*sets) if kind == "SetUnion" else reduce(operation, sets)
            source = symbol.join(sources)
        return (chars, f"[{source}]") if node.positive else (charset.complement(chars), f"[^{source}]")

    def is_ascii(self, node: Any) -> bool:
        encoding = getattr(node, "encoding", 0)
        return bool(encoding == _core.ASCII_ENCODING) if encoding else self.ascii

    def property(self, source: str, node: Any) -> CharSet:
        return charset.matched_by(f"(?a){source}" if self.is_ascii(node) else source, "regex")
