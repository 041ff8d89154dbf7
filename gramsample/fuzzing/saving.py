"""A finding on disk: `<name>.input`, and beside it `<name>.txt` with what happened and how to replay it."""

import hashlib
import shlex
from itertools import count
from pathlib import Path
from typing import Any

from gramsample.errors import GramsampleError
from gramsample.files import write_new
from gramsample.fuzzing.failure import Failure
from gramsample.fuzzing.options import FuzzOptions
from gramsample.fuzzing.targets import PLACEHOLDER


def save(options: FuzzOptions, folder: Path, failure: Failure[Any], facts: dict[str, str]) -> Path:
    """The same failure of the same target gets the same name, so a second run adds nothing."""
    coding = options.grammar.coding
    content = failure.text if isinstance(failure.text, bytes) else coding.encode(failure.text)
    digest = hashlib.blake2b(ascii((options.target.name, failure.text)).encode(), digest_size=4).hexdigest()
    names = (f"{failure.kind}-{digest}{f'-{n}' if n > 1 else ''}.input" for n in count(1))
    try:
        path = next(folder / name for name in names if write_new(folder / name, content))
        report = _report(options, path, failure, facts)
        write_new(path.with_suffix(".txt"), report.encode(errors="backslashreplace"))
    except GramsampleError as error:
        raise GramsampleError(
            f"{error}. The target {failure.summary}, on this input: {failure.text!r}"
        ) from None
    return path


def _report(options: FuzzOptions, path: Path, failure: Failure, facts: dict[str, str]) -> str:
    rows = {
        "input": repr(failure.text),
        "replay": _replay(options, path),
        "from": str(Path.cwd()),
        "grammar": options.grammar.name,
        **facts,
        "timeout": f"{options.target.timeout:g} s",
        "original": repr(failure.original),
    }
    lines = "".join(f"{name + ':':10}{value}\n" for name, value in rows.items())
    return f"The target {failure.summary}\n\n{lines}" + (f"\n{failure.output}" if failure.output else "")


def _replay(options: FuzzOptions, path: Path) -> str:
    if callable(options.target.run):
        decoded = "" if options.grammar.coding.is_bytes else ".decode()"
        return f"{options.target.name}(pathlib.Path({str(path)!r}).read_bytes(){decoded})"
    program, *arguments = options.target.run
    named = [argument.replace(PLACEHOLDER, str(path)) for argument in arguments]
    return shlex.join([program, *named]) + (f" < {shlex.quote(str(path))}" if named == arguments else "")
