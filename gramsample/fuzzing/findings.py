"""Turns failing inputs into findings: one for each fault, confirmed, shrunk and saved."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial

from gramsample import progress
from gramsample.fuzzing.failure import Failure
from gramsample.fuzzing.grouping import Symptom
from gramsample.fuzzing.inputs import Input
from gramsample.fuzzing.options import FuzzOptions
from gramsample.fuzzing.outcome import Outcome
from gramsample.fuzzing.runner import Runner
from gramsample.fuzzing.saving import save
from gramsample.fuzzing.shrinking import Shrinker, cut_text
from gramsample.fuzzing.targets import uninterrupted
from gramsample.fuzzing.trial import Trial
from gramsample.sampling.drawer import Drawer
from gramsample.sampling.near_misses import kind_of_edit

_EDITS = 12  # How many kinds of accepted near miss are shrunk.


class Findings:
    def __init__(
        self,
        options: FuzzOptions,
        drawer: Drawer,
        runner: Runner,
        failures: list[Failure],
        report: Callable[[Failure], object] | None,
    ) -> None:
        self._options, self._drawer, self._runner, self._report = options, drawer, runner, report
        self.failures = failures
        self._symptoms: list[Symptom] = []
        self._edits: set[tuple[tuple[int, ...], ...]] = set()
        self._shapes: set[tuple[str, int, str, str]] = set()

    @cached_property
    def shrinker(self) -> Shrinker:
        return Shrinker(self._options.grammar, self._drawer.language, self._drawer.near_misses)

    def add(self, given: Input, outcome: Outcome, *, shrink: bool) -> None:
        """If it is interrupted, it first keeps what it has."""
        symptom = Symptom.of(given.text, outcome)
        if outcome.kind != "accepted" and any(map(symptom.matches, self._symptoms)):
            return
        trial = Trial(self._runner, symptom, outcome, self._options.grammar)
        try:
            if outcome.kind == "accepted" and not self._is_new_edit(given, shrink):
                return
            if shrink and given.drawn:
                drawn = given.drawn()
                trial.shrink(self.shrinker.steps(drawn.tokens), partial(self._drawer.hooked, key=drawn.key))
            elif shrink:
                trial.shrink(cut_text(given.text), str)
        except BaseException:
            self._keep(given, trial)
            raise
        self._keep(given, trial)

    def _is_new_edit(self, given: Input, shrink: bool) -> bool:
        """An accepted input has no message to go by, so a few are shrunk, and told apart by the result."""
        if not shrink or not given.drawn or len(self._edits) == _EDITS:
            return not any(failure.kind == "accepted" for failure in self.failures)
        edit = kind_of_edit(given.drawn().tokens)
        is_new = edit not in self._edits
        self._edits.add(edit)
        return is_new

    def _keep(self, given: Input, trial: Trial) -> None:
        options = self._options
        with uninterrupted():
            last = Symptom.of(trial.text, trial.outcome)
            shape = (*last.ending, trial.text)
            known = shape in self._shapes
            if trial.outcome.kind != "accepted":
                known = known or any(map(last.matches, self._symptoms))
                self._symptoms += trial.symptom, last
            self._shapes.add(shape)
            if known:
                return
            failure = trial.failure(options.request.seed)
            if options.folder is not None:
                facts = {"sample": f"{given.origin} of seed {failure.seed}", "shrunk": trial.verdict}
                failure = replace(failure, path=save(options, options.folder, failure, facts))
            self.failures.append(failure)
            if self._report:
                progress.make_way()
                self._report(failure)
