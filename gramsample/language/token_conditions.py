"""In token unit, a word meets a condition on texts if some spelling of it does.

The texts of a letter fall into *kinds*, whose members the conditions do not tell apart. With
`contains("a = 1")` a NAME is `a` or another name. The conditions are an automaton over kinds, and by the
subset construction one over letters. So each word counts once, however many spellings of it will do, and no
ambiguity is added.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeGuard

import numpy as np

from gramsample.automata import charset
from gramsample.automata.dfa import Automaton, Dfa, bits, explore, minimise
from gramsample.automata.patterns.syntax import Pattern
from gramsample.automata.patterns.texts import Texts
from gramsample.automata.regular import Nfa, difference, intersection, union
from gramsample.conditions.model import (
    TRUE,
    And,
    Condition,
    Every,
    Fits,
    Formula,
    Not,
    Or,
    atoms_of,
    mapped,
)
from gramsample.conditions.monitors import Reads
from gramsample.conditions.restriction import Stage
from gramsample.conditions.texts import dfa_of, fitting, predicate
from gramsample.errors import LimitError
from gramsample.grammar.cfg import Cfg
from gramsample.language.character_conditions import too_many_states
from gramsample.limits import Spend
from gramsample.text.model import Grammar
from gramsample.text.readings.atoms import NOTHING, Atoms
from gramsample.text.speller import Speller

_STEPS_PER_STATE = 100  # So that the default limit refuses within seconds.

Signature = tuple[int | None, ...]
"""For each atom on texts: the items of a `Fits` that a token is, or None if it is empty; for an `Every`, 1 if
the token breaks it."""


class Kind(NamedTuple):
    letter: int
    signature: Signature
    texts: Texts | None
    """None if there is no choice to make."""


class Case(NamedTuple):
    """What the texts must meet where the tree meets `guard`."""

    guard: Formula
    automaton: Automaton
    """Over kinds."""


class TokenConditions:
    def __init__(self, grammar: Grammar, cfg: Cfg, speller: Speller) -> None:
        self._grammar, self._speller, self._library = grammar, speller, grammar.library()
        self._names = cfg.names[: len(cfg.letters)]
        self._terminals = grammar.lexed_as(self._names)
        of_texts = [each for each in grammar.where if any(_is_of_texts(a) for a, _ in atoms_of(each.formula))]
        # One spelling must meet them all, so they make one product.
        whole = Condition(
            " and ".join(map(_bracketed, of_texts)), And(tuple(each.formula for each in of_texts))
        )
        self._atoms = [*dict.fromkeys(a for a, _ in atoms_of(whole.formula) if _is_of_texts(a))]
        self._spend: Spend = grammar.limits.allowance("states", "", steps_a_unit=_STEPS_PER_STATE)
        self.of_trees = [Stage(*each) for each in grammar.where if each not in of_texts]
        try:
            self.kinds = [kind for letter in range(len(self._names)) for kind in self._kinds_of(letter)]
            self.cases = self._cases(whole.formula)
            options = Or(tuple(And((guard, self._over_letters(each))) for guard, each in self.cases))
        except LimitError:
            raise too_many_states(grammar, whole.text) from None
        self.first = np.searchsorted(
            [kind.letter for kind in self.kinds], range(len(self._names) + 1)
        ).astype(np.int32)
        """The kinds of letter i are those from `first[i]` up to `first[i + 1]`."""
        self.stages = [*self.of_trees, Stage(whole.text, mapped(options, lambda atom: atom))]

    @property
    def has_choice(self) -> bool:
        """Whether the spelling of a word can bear on the conditions."""
        return len({kind.letter for kind in self.kinds}) < len(self.kinds)

    def signature(self, letter: int, text: str) -> Signature:
        terminal = self._terminals[letter]
        return tuple(
            (atom.matching(terminal, text) if text else None)
            if isinstance(atom, Fits)
            else int(terminal in atom.names and not predicate(atom.test)(text))
            for atom in self._atoms
        )

    def with_any_text(self, automaton: Automaton) -> Automaton:
        """After the kinds it has a symbol for each letter, which it accepts where every kind would do."""
        rows = [{kind: to for mask, to in row for kind in bits(mask)} for row in automaton.edges]
        symbols = [*([kind] for kind in range(len(self.kinds))), *map(range, self.first, self.first[1:])]
        spend = self._grammar.limits.allowance("states", "", steps_a_unit=_STEPS_PER_STATE)

        def moves(states: frozenset[int]) -> Iterator[tuple[int, frozenset[int]]]:
            spend(len(symbols) * len(states))
            for symbol, kinds in enumerate(symbols):
                if -1 not in (
                    targets := frozenset([rows[at].get(kind, -1) for at in states for kind in kinds] or [-1])
                ):
                    yield 1 << symbol, targets

        return minimise(
            explore(frozenset([0]), moves, lambda states: all(automaton.accepting[at] for at in states))
        )

    def _kinds_of(self, letter: int) -> Iterator[Kind]:
        grammar, terminal, dfa = self._grammar, self._terminals[letter], self._speller.automaton(letter)
        items = (item for atom in self._atoms if isinstance(atom, Fits) for item in atom.items)
        fixed = [*dict.fromkeys(item.text for item in items if terminal in item.terminals and item.text)]
        tests = [atom.test for atom in self._atoms if isinstance(atom, Every) and terminal in atom.names]
        pattern = grammar.terminals[self._names[letter]].pattern
        if dfa is None:
            is_newline = grammar.frontend.indentation and terminal == grammar.frontend.indentation.newline
            yield Kind(letter, self.signature(letter, "\n" if is_newline else ""), None)
        elif pool := grammar.tokens.get(self._names[letter]):
            signatures = {text: self.signature(letter, text) for text in pool}
            for signature in dict.fromkeys(signatures.values()):
                own = Pattern.of_texts([text for text in pool if signatures[text] == signature])
                yield Kind(letter, signature, Texts(own, charset.EVERYTHING, grammar.limits, terminal))
        elif fixed and pattern and (whole := self._library.written(pattern)).loose:
            own_texts = [
                self._library.written(Pattern.of_text(text))
                for text in fixed
                if whole.compiled.fullmatch(text)
            ]
            yield from (Kind(letter, self.signature(letter, texts.plain[0]), texts) for texts in own_texts)
            yield Kind(letter, (0,) * len(self._atoms), whole)
        elif fixed or tests or (dfa.accepting[0] and not grammar.frontend.has_lexer):
            parts = [dfa_of(test, grammar.alphabet, grammar.limits) for test in tests]
            parts += [Dfa.of_sets([*map(charset.of, text)], grammar.alphabet) for text in ("", *fixed)]
            for texts in map(self._library.written, self._split(dfa, parts)):
                if self._speller.reads(letter, texts.dfa) or (
                    texts.only == "" and not grammar.frontend.has_lexer
                ):
                    yield Kind(letter, self.signature(letter, texts.plain[0]), texts)
        else:
            yield Kind(letter, self.signature(letter, " "), None)

    def _split(self, whole: Dfa, parts: Sequence[Dfa]) -> list[Dfa]:
        """The coarsest sets of its texts that none of the parts cuts."""
        atoms = Atoms(self._grammar.alphabet, [whole, *parts], [])
        found = [atoms.automaton(whole)]
        for part in map(atoms.automaton, dict.fromkeys(parts)):
            halves = (cut(each, part, self._spend) for each in found for cut in (intersection, difference))
            found = [half for half in halves if half.edges]
        sets = [atoms.chars(1 << atom) for atom in bits(atoms.characters)]
        return [Dfa.of(each, sets) for each in found]

    def _cases(self, formula: Formula) -> list[Case]:
        """By Shannon's expansion on the atoms that are about the tree."""
        guards: dict[Automaton, list[Formula]] = {}
        pending: list[tuple[tuple[Formula, ...], Formula]] = [((), formula)]
        for guard, rest in pending:
            self._spend(_STEPS_PER_STATE)
            if (atom := next((a for a, _ in atoms_of(rest) if not _is_of_texts(a)), None)) is None:
                guards.setdefault(self._automaton(rest), []).append(And(guard))
                continue
            for literal, value in (atom, True), (Not(atom), False):
                known = {atom: value}
                pending.append(((*guard, literal), mapped(rest, lambda each: known.get(each, each))))  # noqa: B023
        return [Case(Or(tuple(each)), automaton) for automaton, each in guards.items() if automaton.edges]

    def _automaton(self, formula: Formula) -> Automaton:
        everything = minimise(Automaton(((((1 << len(self.kinds)) - 1, 0),) if self.kinds else (),), (True,)))
        if isinstance(formula, Not):
            return difference(everything, self._automaton(formula.part), self._spend)
        if isinstance(formula, Or):
            return union([NOTHING, *map(self._automaton, formula.parts)], self._spend)
        if isinstance(formula, And):
            for part in formula.parts:
                everything = intersection(everything, self._automaton(part), self._spend)
            return everything
        assert isinstance(formula, Fits | Every)
        own = [kind.signature[self._atoms.index(formula)] for kind in self.kinds]
        if isinstance(formula, Fits):
            return fitting(formula, own, self._grammar.limits)
        passing = sum((not breaks) << kind for kind, breaks in enumerate(own))
        return Automaton((((passing, 0),) if passing else (),), (True,))

    def _over_letters(self, automaton: Automaton) -> Formula:
        def letters(mask: int) -> int:
            return sum({1 << self.kinds[kind].letter for kind in bits(mask)})

        nfa = Nfa(self._spend)
        edges = tuple(tuple((letters(mask), to) for mask, to in row) for row in automaton.edges)
        nfa.insert(0, Automaton(edges, automaton.accepting), 1)
        found = nfa.minimal()
        return TRUE if found.edges == ((((1 << len(self._names)) - 1, 0),),) else Reads(found)


def _is_of_texts(atom: Formula) -> TypeGuard[Fits | Every]:
    return isinstance(atom, Fits | Every)


def _bracketed(condition: Condition) -> str:
    return f"({condition.text})" if isinstance(condition.formula, Or) else condition.text
