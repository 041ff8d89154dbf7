"""From lexer rules to tokens: the texts of each, the modes that it needs and leaves, and what is ignored."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import nullcontext, suppress
from functools import cache

from gramsample.automata.patterns.syntax import Pattern
from gramsample.automata.regexes import Composer, Regex
from gramsample.errors import LimitError
from gramsample.formats.antlr.kinds import TokenKind, TokenKinds
from gramsample.formats.antlr.lexer import Contender, Lexeme, LexerRules, ModeRule, Route
from gramsample.formats.antlr.machine import Machine
from gramsample.formats.antlr.modes import DEFAULT_MODE, Effect
from gramsample.formats.antlr.network import network
from gramsample.formats.antlr.texts import RECURSION, RuleRegexes
from gramsample.formats.antlr.unfolding import RuleTexts, Unfolder
from gramsample.formats.antlr.vocabulary import Vocabulary
from gramsample.graphs import reachable
from gramsample.limits import Limits
from gramsample.text.lexer import LONGER, SAME, UNSURE

_DEPTH = 3  # Modes that one gap may stack: a comment inside a string inside a template.
_RUNS = 200  # Effects multiply with the modes, and the simplest are found first.


class Lexicon:
    def __init__(self, vocabulary: Vocabulary, limits: Limits, name: str) -> None:
        self._vocabulary = vocabulary
        self._limits = limits
        self._name = name
        self._composer = Composer(limits, f"{name}: building the pattern of a token")
        self._kinds = TokenKinds(vocabulary, limits, name)
        self._machine = Machine(network(vocabulary), limits, name)
        self._entries: dict[str, list[ModeRule]] = {mode: [] for mode in vocabulary.modes}
        self._found: dict[TokenKind, list[Regex]] = defaultdict(list)
        self._unguarded: dict[TokenKind, list[Regex]] = defaultdict(list)
        """The same for the texts that pass no predicate."""
        self._ranks: dict[TokenKind, list[int]] = defaultdict(list)
        self._at_end: list[Regex] = []
        self._inexact: list[int] = []
        """The rules that have `more`, or whose expressions match fewer texts than they do, or more."""
        modes = self._add_chains(self._add_rules())
        self._regexes = {
            kind: regex
            for kind, found in self._found.items()
            if kind.effect.needs[0] in modes and (regex := self._composer.choice(found))
        }
        self._gaps = self._safe_gaps()

    def lexer_rules(self) -> LexerRules:
        gaps = _Gaps({kind: self._regexes[kind] for kind in self._gaps}, self._composer)
        tokens = [self._lexeme(kind) for kind in self._regexes if not kind.hidden]
        modes = {mode: tuple(entries) for mode, entries in self._entries.items()}
        hidden = tuple(map(self._lexeme, self._gaps))
        fillers = (*(each for each in hidden if each.effect.stays), *gaps.runs)
        contenders = tuple(self._contenders()) if self._is_plain() else ()
        routes = gaps.routes(tokens, cache(self._preempted))
        return LexerRules(self._machine, modes, routes, fillers, hidden, contenders)

    def _lexeme(self, kind: TokenKind) -> Lexeme:
        unguarded = self._composer.choice(self._unguarded[kind])
        return Lexeme(
            kind.type, kind.effect, self._regexes[kind].pattern(), unguarded and unguarded.pattern()
        )

    def _preempted(self, mode: str, entered: str) -> set[str]:
        """Types of token that cannot come when ignorable text has taken the lexer from one mode to another.

        If only an empty match leaves the first mode, the text there is one that its other rules do not match.
        """
        hidden = [kind for kind in self._regexes if kind.hidden]
        leaving = [kind for kind in hidden if kind.effect.needs[0] == mode and not kind.effect.stays]
        if any(self._regexes[kind].text or kind.effect.leaves[0] != entered for kind in leaving):
            return set()
        entries = [rule.node for rule in self._entries[mode]]
        rivals = self._machine.start(entries, failing=set(entries))
        ignored = {kind.type for kind in hidden if kind.effect.needs[0] == entered}
        types, possible = set[str](), set[str]()
        for rule in self._entries[entered]:
            types |= rule.types
            with suppress(LimitError):
                unfolder = Unfolder(self._machine, Composer(self._limits, self._name), RECURSION)
                if unfolder.is_preempted(rule.node, rivals):
                    continue
            if rule.continues or not ignored.isdisjoint(rule.types):
                return set()
            possible |= rule.types
        return types - possible

    def _is_plain(self) -> bool:
        actions = (action for actions in self._vocabulary.actions.values() for action in actions)
        return not (
            len(self._entries) > 1
            or any(action.moves for action in actions)
            or self._machine.start(entry.node for entry in self._entries[DEFAULT_MODE]).action
        )

    def _contenders(self) -> Iterator[Contender]:
        """The kernel cannot tell where the input ends, so texts that need that are taken to win anywhere."""
        for kind, regex in self._regexes.items():
            ranks = self._ranks.get(kind, [-1])
            sway = 0 if all(rank in self._inexact for rank in ranks) else SAME | LONGER
            yield Contender(regex.pattern(), (kind.type, kind.hidden), ranks[0], ranks[-1], sway)
        yield from (Contender(regex.pattern()) for regex in self._at_end)
        for entry in self._inexact:
            if opening := Unfolder(self._machine, self._composer, RECURSION).opening(entry):
                yield Contender(opening.pattern(), sway=UNSURE)

    def patterns(self, *, hidden: bool) -> dict[str, Pattern]:
        """By type: the texts that the parser sees, or those that it does not."""
        return self._by_type(kind for kind in self._regexes if kind.hidden == hidden)

    def ignored(self) -> dict[str, Pattern]:
        """For each type that is ignored in every mode from which the parser gets tokens."""
        fillers = [kind for kind in self._gaps if kind.effect.stays]
        modes = {kind.effect.needs[0] for kind in self._regexes if not kind.hidden}
        homes = defaultdict(set)
        for kind in fillers:
            homes[self._regexes[kind]].add(kind.effect.needs[0])
        return self._by_type(kind for kind in fillers if homes[self._regexes[kind]] >= modes)

    def _safe_gaps(self) -> list[TokenKind]:
        """Code may make an ignored rule swallow more than it shows, so such a rule is a last resort."""
        coded = {name for name, rule in self._vocabulary.rules.items() if rule.code}
        hidden = [kind for kind in self._regexes if kind.hidden]
        served = {effect for name, _, effect in hidden if name not in coded}
        return [kind for kind in hidden if kind.type not in coded or kind.effect not in served]

    def _by_type(self, chosen: Iterable[TokenKind]) -> dict[str, Pattern]:
        grouped = defaultdict(list)
        for kind in chosen:
            grouped[kind.type].append(self._regexes[kind])
        return {
            name: regex.pattern()
            for name, group in grouped.items()
            if (regex := self._composer.choice(group))
        }

    def _add_rules(self) -> set[int]:
        """Adds the tokens of one match, and returns the rules that have `more`."""
        rules, openers = self._vocabulary.rules, set()
        texts = RuleRegexes(self._vocabulary, self._machine, self._limits)
        guarded = texts.users_of(name for name, rule in rules.items() if rule.guarded)
        failing = [name for name in rules if name in guarded]
        unguarded = RuleRegexes(self._vocabulary, self._machine, self._limits, failing) if failing else texts
        for entry, (name, rule) in enumerate(rules.items()):
            if rule.fragment:
                continue
            types = frozenset(action.type for action in self._vocabulary.actions[name])
            continues = any(action.command == "more" for action in self._vocabulary.actions[name])
            anywhere, at_end = texts.of(name, entry)
            free = unguarded.of(name, entry) if name in guarded else RuleTexts(anywhere, at_end)
            partly = name in guarded and bool(free.anywhere or free.at_end)
            self._entries[rule.mode].append(ModeRule(entry, types, name in guarded, partly, continues))
            for action, regex in (at_end | anywhere).items():
                if action.command == "more":
                    openers.add(entry)
                    continue
                for kind in self._kinds.of(action, Effect.staying(rule.mode)):
                    self._found[kind].append(regex)
                    self._unguarded[kind] += filter(None, [(free.at_end | free.anywhere).get(action)])
                    self._ranks[kind].append(entry)
            self._at_end += at_end.values()
            if continues or name in texts.inexact:
                self._inexact.append(entry)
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
        what = f"{self._name}: joining the matches of the 'more' command in mode {mode}"
        for depth in range(RECURSION, 0, -1):
            unfolder = Unfolder(self._machine, Composer(self._limits, what), depth)
            with suppress(LimitError) if depth > 1 else nullcontext():
                for kind, regex in unfolder.chains(mode, starts, openers, self._kinds).items():
                    self._found[kind].append(regex)
                    self._unguarded[kind].append(regex)  # The slots refuse those that do pass one.
                return

    def _resting_modes(self) -> set[str]:
        """Other modes are entered only inside a token, or by the grammar's code."""
        entered: dict[str, list[str]] = defaultdict(list)
        for _, _, (needs, leaves) in self._found:
            entered[needs[0]] += leaves
        return set(reachable(entered.get, [DEFAULT_MODE]))


