"""The rules and terminals that a condition may name."""

from functools import cached_property

from gramsample.conditions.model import Names
from gramsample.errors import OptionError, listed, suggestion, warn
from gramsample.graphs import reachable
from gramsample.text.model import Grammar, uses_of
from gramsample.text.weights import terminals_by_key


class Namespace:
    """Its errors name no place."""

    def __init__(self, grammar: Grammar) -> None:
        self._grammar, self._whole = grammar, grammar.unpooled or grammar
        self._rules = dict.fromkeys(each.rule for each in self._whole.productions if each.own_name)
        self._terminals = terminals_by_key(self._whole)

    def find(self, key: str, is_quoted: bool) -> Names:
        """Where a literal's text is also the name of a rule, quotes choose the literal."""
        whole, used = self._whole, {*self._whole.used_terminals()}
        terminals = self._terminals.get(key, [])
        if used.intersection(terminals) and (is_quoted or key not in self._rules):
            return frozenset(terminals)
        for name in key, f"<{key}>":
            if name in self._rules:
                self._check_not_pooled(name)
                return frozenset([name])
        if not {*terminals}.isdisjoint(whole.ignored):
            raise OptionError(
                f"{key!r} is ignored text, which no rule sees; ban it with a weight of 0, or use contains or "
                "matches with --unit char"
            )
        if not terminals and key not in whole.unused and f"<{key}>" not in whole.unused:
            known = [
                *self._rules,
                *(name for name, each in self._terminals.items() if used.intersection(each)),
            ]
            remedy = suggestion(key, known) or f"; its rules are {listed([*self._rules])}"
            raise OptionError(f"{whole.name} has no rule or terminal {key!r}{remedy}")
        warn(
            f"{whole.name}: a condition names {key!r}, which the start rule never reaches, so no word has one"
        )
        return frozenset()

    def check_spelled(self, names: Names) -> None:
        """For a condition on the texts of these nodes."""
        grammar, indentation = self._whole, self._whole.frontend.indentation
        for name in sorted(names) if grammar.unit == "token" else ():
            if name not in grammar.terminals:
                raise OptionError(
                    f"{name!r} is a rule, and when sizes are in tokens, int, len and matches take only "
                    "terminals; name a terminal, or use --unit char"
                )
            if indentation and name in (indentation.newline, indentation.indent, indentation.dedent):
                raise OptionError(f"the text of {name!r} follows from the indentation; use depth or count")
            pattern = grammar.written_pattern(name)
            if pattern and name not in grammar.tokens and grammar.library().written(pattern).loose:
                raise OptionError(f"the pattern of {name!r} has no automaton; give it texts with --token")

    def _check_not_pooled(self, rule: str) -> None:
        if rule in self._within_pools:
            raise OptionError(
                f"rule {rule!r} may stand within the texts that --token gives {self._within_pools[rule]!r}, "
                "where it cannot be followed; leave out that option, or name a terminal"
            )

    @cached_property
    def _within_pools(self) -> dict[str, str]:
        """Under a lexer, such a text becomes a row of tokens, without the rules between."""
        productions = self._whole.productions
        uses, rules = uses_of(productions), {each.head: each.rule for each in productions if each.own_name}
        pooled = [head for head, rule in rules.items() if rule in self._grammar.given_pools()]
        return {
            rules[name]: rules[head]
            for head in (pooled if self._grammar.unpooled else ())
            for name in reachable(uses.get, uses[head])
            if name in rules
        }
