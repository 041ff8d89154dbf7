"""Ignorable text between tokens: what keeps the lexer's mode, and what takes it to a token in another."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from gramsample.formats.antlr.lexer import Lexeme, Route
from gramsample.formats.antlr.modes import Effect
from gramsample.formats.antlr.outcomes import Outcome
from gramsample.formats.antlr.regexes import Composer, Regex

_DEPTH = 3
_RUNS = 200


class Gaps:
    def __init__(self, hidden: Mapping[Outcome, Regex], composer: Composer) -> None:
        self._composer = composer
        self._staying: dict[str, list[Regex]] = defaultdict(list)
        self._moving: list[tuple[Effect, Regex]] = []
        self.fillers: list[Lexeme] = []
        for (name, _, effect), regex in hidden.items():
            if effect.stays:
                self._staying[effect.needs[0]].append(regex)
                self.fillers.append(Lexeme(name, effect, regex.pattern()))
            else:
                self._moving.append((effect, regex))
        runs = [Lexeme("", effect, regex.pattern()) for effect, regex in self._runs().items()]
        self.fillers += [run for run in runs if run.effect.stays]
        self._switches = [run for run in runs if run.effect.needs != run.effect.leaves]

    def _runs(self) -> dict[Effect, Regex]:
        """For each of the simplest effects that ignorable tokens can have together, a shortest run."""
        runs: dict[Effect, Regex] = {}
        pending = list(self._moving)
        for effect, regex in pending:
            if effect in runs or effect.depth > _DEPTH:
                continue
            runs[effect] = regex
            if effect.needs == effect.leaves or len(runs) > _RUNS:
                continue
            between = self._composer.repeat(self._composer.choice(self._staying[effect.leaves[0]]), "*")
            for step, text in self._moving:
                if (both := effect.then(step)) and (run := self._composer.sequence([regex, between, text])):
                    pending.append((both, run))
        return runs

    def routes(self, tokens: Sequence[Lexeme]) -> dict[str, tuple[Route, ...]]:
        routes: dict[str, dict[Effect, Route]] = defaultdict(dict)
        for token in tokens:
            routes[token.type][token.effect] = Route(None, token, token.effect)
        for switch in self._switches[:_RUNS]:
            for token in tokens:
                if effect := switch.effect.then(token.effect):
                    routes[token.type].setdefault(effect, Route(switch, token, effect))
        return {name: tuple(found.values()) for name, found in routes.items()}
