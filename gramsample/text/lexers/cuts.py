"""Every way in which a parser of a grammar might cut a text into terminals.

A cutter may offer too many ways, but never too few: its use is to prove a text invalid. So it takes
no notice of the alphabet or of weights, and a text that the user fixed is one more text of its terminal.
"""

from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any, NamedTuple

from gramsample.grammar.model import Grammar, Indentation, LarkFrontend, Pattern
from gramsample.text import charset
from gramsample.text.patterns.texts import Library, Texts, literal


class Step(NamedTuple):
    letters: tuple[int, ...]
    """Empty for ignorable text."""
    end: int
    state: Any


NEVER = -1
"""The letter of a terminal that no rule uses."""


class Cutter(ABC):
    """Safe across threads. States are hashable."""

    start: Any = None
    stops_early = False
    """Whether the parser is content once it has read a word, whatever follows."""

    @abstractmethod
    def steps(self, text: str, position: int, state: Any, expected: int) -> Iterator[Step]:
        """It may leave out a step whose first letter is not in the bit set `expected`."""

    def closing(self, state: Any) -> tuple[int, ...]:
        """The letters that the end of the text brings."""
        return ()


class _Matcher:
    """Where the texts of one pattern may end."""

    def __init__(self, pattern: Pattern, texts: Texts, *, greedy: bool, splits: bool, alone: bool) -> None:
        """`greedy` offers the engine's own match, and `splits` all others. `alone` hides the neighbours."""
        self.pattern, self.texts = pattern, texts
        self._greedy, self._splits = greedy, splits
        self._doubted = (alone and not texts.exact) or (greedy and texts.loose)

    @cached_property
    def _compiled(self) -> Any:
        return charset.engine(self.pattern.dialect).compile(self.pattern.regex, self.pattern.flags)

    @cached_property
    def _rows(self) -> list[list[tuple[int, int, int]]]:
        rows = self.texts.dfa.edges
        return [sorted((low, high, target) for chars, target in row for low, high in chars) for row in rows]

    def ends(self, text: str, begin: int) -> list[int]:
        """Only those past `begin`."""
        if (only := self.pattern.literal) is not None:
            return [begin + len(only)] if text.startswith(only, begin) else []
        ends = list(self._walk(text, begin))
        # Without a candidate the engine must fail, and a failure is where it may backtrack for ever.
        match = self._compiled.match(text, begin) if self._greedy and ends else None
        if not self._splits:
            ends = []
        elif self._doubted:
            ends = [end for end in ends if self._compiled.fullmatch(text[begin:end])]
        return [*ends, match.end()] if match and match.end() not in (begin, *ends) else ends

    def _walk(self, text: str, begin: int) -> Iterator[int]:
        rows, accepting, state = self._rows, self.texts.dfa.accepting, 0
        for position in range(begin, len(text)):
            code = ord(text[position])
            index = bisect_right(rows[state], (code + 1,)) - 1
            if index < 0 or code > rows[state][index][1]:
                return
            state = rows[state][index][2]
            if accepting[state]:
                yield position + 1


class PatternCutter(Cutter):
    """Any terminal may match anywhere, with no rivalry, so a keyword may also be a name.

    Each of Lark's lexers but `dynamic_complete` takes some terminal's own match. Unless the user chose
    one of those, a token may also end early.
    """

    def __init__(self, grammar: Grammar, letters: Mapping[str, int], library: Library) -> None:
        self._grammar, self._letters, self._library = grammar, letters, library
        frontend = grammar.frontend
        self._lark = isinstance(frontend, LarkFrontend)
        self._whole = (
            isinstance(frontend, LarkFrontend) and frontend.stated and frontend.lexer != "dynamic_complete"
        )
        single = all(len(production.body) <= 1 for production in grammar.productions)
        self._alone = frontend is None and (grammar.unit == "token" or (single and not grammar.ignored))
        self._offers = [offer for name in grammar.ignored for offer in self._offers_of(name, None)]
        self._offers += [offer for name, letter in letters.items() for offer in self._offers_of(name, letter)]
        if grammar.separator and grammar.unit == "token":
            gap = literal(grammar.separator)
            matcher = _Matcher(gap, library.matched(gap), greedy=False, splits=True, alone=False)
            self._offers.append((None, matcher))
        self._starting: dict[str, list[tuple[int | None, _Matcher]]] = {}

    def _offers_of(self, name: str, letter: int | None) -> Iterator[tuple[int | None, _Matcher]]:
        terminal, fixed = self._grammar.terminals.get(name), self._grammar.tokens.get(name)
        for pattern in terminal and terminal.pattern, fixed and literal(fixed):
            if pattern:
                texts = self._library.matched(pattern)
                yield (
                    letter,
                    _Matcher(pattern, texts, greedy=self._lark, splits=not self._whole, alone=self._alone),
                )

    def steps(self, text: str, position: int, state: Any, expected: int) -> Iterator[Step]:
        char = text[position : position + 1]
        if char not in self._starting:
            offers = self._offers if char else []
            self._starting[char] = [
                each for each in offers if charset.contains(each[1].texts.first, ord(char))
            ]
        for letter, matcher in self._starting[char]:
            if letter is None or expected >> letter & 1:
                for end in matcher.ends(text, position):
                    yield Step(() if letter is None else (letter,), end, state)


class IndentingCutter(Cutter):
    """Lark's `Indenter` after another cutter. A state is the depth in brackets and the open columns."""

    start = (0, (0,))

    def __init__(self, inner: Cutter, names: Indentation, letters: Mapping[str, int]) -> None:
        self._inner, self._tab_width = inner, names.tab_width
        self._newline = letters[names.newline]
        self._indent, self._dedent = letters.get(names.indent, NEVER), letters.get(names.dedent, NEVER)
        self._depths = {letters.get(name): -1 for name in names.closing}
        self._depths |= {letters.get(name): 1 for name in names.opening}

    def steps(self, text: str, position: int, state: Any, expected: int) -> Iterator[Step]:
        depth, columns = state
        for letters, end, _ in self._inner.steps(text, position, None, expected | 1 << self._newline):
            if letters != (self._newline,):
                yield Step(
                    letters, end, (depth + sum(self._depths.get(each, 0) for each in letters), columns)
                )
            elif depth > 0:
                yield Step((), end, state)
            elif "\n" not in text[position:end]:
                yield Step(letters, end, state)
            else:
                margin = text[position:end].rpartition("\n")[2]
                column = margin.count(" ") + margin.count("\t") * self._tab_width
                if column > columns[-1]:
                    yield Step((*letters, self._indent), end, (depth, (*columns, column)))
                elif column in columns:
                    kept = columns[: columns.index(column) + 1]
                    yield Step(letters + (self._dedent,) * (len(columns) - len(kept)), end, (depth, kept))

    def closing(self, state: Any) -> tuple[int, ...]:
        return (self._dedent,) * (len(state[1]) - 1)
