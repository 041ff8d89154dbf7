"""From a grammar as read to a grammar over letters, in the grammar's unit."""

from collections.abc import Mapping

from gramsample.grammar.model import Grammar
from gramsample.text.speller import Language


def language_of(grammar: Grammar, weight: Mapping[str, float] | None = None) -> Language:
    if grammar.unit == "char":
        from gramsample.text.characters.language import char_language

        return char_language(grammar, weight or {})
    from gramsample.text.tokens.language import token_language

    return token_language(grammar, weight or {})
