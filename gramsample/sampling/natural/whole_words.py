"""In char unit, where names, numbers and the words of a dictionary can be written as a whole."""

from collections.abc import Iterator, Sequence

from gramsample.sampling.natural.lexical import Lexical
from gramsample.sampling.natural.rules import WholeWords
from gramsample.sampling.natural.spellings import (
    DICTIONARY_SHARE,
    FIELDS,
    NUMBERS,
    WORDS,
    WORDS_SHARE,
    warn_of_unused_dictionary,
)
from gramsample.sampling.steering import Steering
from gramsample.text.model import Grammar

_MOST_TEXTS = 5000  # Over all places. A lexer makes many copies of a name, which then share out the words.
_PROBES = 20  # Words of a dictionary by which the symbols for all of it are found.


def whole_words(grammar: Grammar, lexical: Lexical, steering: Steering) -> dict[int, WholeWords]:
    """The user's dictionary where it fits. Plain words elsewhere, unless something else says how to spell."""
    found: dict[int, WholeWords] = {}
    if not (steering.examples or grammar.probabilities):
        for probe, texts in ("name", WORDS), ("Name", [*map(str.capitalize, WORDS)]), ("42", NUMBERS):
            for symbol, words in _places(lexical, [probe], texts, WORDS_SHARE, 0.5):
                found.setdefault(symbol, words)
        for texts in FIELDS:
            fields, digits = lexical.fields(len(texts[0]))
            for symbol in fields:
                if fitting := lexical.derived(symbol, texts):
                    found[symbol] = WholeWords(fitting, WORDS_SHARE, digits)
    if dictionary := steering.dictionary:
        probes = dictionary[:: len(dictionary) // _PROBES + 1]
        if not (places := dict(_places(lexical, probes, dictionary, DICTIONARY_SHARE, 0))):
            warn_of_unused_dictionary(grammar, dictionary)
        found |= places
    return found


def _places(
    lexical: Lexical, probes: Sequence[str], texts: Sequence[str], share: float, least: float
) -> Iterator[tuple[int, WholeWords]]:
    """Those that can spell a probe, and more than the part `least` of the texts."""
    states = {state for probe in probes for state in lexical.beginners(probe)}
    holders = {symbol for probe in probes for symbol in lexical.holders(probe)} - states
    for place, symbol in enumerate(sorted(states | holders)):
        step = len(states | holders) * len(texts) // _MOST_TEXTS + 1
        spell, inside = lexical.begun, frozenset(lexical.within_words[symbol])
        if symbol in holders:
            spell, inside = lexical.derived, inside | lexical.group[symbol]
        spaces = spell(symbol, [" "]) if symbol in states or lexical.is_list(symbol) else []
        own = texts[place % min(step, len(texts)) :: step]
        if len(fitting := spell(symbol, own)) > least * len(own):
            yield symbol, WholeWords(fitting, share, inside, next(iter(spaces), None))
