"""Proves that no parser of a grammar accepts a text.

The proof is about the grammar as its parser has it. Weights, the alphabet, fixed tokens and left-out
terminals narrow only what is sampled. Every way to cut the text into terminals is followed at once,
and the text is invalid if none gives a word. In doubt, nothing is proved.
"""

import heapq
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import lru_cache
from typing import Any

from gramsample.errors import GramsampleError, SourceError
from gramsample.grammar.cfg import Cfg, Letter, Rule
from gramsample.grammar.lattice import Chart, Column, Lattices
from gramsample.grammar.model import Grammar, LarkFrontend
from gramsample.grammar.normal import normal_form
from gramsample.text.lexers.cuts import NEVER, Cutter, IndentingCutter, PatternCutter, Step
from gramsample.text.patterns.texts import Library

_STEPS_A_CHARACTER = 200

Node = tuple[int, int, tuple[int, ...], Any]
"""A position, an order among the nodes there, the letters still to be delivered, and the cutter's state."""


@lru_cache(32)
def judge(grammar: Grammar) -> Callable[[str], bool]:
    """A test, safe across threads, that is true only of invalid texts."""
    readers = [reader for version in _versions(grammar) for reader in _readers(version)]
    frontend = grammar.frontend
    own = frontend.rejection if isinstance(frontend, LarkFrontend) and _runs_user_code(frontend) else None

    def is_invalid(text: str) -> bool:
        return not any(reader.may_accept(text) for reader in readers) and (not own or own(text) is not None)

    return is_invalid


def _runs_user_code(frontend: LarkFrontend) -> bool:
    """Only Lark's own parser can tell what a postlexer, a callback or a lexer class makes of a text."""
    if frontend.stated:
        with suppress(SourceError):
            options = frontend.build().options
            return bool(options.postlex or options.lexer_callbacks) or not isinstance(options.lexer, str)
    return False


def _versions(grammar: Grammar) -> list[Grammar]:
    """The grammar and, if fixed texts took the place of rules, the one with those rules back."""
    given = getattr(grammar.reread, "keywords", {}).get("token", {})
    if grammar.reread is None or len(given) == len(grammar.tokens) or grammar.frontend is not None:
        return [grammar]
    widest = grammar
    with warnings.catch_warnings(action="ignore"):
        for name in given.copy():
            # A rule that is undefined, or is prose, cannot do without its text.
            with suppress(GramsampleError):
                rest = {other: text for other, text in given.items() if other != name}
                widest, given = grammar.reread(token=rest), rest
    return [grammar] if widest is grammar else [grammar, widest]


def _readers(grammar: Grammar) -> Iterator["_Reader"]:
    frontend, library = grammar.frontend, Library(grammar)
    indentation = frontend.indentation if isinstance(frontend, LarkFrontend) else None
    productions = grammar.parsed or grammar.productions
    heads = dict.fromkeys([grammar.start, *(production.head for production in productions)])
    used = [name for production in productions for name in production.body if name not in heads]
    used += [indentation.newline] if indentation else []
    letters = {name: letter for letter, name in enumerate(dict.fromkeys(used))}
    written = (
        {indentation.indent, indentation.dedent} if indentation else {"EOF"} if grammar.parsed else set()
    )
    optional = [name for name in letters if name not in written and _may_be_empty(grammar, name, library)]

    symbols = letters | {name: len(letters) + index for index, name in enumerate([*heads, *optional])}
    rules = [Rule(symbols[each.head], tuple(symbols[name] for name in each.body)) for each in productions]
    rules += [Rule(symbols[name], body) for name in optional for body in ((), (letters[name],))]
    cfg = Cfg((Letter(),) * len(letters), (*letters, *heads, *optional), tuple(rules), symbols[grammar.start])
    lattices = Lattices(normal_form(cfg, grammar.limits).program)

    if frontend is None or isinstance(frontend, LarkFrontend):
        cutter = PatternCutter(grammar, letters, library)
        yield _Reader(lattices, IndentingCutter(cutter, indentation, letters) if indentation else cutter)
    else:
        from gramsample.text.lexers.antlr_lexer import AntlrFrontend
        from gramsample.text.lexers.cuts_antlr import AntlrCutter

        assert isinstance(frontend, AntlrFrontend)
        yield _Reader(lattices, AntlrCutter(grammar, frontend, letters))


def _may_be_empty(grammar: Grammar, name: str, library: Library) -> bool:
    """Code that we do not run may make a token that has no pattern out of no text at all."""
    terminal, fixed = grammar.terminals.get(name), grammar.tokens.get(name)
    if terminal is None or terminal.pattern is None or fixed == "":
        return not fixed
    return grammar.frontend is None and library.matched(terminal.pattern).dfa.accepting[:1] == (True,)


class _Reader:
    def __init__(self, lattices: Lattices, cutter: Cutter) -> None:
        self._lattices, self._cutter = lattices, cutter

    def may_accept(self, text: str) -> bool:
        chart = Chart(self._lattices)
        edges: dict[Node, list[tuple[int, int]]] = defaultdict(list)
        queue: list[Node] = []
        column, position, owed, state = chart.first, 0, tuple[int, ...](), self._cutter.start
        # A lexer with empty tokens may never come to an end.
        for _ in range(_STEPS_A_CHARACTER * (len(text) + 1)):
            steps = [Step(owed, position, state)] if owed else self._steps(text, position, state, column)
            for letters, end, after in steps:
                if not letters:
                    if column.complete:
                        return True
                elif letters[0] != NEVER and column.expected >> letters[0] & 1:
                    node = (end, -len(letters), letters[1:], after)
                    if node not in edges:
                        heapq.heappush(queue, node)
                    edges[node].append((letters[0], column.number))
            if not queue:
                return False
            position, _, owed, state = node = heapq.heappop(queue)
            column = chart.column(edges.pop(node))
        return True

    def _steps(self, text: str, position: int, state: Any, column: Column) -> Iterator[Step]:
        """The steps after any ignorable text. One without letters means that the parser may stop here."""
        if position > len(text) or self._cutter.stops_early:
            yield Step((), position, state)
        places = [(position, state)] if position <= len(text) else []
        seen = set(places)
        for position, state in places:
            if position == len(text):
                yield Step(self._cutter.closing(state), position + 1, state)
            for step in self._cutter.steps(text, position, state, column.expected):
                if step.letters:
                    yield step
                elif step[1:] not in seen and len(seen) < _STEPS_A_CHARACTER * (len(text) + 1):
                    seen.add(step[1:])
                    places.append(step[1:])