class _Gaps:
    """Ignorable text between tokens: what keeps the lexer's mode, and what takes it to another."""

    def __init__(self, hidden: Mapping[TokenKind, Regex], composer: Composer) -> None:
        self._composer = composer
        self._staying: dict[str, list[Regex]] = defaultdict(list)
        self._moving: list[tuple[Effect, Regex]] = []
        for (_, _, effect), regex in hidden.items():
            if effect.stays:
                self._staying[effect.needs[0]].append(regex)
            else:
                self._moving.append((effect, regex))
        runs = [
            Lexeme("", effect, regex.pattern(), regex.pattern()) for effect, regex in self._runs().items()
        ]
        self.runs = [run for run in runs if run.effect.stays]
        """Of several tokens, which together keep the mode."""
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

    def routes(
        self, tokens: Sequence[Lexeme], preempted: Callable[[str, str], set[str]]
    ) -> dict[str, tuple[Route, ...]]:
        routes: dict[str, dict[Effect, Route]] = defaultdict(dict)
        for token in tokens:
            routes[token.type][token.effect] = Route(None, token, token.effect)
        for switch in self._switches[:_RUNS]:
            lost = preempted(switch.effect.needs[0], switch.effect.leaves[0])
            for token in tokens:
                if token.type not in lost and (effect := switch.effect.then(token.effect)):
                    routes[token.type].setdefault(effect, Route(switch, token, effect))
        return {name: tuple(found.values()) for name, found in routes.items()}
