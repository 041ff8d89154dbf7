"""A suite that uses every production that it can, and says why it leaves out each of the others.

Each text is kept for a production that no other text uses. With an LALR parser a text counts for
what that parser reduces on it; otherwise for the derivation from which it was made. The search is
bounded, so a production that a parser never reduced here may yet be reduced on some other text.
"""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gramsample import pipeline, progress
from gramsample.circuit.model import Circuit
from gramsample.covering.conflicts import never_reduced
from gramsample.covering.drafts import Draft, Drafter
from gramsample.covering.reductions import Reductions
from gramsample.drawing.recipe import Recipe
from gramsample.errors import EmptyError, OptionError
from gramsample.grammar.model import Grammar, LarkFrontend
from gramsample.inspection.names import Names
from gramsample.inspection.obstacles import obstacles
from gramsample.inspection.routes import Routes
from gramsample.program.keys import derive
from gramsample.program.words import Words
from gramsample.sampling.sizes import SizeRange

_ROOM = 50
"""Without a size, a text may be this much longer than the shortest word, or than its own production needs."""
_ATTEMPTS = 120
_ATTEMPTS_EARLEY = 12
_UNSPELLED = 30
"""The most words without a text for one goal. The speller takes long to give one up."""
_WHIMS = (0.05, 0.15, 0.3, 0.5)
_SPOILED = 2
"""A rule that was in so many words that failed it is no longer packed into others."""
_EXAMPLE_WIDTH = 60


class Entry(NamedTuple):
    text: str
    size: int
    goals: set[int]


@dataclass(frozen=True)
class Suite:
    texts: list[str]
    sizes: list[int]
    productions: int
    left_out: list[tuple[str, str]]
    """Each production that no text uses, and why."""
    unreachable: tuple[str, ...]
    """Rules that the start does not lead to. They are not among `productions`."""
    confirmed: bool
    """Whether the grammar's own parser reduced the productions that are said to be used."""

    def summary(self) -> str:
        texts = "1 text uses" if len(self.texts) == 1 else f"{len(self.texts):,} texts use"
        used = f"{self.productions - len(self.left_out):,} of {self.productions:,} productions"
        return f"{texts} {used}" + ", as reduced by the grammar's own parser" * self.confirmed

    def omissions(self) -> list[str]:
        lines = [f"not used: {production}\n    {reason}" for production, reason in self.left_out]
        if self.unreachable:
            lines.append(
                f"not counted, as the start rule does not lead to them: {', '.join(self.unreachable)}"
            )
        return lines


def suite_of(source: Grammar | Circuit, most: int | None, seed: int, check: bool = False) -> Suite:
    if isinstance(source, Circuit):
        raise OptionError(f"{source.name}: a circuit has no productions to cover; use sample or inspect")
    search = _Search(Recipe(source, SizeRange.of(None, None, most), seed, check=check), source)
    search.run()
    entries = sorted(_needed(list(search.entries.values())), key=lambda entry: entry.size)
    names = Names(source)
    return Suite(
        [entry.text for entry in entries],
        [entry.size for entry in entries],
        len(source.productions),
        [
            (names.production(index), search.reasons[index])
            for index in range(len(source.productions))
            if index not in search.reached
        ],
        source.unused,
        search.reductions is not None,
    )


def _needed(entries: list[Entry]) -> list[Entry]:
    """Without the texts whose goals the others reach."""
    uses = Counter(goal for entry in entries for goal in entry.goals)
    kept = []
    for entry in sorted(entries, key=lambda entry: len(entry.goals)):
        if all(uses[goal] > 1 for goal in entry.goals):
            uses.subtract(entry.goals)
        else:
            kept.append(entry)
    return kept


