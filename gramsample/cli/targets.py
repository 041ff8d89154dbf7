"""What `fuzz` and `shrink` run: a command, or a Python function by its name."""

import builtins
import difflib
import os
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from importlib import import_module
from pathlib import Path

from gramsample import GramsampleError


def chosen(command: list[str] | None, target: str | None) -> Callable[[str], object] | list[str]:
    if command and target is None:
        return command
    if command or target is None:
        cause = "both a command and --target are given" if command else "there is nothing to run"
        raise GramsampleError(f"{cause}; give a COMMAND after --, or else --target MODULE:FUNCTION")
    function = _imported("--target", target, "MODULE:FUNCTION, as in json:loads")
    if not callable(function):
        raise GramsampleError(
            f"--target {target}: this is a {type(function).__name__}; name a function of one str"
        )
    return function


def exceptions(names: list[str] | None) -> type[BaseException] | tuple[type[BaseException], ...]:
    classes = []
    for name in names or ():
        found = getattr(builtins, name, None) or _imported("--rejects", name, "ValueError, or MODULE:CLASS")
        if not isinstance(found, type) or not issubclass(found, BaseException):
            raise GramsampleError(
                f"--rejects {name}: this is not an exception class; name one, as in ValueError"
            )
        classes.append(found)
    return tuple(classes) or Exception


def _imported(flag: str, name: str, form: str) -> object:
    """As under `python -m`, modules are found in the current folder. A module may also be given as a file."""
    module, _, attribute = name.rpartition(":" if ":" in name else ".")
    if not module or not attribute:
        raise GramsampleError(f"{flag} {name}: write it as {form}")
    folder = Path.cwd()
    if module.endswith(".py") or os.sep in module:
        if not os.path.isfile(module):
            raise GramsampleError(f"{flag} {name}: there is no file {module}; check its path")
        folder, module = Path(module).absolute().parent, Path(module).stem
    sys.path.insert(0, str(folder))
    try:
        with redirect_stdout(sys.stderr):
            found: object = import_module(module)
    except (Exception, SystemExit) as error:
        is_missing = isinstance(error, ModuleNotFoundError)
        remedy = (
            "install the missing module in gramsample's environment, or run from its folder"
            if is_missing
            else "fix that error first"
        )
        raise GramsampleError(
            f"{flag} {name}: importing {module} raised {type(error).__name__}: {error}; {remedy}"
        ) from None
    for part in attribute.split("."):
        if not hasattr(found, part):
            near = difflib.get_close_matches(part, dir(found), n=1)
            remedy = f"did you mean {near[0]!r}?" if near else f"write it as {form}"
            raise GramsampleError(f"{flag} {name}: {part!r} was not found in {module}; {remedy}")
        found = getattr(found, part)
    return found
