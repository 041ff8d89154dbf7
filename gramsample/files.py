"""Writing result files: whole or not at all, and never over another."""

import os
from contextlib import suppress
from pathlib import Path

from gramsample.errors import GramsampleError, OptionError


def checked_folder(out_dir: object) -> Path | None:
    if not isinstance(out_dir, str | os.PathLike | None):
        raise OptionError(f"out_dir={out_dir!r} must be a path")
    return None if out_dir is None else Path(out_dir)


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        raise GramsampleError(
            f"{folder}: cannot make this folder: {cause}; choose another --out-dir"
        ) from None
    if not os.access(folder, os.W_OK | os.X_OK):
        raise GramsampleError(f"{folder}: this folder cannot be written to; choose another --out-dir")


def write_new(path: Path, content: bytes) -> bool:
    """False, with nothing changed, if a file of that name already holds something else."""
    partial = path.with_name(f".{path.name}.{os.urandom(4).hex()}.partial")
    try:
        with partial.open("xb") as file:
            file.write(content)
        try:
            os.link(partial, path)
        except OSError:
            if os.path.lexists(path):
                return path.is_file() and path.read_bytes() == content
            # Some file systems have no hard links.
            partial.rename(path)
    except OSError as error:
        raise GramsampleError(
            f"{path}: cannot write this file: {error.strerror}; free some space, or choose another --out-dir"
        ) from None
    finally:
        with suppress(OSError):
            partial.unlink()
    return True
