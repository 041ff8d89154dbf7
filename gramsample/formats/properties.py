"""Unicode properties, as far as other tools' tables agree on them."""

import unicodedata
from functools import lru_cache

from gramsample.automata import charset
from gramsample.automata.charset import CharSet


@lru_cache(maxsize=256)
def without_newest(chars: CharSet) -> CharSet:
    """The regex package knows characters that are newer than most tables. Python's own are close to those."""
    known = charset.intersection(chars, charset.matched_by(r"\P{Cn}", "regex"))
    codes = (code for low, high in known for code in range(low, high + 1))
    newer = [(code, code) for code in codes if unicodedata.category(chr(code)) == "Cn"]
    return charset.difference(chars, charset.normalise(newer))
