"""From lexer rules to tokens: the texts of each, the modes that it needs and leaves, and what is ignored."""

from collections import defaultdict
from collections.abc import Iterable

from gramsample.grammar.model import Pattern
from gramsample.limits import Limits
from gramsample.readers.antlr.network import network
from gramsample.readers.antlr.regexes import Composer, Regex
from gramsample.readers.antlr.texts import RECURSION, Texts
from gramsample.readers.antlr.unfolding import MODE_DEPTH, Outcome, Unfolder, outcomes
from gramsample.readers.antlr.vocabulary import Vocabulary
from gramsample.readers.rules import reachable
from gramsample.text.antlr_lexer import AntlrFrontend, Entry, Lexeme, Route
from gramsample.text.antlr_machine import Machine
from gramsample.text.antlr_modes import DEFAULT_MODE, Effect

_SWITCHES = 200
"""How many effects of ignorable text on the modes are kept, the shortest first."""


class Lexicon:
    def __init__(self, vocabulary: Vocabulary, limits: Limits, name: str) -> None:
        self._vocabulary = vocabulary
        self._composer = Composer(limits, f"{name}: a token")
        self._machine = Machine(network(vocabulary), limits, name)
        self._texts = Texts(vocabulary, self._machine, limits)
        self._entries: dict[str, list[Entry]] = {mode: [] for mode in vocabulary.modes}
        self._found: dict[Outcome, list[Regex]] = defaultdict(list)
        self.inexact: set[str] = set()
        """The types whose patterns match fewer texts than they do, or more."""
        self._add_chains(self._add_rules())
        self._regexes = self._possible()
        self.frontend = AntlrFrontend(
            self._machine,
            {mode: tuple(entries) for mode, entries in self._entries.items()},
            self._routes(),
            tuple(self._lexeme(outcome) for outcome in self._fillers()),
        )

    def patterns(self) -> dict[str, Pattern]:
        """For each type that the parser can see."""
        return self._by_type(outcome for outcome in self._regexes if not outcome.hidden)

    def ignored(self) -> dict[str, Pattern]:
        """For each type that is ignored in every mode from which the parser gets tokens."""
        fillers = self._fillers()
        modes = {outcome.effect.needs[0] for outcome in self._regexes if not outcome.hidden}
        homes = defaultdict(set)
        for outcome in fillers:
            homes[self._regexes[outcome]].add(outcome.effect.needs[0])
        return self._by_type(outcome for outcome in fillers if homes[self._regexes[outcome]] >= modes)

    def _by_type(self, chosen: Iterable[Outcome]) -> dict[str, Pattern]:
        grouped = defaultdict(list)
        for outcome in chosen:
            grouped[outcome.type].append(self._regexes[outcome])
        return {
            name: regex.pattern()
            for name, group in grouped.items()
            if (regex := self._composer.choice(group))
        }

    def _add_rules(self) -> set[int]:
        """Adds the tokens of one match, and returns the rules that have `more`."""
        rules, openers = self._vocabulary.rules, set()
        guarded = self._texts.users_of(name for name, rule in rules.items() if rule.guarded)
        for entry, (name, rule) in enumerate(rules.items()):
            if rule.fragment:
                continue
            types = frozenset(action.type for action in self._vocabulary.actions[name])
            self._entries[rule.mode].append(Entry(entry, types, name in guarded))
            for action, regex in self._texts.of(name, entry).items():
                if action.kind == "more":
                    openers.add(entry)
                    continue
                for outcome in outcomes(action, Effect.staying(rule.mode), False, self._vocabulary.modes):
                    # Code may make an ignored rule swallow more than it seems to, as Lua's comments do.
                    if not (outcome.hidden and rule.code and not action.moves and self._spare(name)):
                        self._found[outcome].append(regex)
            if name in self._texts.inexact:
                self.inexact |= types
        return openers

    def _spare(self, name: str) -> bool:
        """Whether a rule without code is ignored in the same mode, and so can part tokens instead."""
        rules = self._vocabulary.rules
        return any(
            (action.hidden or action.kind == "skip") and not action.moves
            for other, rule in rules.items()
            if rule.mode == rules[name].mode and not rule.code and not rule.fragment
            for action in self._vocabulary.actions[other]
        )

    def _add_chains(self, openers: set[int]) -> None:
        if not openers:
            return
        starts = {
            mode: self._machine.start(entry.node for entry in entries)
            for mode, entries in self._entries.items()
        }
        for mode in starts:
            unfolder = Unfolder(self._machine, self._composer, RECURSION)
            for outcome, regex in unfolder.chains(mode, starts, openers).items():
                self._found[outcome].append(regex)
                if unfolder.cut:
                    self.inexact.add(outcome.type)

    def _possible(self) -> dict[Outcome, Regex]:
        """Leaves out modes in which no token begins: only `more`, or the grammar's code, enters them."""
        entered = defaultdict(list)
        for _, _, (needs, leaves) in self._found:
            entered[needs[0]] += [mode for mode in leaves if mode not in needs]
        modes = reachable(entered, [DEFAULT_MODE])
        return {
            outcome: regex
            for outcome, found in self._found.items()
            if modes.issuperset(outcome.effect.needs) and (regex := self._composer.choice(found))
        }

    def _lexeme(self, outcome: Outcome) -> Lexeme:
        return Lexeme(outcome.type, outcome.effect, self._regexes[outcome].pattern())

    def _fillers(self) -> list[Outcome]:
        return [
            outcome
            for outcome in self._regexes
            if outcome.hidden and outcome.effect == Effect.staying(outcome.effect.needs[0])
        ]

    def _switches(self) -> dict[Effect, Regex]:
        """For each change of mode that ignorable text can make, one of the shortest runs that makes it."""
        single = [
            (outcome.effect, regex)
            for outcome, regex in self._regexes.items()
            if outcome.hidden and outcome.effect.needs != outcome.effect.leaves
        ]
        switches: dict[Effect, Regex] = {}
        pending = list(single)
        for effect, regex in pending:
            if effect in switches or effect.needs == effect.leaves or effect.depth > MODE_DEPTH:
                continue
            switches[effect] = regex
            for step, text in single if len(switches) < _SWITCHES else ():
                if (both := effect.then(step)) and (joined := self._composer.sequence([regex, text])):
                    pending.append((both, joined))
        return switches

    def _routes(self) -> dict[str, tuple[Route, ...]]:
        switches = [Lexeme("", effect, regex.pattern()) for effect, regex in self._switches().items()]
        tokens = [self._lexeme(outcome) for outcome in self._regexes if not outcome.hidden]
        routes: dict[str, dict[Effect, Route]] = defaultdict(dict)
        for token in tokens:
            routes[token.type][token.effect] = Route(None, token, token.effect)
        for switch in switches:
            for token in tokens:
                if effect := switch.effect.then(token.effect):
                    routes[token.type].setdefault(effect, Route(switch, token, effect))
        return {name: tuple(found.values()) for name, found in routes.items()}
