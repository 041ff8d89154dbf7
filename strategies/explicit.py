"""Terminals whose text comes from the user's own strategies.

A value is drawn for each such token of the sample, whether or not it is left after shrinking, so the
draws stay in step. One spare value for each terminal serves ignored text and the tokens that
shrinking fills in.
"""

from collections.abc import Mapping

from hypothesis import strategies as st
from hypothesis.errors import InvalidArgument

from gramsample.errors import OptionError, suggestion
from gramsample.grammar.model import Grammar, LarkFrontend
from gramsample.text import charset
from gramsample.text.speller import Language

from .texts import Text

Strategies = Mapping[str, st.SearchStrategy[str]]


def checked_strategies(explicit: object, grammar: Grammar) -> Strategies:
    """Without those for indentation, which follows from the nesting."""
    if not isinstance(explicit, Mapping):
        raise OptionError(
            f"explicit={explicit!r} must map terminals to strategies, as in {{'NAME': st.just('x')}}"
        )
    for name, strategy in explicit.items():
        if name not in grammar.terminals:
            remedy = suggestion(str(name), grammar.terminals)
            raise OptionError(
                f"{grammar.name}: explicit names {name!r}, which is not one of its terminals{remedy}"
            )
        if not isinstance(strategy, st.SearchStrategy):
            raise OptionError(
                f"explicit[{name!r}]={strategy!r} must be a strategy, such as st.just({strategy!r})"
            )
        strategy.validate()
    if explicit and grammar.unit == "char":
        raise OptionError(f"{grammar.name}: explicit replaces whole tokens; pass unit='token'")
    indentation = grammar.frontend.indentation if isinstance(grammar.frontend, LarkFrontend) else None
    implied = (indentation.indent, indentation.dedent) if indentation else ()
    return {name: explicit[name] for name in grammar.terminals if name in explicit and name not in implied}


class Explicit:
    def __init__(self, strategies: Strategies, grammar: Grammar, language: Language) -> None:
        self._strategies, self._speller = strategies, language.speller
        names = language.cfg.names[: len(language.cfg.letters)]
        self._names = {letter: name for letter, name in enumerate(names) if name in strategies}
        self._ignored = {
            name: charset.engine(pattern.dialect).compile(pattern.regex, pattern.flags)
            for name in grammar.ignored
            if name in strategies and (pattern := grammar.terminals[name].pattern)
        }

    def written(self, draw: st.DrawFn, sample: Text, text: Text) -> tuple[str, bool]:
        """The text with the user's values in it, and whether it is known to lex back to its word."""
        spares = {name: self._value(draw, name) for name in self._strategies}
        values = {
            place: self._value(draw, self._names[letter])
            for place, letter in enumerate(sample.word)
            if letter in self._names
        }
        own = {
            2 * index + 1: values.get(text.places[index], spares[self._names[letter]])
            for index, letter in enumerate(text.word)
            if letter in self._names
        }
        arranged = self._speller.arrange(text.word, [own.get(*each) for each in enumerate(text.pieces)])
        pieces = list(arranged or text.pieces)
        for index, value in own.items():
            # After a line end, the speller writes the indentation.
            if self._speller.automaton(text.word[index // 2]) is not None:
                pieces[index] = value
        for name, pattern in self._ignored.items():
            replacement = spares[name].replace("\\", r"\\")
            pieces[::2] = [pattern.sub(replacement, gap) for gap in pieces[::2]]
        return "".join(pieces), pieces == arranged

    def _value(self, draw: st.DrawFn, name: str) -> str:
        value: object = draw(self._strategies[name])
        if not isinstance(value, str):
            raise InvalidArgument(
                f"explicit[{name!r}]={self._strategies[name]!r} drew {value!r}; it must draw a str"
            )
        return value
