"""Writing result files: whole or not at all, and never over another."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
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


@contextmanager
def staged(path: Path, content: bytes) -> Iterator[Path]:
    """A hidden file beside the path that holds the content, until the block ends."""
    partial = path.with_name(f".{os.urandom(8).hex()}.partial")
    try:
        partial.write_bytes(content)
        yield partial
    finally:
        with suppress(OSError):
            partial.unlink()


def write_new(path: Path, content: bytes) -> bool:
    """False, with nothing changed, if a file of that name already holds something else."""
    try:
        with staged(path, content) as partial:
            try:
                os.link(partial, path)
            except OSError:
                if os.path.lexists(path):
                    return path.is_file() and path.read_bytes() == content
                partial.rename(path)  # Some file systems have no hard links.
    except OSError as error:
        raise GramsampleError(
            f"{path}: cannot write this file: {error.strerror}; free some space, or choose another --out-dir"
        ) from None
    return True
