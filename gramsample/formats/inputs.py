"""The user's other files: examples to learn from, and dictionaries of words."""

import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple, TypeVar

from gramsample.errors import GramsampleError, OptionError, ParseError, SourceError, located
from gramsample.formats.decoding import read_input, read_source
from gramsample.limits import Limits
from gramsample.text.coding import Coding

Parsed = TypeVar("Parsed")
Inputs = Iterable[str | bytes | os.PathLike[str]] | os.PathLike[str]
"""A `str` is a text, as `bytes` are for that alphabet, and a path is read."""

# AFL's form is "value", name="value" or name@level="value".
_AFL_ENTRY = re.compile(r'\s*(?:[\w@]+\s*=\s*)?"(.*)"\s*')
_AFL_ESCAPE = re.compile(rb"\\(?:x([0-9A-Fa-f]{2})|([\\\"]))")


class Example(NamedTuple):
    name: str
    text: str | None
    """None for a file that is not text."""
    is_file: bool = False
    error: str = ""


def read_examples(
    given: Sequence[str | os.PathLike[str]], limits: Limits, coding: Coding
) -> tuple[Example, ...]:
    """A file in a folder that cannot be read is one more example that does not parse."""
    examples = []
    for number, item in enumerate(given, 1):
        if isinstance(item, str):
            examples.append(Example(f"<example {number}>", item))
            continue
        if not os.path.exists(item):
            read_input(item, limits, coding)  # Its error names the files that are near.
        examples += (read_example(path, limits, coding) for path in files_in(Path(item)))
    if not examples:
        cause = f"{os.fspath(given[0])} holds no files" if given else "the list is empty"
        raise OptionError(f"like needs examples to learn from, and {cause}; name a file, or a folder of them")
    return tuple(examples)


def read_example(path: Path, limits: Limits, coding: Coding) -> Example:
    try:
        text, name = read_input(path, limits, coding)
    except GramsampleError as error:
        return Example(str(path), None, error=str(error))
    return Example(name, text, is_file=True)


def parsed_example(example: Example, parsed: Callable[[str, str], Parsed]) -> list[Parsed]:
    """A file is one example, whatever its last line end; or else each of its lines is one."""
    if example.text is None:
        raise GramsampleError(example.error)
    try:
        return [parsed(example.text, example.name)]
    except ParseError as error:
        text = example.text.removeprefix("\ufeff").replace("\r\n", "\n")
        # Each try may cost a whole parse, so only those are made that could mend this error.
        at_end = error.line >= text.count("\n")
        ends = [text.rstrip("\n"), text + "\n"] if at_end else []
        lines = [line for line in text.split("\n") if line.strip()]
        tries = [[each] for each in dict.fromkeys([text, *ends]) if each != example.text]
        for texts in (
            [*tries, *([lines] if len(lines) > 1 and error.line <= 2 else [])] if example.is_file else ()
        ):
            try:
                return [parsed(each, example.name) for each in texts]
            except ParseError:
                continue
        raise


def files_in(path: Path) -> Iterator[Path]:
    """In a fixed order, and without what is hidden, such as `.git`."""
    if not path.is_dir():
        yield path
    for folder, folders, names in os.walk(path):
        folders[:] = sorted(name for name in folders if not name.startswith(".") and name != "__pycache__")
        files = (Path(folder, name) for name in sorted(names) if not name.startswith("."))
        yield from filter(Path.is_file, files)


def read_dictionary(
    given: Sequence[str | os.PathLike[str]], limits: Limits, coding: Coding
) -> tuple[str, ...]:
    words = (
        word for item in given for word in ([item] if isinstance(item, str) else _words(item, limits, coding))
    )
    return tuple(filter(None, words))


def _words(path: os.PathLike[str], limits: Limits, coding: Coding) -> list[str]:
    """It is in AFL's format if most lines that are no comments have that form."""
    source = read_source(path, limits)
    lines = [line for line in re.finditer(r"[^\n]+", source.text) if line[0].strip()]
    entries = [
        (line, _AFL_ENTRY.fullmatch(line[0])) for line in lines if not line[0].lstrip().startswith("#")
    ]
    if not lines:
        raise SourceError(f"{source.name}: it is empty; write one word on each line")
    if 2 * sum(entry is not None for _, entry in entries) <= len(entries):
        return [coding.decode(line[0].strip().encode()) for line in lines]
    words = []
    for line, entry in entries:
        if entry is None:
            message = 'the other lines are in AFL\'s format, and this one is not; write it as name="value"'
            raise located(source.name, source.text, line.start(), message)
        data = _AFL_ESCAPE.sub(lambda match: match[2] or bytes([int(match[1], 16)]), entry[1].encode())
        try:
            words.append(coding.decode(data))
        except UnicodeDecodeError:
            words.append(data.decode("latin-1"))
    return words
