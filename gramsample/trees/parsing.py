"""From a text to its tree, or to the place where it leaves the language.

The frontend's tokenisers cut the text into a lattice of tokens, guided by what the parser expects, and
the chart gets one column for each node of the lattice. Where the grammar has an LALR parser of its
own, that is asked first, so that conflicts are resolved as the user's parser resolves them.
"""

import heapq
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache, partial
from itertools import starmap
from typing import TYPE_CHECKING, Any

from gramsample.automata.dfa import bits
from gramsample.collector import collector_paused
from gramsample.errors import END_OF_TEXT, GramsampleError, ParseError, abridged, listed
from gramsample.limits import KEPT_GRAMMARS
from gramsample.text.model import Grammar, Production, Terminal
from gramsample.text.speller import END, Token
from gramsample.text.tokeniser import NEVER, PatternTokeniser, Shift, Step, Tokeniser, own_match
from gramsample.trees.chart import Chart
from gramsample.trees.earley import Earley
from gramsample.trees.tree import Label, Tree

if TYPE_CHECKING:
    from gramsample.trees.conditions import Breach, Checker

_EMPTY_TOKENS = 200
"""The most tokens without text at one place. A lexer that matches the empty text may go on for ever."""
_NEXT_WORD = re.compile(r"\w+|.", re.DOTALL)
_HIDDEN = Label(None)

_Ignored = tuple[Any, str, int, int] | None
"""The last of some ignored tokens: those before it, its terminal, and where it begins and ends."""


@dataclass
class Reading:
    """How far a text was read."""

    chart: Chart
    edges: list[tuple[int, int, int, _Ignored]] = field(default_factory=list)
    """The letter, the begin, the end and the gap of each token tried."""
    accepted: bool = False
    gap: _Ignored = None
    """The last gap of an accepted text."""
    gave_up: bool = False
    offset: int = 0
    """The furthest place at which a token was wanted. The rest is about that place."""
    expected: int = 0
    may_end: bool = False
    indented: bool = False
    lattice: list[tuple[int, int, int]] | None = None
    """If it is wanted: each edge that was taken, with the columns before and after it."""
    last: int = 0
    """The column in which an accepted text ends."""

    def column(self, edges: list[tuple[int, int, int]]) -> int:
        column = self.chart.column(edges)
        if self.lattice is not None:
            self.lattice += [(edge, before, column) for _, before, edge in edges]
        return column

    def reach(self, offset: int, expected: int, may_end: bool) -> None:
        if offset > self.offset:
            self.offset, self.expected, self.may_end, self.indented = offset, 0, False, False
        if offset == self.offset:
            self.expected |= expected
            self.may_end |= may_end


