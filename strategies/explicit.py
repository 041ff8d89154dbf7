"""Terminals whose text comes from the user's own strategies.

A value is drawn for each such token of the sample, whether or not it is left after shrinking, so the
draws stay in step. One spare value for each terminal serves ignored text and the tokens that
shrinking fills in.
"""

from collections.abc import Mapping

from hypothesis import strategies as st
from hypothesis.errors import InvalidArgument

from gramsample.automata import charset
from gramsample.errors import OptionError, suggestion
from gramsample.language.model import Language
from gramsample.text.model import Grammar
from gramsample.text.speller import Token, text_of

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
    indentation = grammar.frontend.indentation
    implied = (indentation.indent, indentation.dedent) if indentation else ()
    return {name: explicit[name] for name in grammar.terminals if name in explicit and name not in implied}


class Explicit:
    def __init__(self, strategies: Strategies, grammar: Grammar, language: Language) -> None:
        self._strategies, self._speller, self._coding = strategies, language.speller, grammar.coding
        names = language.cfg.names[: len(language.cfg.letters)]
        self._names = {letter: name for letter, name in enumerate(names) if name in strategies}
        self._ignored = {
            name: charset.engine(pattern.dialect).compile(pattern.regex, pattern.flags)
            for name in grammar.ignored
            if name in strategies and (pattern := grammar.terminals[name].pattern)
        }

    def written(self, draw: st.DrawFn, sample: list[Token], left: list[Token]) -> tuple[str | None, bool]:
        """What is left of a sample with the user's values in it, and whether that is known to lex back."""
        spares = {name: self._value(draw, name) for name in self._strategies}
        values: dict[int | None, str] = {
            place: self._value(draw, self._names[token.letter])
            for place, token in enumerate(sample)
            if token.letter in self._names
        }
        wanted = [
            token._replace(text=values.get(place if left is sample else token.place, spares[name]))
            if (name := self._names.get(token.letter))
            else token
            for place, token in enumerate(left)
        ]
        arranged, tokens = self._speller.unconditioned.arrange(wanted), []
        for token, own in zip(arranged or left, wanted, strict=True):
            # After a line end, the speller writes the indentation.
            if token.letter in self._names and self._speller.automaton(token.letter) is not None:
                token = token._replace(text=own.text)
            for name, pattern in self._ignored.items():
                token = token._replace(gap=pattern.sub(spares[name].replace("\\", r"\\"), token.gap))
            tokens.append(token)
        mended = self._speller.mended(tokens)
        return None if mended is None else text_of(mended), tokens == arranged

    def _value(self, draw: st.DrawFn, name: str) -> str:
        value: object = draw(self._strategies[name])
        if (text := self._coding.taken_in(value)) is None:
            raise InvalidArgument(
                f"explicit[{name!r}]={self._strategies[name]!r} drew {value!r}; "
                f"it must draw {self._coding.type_name}"
            )
        return text
