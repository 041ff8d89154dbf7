"""How Lark's lexers and its `Indenter` read a text."""

from collections.abc import Iterator, Mapping
from typing import Any

from gramsample.automata.patterns.texts import Texts
from gramsample.errors import END_OF_TEXT
from gramsample.formats.lark.parser import LarkParser
from gramsample.formats.lark.running import Lexed
from gramsample.formats.lark.scanner import Scanner
from gramsample.grammar.lr_table import END_OF_WORD
from gramsample.text.model import Indentation
from gramsample.text.tokeniser import NEVER, Letters, Step, Tokeniser, own_match


def any_match(texts: Texts, text: str, begin: int) -> list[int]:
    """At least what any of Lark's lexers would take."""
    ends = texts.full_matches(text, begin) if texts.loose else texts.automaton.ends(text, begin)
    return list(dict.fromkeys([*own_match(texts, text, begin), *ends]))


class BasicTokeniser(Tokeniser):
    def __init__(self, scanner: Scanner, letters: Letters) -> None:
        self._scanner, self._letters = scanner, letters

    def steps(self, text: str, position: int, state: Any, expected: int) -> list[Step]:
        if (token := self._scanner.token(text, position)) is None:
            return []
        matcher, end, ignored = token
        return [Step((), end, None, matcher.name) if ignored else Step((self._letters[matcher.name],), end)]


class IndentingTokeniser(Tokeniser):
    """An `Indenter` after a tokeniser without state. A state is the brackets and columns that are open."""

    def __init__(self, inner: Tokeniser, names: Indentation, letters: Letters) -> None:
        self._inner, self._names = inner, names
        self._newline = letters[names.newline]
        self._indent, self._dedent = letters.get(names.indent, NEVER), letters.get(names.dedent, NEVER)
        self._depths = {letters.get(name): -1 for name in names.closing}
        self._depths |= {letters.get(name): 1 for name in names.opening}

    def start(self, text: str) -> Any:
        return 0, (0,)

    def steps(self, text: str, position: int, state: Any, expected: int) -> Iterator[Step]:
        depth, columns = state
        steps = self._inner.steps(text, position, None, expected | 1 << self._newline)
        for letters, end, _, ignored in steps:
            if letters != (self._newline,):
                change = self._depths.get(letters[0], 0) if letters else 0
                yield Step(letters, end, (depth + change, columns), ignored)
            elif depth > 0:
                yield Step((), end, state, self._names.newline)
            elif "\n" not in text[position:end]:
                yield Step(letters, end, state)
            else:
                margin = text[position:end].rpartition("\n")[2]
                column = margin.count(" ") + margin.count("\t") * self._names.tab_width
                if column > columns[-1]:
                    yield Step((*letters, self._indent), end, (depth, (*columns, column)))
                elif column in columns:
                    kept = columns[: columns.index(column) + 1]
                    yield Step(letters + (self._dedent,) * (len(columns) - len(kept)), end, (depth, kept))
                else:
                    yield Step((*letters, NEVER), end, state)

    def closing(self, state: Any) -> tuple[int, ...]:
        return (self._dedent,) * (len(state[1]) - 1)


class ReplayingTokeniser(Tokeniser):
    """The tokens that Lark gives, for a lexer that runs the user's code. A state is those and an index."""

    def __init__(self, parser: LarkParser, letters: Letters) -> None:
        self._parser, self._letters = parser, letters

    def start(self, text: str) -> Any:
        return self._parser.lexed(text), 0

    def steps(self, text: str, position: int, state: Any, expected: int) -> Iterator[Step]:
        lexed, index = state
        terminal, begin, end, ignored = lexed.tokens[index]
        skipped = begin - sum(len(each) for _, each in ignored)
        for name, each in ignored:
            if skipped == position:
                yield Step((), position + len(each), state, name)
            skipped += len(each)
        if terminal and position == begin:
            after = (NEVER,) if lexed.misindented and index + 2 == len(lexed.tokens) else ()
            yield Step((self._letters.get(terminal, NEVER), *after), end, (lexed, index + 1))

    def closing(self, state: Any) -> tuple[int, ...]:
        lexed, index = state
        return () if lexed.whole and index == len(lexed.tokens) - 1 else (NEVER,)


class TableTokeniser(ReplayingTokeniser):
    """For a text that an LALR parser refuses: its tokens, up to the one at which the table stops."""

    def __init__(self, parser: LarkParser, letters: Letters, labels: Mapping[str, str]) -> None:
        super().__init__(parser, letters)
        self._labels = {**labels, END_OF_WORD: END_OF_TEXT}

    def start(self, text: str) -> Any:
        return self._run(text)[0], 0

    def fault(self, text: str) -> tuple[int, list[str]] | None:
        lexed, expected = self._run(text)
        return lexed.tokens[-1].begin, [self._labels[name] for name in expected if name in self._labels]

    def _run(self, text: str) -> tuple[Lexed, list[str]]:
        """The tokens that are taken, and the terminals that could come after them."""
        lexed, table = self._parser.lexed(text), self._parser.table()
        assert table
        tokens = lexed.tokens
        word = [token.terminal for token in tokens[:-1]]
        lengths = {states: table.shifted([states[0]], word) for states in table.starts.values()}
        taken, expected = max(lengths.values()), []
        for (first, last), length in lengths.items():
            if length == taken:
                table.shifted(stack := [first], word[:taken])
                expected += table.expected(stack, last)
        stop = tokens[taken]
        misindented = stop.begin == stop.end if stop.terminal else lexed.misindented
        return Lexed(
            [*tokens[:taken], stop._replace(terminal="", end=stop.begin)], False, misindented
        ), expected
