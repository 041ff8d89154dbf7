"""`Listing`: the words of a grammar as texts, or the models of a circuit, each once."""

import os
import time
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any, Generic, Self

from gramsample.automata.charset import CharSet
from gramsample.circuit.model import Circuit
from gramsample.engine.enumeration import words_of
from gramsample.engine.sizes import SizeRange
from gramsample.errors import OptionError, listed, warn
from gramsample.language.build import circuit_program, language_of, program_of
from gramsample.listing.checks import check_modelled
from gramsample.program.words import Words
from gramsample.sampling.output import Writer, records
from gramsample.text.coding import coding_of
from gramsample.text.model import Grammar
from gramsample.text.speller import text_of, unspelled
from gramsample.text.typed import Text

_MOST_UNWRITTEN, _PATIENCE = 1024, 0.1  # Words and seconds, before they are written.


class Listing(Generic[Text]):
    """An iterator over texts, or over models as lists of signed literals.

    Attributes:
        is_endless: Whether it never stops.
    """

    def __init__(self, source: Grammar | Circuit, sizes: SizeRange, skip: int, samples: int | None) -> None:
        self._source, self._number = source, skip
        program = program_of(source, "auto")
        self.is_endless = samples is None and sizes.last(program) is None
        if isinstance(source, Circuit):
            found = _models(source, words_of(program, SizeRange(len(source.shown), len(source.shown)), skip))
        else:
            source.limits.check("size", sizes.least, "the size asked for")
            check_modelled(source, source.limits.size if sizes.most is None else sizes.most)
            found = (_strings if source.unit == "char" else _spellings)(
                source, words_of(program, sizes, skip)
            )
        self._found = (
            found if samples is None else (each for _, each in zip(range(samples), found, strict=False))
        )

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Text:
        word, _ = next(self._found)
        self._number += 1
        text: Text = coding_of(self._source).given_out(word)
        return text

    def write(self, *, output: str = "lines", out_dir: str | os.PathLike[str] | None = None) -> None:
        """The rest of the words, as `Sampler.write` writes samples."""
        if output == "tree" and isinstance(self._source, Circuit):
            raise OptionError(
                f"{self._source.name}: the model of a circuit has no tree; ask for plain models"
            )
        writer = Writer(output, out_dir, self._number)
        while True:
            words, sizes, deadline = [], [], time.monotonic() + _PATIENCE
            try:
                for word, size in islice(self._found, _MOST_UNWRITTEN):
                    words.append(word)
                    sizes.append(size)
                    if time.monotonic() > deadline:
                        break
            finally:
                writer.write(records(self._source, output, words, sizes))
                self._number += len(words)
            if not words:
                return


_Found = Iterator[tuple[Any, int]]
"""Each with its size."""


def _models(circuit: Circuit, words: Iterator[tuple[Sequence[int], int]]) -> _Found:
    compiled = circuit_program(circuit)
    return ((compiled.models(Words.of([word]))[0], len(word)) for word, _ in words)


def _spellings(grammar: Grammar, words: Iterator[tuple[Sequence[int], int]]) -> _Found:
    language, is_told = language_of(grammar, ()), False
    for word, _ in words:
        if (tokens := language.speller.arrange(unspelled(word))) is not None:
            yield text_of(tokens), len(word)
        elif not is_told:
            is_told, labels = True, [grammar.terminals[language.cfg.names[letter]].label for letter in word]
            warn(
                f"{grammar.name}: some sequences of tokens are left out because no text was found for them, "
                f"such as {listed(labels, 12, str)}"
            )


def _strings(grammar: Grammar, words: Iterator[tuple[Sequence[int], int]]) -> _Found:
    """A word's strings are counted through as a number is, with a digit for each letter."""
    language = language_of(grammar, ())
    members = [letter.members for letter in language.cfg.letters]
    sets = [dfa.first_chars() for dfa in map(language.speller.automaton, range(len(members))) if dfa]
    for word, skip in words:
        digits = [0] * len(word)
        for place in reversed(range(len(word)) if skip else ()):
            skip, digits[place] = divmod(skip, members[word[place]])
        chars = [_member(sets[letter], digit) for letter, digit in zip(word, digits, strict=True)]
        while True:
            yield "".join(chars), len(word)
            for place in reversed(range(len(word))):
                digits[place] = (digits[place] + 1) % members[word[place]]
                chars[place] = _member(sets[word[place]], digits[place])
                if digits[place]:
                    break
            else:
                break


def _member(chars: CharSet, rank: int) -> str:
    for low, high in chars:
        if rank <= high - low:
            break
        rank -= high - low + 1
    return chr(low + rank)
