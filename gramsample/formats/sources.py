"""What the public functions take as a source. The same one is loaded once, so that its tables are shared."""

import os
import sys
from collections.abc import Callable
from functools import lru_cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from gramsample.circuit.model import Circuit
from gramsample.errors import OptionError
from gramsample.formats.loading import load, loads
from gramsample.limits import KEPT_GRAMMARS
from gramsample.text.model import Grammar
from gramsample.text.typed import Text

if TYPE_CHECKING:
    import lark

GrammarSource: TypeAlias = "Grammar[Text] | lark.Lark | os.PathLike[str]"


def as_source(source: object) -> Grammar[Any] | Circuit:
    if isinstance(source, Grammar | Circuit):
        return source
    if isinstance(source, os.PathLike) or (
        "lark" in sys.modules and isinstance(source, sys.modules["lark"].Lark)
    ):
        return loaded(source, None)
    remedy = "read one with gramsample.load() or gramsample.loads()"
    if isinstance(source, str) and os.path.isfile(source):
        remedy = f"for that file, pass Path({source!r})"
    raise OptionError(
        f"a grammar, a circuit, a lark.Lark or a Path is needed, not {type(source).__name__}; {remedy}"
    )


def as_grammar(source: object, user: str) -> Grammar[Any]:
    """`user` names what needs it."""
    grammar = as_source(source)
    if isinstance(grammar, Circuit):
        raise OptionError(f"{grammar.name}: {user} needs a grammar, and this is a circuit")
    return grammar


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
    read: Callable[..., Grammar | Circuit] = (
        partial(loads, format=format) if isinstance(source, str) else load
    )
    return read(source, **options)
