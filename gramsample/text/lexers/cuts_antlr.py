"""How ANTLR's lexer cuts a text. Its parser stops after a word, unless the rules ask for `EOF`."""

from collections.abc import Iterator, Mapping
from typing import Any

from gramsample.grammar.model import Grammar
from gramsample.text.lexers.antlr_lexer import AntlrFrontend, Tokeniser
from gramsample.text.lexers.antlr_modes import DEFAULT_MODE
from gramsample.text.lexers.cuts import NEVER, Cutter, Step


class AntlrCutter(Cutter):
    """A state is the stack of modes. Predicates may all hold, all fail, or hold for one type of token."""

    start = (DEFAULT_MODE,)
    stops_early = True

    def __init__(self, grammar: Grammar, frontend: AntlrFrontend, letters: Mapping[str, int]) -> None:
        self._letters = letters
        self._fixed = [(name, text) for name, text in grammar.tokens.items() if text]
        entries = (entry for entries in frontend.modes.values() for entry in entries if entry.guarded)
        guarded = sorted({name for entry in entries for name in entry.types})
        self._tokenisers = [
            Tokeniser(frontend, name) for name in ([None, "", *guarded] if guarded else [None])
        ]

    def steps(self, text: str, position: int, state: Any, expected: int) -> Iterator[Step]:
        for token in dict.fromkeys(tokeniser.read(text, position, state) for tokeniser in self._tokenisers):
            if token is not None:
                letters = () if token.type is None else (self._letters.get(token.type, NEVER),)
                yield Step(letters, token.end, token.stack)
        for name, fixed in self._fixed:
            if text.startswith(fixed, position):
                yield Step(
                    (self._letters[name],) if name in self._letters else (), position + len(fixed), state
                )
        # The parser may match the end of the text any number of times.
        if position == len(text) and "EOF" in self._letters:
            yield Step((self._letters["EOF"],), position, state)
