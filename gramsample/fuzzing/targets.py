"""One job's way to run the target: a command, or a Python function in a forked process.

Either runs in a process group of its own, so that it can be killed with all that it started.
"""

import faulthandler
import os
import select
import signal
import subprocess
import sys
import threading
import traceback
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

from gramsample.errors import GramsampleError, OptionError
from gramsample.fuzzing.crashes import PYTHON_FAULTS, shows_crash
from gramsample.fuzzing.outcome import Outcome
from gramsample.text.coding import Coding

if TYPE_CHECKING:
    from gramsample.fuzzing.tracing import Tracer

STOPS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
Function = Callable[[Any], object]
Rejects = type[BaseException] | tuple[type[BaseException], ...]
PLACEHOLDER = "{}"


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Puts off Ctrl-C and the like, which could strand a process. A child would inherit a signal mask."""
    caught: list[int] = []
    stops = STOPS if threading.current_thread() is threading.main_thread() else []
    handled = [stop for stop in stops if callable(signal.getsignal(stop))]
    before = {stop: signal.signal(stop, lambda number, _: caught.append(number)) for stop in handled}
    try:
        yield
    finally:
        for stop, old in before.items():
            signal.signal(stop, old)
        if caught:
            signal.raise_signal(caught[0])


class Job(ABC):
    outputs: Sequence[int] = ()
    """The descriptors from which to read the target's standard output and standard error."""
    alarms: Sequence[int] = ()
    """Descriptors that become readable when a run ends."""

    @abstractmethod
    def start(self, text: str) -> None: ...

    @abstractmethod
    def poll(self) -> Outcome | None:
        """How the run ended, or None while it goes on. The caller adds what `outputs` gave."""

    @abstractmethod
    def stop(self) -> None:
        """Kills whatever is running. The job can be started again."""

    @abstractmethod
    def finish(self, outcome: Outcome) -> None:
        """Tidies up after a run, once its output has been read."""

    def judged(self, outcome: Outcome) -> Outcome:
        """The outcome in the light of its output."""
        return outcome


def _exit_outcome(code: int) -> Outcome:
    return Outcome("signal", -code) if code < 0 else Outcome("rejected" if code else "accepted", code)


def _kill_group(leader: int) -> None:
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(leader, signal.SIGKILL)


class CommandJob(Job):
    def __init__(self, command: Sequence[str], path: Path, crashes_only: bool, coding: Coding) -> None:
        self._path, self._crashes_only, self._coding = path, crashes_only, coding
        self._named = any(PLACEHOLDER in argument for argument in command[1:])
        self._command = [command[0], *(argument.replace(PLACEHOLDER, str(path)) for argument in command[1:])]
        self._process: subprocess.Popen[bytes] | None = None

    @uninterrupted()
    def start(self, text: str) -> None:
        try:
            # The last run may have moved the file, or changed its mode.
            self._path.unlink(missing_ok=True)
            self._path.write_bytes(self._coding.encode(text))
        except OSError as error:
            raise GramsampleError(
                f"{self._path}: cannot write the target's input: {error.strerror}; "
                "free some space, or set TMPDIR to another folder"
            ) from None
        pipe = subprocess.PIPE
        try:
            # A file, unlike a pipe, never waits for a target that does not read it.
            with open(os.devnull if self._named else self._path, "rb") as stdin:
                process = subprocess.Popen(
                    self._command, stdin=stdin, stdout=pipe, stderr=pipe, start_new_session=True
                )
        except OSError as error:
            raise OptionError(
                f"cannot start {self._command[0]!r}: {error.strerror}; {self._remedy()}"
            ) from None
        assert process.stdout and process.stderr
        self._process, self.outputs = process, (process.stdout.fileno(), process.stderr.fileno())

    def _remedy(self) -> str:
        name = self._command[0]
        if os.path.isfile(name):
            return (
                "write ./ before a program in this folder, make it executable, or name its interpreter first"
            )
        if " " in name:
            return "no shell is used, so give the program and each argument separately"
        return "check the name and the PATH"

    def poll(self) -> Outcome | None:
        assert self._process
        code = self._process.poll()
        return None if code is None else _exit_outcome(code)

    def stop(self) -> None:
        if self._process is not None:
            with self._process as process:
                _kill_group(process.pid)
            self._process = None

    @uninterrupted()
    def finish(self, outcome: Outcome) -> None:
        self.stop()

    def judged(self, outcome: Outcome) -> Outcome:
        stdout, stderr = (
            text.replace(str(self._path), PLACEHOLDER) for text in (outcome.stdout, outcome.stderr)
        )
        if self._crashes_only and outcome.kind == "rejected" and shows_crash(stderr):
            outcome = outcome._replace(kind="exception")
        return outcome._replace(stdout=stdout, stderr=stderr)


