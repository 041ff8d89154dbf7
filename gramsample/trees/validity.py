"""Proves that no parser of a grammar accepts a text.

The proof is about the grammar as its parser has it. Weights, the alphabet, fixed tokens and left-out
terminals narrow only what is sampled. Every way to cut the text into terminals is followed at once,
and the text is invalid if none gives a word. In doubt, nothing is proved.
"""

import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache

from gramsample.errors import GramsampleError
from gramsample.limits import KEPT_GRAMMARS
from gramsample.text.model import Grammar
from gramsample.trees.parsing import TextParser


@lru_cache(KEPT_GRAMMARS)
def invalidity_test(grammar: Grammar) -> Callable[[str], bool]:
    """A test, safe across threads, that is true only of invalid texts."""
    parsers = [TextParser(version, lenient=True) for version in _versions(grammar)]
    own = grammar.frontend.own_parser

    def is_invalid(text: str) -> bool:
        if any(parser.may_accept(text) for parser in parsers):
            return False
        # Only the grammar's own parser can tell what the user's code makes of a text.
        return not (own and own.runs_user_code) or own.rejection(text) is not None

    return is_invalid


def _versions(grammar: Grammar) -> list[Grammar]:
    """The grammar and, if fixed texts took the place of rules, the one with those rules back."""
    given = getattr(grammar.reread, "keywords", {}).get("token", {})
    if grammar.reread is None or len(given) == len(grammar.tokens) or grammar.frontend.has_lexer:
        return [grammar]
    widest = grammar
    with warnings.catch_warnings(action="ignore"):
        for name in given.copy():
            # A rule that is undefined, or is prose, cannot do without its text.
            with suppress(GramsampleError):
                rest = {other: text for other, text in given.items() if other != name}
                widest, given = grammar.reread(token=rest), rest
    return [grammar] if widest is grammar else [grammar, widest]
