"""A grammar from rules of which some are lexemes, and are each turned into one pattern."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from gramsample.automata.patterns.parser import parse
from gramsample.automata.patterns.syntax import Pattern, may_be_empty
from gramsample.formats.builder import Builder
from gramsample.formats.expressions import (
    EMPTY,
    Choice,
    Difference,
    Expression,
    Reference,
    Repeat,
    Sequence,
    leaves,
    literal,
)
from gramsample.formats.lexemes.frontend import LexemeFrontend
from gramsample.formats.lexemes.scanner import Lexemes
from gramsample.formats.regular import Patterns
from gramsample.graphs import reachable
from gramsample.text.model import Grammar, Terminal


def with_lexemes(
    written: Builder,
    start: str,
    token: Mapping[str, tuple[str, ...]],
    *,
    lexical: Mapping[str, int],
    ignored: Collection[str],
    lazy: Collection[str] = (),
    backtracks: bool,
    skips_first: bool,
) -> Grammar:
    """`lexical` has the offset of each rule that is a lexeme, or a part of some."""
    bodies = written.rules
    direct = reachable(lambda name: None if name in lexical else _names_in(bodies.get(name, [])), [start])
    # Here a pool defines a missing name, or a part of other lexemes. The others are applied to the result.
    parts = written.names().keys() - (bodies.keys() & {*direct, *ignored})
    supplied = [name for name in token if name in parts and (name in lexical or name not in bodies)]
    for name in supplied:
        bodies[name] = [*map(literal, token[name])]
    lexical = dict.fromkeys(supplied, 0) | dict(lexical)
    reached = written.defined_from(start, *ignored)
    rules = _ParserRules(written, lexical, {*lazy, *token})
    for name in (name for name in (*direct, *supplied) if name in lexical):
        rules.lexeme(Reference(name))
    for name in (name for name in bodies if name in direct and name not in lexical):
        rules.rules[name] = [*map(rules.over_lexemes, bodies[name])]
    if start in lexical:
        rules.add(top := f"<{start}>", rules.lexeme(Reference(start)))
        start, ignored = top, ()
    skipped = tuple(filter(None, map(rules.ignored, ignored)))
    productions, limits = rules.productions(start), written.limits
    terminals = dict(rules.terminals)
    patterns = {name: each.pattern for name, each in terminals.items() if each.pattern}
    lexemes = Lexemes(patterns, skipped, frozenset(lazy), backtracks, skips_first, limits)
    frontend = LexemeFrontend(lexemes, rules.rules, start, written.source.name)
    grammar = Grammar(written.source.name, productions, terminals, start, "token", frontend, ignored=skipped)
    return replace(
        grammar, unused=tuple(name for name in written.rules if name not in reached and name not in lexical)
    )


class _ParserRules(Builder):
    def __init__(self, written: Builder, lexical: Mapping[str, int], special: Collection[str]) -> None:
        """A literal or a pattern is the named lexeme that has the same texts, unless that is `special`."""
        super().__init__(written.source, written.limits)
        self._lexical, self._special = lexical, special
        self._patterns = Patterns(written.source, written.rules, written.terminals, written.limits)
        self._names: dict[Pattern | str, str] = {}

    def ignored(self, label: str) -> str | None:
        """Its terminal, which is not the one that a rule may also use."""
        name = f"{label} (ignored)" if label in self.terminals else label
        if pattern := self._patterns.of(Reference(label, self._lexical[label])):
            self.terminals[name] = Terminal(name, pattern, label)
        return name if pattern else None

    def over_lexemes(self, expression: Expression) -> Expression:
        match expression:
            case Sequence(items):
                return Sequence(tuple(map(self.over_lexemes, items)))
            case Choice(options):
                return Choice(tuple(map(self.over_lexemes, options)))
            case Repeat(item, least, most):
                return Repeat(self.over_lexemes(item), least, most) if most != 0 else EMPTY
            case Reference(name) if name not in self._lexical:
                return expression
        return self.lexeme(expression)

    def lexeme(self, leaf: Reference | Difference | Terminal) -> Expression:
        """One that may match the empty text is optional."""
        if isinstance(leaf, Reference):
            name = label = leaf.name
            pattern = self._patterns.of(replace(leaf, offset=self._lexical.get(name, leaf.offset)))
        else:
            pattern = leaf.pattern if isinstance(leaf, Terminal) else self._patterns.of(leaf)
            name = label = leaf.label
            name = self._names.get(pattern.literal or pattern, name) if pattern else name
        if pattern is None:
            return Choice(())
        if pattern.literal == "":
            return EMPTY
        self.terminals.setdefault(name, Terminal(name, pattern, label))
        if name not in self._special:
            self._names.setdefault(pattern.literal or pattern, name)
        is_optional = may_be_empty(parse(pattern, self.limits, label).root)
        return Repeat(Reference(name), 0, 1) if is_optional else Reference(name)


def _names_in(bodies: list[Expression]) -> list[str]:
    return [leaf.name for leaf in leaves(Choice(tuple(bodies))) if isinstance(leaf, Reference)]
