"""From lexer rules to tokens: the texts of each, the modes that it needs and leaves, and what is ignored."""

from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress

from gramsample.automata.patterns.syntax import Pattern
from gramsample.errors import LimitError
from gramsample.formats.antlr.gaps import Gaps
from gramsample.formats.antlr.lexer import Lexeme, LexerRules, ModeRule
from gramsample.formats.antlr.machine import Machine
from gramsample.formats.antlr.modes import DEFAULT_MODE, Effect
from gramsample.formats.antlr.network import network
from gramsample.formats.antlr.outcomes import Outcome, Outcomes
from gramsample.formats.antlr.regexes import Composer, Regex
from gramsample.formats.antlr.tables import Contender
from gramsample.formats.antlr.texts import RECURSION, Texts
from gramsample.formats.antlr.unfolding import Unfolder
from gramsample.formats.antlr.vocabulary import Vocabulary
from gramsample.graphs import reachable
from gramsample.limits import Limits


class Lexicon:
    def __init__(self, vocabulary: Vocabulary, limits: Limits, name: str) -> None:
        self._vocabulary = vocabulary
        self._limits = limits
        self._name = name
        self._composer = Composer(limits, f"{name}: a token")
        self._outcomes = Outcomes(vocabulary, limits, name)
        self._machine = Machine(network(vocabulary), limits, name)
        self._entries: dict[str, list[ModeRule]] = {mode: [] for mode in vocabulary.modes}
        self._found: dict[Outcome, list[Regex]] = defaultdict(list)
        self._inexact: set[str] = set()
        self._contenders: list[Contender] = []
        modes = self._add_chains(self._add_rules())
        self._regexes = {
            outcome: regex
            for outcome, found in self._found.items()
            if outcome.effect.needs[0] in modes and (regex := self._composer.choice(found))
        }
        self._gaps = self._safe_gaps()

    def lexer_rules(self) -> LexerRules:
        gaps = Gaps({outcome: self._regexes[outcome] for outcome in self._gaps}, self._composer)
        tokens = [
            Lexeme(name, effect, regex.pattern())
            for (name, hidden, effect), regex in self._regexes.items()
            if not hidden
        ]
        modes = {mode: tuple(entries) for mode, entries in self._entries.items()}
        inexact = tuple(sorted(self._inexact))
        contenders = tuple(self._contenders) if self._is_plain() else ()
        return LexerRules(self._machine, modes, gaps.routes(tokens), tuple(gaps.fillers), inexact, contenders)

    def _is_plain(self) -> bool:
        actions = (action for actions in self._vocabulary.actions.values() for action in actions)
        return not (
            self._inexact
            or len(self._entries) > 1
            or any(action.moves or action.kind == "more" for action in actions)
            or self._machine.start(entry.node for entry in self._entries[DEFAULT_MODE]).action
        )

    def patterns(self, *, hidden: bool) -> dict[str, Pattern]:
        """By type: the texts that the parser sees, or those that it does not."""
        return self._by_type(outcome for outcome in self._regexes if outcome.hidden == hidden)

    def ignored(self) -> dict[str, Pattern]:
        """For each type that is ignored in every mode from which the parser gets tokens."""
        fillers = [outcome for outcome in self._gaps if outcome.effect.stays]
        modes = {outcome.effect.needs[0] for outcome in self._regexes if not outcome.hidden}
        homes = defaultdict(set)
        for outcome in fillers:
            homes[self._regexes[outcome]].add(outcome.effect.needs[0])
        return self._by_type(outcome for outcome in fillers if homes[self._regexes[outcome]] >= modes)

    def _safe_gaps(self) -> list[Outcome]:
        """Code may make an ignored rule swallow more than it shows, so such a rule is a last resort."""
        coded = {name for name, rule in self._vocabulary.rules.items() if rule.code}
        hidden = [outcome for outcome in self._regexes if outcome.hidden]
        served = {effect for name, _, effect in hidden if name not in coded}
        return [outcome for outcome in hidden if outcome.type not in coded or outcome.effect not in served]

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
        texts = Texts(self._vocabulary, self._machine, self._limits)
        guarded = texts.users_of(name for name, rule in rules.items() if rule.guarded)
        for entry, (name, rule) in enumerate(rules.items()):
            if rule.fragment:
                continue
            types = frozenset(action.type for action in self._vocabulary.actions[name])
            self._entries[rule.mode].append(ModeRule(entry, types, name in guarded))
            anywhere, at_end = texts.of(name, entry)
            for action, regex in (at_end | anywhere).items():
                if action.kind == "more":
                    openers.add(entry)
                    continue
                for outcome in self._outcomes.of(action, Effect.staying(rule.mode)):
                    self._found[outcome].append(regex)
                    self._contenders.append(Contender(outcome.type, outcome.hidden, regex.pattern()))
            self._contenders += [Contender(name, False, regex.pattern(), True) for regex in at_end.values()]
            if name in texts.inexact:
                self._inexact |= types
        return openers

    def _add_chains(self, openers: set[int]) -> set[str]:
        """Adds the tokens that `more` joins, and returns the modes in which a token can begin."""
        done: set[str] = set()
        while modes := sorted(self._resting_modes() - done):
            done.update(modes)
            for mode in modes:
                if any(entry.node in openers for entry in self._entries[mode]):
                    self._add_chains_from(mode, openers)
        return done

    def _add_chains_from(self, mode: str, openers: set[int]) -> None:
        starts = {
            name: self._machine.start(entry.node for entry in entries)
            for name, entries in self._entries.items()
        }
        what = f"{self._name}: following 'more' from mode {mode}"
        for depth in range(RECURSION, 0, -1):
            unfolder = Unfolder(self._machine, Composer(self._limits, what), depth)
            with suppress(*[LimitError] * (depth > 1)):
                for outcome, regex in unfolder.chains(mode, starts, openers, self._outcomes).items():
                    self._found[outcome].append(regex)
                    if unfolder.cut:
                        self._inexact.add(outcome.type)
                return

    def _resting_modes(self) -> set[str]:
        """Other modes are entered only inside a token, or by the grammar's code."""
        entered: dict[str, list[str]] = defaultdict(list)
        for _, _, (needs, leaves) in self._found:
            entered[needs[0]] += leaves
        return set(reachable(entered.get, [DEFAULT_MODE]))
