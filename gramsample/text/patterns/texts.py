"""The texts of a pattern or an automaton, ready to be drawn. Everything is worked out on first use."""

import re
from functools import cached_property
from itertools import islice

from gramsample.grammar.model import Grammar, Pattern
from gramsample.limits import Limits
from gramsample.text import charset
from gramsample.text.dfa import CharSet, Dfa
from gramsample.text.patterns.automaton import candidates, generate, is_loose
from gramsample.text.patterns.packed import Automaton
from gramsample.text.patterns.packing import only_text, packed, plainest
from gramsample.text.patterns.parser import parse
from gramsample.text.patterns.reach import Reach, reach

Source = Pattern | Dfa

_UNICODE: CharSet = ((0, 0xD7FF), (0xE000, 0x10FFFF))
_PLAIN_TEXTS = 12
_NOT_TEXT = re.compile(r"\\.|\(\?[a-zA-Z]+:")


def literal(text: str) -> Pattern:
    return Pattern(re.escape(text), literal=text)


def first_chars(dfa: Dfa) -> CharSet:
    return charset.union(*(chars for edges in dfa.edges[:1] for chars, _ in edges))


class Texts:
    """A superset of what the source matches. It is exact if the source is not `loose` and has no `reach`."""

    def __init__(self, source: Source, alphabet: CharSet, limits: Limits, name: str) -> None:
        self._source = source
        self._arguments = alphabet, limits, name

    def __bool__(self) -> bool:
        return bool(self.dfa.edges)

    @cached_property
    def dfa(self) -> Dfa:
        return self._source if isinstance(self._source, Dfa) else candidates(self._source, *self._arguments)

    @cached_property
    def loose(self) -> bool:
        return isinstance(self._source, Pattern) and is_loose(self._source, *self._arguments)

    @cached_property
    def reach(self) -> Reach:
        if isinstance(self._source, Dfa) or self._source.literal is not None:
            return Reach()
        return reach(parse(self._source, *self._arguments[1:]).root)

    @cached_property
    def exact(self) -> bool:
        return not self.loose and not any(self.reach)

    @cached_property
    def only(self) -> str | None:
        return only_text(self.dfa) if self else None

    @cached_property
    def first(self) -> CharSet:
        return first_chars(self.dfa)

    @cached_property
    def _upper(self) -> bool:
        written = _NOT_TEXT.sub("", self._source.regex) if isinstance(self._source, Pattern) else ""
        return sum(map(str.isupper, written)) > sum(map(str.islower, written))

    @cached_property
    def automaton(self) -> Automaton:
        return packed(self.dfa, self._upper)

    @cached_property
    def plain(self) -> list[str]:
        if self.only is not None:
            return [self.only]
        if self.loose:
            return sorted(
                {self.draw(key, 0) for key in range(_PLAIN_TEXTS)},
                key=lambda text: (not text, len(text), text),
            )
        texts = list(islice(plainest(self.dfa, self._upper), 3 * _PLAIN_TEXTS))
        # The first character is what most often decides whether a text fits after its neighbour.
        openings = {text[:1]: text for text in reversed(texts)}
        return list(dict.fromkeys([*texts[:2], *sorted(openings.values(), key=texts.index), *texts]))[
            :_PLAIN_TEXTS
        ]

    @property
    def endless(self) -> bool:
        """Whether there are more texts than a list of keywords would have."""
        return len(self.plain) == _PLAIN_TEXTS

    def has(self, text: str) -> bool:
        """Whether a text is among them, as far as an automaton can tell."""
        return bool(self) and not self.loose and self.automaton.accepts(text)

    def draw(self, key: int, mood: int) -> str:
        if isinstance(self._source, Pattern) and self.loose:
            return generate(self._source, *self._arguments, key)
        return self.automaton.draw(key, mood)


class Library:
    """One `Texts` for each source of a grammar."""

    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar
        self._names = {terminal.pattern: terminal.label for terminal in grammar.terminals.values()}
        self._fixed = {literal(text) for text in grammar.tokens.values()}
        self._texts: dict[tuple[Source, CharSet], Texts] = {}

    def written(self, source: Source) -> Texts:
        """What may be written: the texts within the alphabet, or one that the user fixed."""
        return self._of(source, charset.EVERYTHING if source in self._fixed else self._grammar.alphabet)

    def matched(self, source: Source) -> Texts:
        """What a lexer may match, in any alphabet."""
        return self._of(source, _UNICODE)

    def _of(self, source: Source, alphabet: CharSet) -> Texts:
        if (source, alphabet) not in self._texts:
            name = self._names.get(source, f"/{source.regex}/") if isinstance(source, Pattern) else ""
            self._texts.setdefault((source, alphabet), Texts(source, alphabet, self._grammar.limits, name))
        return self._texts[source, alphabet]
