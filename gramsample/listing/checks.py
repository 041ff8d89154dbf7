"""A count or a list is of exactly the parser's language, or else it is refused."""

import numpy as np

from gramsample.engine.sizes import SizeRange
from gramsample.errors import SourceError, listed
from gramsample.grammar.shortest import Shortest
from gramsample.language.build import language_of
from gramsample.program.keys import derive, mixed
from gramsample.text.model import Grammar

_PROBES = 200  # Words. They reach every production several times in most grammars.
_MOST_UNSPELLED = 10  # The search for a text is bounded, so a few may fail that have one.
_PROBED_SIZE = 30  # A longer word only has more of the same neighbours.


def check_modelled(grammar: Grammar, size: int) -> None:
    if doubt := language_of(grammar, ()).doubt(size):
        smaller = f", or a size below {doubt.least:,}" if doubt.least else ""
        raise SourceError(f"{grammar.name}: its words cannot be counted or listed exactly: {doubt}{smaller}")


def check_spelled(grammar: Grammar, least: int, most: int) -> None:
    """Where it is not proved that every word has a text, some are tried."""
    language = language_of(grammar, ())
    if language.all_spelled and language.speller is language.speller.unconditioned:
        return
    from gramsample.sampling.cover.words import CoverWords

    if most > _PROBED_SIZE:
        shortest = Shortest(language.restricted).length[language.restricted.start]
        least, most = 0, min(most, shortest + _PROBED_SIZE)
    keys = mixed(np.arange(_PROBES, dtype=np.uint64), derive(0, "spelled"))
    words = CoverWords(language.restricted, grammar.limits, SizeRange(least, most), 0).draw(
        0, keys, mixed(keys, 1)
    )
    texts = language.speller.spell(words, mixed(keys, 2))
    failed = [word for word, text in zip(words, texts, strict=True) if text is None]
    if len(failed) > (0 if language.all_spelled else _MOST_UNSPELLED):
        labels = [grammar.terminals[language.cfg.names[letter]].label for letter in min(failed, key=len)]
        if language.all_spelled:
            raise SourceError(
                f"{grammar.name}: its words cannot be counted in tokens: the lexer does not always allow the "
                f"texts that the conditions ask for, as in {listed(labels, 12, str)}; use --unit char"
            )
        raise SourceError(
            f"{grammar.name}: its words cannot be counted: gramsample cannot model its lexer exactly, and "
            f"found no text for some sequences of tokens, such as {listed(labels, 12, str)}; make the "
            "grammar ignore a separator such as a space, or rewrite the terminals that have "
            "back-references or long look-behinds"
        )
