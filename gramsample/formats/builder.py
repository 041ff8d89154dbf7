"""Rules with groups, options and repeats, and their lowering to plain productions.

The productions are linear in the size of the rules and logarithmic in a repeat's count. Each way to
match a rule has at most one derivation, so no ambiguity is added. Lowering recurses on the depth of an
expression, which readers bound with `check_nesting`.
"""

import shlex
from collections.abc import Iterable, Mapping
from dataclasses import replace

from gramsample.errors import SourceError, listed, suggestion
from gramsample.formats.expressions import (
    Choice,
    Difference,
    Expression,
    Reference,
    Repeat,
    Sequence,
    leaves,
    literal,
)
from gramsample.formats.plain import PlainFrontend
from gramsample.formats.regular import Patterns
from gramsample.formats.rules import choose_start, texts_by_terminal
from gramsample.formats.source import Source, check_at, place
from gramsample.graphs import reachable
from gramsample.limits import Limits
from gramsample.text.model import Grammar, Production, Terminal

# A few alternatives are written out in place: an LR parser then need not choose among them early,
# so more grammars are proved unambiguous.
_WRITTEN_OUT = 4
_MOST_PLACED = 30  # Missing names that get a line each; the others share one.

_Body = tuple[str, ...]


class Builder:
    """Collects a source's rules, then lowers those that a start rule reaches."""

    supplies_missing = True
    """Whether the option `token` can stand for a rule that is not defined."""

    def __init__(self, source: Source, limits: Limits) -> None:
        self.source = source
        self.limits = limits
        self.rules: dict[str, list[Expression]] = {}
        self.terminals: dict[str, Terminal] = {}
        """Terminals that references may name. Lowering adds those that stand in expressions."""
        self.probabilities: dict[str, list[float]] = {}
        """For some rules, those of their alternatives."""
        self._weights: dict[Production, float] = {}
        self.refusals: dict[str, str] = {}
        """Why a name cannot be sampled; an error only if the start reaches it."""

    def add(self, name: str, expression: Expression) -> None:
        """Defines a rule, or gives it a further alternative."""
        self.rules.setdefault(name, []).append(expression)

    def state_probabilities(self, stated: Mapping[str, list[float | None]]) -> None:
        """One for each alternative of each rule. Those that are None share evenly what the others leave."""
        if any(each is not None for given in stated.values() for each in given):
            for name, given in stated.items():
                rest = max(1 - sum(filter(None, given)), 0) / max(given.count(None), 1)
                self.probabilities[name] = [rest if each is None else each for each in given]

    def repeat(self, item: Expression, least: int, most: int | None, offset: int) -> Repeat:
        """A repeat whose counts are checked."""
        check_at(self.source, offset, self.limits, "repeat", max(least, most or 0), "this repeat")
        if most is not None and most < least:
            raise self.source.error(offset, f"this repeat asks for at least {least} but at most {most}")
        return Repeat(item, least, most)

    def start(self, given: str | None, conventional: Iterable[str] = (), end: str | None = None) -> str:
        """The user's start rule, else the first defined of `conventional`, else a guess with a warning."""
        return choose_start(self.source.name, self._uses(), given, conventional, end)

    def productions(self, start: str) -> tuple[Production, ...]:
        reached = self.defined_from(start)
        lowering = _Lowering(self)
        for name, alternatives in self.rules.items():
            if name in reached:
                lowering.add_rule(name, Choice(tuple(alternatives)))
        self._weights = lowering.probabilities
        return (*lowering.productions, *lowering.helper_productions)

    def names(self) -> dict[str, None]:
        """All that are defined or used."""
        return reachable(self._uses().get, self.rules)

    def defined_from(self, *starts: str) -> dict[str, None]:
        """The names that these reach. One error tells of all those that are not defined."""
        reached = reachable(self._uses().get, starts)
        missing: dict[str, Reference] = {}
        for leaf in leaves(
            Choice(tuple(each for name in self.rules if name in reached for each in self.rules[name]))
        ):
            if (
                isinstance(leaf, Reference)
                and leaf.name not in self.rules
                and leaf.name not in self.terminals
            ):
                missing.setdefault(leaf.name, leaf)
        if not missing:
            return reached
        first, *others = missing.values()
        lines = [str(self.error(first, self._why_missing(first.name)))]
        lines += [f"{self.place(each)}: {self._why_missing(each.name)}" for each in others[:_MOST_PLACED]]
        if rest := [each.name for each in others[_MOST_PLACED:]]:
            lines.append(f"{self.source.name}: also missing are {listed(rest, len(rest))}")
        raise SourceError("\n".join(lines))

    def unused(self, start: str) -> tuple[str, ...]:
        reached = reachable(self._uses().get, [start])
        return tuple(name for name in self.rules if name not in reached)

    def leading_rule(self) -> list[str]:
        """The first rule, if it leads to all the others."""
        return [name for name in list(self.rules)[:1] if not self.unused(name)]

    def bracketed(self, name: str) -> str:
        """A name that the user gave, in angle brackets if the grammar writes it so."""
        return f"<{name}>" if f"<{name}>" in self.names() else name

    def grammar(self, start: str, token: Mapping[str, tuple[str, ...]]) -> Grammar:
        """The grammar of a format without a lexer. A token may also stand for a rule, defined or not."""
        names = self.names().keys() - self.terminals.keys()
        self.rules |= {name: [*map(literal, pool)] for name, pool in token.items() if name in names}
        self.probabilities = {name: each for name, each in self.probabilities.items() if name not in token}
        productions = self.productions(start)
        used = {name for production in productions for name in production.body}
        terminals = {name: terminal for name, terminal in self.terminals.items() if name in used}
        rest = {name: pool for name, pool in token.items() if name not in names}
        texts = texts_by_terminal(self.source.name, terminals, rest, sorted(names))
        grammar = Grammar(self.source.name, productions, terminals, start, "char", PlainFrontend())
        return replace(grammar, tokens=texts, probabilities=self._weights, unused=self.unused(start))

    def _why_missing(self, name: str) -> str:
        supply = f"give it a text with --token {shlex.quote(f'{name}=TEXT')}"
        if name in self.refusals:
            return f"{self.refusals[name]}; {supply}"
        near = suggestion(name, [*self.rules, *self.terminals])
        otherwise = f"{' If not,' if near else ', or'} {supply}" if self.supplies_missing else ""
        return f"rule {name!r} is not defined{near or '; define it'}{otherwise}"

    def place(self, reference: Reference) -> str:
        return place(reference.source or self.source, reference.offset)

    def error(self, reference: Reference, message: str) -> SourceError:
        return (reference.source or self.source).error(reference.offset, message)

    def _uses(self) -> dict[str, list[str]]:
        return {
            name: [leaf.name for leaf in leaves(Choice(tuple(alternatives))) if isinstance(leaf, Reference)]
            for name, alternatives in self.rules.items()
        }


