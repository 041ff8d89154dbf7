"""`Language`: a grammar over letters, with its normal forms and the way from its words back to text."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

from gramsample import progress
from gramsample.collector import collector_paused
from gramsample.engine.filling import count_table
from gramsample.engine.layout import layout_of
from gramsample.engine.sizes import SizeRange
from gramsample.errors import LimitError
from gramsample.grammar.cfg import Cfg
from gramsample.grammar.lalr import is_lalr
from gramsample.grammar.normal import NormalForm, normal_form
from gramsample.limits import Limits
from gramsample.program.model import Program
from gramsample.text.readings.matches import Doubt
from gramsample.text.speller import Speller

if TYPE_CHECKING:
    from gramsample.conditions.restriction import Restriction
    from gramsample.language.conditions import Conditions


@dataclass(frozen=True, eq=False)
class Language:
    cfg: Cfg
    """Without the conditions."""
    speller: Speller
    limits: Limits
    hint: str | None = None
    """One line of advice for a user at a terminal, when one big class swamps the samples."""
    unambiguous: bool = False
    """Of `cfg`: true if that is known from how it was made."""
    doubts: tuple[Doubt, ...] = ()
    all_spelled: bool = True
    """Whether it is proved that every word has a text."""
    conditions: "Conditions | None" = None

    def doubt(self, size: int) -> Doubt | None:
        """One that bears on the words up to this size."""
        return next((doubt for doubt in self.doubts if doubt.least <= size), None)

    @property
    def restricted(self) -> Cfg:
        """The words that meet the conditions, by copies of the rules of `cfg`."""
        return self._restriction.cfg if self.conditions else self.cfg

    @property
    def origins(self) -> Sequence[int]:
        """For each rule of `restricted`, its original's index in `cfg`, or -1 for a helper."""
        if not self.conditions:
            return range(len(self.cfg.rules))
        first = [*self._by_trees.origins, -1]
        return [first[at] for at in self._restriction.origins]

    @cached_property
    def _by_trees(self) -> "Restriction":
        assert self.conditions
        return self.conditions.built_into(self.cfg, self.conditions.nodes, self.conditions.of_tree)

    @cached_property
    def _restriction(self) -> "Restriction":
        assert self.conditions
        return self.conditions.built_into(self._by_trees.cfg, {}, self.conditions.of_word)

    @cached_property
    def is_proved(self) -> bool:
        """Whether it is proved that no word has two derivations in the normal form of `restricted`."""
        if not (self.unambiguous or is_lalr(self.cfg.without_weightless())):
            return False
        return not self.conditions or not (self._by_trees.adds_ambiguity or self._restriction.adds_ambiguity)

    @cached_property
    @collector_paused()
    def as_written(self) -> NormalForm:
        """That of `restricted`, with nothing claimed about ambiguity."""
        return normal_form(self.restricted.without_weightless(), self.limits)

    @cached_property
    @collector_paused()
    @progress.waiting("Looking for a proof that it is unambiguous")
    def least_ambiguous(self) -> Program:
        """A program for the same words, proved unambiguous if that is within reach."""
        if self.is_proved:
            return replace(self.as_written.program, unambiguous=True)
        from gramsample.grammar.flatten import flatten

        if self.conditions:
            return self._least_ambiguous_under(self.conditions)
        cfg = self.cfg.without_weightless()
        return self._if_better(flatten(cfg), cfg, self.as_written) or self.as_written.program

    def _least_ambiguous_under(self, conditions: "Conditions") -> Program:
        """A product is too large to rewrite well, so each comes as late as it can."""
        from gramsample.grammar.flatten import flatten, flatten_between

        cfg, nodes, is_proved = self.cfg.without_weightless(), conditions.nodes, False
        if conditions.of_tree:
            flat, numbers = flatten_between(cfg, nodes)
            if better := self._if_better(flat, cfg):
                cfg, nodes, is_proved = flat, {numbers[old]: nodes[old] for old in nodes}, better.unambiguous
            cfg, _, adds_ambiguity = conditions.built_into(cfg, nodes, conditions.of_tree)
            is_proved &= not adds_ambiguity
        if not is_proved and (better := self._if_better(flat := flatten(cfg), cfg)):
            cfg, is_proved = flat, better.unambiguous
        cfg, _, adds_ambiguity = conditions.built_into(cfg, {}, conditions.of_word)
        return normal_form(cfg, self.limits, unambiguous=is_proved and not adds_ambiguity).program

    def _if_better(self, flat: Cfg, cfg: Cfg, form: NormalForm | None = None) -> Program | None:
        """Where flattening removes no ambiguity, it only makes walks longer and passes noisier."""
        if flat is cfg:
            return None
        program = normal_form(flat, self.limits, unambiguous=is_lalr(flat)).program
        if program.unambiguous:
            return program
        before = _log_derivations((form or normal_form(cfg, self.limits)).program)
        return program if _log_derivations(program) < before - 1e-6 else None


def _log_derivations(program: Program) -> float:
    """Of the short words that are sampled by default. Zero if those are past a limit."""
    try:
        layout = layout_of(program, SizeRange().top(program))
    except LimitError:
        return 0
    return 0 if program.start is None else float(count_table(layout).logs(program.start).clip(0).sum())