class TextParser:
    """Safe across threads. A `lenient` one accepts whatever any parser of the grammar might."""

    def __init__(self, grammar: Grammar, lenient: bool = False, start: str | None = None) -> None:
        """With a `start`, it reads the texts of that rule, cut out of their surroundings."""
        self._grammar = grammar = grammar.unpooled or grammar
        self._lenient, self._is_part, frontend = lenient, start is not None, grammar.frontend
        terminals, productions = dict(grammar.terminals), list(frontend.parser_productions(grammar))
        if end := frontend.end_terminal:
            terminals[end] = Terminal(end, None, END_OF_TEXT)
        # A token that may have no text is left to the grammar, as an option.
        optional = {name: f"{name} or nothing" for name in self._may_be_empty()}
        productions = [replace(old, body=tuple(map(optional.get, old.body, old.body))) for old in productions]
        for name, head in optional.items():
            productions += Production(head, (), ""), Production(head, (name,), "")
        self._terminals = list(terminals.values())
        self._letters = {name: letter for letter, name in enumerate(terminals)}
        grammar = replace(
            grammar, productions=tuple(productions), terminals=terminals, start=start or grammar.start
        )
        self.builder = Earley(grammar.cfg(terminals), grammar)
        self.productions = productions
        """What the `rule` of a label refers to."""
        if end:
            self.builder.letter_labels[self._letters[end]] = _HIDDEN
        self._empty_tokens = {head: name for name, head in optional.items()}
        self._fixed = [
            (name, text) for name, pool in grammar.tokens.items() for text in dict.fromkeys(pool) if text
        ]

    def _may_be_empty(self) -> Iterator[str]:
        grammar, names = self._grammar, self._grammar.frontend.indentation
        matched = {} if grammar.frontend.has_lexer else grammar.matched()
        for name, terminal in grammar.terminals.items():
            # Code that is never run here may make a token that has no pattern out of no text at all.
            made = self._lenient and terminal.pattern is None and name not in grammar.tokens
            made = made and not (names and name in (names.indent, names.dedent))
            texts = None if terminal.pattern is None or terminal.pattern.literal else matched.get(name)
            if (
                made
                or "" in grammar.tokens.get(name, ())
                or (texts is not None and texts.compiled.fullmatch(""))
            ):
                yield name

    @cached_property
    def _tokenisers(self) -> Iterable[Tokeniser]:
        frontend, arguments = self._grammar.frontend, (self._grammar, self._letters)
        if self._is_part:
            # The lexer may be in another state or mode where the rule stands.
            return [
                *frontend.part_tokenisers(*arguments),
                PatternTokeniser(self._grammar.matched(), self._letters, self._grammar.ignored, own_match),
            ]
        return frontend.lenient_tokenisers(*arguments) if self._lenient else frontend.tokenisers(*arguments)

    def may_accept(self, text: str) -> bool:
        readings = (self._read(text, tokeniser) for tokeniser in self._tokenisers)
        return any(reading.accepted or reading.gave_up for reading in readings)

    def tree(self, text: str, name: str = "<text>", *, heeds_conditions: bool = True) -> Tree:
        """One that meets the conditions. `name` stands for the text in the error."""
        checker = self._checker if heeds_conditions and self._grammar.where else None
        breaches, failures = [], []
        with collector_paused():
            for tree in starmap(self._rooted, self.own_trees(text)):
                if not (breach := checker and checker.breach(tree, text)):
                    return tree
                breaches.append(breach)
            for tokeniser in () if breaches else self._tokenisers:
                if not (reading := self._read(text, tokeniser, whole=bool(checker))).accepted:
                    failures.append((reading, tokeniser))
                    continue
                tree = self._from_chart(text, reading)
                if not (breach := checker and checker.breach(tree, text)):
                    return tree
                breaches.append(breach)
                if not breach.is_final and (codes := self._other_derivation(text, name, breach, reading)):
                    return self._from_chart(text, reading, codes)
        if breaches:
            message = f"this breaks the condition {breaches[0].condition.text}"
            raise ParseError.at(name, text, breaches[0].offset, message, ())
        raise self._error(text, name, *max(failures[::-1], key=lambda failure: failure[0].offset))

    @cached_property
    def _checker(self) -> "Checker":
        from gramsample.trees.conditions import Checker

        # A token that has no text leaves no leaf in a tree, but it counts as one.
        empty = (None if each.body else self._empty_tokens.get(each.head) for each in self.productions)
        names = [label.name or name for label, name in zip(self.builder.rule_labels, empty, strict=True)]
        return Checker(self._grammar, self.builder, names)

    def _other_derivation(self, text: str, name: str, breach: "Breach", reading: Reading) -> list[int] | None:
        """One that meets the conditions."""
        from gramsample.trees.conditions import Edge

        if not self.builder.is_ambiguous(reading.chart):
            return None
        edges = [
            Edge(at, *reading.edges[at][:3], before, after) for at, before, after in reading.lattice or ()
        ]
        return self._checker.search(text, name, breach.condition, edges, reading.last)

    def own_trees(self, text: str) -> Iterator[tuple[Tree, Tree]]:
        """For each start from which its own LALR parser accepts: the tree, and the leaf of the last gap."""
        own, rules = self._grammar.frontend.own_parser, self._own_rules
        for actions in own.derivations(text) if own and not self._is_part else ():
            *steps, last = (rules[act] if isinstance(act, int) else self._leaf(text, act) for act in actions)
            assert isinstance(last, Tree)
            yield self.builder.build(steps), last

    @cached_property
    def _own_rules(self) -> list[int]:
        own = self._grammar.frontend.own_parser
        numbers = {production: index for index, production in enumerate(self._grammar.productions)}
        return [numbers.get(production, -1) for production in (own.productions if own else ())]

    def _leaf(self, text: str, shift: Shift) -> Tree:
        letter = self._letters.get(shift.terminal, END)
        gap = "".join([each for _, each in shift.ignored])
        token = Token(letter, text[shift.begin : shift.end], gap, shift.ignored)
        return Tree(_HIDDEN if letter == END else self.builder.letter_labels[letter], (), token)

    def _from_chart(self, text: str, reading: Reading, codes: list[int] | None = None) -> Tree:
        """By default, by the chart's own derivation."""
        unplaced: list[tuple[str, str]] = []

        def leaf(terminal: str, begin: int, end: int, gap: _Ignored) -> Tree:
            backwards = []
            while gap:
                gap, name, first, last = gap
                backwards += [(name, text[first:last])] if first < last else []
            unplaced.extend(backwards[::-1])
            # A gap waits for a token that has text, or for the end.
            ignored = tuple(unplaced) if begin < end or not terminal else ()
            if ignored:
                unplaced.clear()
            return self._leaf(text, Shift(terminal, begin, end, ignored))

        def shifted(edge: int) -> Tree:
            letter, begin, end, gap = reading.edges[edge]
            return leaf(self._terminals[letter].name, begin, end, gap)

        tree = self.builder.build(self.builder.decoded(codes or reading.chart.actions(), shifted))
        return self._rooted(tree, leaf("", 0, 0, reading.gap))

    def _rooted(self, tree: Tree, last: Tree) -> Tree:
        while tree.label.name is None and tree.parts:
            (tree,) = tree.parts
        label = tree.label._replace(parse=partial(parse_text, self._grammar))
        return Tree(label, (), tree.token) if tree.token else Tree(label, [*tree.parts, last])

    def _read(self, text: str, tokeniser: Tokeniser, whole: bool = False) -> Reading:
        reading = Reading(chart := Chart(self.builder, ambiguity=whole), lattice=[] if whole else None)
        # A node of the lattice is a position and a state of the tokeniser. The end lies past the text.
        arrivals: dict[tuple[int, Any], list[tuple[int, int, int]]] = {}
        queue: list[tuple[int, int, Any]] = []
        stops_early = self._lenient and self._grammar.frontend.end_terminal is not None
        column, position, state, empty_tokens = 0, 0, tokeniser.start(text), 0
        while True:
            reading.last = column
            if chart.complete and (stops_early or position > len(text)):
                reading.accepted = True
                return reading
            for step, begin, gap in self._steps(text, position, state, tokeniser, reading):
                if not step.letters:
                    reading.accepted, reading.gap = True, gap
                    return reading
                if edge := self._pass(step, column, begin, gap, reading, len(text)):
                    if (step.end, step.state) not in arrivals:
                        heapq.heappush(queue, (step.end, edge[2], step.state))
                    arrivals.setdefault((step.end, step.state), []).append(edge)
            if not queue:
                return reading
            empty_tokens = empty_tokens + 1 if queue[0][0] == position else 0
            if empty_tokens > _EMPTY_TOKENS:
                reading.gave_up = True
                return reading
            position, _, state = heapq.heappop(queue)
            column = reading.column(arrivals.pop((position, state)))

    def _steps(
        self, text: str, position: int, state: Any, tokeniser: Tokeniser, reading: Reading
    ) -> list[tuple[Step, int, _Ignored]]:
        """The expected tokens after any ignorable text, each with its begin and its gap.

        A step without letters ends a text that is a word, and comes alone.
        """
        expected, complete = reading.chart.expected, reading.chart.complete
        places: list[tuple[int, Any, _Ignored]] = [(position, state, None)] if position <= len(text) else []
        seen, found = {(position, state)}, []
        for begin, state, gap in places:
            reading.reach(begin, expected, complete)
            steps = list(tokeniser.steps(text, begin, state, expected))
            for name, fixed in self._fixed:
                if text.startswith(fixed, begin):
                    letters = () if name in self._grammar.ignored else (self._letters[name],)
                    steps.append(Step(letters, begin + len(fixed), state, name))
            if begin == len(text):
                closing = Step(tokeniser.closing(state), begin + 1)
                if complete and not closing.letters:
                    return [(closing, begin, gap)]
                steps += [closing] if closing.letters else []
            for step in steps:
                if step.letters:
                    if step.letters[0] != NEVER and expected >> step.letters[0] & 1:
                        found.append((step, begin, gap))
                elif step[1:3] not in seen and (step.end > begin or len(seen) < _EMPTY_TOKENS):
                    seen.add(step[1:3])
                    places.append((step.end, step.state, (gap, step.ignored, begin, step.end)))
        return found

    def _pass(
        self, step: Step, column: int, begin: int, gap: _Ignored, reading: Reading, size: int
    ) -> tuple[int, int, int] | None:
        """Makes a column for each letter of a step but the last, and gives the edge of the last."""
        chart, edges, end = reading.chart, reading.edges, min(step.end, size)
        edges.append((step.letters[0], begin, end, gap))
        for letter in step.letters[1:]:
            column = reading.column([(edges[-1][0], column, len(edges) - 1)])
            if letter == NEVER or not chart.expected >> letter & 1:
                reading.reach(end, chart.expected, False)
                reading.indented |= end == reading.offset < size
                return None
            edges.append((letter, end, end, None))
        return edges[-1][0], column, len(edges) - 1

    def _error(self, text: str, name: str, reading: Reading, tokeniser: Tokeniser) -> ParseError:
        labels = [self._terminals[letter].label for letter in bits(reading.expected)]
        labels += [END_OF_TEXT] if reading.may_end else []
        offset, expected = tokeniser.fault(text) or (reading.offset, labels)
        expected = sorted(set(expected))
        word = _NEXT_WORD.match(text, offset)
        found = "indentation" if reading.indented else abridged(word[0], 40) if word else END_OF_TEXT
        options = f"one of {listed(expected, 12, str)}" if len(expected) > 1 else "".join(expected)
        wanted = f"; expected {options}" if options else ""
        return ParseError.at(name, text, offset, f"unexpected {found}{wanted}", expected)


parser_of = lru_cache(KEPT_GRAMMARS)(TextParser)


def parse_text(grammar: Grammar, text: str, name: str = "<text>") -> Tree:
    return parser_of(grammar).tree(text, name)


def parse_sample(grammar: Grammar, text: str) -> Tree:
    try:
        return parse_text(grammar, text, "<sample>")
    except ParseError as error:
        remedy = "add --check" if grammar.frontend.own_parser else "see the warnings about the lexer"
        raise GramsampleError(
            f"{grammar.name}: a sample has no tree, as the lexer splits it into other tokens; "
            f"{remedy}\n{error}"
        ) from None
