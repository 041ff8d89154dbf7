"""The keywords that the overloads of `load` and `loads` share, for type checkers."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, TypedDict

CircuitFormat = Literal["nnf", "c2d", "d4", "dnf"]
Folders = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]
Variables = str | Iterable[int]


class GrammarKeywords(TypedDict, total=False):
    """But for `alphabet`, which decides the type of the texts."""

    format: str | None
    start: str | None
    unit: str | None
    parser: str | None
    lexer: str | None
    indent: bool
    token: Mapping[str, str | bytes | Sequence[str | bytes]] | None
    include: Folders | None
    where: str | Sequence[str] | None
    limit: Mapping[str, int] | None
