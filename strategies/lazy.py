"""Strategies that check their arguments and build their tables when Hypothesis validates them."""

import os
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeVar

from hypothesis import strategies as st
from hypothesis.errors import InvalidArgument

from gramsample.circuit.model import Circuit
from gramsample.errors import GramsampleError
from gramsample.formats.loading import load, loads
from gramsample.limits import KEPT_GRAMMARS
from gramsample.text.model import Grammar

T = TypeVar("T")

_SHOWN_TEXT = 60  # Characters of a grammar in a repr, which Hypothesis prints on one line.
_BUILDING = threading.RLock()


class _Verbatim(str):
    __repr__ = str.__str__


def lazy(
    name: str, source: object, options: Mapping[str, object], build: Callable[[], Callable[[st.DrawFn], T]]
) -> st.SearchStrategy[T]:
    """A strategy whose repr is the call that made it. `build` returns what draws one example."""

    def built() -> st.SearchStrategy[Callable[[st.DrawFn], T]]:
        with _BUILDING, _as_invalid_argument():
            return st.just(build())

    deferred = st.deferred(built)

    # Hypothesis evaluates deferred arguments as it validates, and leaves defaults out of a repr.
    def example(draw: st.DrawFn, call: str, /, *, drawer: st.SearchStrategy[Any] = deferred) -> T:
        with _as_invalid_argument():
            value: T = draw(drawer)(draw)
        return value

    example.__name__ = name
    given = [f"{option}={value!r}" for option, value in options.items() if value is not None]
    return st.composite(example)(_Verbatim(", ".join([_shown(source), *given])))


@contextmanager
def _as_invalid_argument() -> Iterator[None]:
    try:
        yield
    except GramsampleError as error:
        raise InvalidArgument(str(error)) from None


def _shown(source: object) -> str:
    if isinstance(source, str) and len(source) > _SHOWN_TEXT:
        return repr(source[: _SHOWN_TEXT - 3] + "...")
    return repr(source)


def loaded(source: Any, format: str | None, **options: Any) -> Grammar | Circuit:
    """The same object for the same source and options, so that its tables are shared.

    A str is text in the given format. A file is read again once it changes.
    """
    options = {name: value for name, value in options.items() if value is not None}
    stamp = None
    if isinstance(source, os.PathLike):
        source = Path(source)
        try:
            status = source.stat()
            stamp = source.resolve(), status.st_mtime_ns, status.st_size
        except OSError:
            pass  # `load` says what is wrong with it.
    return _loaded(source, format, stamp, **options)


@lru_cache(KEPT_GRAMMARS)
def _loaded(source: Any, format: str | None, stamp: object, **options: Any) -> Grammar | Circuit:
    if "token" in options:
        options["token"] = dict(options["token"])
    if isinstance(source, Grammar) and options and source.reread:
        return source.reread(**options)
    if isinstance(source, Grammar | Circuit):
        return source
    return loads(source, format=format, **options) if isinstance(source, str) else load(source, **options)