class _Search:
    """A goal is a production's index, or the complement of the index of a rule that spells a terminal."""

    def __init__(self, recipe: Recipe, grammar: Grammar) -> None:
        self._recipe, self._grammar = recipe, grammar
        language = pipeline.language(grammar, ())
        self._speller, self._routes = language.speller, Routes(language.cfg)
        self._most = recipe.sizes.most
        self._check_size()
        lark = grammar.frontend if isinstance(grammar.frontend, LarkFrontend) else None
        self.reductions = Reductions(grammar, lark) if lark and lark.parser == "lalr" else None
        self._rejection = lark.rejection if lark and (self.reductions or recipe.check) else None
        self.entries: dict[str, Entry] = {}
        self.reached: set[int] = set()
        self.reasons = obstacles(grammar, self._routes)
        if self.reductions:
            self.reasons = never_reduced(grammar, self.reductions.lookaheads()) | self.reasons
        self._rules = self._rules_by_goal()
        wanted = [rule for rules in self._rules.values() for rule in rules]
        self._drafter = Drafter(self._routes, wanted, derive(recipe.seed, "drafts"))
        self._spoiled: Counter[int] = Counter()

    def run(self) -> None:
        # The longest first, as their words take in the most on the way.
        goals = sorted(self._rules, key=lambda goal: -self._routes.least_size(self._rules[goal][0]))
        with progress.task("Covering") as update:
            for done, goal in enumerate(goals):
                if goal not in self.reached:
                    self._pursue(goal)
                    update(done / len(goals))
        if not self.entries:
            reason = self.reasons[max(self.reasons, key=self._rules.__contains__)]
            raise EmptyError(f"{self._grammar.name}: no production could be used: {reason}")

    def _check_size(self) -> None:
        grammar, shortest = self._grammar, self._routes.shortest.get(self._routes.cfg.start)
        if shortest is None:
            raise EmptyError(
                f"{grammar.name}: there is no word to cover it with; check the start rule and the alphabet"
            )
        grammar.limits.check("size", max(shortest, self._most or 0), f"{grammar.name}: the size of a text")
        if self._most is not None and self._most < shortest:
            raise EmptyError(
                f"{grammar.name}: there is no word of up to size {self._most}; try --size {shortest} or more"
            )

    def _goal(self, rule: int) -> int:
        source = self._routes.cfg.rules[rule].source
        return source if source >= 0 else ~rule

    def _rules_by_goal(self) -> dict[int, list[int]]:
        """The rules that fit, the shortest first. Without a lexer, the parts of a pattern are goals too."""
        routes, limit, hopeless = self._routes, self._grammar.limits.size, set(self.reasons)
        rules: dict[int, list[int]] = {}
        for rule in sorted(routes.growth, key=routes.least_size):
            goal, size = self._goal(rule), routes.least_size(rule)
            if size > (limit if self._most is None else self._most):
                option = f"--size {size}" if size <= limit else "--limit size"
                self.reasons.setdefault(
                    goal, f"its shortest word has size {size:,}; raise the bound with {option}"
                )
            elif goal not in hopeless and (goal >= 0 or self._grammar.frontend is None):
                rules.setdefault(goal, []).append(rule)
        return rules

    def _pursue(self, goal: int) -> None:
        routes, rules = self._routes, self._rules[goal]
        failures: list[tuple[bool, int, str]] = []
        for attempt in range(_ATTEMPTS_EARLEY if self._rejection and not self.reductions else _ATTEMPTS):
            rule = rules[attempt // 2 % len(rules)]
            least = routes.least_size(rule)
            most = max(least, routes.shortest[routes.cfg.start] + _ROOM) if self._most is None else self._most
            if attempt:
                room = min(least + attempt // 4 + 2, least + _ROOM if self._most is None else most)
                draft = self._drafter.varied(rule, room, _WHIMS[attempt % len(_WHIMS)] * (attempt > 1))
            else:
                draft = self._drafter.packed(rule, most)
            key = np.array([derive(self._recipe.seed, "text", goal, attempt)], np.uint64)
            (text,) = self._speller.spell(Words.of([draft.word]), key, edges=True)
            goals = set() if text is None else self._judged(text, draft)
            if text is not None and goal in goals:
                self._keep(Entry(text, len(draft.word), goals))
            elif text is not None:
                failures.append((not goals, len(text), text))
            if not attempt:
                self._blame(draft)
            if goal in self.reached:
                return
            if attempt - len(failures) >= _UNSPELLED:
                break
        self.reasons[goal] = (
            self._why(*min(failures)) if failures else "no text was found that lexes back to it"
        )
        for rule in rules:
            self._drafter.forget(rule)

    def _judged(self, text: str, draft: Draft) -> set[int]:
        """The goals that a text reaches."""
        if self.reductions:
            return self.reductions.of(text)
        if self._rejection and self._rejection(text) is not None:
            return set()
        return {goal for goal in map(self._goal, draft.rules) if goal in self._rules}

    def _keep(self, entry: Entry) -> None:
        self.entries.setdefault(entry.text, entry).goals.update(entry.goals)
        for goal in entry.goals - self.reached:
            self.reached.add(goal)
            for rule in self._rules.get(goal, ()):
                self._drafter.forget(rule)

    def _blame(self, draft: Draft) -> None:
        for rule in draft.rules:
            if self._goal(rule) not in self.reached:
                self._spoiled[rule] += 1
                if self._spoiled[rule] >= _SPOILED:
                    self._drafter.forget(rule)

    def _why(self, rejected: bool, length: int, text: str) -> str:
        example = ascii(text[:_EXAMPLE_WIDTH]) + "..." * (length > _EXAMPLE_WIDTH)
        if rejected and self._rejection:
            return f"its own parser rejected every text tried, such as {example} ({self._rejection(text)})"
        return f"its own parser read the texts tried in another way, such as {example}"
