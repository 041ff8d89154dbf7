"""`Language`: a grammar over letters, with its normal forms and the way from its words back to text."""

from dataclasses import dataclass, replace
from functools import cached_property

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


@dataclass(frozen=True, eq=False)
class Language:
    cfg: Cfg
    speller: Speller
    limits: Limits
    hint: str | None = None
    """One line of advice for a user at a terminal, when one big class swamps the samples."""
    unambiguous: bool = False
    """True if that is known from how it was made."""
    doubts: tuple[Doubt, ...] = ()
    all_spelled: bool = True
    """Whether it is proved that every word has a text."""

    def doubt(self, size: int) -> Doubt | None:
        """One that bears on the words up to this size."""
        return next((doubt for doubt in self.doubts if doubt.least <= size), None)

    @cached_property
    def is_proved(self) -> bool:
        """Whether it is proved that no word has two derivations by the rules as written."""
        return self.unambiguous or is_lalr(self.cfg.without_weightless())

    @cached_property
    @collector_paused()
    def as_written(self) -> NormalForm:
        """The normal form of the user's own rules, with nothing claimed about ambiguity."""
        return normal_form(self.cfg.without_weightless(), self.limits)

    @cached_property
    @collector_paused()
    @progress.waiting("Looking for a proof that it is unambiguous")
    def least_ambiguous(self) -> Program:
        """A program for the same words, proved unambiguous if that is within reach."""
        written = self.as_written.program
        if self.is_proved:
            return replace(written, unambiguous=True)
        from gramsample.grammar.flatten import flatten

        flattened = flatten(cfg := self.cfg.without_weightless())
        if flattened is cfg:
            return written
        flat = normal_form(flattened, self.limits, unambiguous=is_lalr(flattened)).program
        # Where flattening removes no ambiguity, it only makes walks longer and passes noisier.
        return (
            flat if flat.unambiguous or _log_derivations(flat) < _log_derivations(written) - 1e-6 else written
        )


def _log_derivations(program: Program) -> float:
    """Of the short words that are sampled by default. Zero if those are past a limit."""
    try:
        layout = layout_of(program, SizeRange().top(program))
    except LimitError:
        return 0
    return 0 if program.start is None else float(count_table(layout).logs(program.start).clip(0).sum())
