"""The work on one failure: run it again, shrink it, and describe what is left."""

from collections.abc import Callable
from contextlib import suppress

from gramsample import progress
from gramsample.fuzzing.failure import Failure
from gramsample.fuzzing.grouping import Symptom
from gramsample.fuzzing.outcome import Outcome
from gramsample.fuzzing.runner import Runner
from gramsample.fuzzing.shrinking import Exhausted, Steps
from gramsample.text.model import Grammar

_RUNS, _TIMEOUTS = 1000, 15  # The most that are spent on shrinking one failure of `fuzz`.
_REPEATS = 3  # Runs that tell whether a failure recurs. One that shows half the time is seldom missed.
_SUMMARY_WIDTH = 160  # Two lines of a terminal.


class Trial:
    """`text` and `outcome` are always a failure that was seen."""

    def __init__(
        self, runner: Runner, symptom: Symptom, outcome: Outcome, grammar: Grammar, patience: int = 1
    ) -> None:
        """`patience` multiplies the bounds on runs."""
        self._runner, self._most_runs, self._most_timeouts = runner, patience * _RUNS, patience * _TIMEOUTS
        self.symptom, self.text, self.outcome = symptom, symptom.text, outcome
        self._grammar = grammar
        self.flaky = self.is_minimal = False
        self.verdict = "not to the end, as the run was stopped"
        self._passed: set[str] = set()
        self._runs = self._timeouts = 0

    def shrink(self, steps: Steps, hooked: Callable[[str], str | None]) -> None:
        """What is shrunk is the input before the hooks. The target gets what they make of each step."""
        if not any(self._recurs() for _ in range(_REPEATS)):
            self.verdict = f"no, as it did not fail again in {_REPEATS} tries"
            return
        with suppress(Exhausted), progress.task("Shrinking") as update:
            try:
                text = next(steps)
                while True:
                    update(self._runs / self._most_runs, f"{len(self.text):,} characters")
                    text = steps.send(self._fails(hooked(text)))
            except StopIteration:
                self.is_minimal = True
        self.verdict = (
            f"until {'no step made it simpler' if self.is_minimal else 'the limit on work was reached'}"
        )
        for _ in range(1 if self.outcome.kind == "timeout" else _REPEATS):
            self._recurs()

    def failure(self, seed: int) -> Failure:
        outcome, symptom = self.outcome, Symptom.of(self.text, self.outcome)
        streams = {"standard output": outcome.stdout, "standard error": outcome.stderr}
        said = "".join(char if char.isprintable() else " " for char in symptom.message or symptom.ending[2])
        ending = f"{outcome.ending()} (flaky)" if self.flaky else outcome.ending()
        return Failure(
            kind=outcome.kind,
            text=self._grammar.coding.given_out(self.text),
            summary=f"{ending}: {said[:_SUMMARY_WIDTH]}" if said else ending,
            original=self._grammar.coding.given_out(self.symptom.text),
            output="\n".join(f"--- {name}\n{text}" for name, text in streams.items() if text),
            flaky=self.flaky,
            seed=seed,
        )

    def _recurs(self) -> bool:
        recurs = self.symptom.matches(Symptom.of(self.text, self._runner.run(self.text)))
        self.flaky |= not recurs
        return recurs

    def _fails(self, text: str | None) -> bool:
        if text is None or text in self._passed:
            return False
        if self._runs == self._most_runs or self._timeouts == self._most_timeouts:
            raise Exhausted
        outcome = self._runner.run(text)
        self._runs += 1
        self._timeouts += outcome.kind == "timeout"
        if not self.symptom.matches(Symptom.of(text, outcome)) or excuse(self._grammar, text, outcome):
            self._passed.add(text)
            return False
        self.text, self.outcome = text, outcome
        return True


def excuse(grammar: Grammar, text: str, outcome: Outcome) -> str | None:
    """Why the target was right to reject a word: the Lark parser that the user chose does so too."""
    grammar = grammar.unpooled or grammar
    parser = grammar.frontend.own_parser
    if outcome.kind != "rejected" or parser is None or not parser.stated:
        return None
    # Lark rejects the text of a token that only the user can spell, and that says nothing of the target.
    if any(grammar.terminals[name].pattern is None for name in grammar.tokens):
        return None
    return parser.rejection(text)
