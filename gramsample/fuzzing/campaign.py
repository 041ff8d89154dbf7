"""One run of `fuzz`: draw inputs, run them in rounds, and look at the outcomes in the order of the inputs.

Every decision goes by that order, so the findings do not depend on the number of jobs.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

from gramsample import progress
from gramsample.errors import OptionError, Verbatim, abridged, warn
from gramsample.files import make_folder
from gramsample.fuzzing.corpus import Corpus
from gramsample.fuzzing.failure import Failure, Failures
from gramsample.fuzzing.findings import Findings
from gramsample.fuzzing.grouping import Symptom
from gramsample.fuzzing.inputs import Input, Inputs
from gramsample.fuzzing.options import FuzzOptions, Target
from gramsample.fuzzing.outcome import Outcome
from gramsample.fuzzing.runner import Runner, running
from gramsample.fuzzing.targets import PLACEHOLDER
from gramsample.fuzzing.trial import excuse
from gramsample.sampling.drawer import Drawer
from gramsample.sampling.empty import drawer_for
from gramsample.text.speller import word_of

_ROUND_A_JOB = 16  # Inputs a round: enough to keep the jobs busy, and few to waste if the run stops.
_PROBES = 20  # Valid inputs that must all be rejected before the target is taken to be set up wrongly.
_MOST_FAILURES = 50  # More than anyone reads before mending some.
_MOST_TIMEOUTS = 20  # Each costs the whole timeout, and all are one finding.
_MOST_TIMEOUT_SHARE = 0.01  # A guided run is long, and goes on past those while they are rarer than this.


class Campaign:
    def __init__(self, options: FuzzOptions, report: Callable[[Failure[Any]], object] | None) -> None:
        """`report` is told of each finding as soon as it is saved."""
        self._options, self._report = options, report
        self._drawer = drawer = drawer_for(options.request)
        drawer.warn_of_long_productions()
        self.failures: Failures[Any] = Failures()
        self._timeouts, self._is_probed = 0, False
        self._excused: list[str] = []
        if options.folder is not None:
            make_folder(options.folder)
        self._inputs: Inputs
        if options.target.traced:
            from gramsample.fuzzing.guidance import Guided

            self._inputs = Guided(options.grammar, drawer, options.corpus)
        else:
            self._inputs = (
                Corpus(options.grammar, drawer, options.corpus) if options.corpus else Inputs(drawer)
            )

    def run(self) -> None:
        """An interrupt is passed on only if nothing has been found."""
        try:
            with running(self._options.target) as runner:
                findings = Findings(self._options, self._drawer, runner, self.failures, self._report)
                self._rounds(runner, findings)
        except KeyboardInterrupt:
            if not self.failures:
                raise
            ran = self.failures.inputs
            warn(
                f"interrupted after {ran:,} inputs; "
                "the failures found so far are kept, but may not be fully shrunk"
            )
        if self._options.target.traced:
            self.failures.edges, self.failures.kept = self._inputs.edges, self._inputs.kept
            if self.failures.inputs and not self.failures.edges:
                warn(
                    f"{self._options.target.name} ran no Python code from a file, so nothing guided the run; "
                    "for native code use AFL++ or Atheris with a Mutator"
                )
        if self._excused:
            warn(
                f"{self._options.grammar.name}: {len(self._excused):,} rejections do not count, since the "
                f"grammar's own parser rejects those texts too, such as {self._excused[0]}"
            )

    def _rounds(self, runner: Runner, findings: Findings) -> None:
        options, files, size = self._options, self._inputs.files, 1
        with progress.task("Fuzzing") as update:
            while (done := self.failures.inputs) < len(files) + options.samples:
                wanted, timeouts = size * options.target.jobs, self._timeouts
                inputs = files[done : done + wanted] or self._inputs.round(
                    done - len(files), wanted, options.samples
                )
                self._round(runner, findings, inputs)
                if reason := self._reason_to_stop():
                    warn(f"stopped after {self.failures.inputs:,} inputs, as {reason}")
                    return
                # Short rounds waste less time on timeouts that come after the last one allowed.
                size = 1 if self._timeouts > timeouts else min(2 * size, _ROUND_A_JOB)
                update(self.failures.inputs / (len(files) + options.samples), self._inputs.status)

    def _round(self, runner: Runner, findings: Findings, inputs: Sequence[Input]) -> None:
        outcomes: dict[int, Outcome] = {}
        try:
            runner.run_all([each.text for each in inputs], outcomes)
            for place, given in enumerate(inputs):
                if given.drawn and not self._is_probed:
                    self._is_probed = True
                    if self._options.request.invalid or outcomes[place].kind == "rejected":
                        self._check_it_accepts_something(runner, findings)
                if not self._reason_to_stop():
                    self._judge(findings, given, outcomes[place], shrink=True)
                del outcomes[place]
        except KeyboardInterrupt:
            for place in sorted(outcomes):
                self._judge(findings, inputs[place], outcomes[place], shrink=False)
            raise

    def _judge(self, findings: Findings, given: Input, outcome: Outcome, *, shrink: bool) -> None:
        options = self._options
        self._inputs.learn(given, outcome)
        if options.target.crashes_only or not given.drawn:
            passes = outcome.kind in ("accepted", "rejected")
        else:
            passes = outcome.kind == ("rejected" if options.request.invalid else "accepted")
        if not passes and (reason := excuse(options.grammar, given.text, outcome)):
            self._excused.append(f"{abridged(given.text)} ({reason})")
        elif not passes:
            findings.add(given, outcome, shrink=shrink)
            self.failures.failed += 1
            self._timeouts += outcome.kind == "timeout"
        self.failures.inputs += 1

    def _reason_to_stop(self) -> str | None:
        allowed = _MOST_TIMEOUT_SHARE * self.failures.inputs if self._options.target.traced else 0
        if self._timeouts >= max(_MOST_TIMEOUTS, allowed):
            return f"{self._timeouts} of them ran out of time; fix the slow cases, or raise the timeout"
        if len(self.failures) >= _MOST_FAILURES:
            return f"there are {len(self.failures)} distinct failures; fix some, and run it again"
        return None

    def _check_it_accepts_something(self, runner: Runner, findings: Findings) -> None:
        """A target that rejects every valid input is set up wrongly, and would pass with near misses."""
        request, target = self._options.request, self._options.target
        drawer = Drawer(replace(request, invalid=False)) if request.invalid else self._drawer
        own = [each.text for each in self._inputs.files if each.drawn][:_PROBES]
        drawn = (drawer.drawn(number).text for number in range(_PROBES))
        words = chain([None], (word_of(drawer.drawn(number).tokens) for number in range(_PROBES)))
        rejected: dict[str, Outcome] = {}
        simplest = filter(None, map(findings.shrinker.simplest_text, words))
        for text in chain(own, drawn, (drawer.hooked(text, 0) for text in simplest)):
            if text is not None and text not in rejected:
                rejected[text] = runner.run(text)
                if rejected[text].kind != "rejected":
                    return
        text = min(rejected, key=len)
        message = Verbatim(
            f"{target.name} rejects everything: all {len(rejected)} valid inputs tried, such as "
            f"{abridged(text)}{_said(text, rejected[text])}; check that {_expectation(target)}"
        )
        # A target that checks more than syntax may accept few texts, and can crash all the same.
        if not target.crashes_only:
            raise OptionError(message)
        warn(message)


def _said(text: str, outcome: Outcome) -> str:
    parts = f"exit status {outcome.status}" if outcome.status else "", Symptom.of(text, outcome).message
    return f" ({': '.join(filter(None, parts))})"


def _expectation(target: Target) -> str:
    if callable(target.run):
        kind = "bytes" if target.coding.is_bytes else "one str"
        return f"the function takes {kind}, and returns without raising if the input is valid"
    if any(PLACEHOLDER in argument for argument in target.run[1:]):
        return f"the command reads the file {PLACEHOLDER} and ends with status 0 if the input is valid"
    return (
        f"the command reads standard input and ends with status 0, or add {PLACEHOLDER} to pass it the "
        "input as a file"
    )
