"""An expression as one pattern: for a difference, and for a token that is built from other rules."""

from collections.abc import Mapping
from functools import cached_property

from gramsample.automata import charset
from gramsample.automata.dfa import Automaton, Dfa
from gramsample.automata.patterns.automaton import compile_pattern
from gramsample.automata.patterns.syntax import Pattern
from gramsample.automata.regexes import EMPTY, Composer, Regex, one_of
from gramsample.automata.regular import difference
from gramsample.formats.expressions import Choice, Difference, Expression, Reference, Repeat, Sequence, choice
from gramsample.formats.network import Network, Recursion, Rules
from gramsample.formats.source import Source
from gramsample.limits import Limits
from gramsample.text.model import Terminal

_STEPS_PER_STATE = 100  # So that the default limit gives up within a few seconds.
_OPERATORS = {(0, 1): "?", (0, None): "*", (1, None): "+"}


class Patterns:
    """Every name that an expression reaches must be among `rules` or `terminals`."""

    def __init__(
        self, source: Source, rules: Rules, terminals: Mapping[str, Terminal], limits: Limits
    ) -> None:
        self._source, self._rules, self._terminals, self._limits = source, rules, terminals, limits
        self._known: dict[str, Regex | None] = {}

    @cached_property
    def _recursion(self) -> Recursion:
        return Recursion(self._rules)

    def of(self, expression: Difference | Reference) -> Pattern | None:
        """None if no text matches."""
        self._label = expression.label if isinstance(expression, Difference) else expression.name
        self._offset, what = expression.offset, f"{self._source.name}: {self._label}"
        self._composer = Composer(self._limits, what)
        self._spend = self._limits.allowance("states", what, steps_a_unit=_STEPS_PER_STATE)
        regex = self._regex(expression)
        return regex.pattern() if regex else None

    def _regex(self, expression: Expression) -> Regex | None:
        match expression:
            case Sequence(items):
                return self._composer.sequence([*map(self._regex, items)])
            case Choice(options):
                return self._composer.choice([*map(self._regex, options)])
            case Repeat(item, least, most):
                return self._repeated(self._regex(item), least, most) if most != 0 else EMPTY
            case Reference(name) if name not in self._rules:
                return self._regex(self._terminals[name])
            case Reference(name):
                if name not in self._known:
                    is_recursive = name in self._recursion.recursive
                    body = choice(self._rules[name])
                    self._known[name] = (
                        self._written(self._dfa(expression)) if is_recursive else self._regex(body)
                    )
                return self._known[name]
            case Difference():
                return self._written(self._dfa(expression))
        if (pattern := expression.pattern) is None:
            return None
        if pattern.literal is None:
            return Regex(pattern.regex, binding=0, size=1, depth=0)
        return self._composer.sequence([one_of(charset.of(char)) for char in pattern.literal])

    def _repeated(self, item: Regex | None, least: int, most: int | None) -> Regex | None:
        if item is None and least:
            return None
        counts = f"{{{least},{'' if most is None else most}}}"
        return self._composer.repeat(item, _OPERATORS.get((least, most), counts))

    def _dfa(self, expression: Expression) -> Dfa:
        if isinstance(expression, Difference):
            atoms, (item, excluded) = _over_atoms(
                [self._dfa(expression.item), self._dfa(expression.excluded)]
            )
            return Dfa.of(difference(item, excluded, self._spend), atoms)
        if isinstance(expression, Reference) and expression.name not in self._rules:
            expression = self._terminals[expression.name]
        if isinstance(expression, Terminal):
            pattern = expression.pattern or Pattern.of_texts(())
            return compile_pattern(pattern, charset.UNICODE, self._limits, expression.label)
        network = Network(self._recursion, expression, self._spend)
        if network.nesting:
            raise self._source.error(
                self._offset,
                f"{self._label} must be regular, but rule {network.nesting[0]!r} nests inside itself; "
                "write that rule with repeats, or write out the texts that are meant",
            )
        leaves = list(dict.fromkeys(leaf for _, leaf, _ in network.reads))
        atoms, automata = _over_atoms([*map(self._dfa, leaves)])
        automaton_of = dict(zip(leaves, automata, strict=True))
        for source, leaf, target in network.reads:
            network.nfa.insert(source, automaton_of[leaf], target)
        return Dfa.of(network.nfa.minimal(), atoms)

    def _written(self, dfa: Dfa) -> Regex | None:
        edges = ((state, one_of(chars), to) for state, row in enumerate(dfa.edges) for chars, to in row)
        return self._composer.paths(edges, [state for state, ends in enumerate(dfa.accepting) if ends])


def _over_atoms(dfas: list[Dfa]) -> tuple[list[charset.CharSet], list[Automaton]]:
    sets = list(dict.fromkeys(chars for dfa in dfas for row in dfa.edges for chars, _ in row))
    atoms, masks = charset.partition(sets)
    mask_of = dict(zip(sets, masks, strict=True))
    return atoms, [
        Automaton(tuple(tuple((mask_of[chars], to) for chars, to in row) for row in dfa.edges), dfa.accepting)
        for dfa in dfas
    ]