class _Lowering:
    def __init__(self, builder: Builder) -> None:
        self.productions: list[Production] = []
        self.helper_productions: list[Production] = []
        self.probabilities: dict[Production, float] = {}
        self._builder = builder
        self._patterns = Patterns(builder.source, builder.rules, builder.terminals, builder.limits)
        self._rule = ""
        self._helpers: dict[str | tuple[_Body, ...], str] = {}

    def add_rule(self, name: str, expression: Choice) -> None:
        self._rule = name
        bodies = self._bodies(expression) or [(name,)]  # Every name needs a production, even a dead one.
        self._emit(self.productions, name, bodies)
        for option, probability in zip(
            expression.options, self._builder.probabilities.get(name, ()), strict=False
        ):
            for production in (Production(name, body, name) for body in self._bodies(option)):
                self.probabilities[production] = self.probabilities.get(production, 0) + probability

    def _emit(self, productions: list[Production], head: str, bodies: Iterable[_Body]) -> None:
        productions.extend(Production(head, body, self._rule) for body in bodies)
        total = len(self.productions) + len(self.helper_productions)
        self._builder.limits.check("rules", total, f"{self._builder.source.name}: the grammar")

    def _bodies(self, expression: Expression) -> list[_Body]:
        match expression:
            case Terminal():
                return [(self._terminal(expression),)]
            case Reference(name):
                return [(name,)]
            case Difference(Repeat(item, least, None), Sequence(())) if not self._may_be_empty(item):
                # ISO's `{x}-` is one or more, and there x need not be regular.
                return self._repeated(self._bodies(item), max(least, 1), None)
            case Difference(label=label):
                pattern = self._patterns.of(expression)
                return [(self._terminal(Terminal(label, pattern, label)),)] if pattern else []
            case Choice(options):
                return list(dict.fromkeys(body for option in options for body in self._bodies(option)))
            case Sequence(items):
                return self._joined(map(self._bodies, items))
            case Repeat(item, least, most):
                return self._repeated(self._bodies(item), least, most) if most != 0 else [()]

    def _may_be_empty(self, expression: Expression, within: tuple[str, ...] = ()) -> bool:
        """A shortest derivation uses no rule `within` itself."""
        match expression:
            case Sequence(items):
                return all(self._may_be_empty(item, within) for item in items)
            case Choice(options):
                return any(self._may_be_empty(option, within) for option in options)
            case Repeat(item, least):
                return not least or self._may_be_empty(item, within)
            case Difference(item, excluded):
                return self._may_be_empty(item, within) and not self._may_be_empty(excluded, within)
            case Reference(name) if name not in within:
                bodies = self._builder.rules.get(name, ())
                return any(self._may_be_empty(body, (*within, name)) for body in bodies)
        return False

    def _terminal(self, terminal: Terminal) -> str:
        name = terminal.name
        while (
            name in self._builder.rules
            or self._builder.terminals.get(name, terminal).pattern != terminal.pattern
        ):
            name += "'"
        self._builder.terminals.setdefault(name, Terminal(name, terminal.pattern, terminal.label))
        return name

    def _joined(self, parts: Iterable[list[_Body]]) -> list[_Body]:
        joined: list[list[str]] = [[]]
        for bodies in parts:
            if len(bodies) > 1 and len(joined) * len(bodies) > _WRITTEN_OUT:
                bodies = [(self._symbol(bodies),)]
            if len(bodies) == 1:
                for prefix in joined:
                    prefix.extend(bodies[0])
            else:
                joined = [[*prefix, *body] for prefix in joined for body in bodies]
        return list(dict.fromkeys(map(tuple, joined)))

    def _repeated(self, bodies: list[_Body], least: int, most: int | None) -> list[_Body]:
        if not bodies:
            return [] if least else [()]
        if most == 1:
            return bodies if least else list(dict.fromkeys([*bodies, ()]))
        item = self._symbol(bodies)
        if most is None:
            some = self._one_or_more(item)
            return [(*self._exactly(item, least - 1), some)] if least else [(some,), ()]
        return self._joined([[self._exactly(item, least)], self._fewer_than(item, most - least + 1)])

    def _exactly(self, item: str, count: int) -> _Body:
        return tuple(
            self._doubled(item, bit) for bit in reversed(range(count.bit_length())) if count >> bit & 1
        )

    def _doubled(self, item: str, times: int) -> str:
        for _ in range(times):
            item = self._symbol([(item, item)])
        return item

    def _fewer_than(self, item: str, bound: int) -> list[_Body]:
        """Splits the counts at the largest power of two below the bound."""
        if bound <= 2:
            return [(), (item,)][:bound]
        bit = (bound - 1).bit_length() - 1
        below = (self._symbol(self._fewer_than(item, 1 << bit)),)
        rest = bound - (1 << bit)
        above = (
            below if rest == 1 << bit else (self._symbol(self._fewer_than(item, rest)),) if rest > 1 else ()
        )
        return [below, (self._doubled(item, bit), *above)]

    def _one_or_more(self, item: str) -> str:
        if item not in self._helpers:
            name = self._new_helper(item)
            self._emit(self.helper_productions, name, [(item,), (name, item)])
        return self._helpers[item]

    def _symbol(self, bodies: list[_Body]) -> str:
        """One name for these alternatives."""
        if len(bodies) == 1 and len(bodies[0]) == 1:
            return bodies[0][0]
        key = tuple(bodies)
        if key not in self._helpers:
            self._emit(self.helper_productions, self._new_helper(key), bodies)
        return self._helpers[key]

    def _new_helper(self, key: str | tuple[_Body, ...]) -> str:
        name = f"{self._rule}~{len(self._helpers)}"
        while name in self._builder.rules or name in self._builder.terminals:
            name += "'"
        self._helpers[key] = name
        return name
