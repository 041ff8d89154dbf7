"""One run of `fuzz`: draw inputs, run them in rounds, and look at the outcomes in the order of the samples.

Every decision goes by that order, so the findings do not depend on the number of jobs.
"""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from itertools import chain
from pathlib import Path

from gramsample import progress
from gramsample.errors import GramsampleError, OptionError, abridged, warn
from gramsample.files import make_folder
from gramsample.fuzzing.failure import Failure, Failures
from gramsample.fuzzing.findings import Findings
from gramsample.fuzzing.grouping import Symptom
from gramsample.fuzzing.options import FuzzOptions
from gramsample.fuzzing.outcome import Outcome
from gramsample.fuzzing.runner import Runner
from gramsample.fuzzing.targets import PLACEHOLDER, CommandJob, FunctionJob, Job
from gramsample.sampling.drawer import Drawer
from gramsample.sampling.workers import Workers
from gramsample.text.speller import word_of

_ROUND_A_JOB = 16  # Inputs a round: enough to keep the jobs busy, and few to waste if the run stops.
_PROBES = 20  # Valid inputs that must all be rejected before the target is taken to be set up wrongly.
_MOST_FAILURES = 50  # More than anyone reads before mending some.
_MOST_TIMEOUTS = 20  # Each costs the whole timeout, and all are one finding.


class Campaign:
    def __init__(self, options: FuzzOptions, report: Callable[[Failure], object] | None) -> None:
        """`report` is told of each finding as soon as it is saved."""
        self._options, self._report = options, report
        self._workers = Workers(Drawer(options.request))
        self.failures = Failures()
        self._timeouts = 0
        self._excused: list[str] = []
        if options.folder is not None:
            make_folder(options.folder)

    def run(self) -> None:
        """An interrupt is passed on only if nothing has been found."""
        try:
            with _runner(self._options) as runner:
                findings = Findings(self._options, self._workers.drawer, runner, self.failures, self._report)
                self._rounds(runner, findings)
        except KeyboardInterrupt:
            if not self.failures:
                raise
            ran = self.failures.inputs
            warn(f"interrupted after {ran:,} inputs; what was found is kept, perhaps not fully shrunk")
        if self._excused:
            warn(
                f"{self._options.grammar.name}: {len(self._excused):,} rejections do not count, since its "
                f"own parser rejects those texts too, such as {self._excused[0]}; look for a conflict"
            )

    def _rounds(self, runner: Runner, findings: Findings) -> None:
        options, size = self._options, 1
        with progress.task("Fuzzing") as update:
            while self.failures.inputs < options.samples:
                first = self.failures.inputs
                batches = self._workers.here(first, min(first + size * options.jobs, options.samples))
                texts = [text for batch in batches for text in batch.samples]
                timeouts = self._timeouts
                self._round(runner, findings, texts)
                if reason := self._reason_to_stop():
                    warn(f"stopped after {self.failures.inputs:,} inputs, as {reason}")
                    return
                # Short rounds waste less time on timeouts that come after the last one allowed.
                size = 1 if self._timeouts > timeouts else min(2 * size, _ROUND_A_JOB)
                update(self.failures.inputs / options.samples)

    def _round(self, runner: Runner, findings: Findings, texts: list[str]) -> None:
        first = self.failures.inputs
        outcomes: dict[int, Outcome] = {}
        try:
            runner.run_all(texts, outcomes)
            if not first and (self._options.request.invalid or outcomes[0].kind == "rejected"):
                self._check_it_accepts_something(runner, findings)
            for place, text in enumerate(texts):
                if not self._reason_to_stop():
                    self._judge(findings, first + place, text, outcomes[place], shrink=True)
                del outcomes[place]
        except KeyboardInterrupt:
            for place in sorted(outcomes):
                self._judge(findings, first + place, texts[place], outcomes[place], shrink=False)
            raise

    def _judge(self, findings: Findings, number: int, text: str, outcome: Outcome, *, shrink: bool) -> None:
        if outcome.kind == ("rejected" if self._options.request.invalid else "accepted"):
            self.failures.inputs += 1
        elif excuse := findings.excuse(text, outcome):
            self.failures.inputs += 1
            self._excused.append(f"{abridged(text)} ({excuse})")
        else:
            findings.add(number, text, outcome, shrink=shrink)
            self.failures.inputs += 1
            self.failures.failed += 1
            self._timeouts += outcome.kind == "timeout"

    def _reason_to_stop(self) -> str | None:
        if self._timeouts >= _MOST_TIMEOUTS:
            return f"{self._timeouts} of them ran out of time; mend that, or raise the timeout"
        if len(self.failures) >= _MOST_FAILURES:
            return f"there are {len(self.failures)} distinct failures; mend some, and run it again"
        return None

    def _check_it_accepts_something(self, runner: Runner, findings: Findings) -> None:
        """A target that rejects every valid input is set up wrongly, and would pass with near misses."""
        options = self._options
        request = options.request
        drawer = Drawer(replace(request, invalid=False)) if request.invalid else self._workers.drawer
        drawn = (drawer.drawn(number).text for number in range(_PROBES))
        words = chain([None], (word_of(drawer.drawn(number).tokens) for number in range(_PROBES)))
        rejected: dict[str, Outcome] = {}
        simplest = filter(None, map(findings.shrinker.simplest_text, words))
        for text in chain(drawn, (drawer.hooked(text, 0, any_size=True) for text in simplest)):
            if text is not None and text not in rejected:
                rejected[text] = runner.run(text)
                if rejected[text].kind != "rejected":
                    return
        text = min(rejected, key=len)
        raise OptionError(
            f"{options.target_name} rejects everything: all {len(rejected)} valid inputs tried, such as "
            f"{abridged(text)}{_said(text, rejected[text])}; check that {_expectation(options)}"
        )


def _said(text: str, outcome: Outcome) -> str:
    parts = f"exit status {outcome.status}" if outcome.status else "", Symptom.of(text, outcome).message
    return f" ({': '.join(filter(None, parts))})"


def _expectation(options: FuzzOptions) -> str:
    if callable(options.target):
        return "the function takes one str, and returns if it is valid"
    if any(PLACEHOLDER in argument for argument in options.target[1:]):
        return f"the command reads the file {PLACEHOLDER} and ends with status 0 if it is valid"
    return f"the command reads standard input (else give it the file {PLACEHOLDER}) and ends with status 0"


@contextmanager
def _runner(options: FuzzOptions) -> Iterator[Runner]:
    with ExitStack() as stack:
        jobs: list[Job]
        if callable(options.target):
            jobs = [FunctionJob(options.target, options.rejects) for _ in range(options.jobs)]
        else:
            try:
                scratch = tempfile.TemporaryDirectory(prefix="gramsample-", ignore_cleanup_errors=True)
            except OSError as error:
                raise GramsampleError(
                    f"cannot make a folder for the target's inputs: {error.strerror}; set TMPDIR to another"
                ) from None
            folder = Path(stack.enter_context(scratch))
            jobs = [CommandJob(options.target, folder / f"input{number}") for number in range(options.jobs)]
        runner = Runner(jobs, options.timeout)
        stack.callback(runner.stop)
        yield runner