class FunctionJob(Job):
    """The process serves one input after another, and is replaced when it dies or hangs."""

    def __init__(
        self, function: Function, rejects: Rejects, crashes_only: bool, traced: bool, coding: Coding
    ) -> None:
        self._function, self._rejects, self._crashes_only = function, rejects, crashes_only
        self._traced, self._coding = traced, coding
        self._pid: int | None = None
        self._reaped = False

    def start(self, text: str) -> None:
        if self._pid is None:
            with uninterrupted():
                self._fork()
        # If the process has died meanwhile, `poll` will say how.
        with suppress(OSError):
            self._connection.send(self._coding.given_out(text))

    def _fork(self) -> None:
        try:
            self._connection, theirs = Pipe()
            reading, writing = zip(os.pipe(), os.pipe(), strict=True)
            pid = os.fork()
        except OSError as error:
            raise GramsampleError(f"cannot start a process: {error.strerror}; use fewer jobs") from None
        if pid == 0:
            self._serve(theirs, writing)
        self._pid, self._reaped, self.outputs, self.alarms = pid, False, reading, [self._connection.fileno()]
        self._answers = select.poll()  # The connection's own would be made anew for each look.
        self._answers.register(self._connection, select.POLLIN)
        theirs.close()
        for descriptor in writing:
            os.close(descriptor)

    def _serve(self, connection: Connection, outputs: Sequence[int]) -> NoReturn:
        try:
            os.setsid()
            self._connection.close()
            for stop in STOPS:
                signal.signal(stop, signal.SIG_DFL)
            for standard, descriptor in enumerate([os.open(os.devnull, os.O_RDONLY), *outputs]):
                os.dup2(descriptor, standard)
            # The streams that are replaced hold the parent's unwritten output, so they must never be closed.
            self._inherited = sys.stdout, sys.stderr
            sys.stdout, sys.stderr = (os.fdopen(each, "w", 1, "utf-8", "backslashreplace") for each in (1, 2))
            faulthandler.enable(sys.stderr)
            tracer = None
            if self._traced:
                from gramsample.fuzzing import tracing

                tracer = tracing.Tracer()
            while True:
                outcome = self._call(connection.recv(), tracer)
                with suppress(OSError, ValueError):
                    sys.stdout.flush()
                    sys.stderr.flush()
                connection.send(outcome)
        finally:
            os._exit(1)

    def _call(self, text: str | bytes, tracer: "Tracer | None") -> Outcome:
        if tracer:
            tracer.clear()
        try:
            self._function(text)
        except BaseException as error:
            edges = tracer.edges() if tracer else None
            return self._raised(error)._replace(edges=edges)
        return Outcome("accepted", edges=tracer.edges() if tracer else None)

    def _raised(self, error: BaseException) -> Outcome:
        if isinstance(error, SystemExit):
            if not isinstance(error.code, int | None):
                print(error.code, file=sys.stderr)
            return _exit_outcome((error.code or 0) % 256 if isinstance(error.code, int | None) else 1)
        is_rejection = isinstance(error, self._rejects)
        if self._crashes_only and self._rejects is Exception:
            is_rejection &= type(error).__module__ != "builtins" or type(error).__name__ not in PYTHON_FAULTS
        if is_rejection and self._crashes_only:
            # Nobody will read its traceback, which can take longer than the call did.
            with suppress(Exception):
                print(f"{type(error).__name__}: {error}", file=sys.stderr)
        else:
            assert error.__traceback__
            traceback.print_exception(type(error), error, error.__traceback__.tb_next or error.__traceback__)
        return Outcome("rejected" if is_rejection else "exception")

    def poll(self) -> Outcome | None:
        assert self._pid
        with suppress(EOFError, OSError):
            if self._answers.poll(0):
                outcome: Outcome = self._connection.recv()
                return outcome
        self._reaped, status = (ended := os.waitpid(self._pid, os.WNOHANG))[0] != 0, ended[1]
        return _exit_outcome(os.waitstatus_to_exitcode(status)) if self._reaped else None

    def stop(self) -> None:
        if self._pid is None:
            return
        if not self._reaped:
            # It may not have made its group yet.
            os.kill(self._pid, signal.SIGKILL)
        _kill_group(self._pid)
        if not self._reaped:
            os.waitpid(self._pid, 0)
        self._connection.close()
        for descriptor in self.outputs:
            os.close(descriptor)
        self._pid = None

    def finish(self, outcome: Outcome) -> None:
        if self._reaped or outcome.kind == "timeout":
            with uninterrupted():
                self.stop()
