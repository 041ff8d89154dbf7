"""The type of the texts that users get, for type checkers."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    # Type checkers have their own copy of this package. `typing` has defaults only from Python 3.13.
    from typing_extensions import TypeVar

    Text = TypeVar("Text", default=str)
    """`str`, or `bytes` for that alphabet. For the models of a circuit it is `list[int]`."""
else:
    from typing import TypeVar

    Text = TypeVar("Text")
