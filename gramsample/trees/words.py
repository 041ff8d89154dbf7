"""From a user's text to a spelled word of a language, which can then be edited like a sample."""

from collections import defaultdict
from collections.abc import Callable
from functools import cache

from gramsample.automata import charset
from gramsample.errors import ParseError
from gramsample.language.model import Language
from gramsample.text.model import Grammar
from gramsample.text.speller import END, Token
from gramsample.trees.chart import Chart
from gramsample.trees.earley import Earley
from gramsample.trees.parsing import parse_text
from gramsample.trees.tree import spans_of

EXCLUDED = "this text is excluded by the alphabet, by the texts given for a token, or by a weight of 0"


def character_letters(language: Language) -> Callable[[str], int]:
    """In char unit, the letter of each character, or -1."""
    automata = filter(None, map(language.speller.automaton, range(len(language.cfg.letters))))
    sets = [dfa.first_chars() for dfa in automata]

    @cache
    def letter_of(char: str) -> int:
        return next((at for at, chars in enumerate(sets) if charset.contains(chars, ord(char))), -1)

    return letter_of


class WordReader:
    def __init__(self, grammar: Grammar, language: Language, parser: Earley) -> None:
        """`parser` is for the language's letters."""
        self._grammar, self._parser = grammar, parser
        self._names = language.cfg.names[: len(language.cfg.letters)]
        self.letter_of = character_letters(language) if grammar.unit == "char" else None
        self._letters: dict[str, list[int]] = defaultdict(list)
        """For each of the lexer's terminals: its own letter, and those that it has in the pools of rules."""
        for letter, name in enumerate(() if self.letter_of else grammar.lexed_as(self._names)):
            self._letters[name].append(letter)

    def is_pooled_out(self, token: Token) -> bool:
        """Whether its terminal has a pool that lacks its text."""
        pool = (
            None
            if self.letter_of or token.letter == END
            else self._grammar.tokens.get(self._names[token.letter])
        )
        return pool is not None and token.text not in pool

    def tokens(self, text: str, name: str = "<text>") -> list[Token]:
        """Their texts and gaps make up the text. Raises ParseError."""
        if self.letter_of is None:
            return self._lexed(text, name)
        word = list(map(self.letter_of, text))
        if not (is_word := self._parser.chart(word)) or self._grammar.where:
            parse_text(self._grammar, text, name)
        if not is_word:
            raise ParseError.at(name, text, word.index(-1) if -1 in word else 0, EXCLUDED, ())
        return [
            *(Token(letter, char, "") for letter, char in zip(word, text, strict=True)),
            Token(END, "", ""),
        ]

    def _lexed(self, text: str, name: str) -> list[Token]:
        chart, gap, offset = Chart(self._parser), "", 0
        edges: list[Token] = []
        leaves = [
            (node.name, node.token)
            for node, _ in spans_of(parse_text(self._grammar, text, name))
            if node.token
        ]
        column = 0
        for terminal, token in leaves:
            gap += token.gap or ""
            if not terminal:
                continue
            options = [
                Token(each, token.text, gap) for each in self._letters[terminal] if chart.expected >> each & 1
            ]
            if not options:
                raise ParseError.at(name, text, offset + len(gap), EXCLUDED, ())
            options.sort(key=self.is_pooled_out)
            column = chart.column([(each.letter, column, at) for at, each in enumerate(options, len(edges))])
            edges += options
            offset, gap = offset + len(gap) + len(token.text or ""), ""
        if not chart.complete:
            raise ParseError.at(name, text, len(text), EXCLUDED, ())
        shifted = edges if len(edges) == column else self._parser.shifted(chart, edges)
        return [*shifted, Token(END, "", gap)]
