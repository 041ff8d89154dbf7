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
    @collector_paused()
    @progress.waiting("Building in the conditions")
    def _by_trees(self) -> "Restriction":
        assert self.conditions
        return self.conditions.built_into(self.cfg, self.conditions.of_tree)

    @cached_property
    def _restriction(self) -> "Restriction":
        return self._by_word(self._by_trees.cfg)

    @collector_paused()
    @progress.waiting("Building in the conditions")
    def _by_word(self, cfg: Cfg) -> "Restriction":
        assert self.conditions
        return self.conditions.built_into(cfg, self.conditions.of_word)

    @cached_property
    def is_proved(self) -> bool:
        """Whether it is proved that no word has two derivations in the normal form of `restricted`."""
        if not (self.unambiguous or is_lalr(self.cfg.without_weightless())):
            return False
        return not self.conditions or (
            not self.conditions.has_loops
            and self._by_trees.is_deterministic
            and self._restriction.is_deterministic
        )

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

        of_word = self.conditions and self.conditions.of_word
        cfg = (self._by_trees.cfg if self.conditions else self.cfg).without_weightless()
        flattened = flatten(cfg)
        if flattened is cfg:
            return self.as_written.program
        flat = normal_form(flattened, self.limits, unambiguous=is_lalr(flattened)).program
        if not flat.unambiguous:
            written = normal_form(cfg, self.limits) if of_word else self.as_written
            # Where flattening removes no ambiguity, it only makes walks longer and passes noisier.
            if _log_derivations(flat) >= _log_derivations(written.program) - 1e-6:
                return self.as_written.program
        if not of_word:
            return flat
        cfg, _, is_deterministic = self._by_word(flattened)
        return normal_form(cfg, self.limits, unambiguous=flat.unambiguous and is_deterministic).program


def _log_derivations(program: Program) -> float:
    """Of the short words that are sampled by default. Zero if those are past a limit."""
    try:
        layout = layout_of(program, SizeRange().top(program))
    except LimitError:
        return 0
    return 0 if program.start is None else float(count_table(layout).logs(program.start).clip(0).sum())
