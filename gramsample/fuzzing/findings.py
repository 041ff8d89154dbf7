"""Turns failing inputs into findings: one for each fault, confirmed, shrunk and saved."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial

from gramsample import progress
from gramsample.fuzzing.failure import Failure
from gramsample.fuzzing.grouping import Symptom
from gramsample.fuzzing.options import FuzzOptions
from gramsample.fuzzing.outcome import Outcome
from gramsample.fuzzing.runner import Runner
from gramsample.fuzzing.saving import save
from gramsample.fuzzing.shrinking import Exhausted, Shrinker
from gramsample.fuzzing.targets import uninterrupted
from gramsample.sampling.drawer import Drawer
from gramsample.sampling.near_misses import kind_of_edit
from gramsample.text.speller import Token

_RUNS, _TIMEOUTS = 1000, 15  # The most that are spent on shrinking one failure.
_REPEATS = 3  # Runs that tell whether a failure recurs. One that shows half the time is seldom missed.
_EDITS = 12  # How many kinds of accepted near miss are shrunk.
_SUMMARY_WIDTH = 160  # Two lines of a terminal.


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
        return Shrinker(self._options.grammar, self._drawer)

    def excuse(self, text: str, outcome: Outcome) -> str | None:
        """Why the target was right to reject a word: the Lark parser that the user chose does so too."""
        grammar = self._options.grammar.unpooled or self._options.grammar
        parser = grammar.frontend.own_parser
        if outcome.kind != "rejected" or parser is None or not parser.stated:
            return None
        # Lark rejects the text of a token that only the user can spell, and that says nothing of the target.
        if any(grammar.terminals[name].pattern is None for name in grammar.tokens):
            return None
        return parser.rejection(text)

    def add(self, number: int, text: str, outcome: Outcome, *, shrink: bool) -> None:
        """If it is interrupted, it first keeps what it has."""
        symptom = Symptom.of(text, outcome)
        if outcome.kind != "accepted" and any(map(symptom.matches, self._symptoms)):
            return
        trial = _Trial(self, self._runner, symptom, outcome)
        try:
            if outcome.kind == "accepted" and not self._is_new_edit(number, shrink):
                return
            if shrink:
                drawn = self._drawer.drawn(number)
                trial.shrink(drawn.tokens, partial(self._drawer.hooked, key=drawn.key, any_size=True))
        except BaseException:
            self._keep(number, trial)
            raise
        self._keep(number, trial)

    def _is_new_edit(self, number: int, shrink: bool) -> bool:
        """An accepted input has no message to go by, so a few are shrunk, and told apart by the result."""
        if not shrink or len(self._edits) == _EDITS:
            return not any(failure.kind == "accepted" for failure in self.failures)
        edit = kind_of_edit(self._drawer.drawn(number).tokens)
        is_new = edit not in self._edits
        self._edits.add(edit)
        return is_new

    def _keep(self, number: int, trial: "_Trial") -> None:
        with uninterrupted():
            last = Symptom.of(trial.text, trial.outcome)
            shape = (*last.ending, trial.text)
            known = shape in self._shapes
            if trial.outcome.kind != "accepted":
                known = known or any(map(last.matches, self._symptoms))
                self._symptoms += trial.symptom, last
            self._shapes.add(shape)
            if not known:
                self.failures.append(self._saved(number, trial, last))
                if self._report:
                    self._report(self.failures[-1])

    def _saved(self, number: int, trial: "_Trial", symptom: Symptom) -> Failure:
        options, outcome = self._options, trial.outcome
        streams = {"standard output": outcome.stdout, "standard error": outcome.stderr}
        said = "".join(char if char.isprintable() else " " for char in symptom.message or symptom.ending[2])
        ending = f"{outcome.ending()} (flaky)" if trial.flaky else outcome.ending()
        failure = Failure(
            kind=outcome.kind,
            text=trial.text,
            summary=f"{ending}: {said[:_SUMMARY_WIDTH]}" if said else ending,
            original=trial.symptom.text,
            output="\n".join(f"--- {name}\n{text}" for name, text in streams.items() if text),
            flaky=trial.flaky,
            seed=options.request.seed,
        )
        if options.folder is None:
            return failure
        facts = {"sample": f"number {number} of seed {failure.seed}", "shrunk": trial.verdict}
        return replace(failure, path=save(options, options.folder, failure, facts))


class _Trial:
    """The work on one failure. `text` and `outcome` are always a failure that was seen."""

    def __init__(self, findings: Findings, runner: Runner, symptom: Symptom, outcome: Outcome) -> None:
        self._findings, self._runner = findings, runner
        self.symptom, self.text, self.outcome = symptom, symptom.text, outcome
        self.flaky = False
        self.verdict = "not to the end, as the run was stopped"
        self._passed: set[str] = set()
        self._runs = self._timeouts = 0

    def shrink(self, tokens: list[Token], hooked: Callable[[str], str | None]) -> None:
        """What is shrunk is the input before the hooks. The target gets what they make of each step."""
        if not any(self._recurs() for _ in range(_REPEATS)):
            self.verdict = f"no, as it did not fail again in {_REPEATS} tries"
            return
        verdict = "until the limit on work was reached"
        with suppress(Exhausted), progress.task("Shrinking") as update:
            self._findings.shrinker.shrink(tokens, lambda text: self._fails(update, hooked(text)))
            verdict = "until no step made it simpler"
        self.verdict = verdict
        for _ in range(1 if self.outcome.kind == "timeout" else _REPEATS):
            self._recurs()

    def _recurs(self) -> bool:
        recurs = self.symptom.matches(Symptom.of(self.text, self._runner.run(self.text)))
        self.flaky |= not recurs
        return recurs

    def _fails(self, update: progress.Update, text: str | None) -> bool:
        if text is None or text in self._passed:
            return False
        if self._runs == _RUNS or self._timeouts == _TIMEOUTS:
            raise Exhausted
        update(self._runs / _RUNS)
        outcome = self._runner.run(text)
        self._runs += 1
        self._timeouts += outcome.kind == "timeout"
        if not self.symptom.matches(Symptom.of(text, outcome)) or self._findings.excuse(text, outcome):
            self._passed.add(text)
            return False
        self.text, self.outcome = text, outcome
        return True
