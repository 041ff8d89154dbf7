"""Strategies that check their arguments and build their tables when Hypothesis validates them."""

import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

from hypothesis import strategies as st
from hypothesis.errors import InvalidArgument

from gramsample.errors import GramsampleError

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
