"""A Lark file and its imports, decoded like any other file and handed to Lark's loader."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from lark.load_grammar import Grammar as Definitions
from lark.load_grammar import load_grammar, stdlib_loader

from gramsample.errors import GramsampleError
from gramsample.formats.decoding import near_files, read_source
from gramsample.formats.lark.faults import Places, translated
from gramsample.formats.lark.growth import check_terminals
from gramsample.formats.lark.survey import Import, survey
from gramsample.formats.source import Source, check_at
from gramsample.limits import Limits

# Lark reads a file again for every chain of imports that leads to it; each reading counts as this many rules.
_READING_COST = 100


class Files:
    def __init__(
        self, source: Source, limits: Limits, import_paths: Sequence[Any] = (), include: Sequence[Path] = ()
    ) -> None:
        """`import_paths` are as for Lark: folders, or functions that load a file."""
        self._import_paths, self._include = import_paths, include
        self.places = Places([source])
        self.limits = limits
        self._main = self._current = source
        self._folder = source.path.absolute().parent if source.path else Path.cwd()
        self._imported: dict[Path, Source] = {}
        self._costs: dict[Path, int] = {}
        self._terminal_sizes: dict[str, int] = {}

    def definitions(self) -> Definitions:
        self._read_imports(self._main, self._folder, (self._main.path,))
        with self.translating():
            loaded = load_grammar(
                self._main.text, str(self._folder / "main"), [*self._import_paths, self._supply], False
            )  # type: ignore[no-untyped-call]
        definitions: Definitions = loaded[0]
        return definitions

    @contextmanager
    def translating(self) -> Iterator[None]:
        try:
            yield
        except (GramsampleError, RecursionError, MemoryError):
            raise
        except Exception as error:  # Lark's loader also fails with assertions and Python's own errors.
            raise translated(error, self._current, self.places) from None

    def _read_imports(self, source: Source, folder: Path, chain: tuple[Path | None, ...]) -> int:
        """Reads all that a file imports, and returns about how many rules Lark will go through."""
        contents = survey(source, self.limits)
        cost = contents.alternatives
        for entry in contents.imports:
            path = self._path(source, folder, entry)
            if path is None:
                continue
            if path in chain:
                raise source.error(
                    entry.offset, f"{path.name} ends up importing itself; Lark's imports cannot form a cycle"
                )
            check_at(source, entry.offset, self.limits, "nesting", len(chain), "the depth of imports")
            if path not in self._imported:
                self._imported[path] = imported = read_source(path, self.limits)
                self.places.sources.append(imported)
                self._costs[path] = self._read_imports(imported, path.parent, (*chain, path))
            cost += _READING_COST + self._costs[path]
            check_at(source, entry.offset, self.limits, "rules", cost, "the grammar with its imports")
        check_terminals(contents.terminals, self._terminal_sizes, self.places, self.limits)
        return cost

    def _path(self, source: Source, folder: Path, entry: Import) -> Path | None:
        """None for Lark's own grammars. Others without a leading dot are sought beside the main file."""
        relative = Path(*entry.module).with_suffix(".lark")
        if not entry.relative and _in_library(relative):
            return None
        path = self._found(folder if entry.relative else self._folder, relative)
        if not path.is_file() and self._import_paths:
            return None  # Lark has found it once, and will again.
        if not path.is_file():
            own = "" if entry.relative else "; Lark's own grammars are common, python, unicode and lark"
            cause = f"cannot import it: there is no file {path}, and no folder given with --include has it"
            raise source.error(entry.offset, f"{cause}{near_files(path) or own}")
        return path

    def _found(self, folder: Path, relative: Path) -> Path:
        """In the first folder that has it, or else in this one."""
        paths = [each / relative for each in (folder, *self._include)]
        return next(filter(Path.is_file, paths), paths[0])

    def _supply(self, base: Any, relative: str) -> tuple[str, str]:
        """Lark's hook for imports; on an OSError it goes on to its own grammars."""
        if not isinstance(base, str | None) or (base is None and _in_library(Path(relative))):
            raise OSError
        path = self._found(Path(base or self._folder), Path(relative))
        self._current = self._imported.get(path) or read_source(path, self.limits)
        return str(path), self._current.text


def _in_library(relative: Path) -> bool:
    try:
        stdlib_loader(None, str(relative))
    except OSError:
        return False
    return True
