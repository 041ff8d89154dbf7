"""Shrinks a failing input along the grammar, to any size, by trying one edit after another.

Every text that the target is given is valid or, for a near miss, proved invalid. Each step is to fewer
letters, then to fewer characters, then to simpler ones. Work is bounded by counts, never by the clock, so
the result depends only on what the target does. It is a local minimum unless a bound is met.
"""

import re
import string
from bisect import bisect_left
from collections.abc import Callable, Generator, Iterator, Sequence
from functools import partial
from itertools import chain, combinations, takewhile
from operator import itemgetter
from typing import TypeVar

from gramsample.language.model import Language
from gramsample.sampling.near_misses import NearMisses, with_insertion_moved
from gramsample.text.model import Grammar
from gramsample.text.speller import END, Token, text_of, unspelled, word_of, written
from gramsample.trees.edits import DROPPED, UNTOUCHED, Edits, respelled_gap, spliced
from gramsample.trees.tree import Tree, spans_of, tokens_of
from gramsample.trees.words import WordReader

Item = TypeVar("Item")
Tokens = list[Token]
Proposals = Callable[[Tokens], Iterator[Tokens]]
Steps = Generator[str, bool, None]
"""Gives texts to try, and is sent whether each still fails. The last that does is the result."""

_WORK = 20_000_000  # Letters proposed for one failure: some tens of seconds.
_SPELLING = 20  # Spelling a letter takes about so many times as long as copying and parsing it.
_SHORT = 24
"""Up to this many letters, every span is tried. It also bounds the other kinds of proposal for one place."""
_WIDEST = 6  # The length of an escape such as \u00e9, which must go as a whole.
_SIMPLE = string.ascii_lowercase + string.digits + string.ascii_uppercase + string.punctuation + " "
_RANKS = {char: rank - len(_SIMPLE) for rank, char in enumerate(_SIMPLE)}


class Exhausted(Exception):
    """No more work may be spent on this failure."""


def _order(tokens: Tokens) -> tuple[int, int, list[int]]:
    text = text_of(tokens)
    return len(tokens), len(text), [_RANKS.get(char, ord(char)) for char in text]


class Shrinker:
    def __init__(self, grammar: Grammar, language: Language, misses: NearMisses | None = None) -> None:
        self._edits, self._start = Edits(grammar, language), language.cfg.start
        self._misses, self._arrange = misses, misses.arrange if misses else self._edits.arranged
        self.reader = WordReader(grammar, language, self._edits)
        alone = (unspelled([letter]) for letter in range(len(language.cfg.letters)))
        spelled = map(language.speller.unconditioned.arrange, alone)
        self._letters = [each[0].letter for each in sorted(filter(None, spelled), key=_order)[:_SHORT]]
        self._work = 0
        self._best: Tokens = []
        self._written: Tokens = []
        """The best as the target saw it."""

    def simplest_text(self, word: list[int] | None = None) -> str | None:
        """The simplest text of a word, by default of the shortest that is not empty."""
        edits = self._edits.restricted
        if word is None and (tree := edits.simplest(edits.cfg.start)).size <= _WORK // _SPELLING:
            word = [token.letter for token in tokens_of(tree)]
        tokens = self._arrange(unspelled(word)) if word else None
        return None if tokens is None else text_of(tokens)

    def steps(self, tokens: Tokens, patience: int = 1) -> Steps:
        """For one input at a time. It may raise Exhausted; `patience` multiplies the work before that."""
        self._best, self._written, self._work = tokens, written(tokens), patience * _WORK
        # The boldest come first.
        along_tree = [self._isolated, self._halved, self._pruned, self._hoisted, self._thinned]
        structure: list[Proposals] = [_emptied, *along_tree, _deleted]
        if not self._misses and self._edits.restricted is not self._edits:
            structure += partial(self._pruned, edits=self._edits.restricted), self._twice
        spelling: list[Proposals] = [_unspelled, self._trimmed, self._relettered]
        if self._misses is None:
            yield from self._repeat([structure, spelling], in_language=True)
            return
        yield from self._repeat([structure], in_language=True)
        self._best = with_insertion_moved(self._best)
        yield from self._repeat([structure], in_language=True)
        self._best = self._written
        yield from self._repeat([[_deleted, *spelling]], in_language=False)

    def _repeat(self, stages: list[list[Proposals]], in_language: bool) -> Steps:
        """A stage runs only once those before it can do no more."""
        stage = 0
        while stage < len(stages):
            before = self._best
            for proposals in stages[stage]:
                yield from self._apply(proposals, in_language)
            stage = stage + 1 if self._best is before else 0

    def _apply(self, proposals: Proposals, in_language: bool) -> Steps:
        """After a success it goes on from the same proposal, as the earlier ones would mostly fail again."""
        done = 0
        while True:
            for index, proposal in enumerate(proposals(self._best)):
                self._spend(len(proposal) + _SPELLING)
                simpler = self._simpler(proposal, in_language) if index >= done else None
                if simpler and (yield text_of(simpler)):
                    self._best = proposal if self._misses and in_language else simpler
                    self._written, done = simpler, index
                    break
            else:
                return

    def _simpler(self, proposal: Tokens, in_language: bool) -> Tokens | None:
        """The proposal as it is written, if that is simpler than the best and is a fair input."""
        parser, shown = self._edits, written(proposal)
        if in_language and not parser.chart(word_of(proposal)):
            return None
        if self._misses and parser.chart(word_of(shown)):
            return None
        self._spend(_SPELLING * len(shown))
        # The simplest gap still parts two words, which a lenient lexer would let run together.
        tokens = self._arrange([token if token.gap else token._replace(gap=None) for token in shown])
        if tokens is None or _order(tokens) >= _order(self._written):
            return None
        return tokens if not self._misses or self._misses.is_invalid(text_of(tokens)) else None

    def _spend(self, work: int) -> None:
        self._work -= work
        if self._work < 0:
            raise Exhausted

    def _chains(self, tokens: Tokens, edits: Edits | None = None) -> list[tuple[int, int, list[Tree]]]:
        """Each span of the tree in preorder, with its nodes from the top down."""
        chains: dict[tuple[int, int], list[Tree]] = {}
        tree = (edits or self._edits).tree(tokens)
        for node, begin in spans_of(tree) if tree else ():
            chains.setdefault((begin, begin + node.size), []).append(node)
        return [(*span, nodes) for span, nodes in chains.items()]

    def _isolated(self, tokens: Tokens) -> Iterator[Tokens]:
        """One node, in the shortest context that the grammar has for it."""
        for _, _, nodes in _spread(sorted(self._chains(tokens), key=_width), 2 * _SHORT):
            tree = self._edits.in_context(self._start, nodes[-1])
            if tree and tree.size < len(tokens):
                yield [*tokens_of(tree), Token(END)]

    def _halved(self, tokens: Tokens) -> Iterator[Tokens]:
        """Without half of the longest list, or a quarter, and so on: it is too long to go item by item."""
        items: dict[int, list[tuple[int, int]]] = {}  # The spans of the outermost nodes of each symbol.
        for begin, end, nodes in self._chains(tokens) if len(tokens) > _SHORT else ():
            for node in nodes:
                spans = items.setdefault(node.label.symbol, [])
                if not spans or spans[-1][1] <= begin:
                    spans.append((begin, end))
        lists = [spans for spans in items.values() if len(spans) > _WIDEST]
        spans = max(
            lists, key=lambda spans: (sum(end - begin for begin, end in spans), -len(spans)), default=[]
        )
        for width in _widths(len(spans) // 2) if spans else ():
            for first in range(0, len(spans) - width, width):
                yield spliced(tokens, spans[first][0], spans[first + width][0])

    def _pruned(self, tokens: Tokens, edits: Edits | None = None) -> Iterator[Tokens]:
        """A node replaced by the simplest of its symbol. The gap before it may be what the failure needs."""
        for begin, end, nodes in sorted(self._chains(tokens, edits), key=_width, reverse=True):
            first, *rest = tokens_of((edits or self._edits).simplest(nodes[0].label.symbol))
            yield spliced(tokens, begin, end, [first._replace(gap=written(tokens[begin:])[0].gap), *rest])

    def _hoisted(self, tokens: Tokens) -> Iterator[Tokens]:
        """A node replaced by one inside it: one of the same symbol, or a large one."""
        chains = self._chains(tokens)
        for place, (begin, end, nodes) in sorted(enumerate(chains), key=lambda each: -_width(each[1])):
            inner = sorted(chains[place + 1 : bisect_left(chains, end, key=itemgetter(0))], key=_width)
            symbols = {node.label.symbol for node in nodes}
            alike = [each for each in inner if any(node.label.symbol in symbols for node in each[2])]
            chosen = [*_spread(alike, _SHORT), *inner[-_SHORT:]]
            for first, stop in dict.fromkeys(each[:2] for each in chosen):
                yield spliced(tokens, begin, end, tokens[first:stop])

    def _thinned(self, tokens: Tokens) -> Iterator[Tokens]:
        """A node without one of its parts, by a shorter production."""
        for begin, end, nodes in self._chains(tokens):
            parts = [part for part in nodes[-1].parts if part.size]
            for unwanted in parts:
                kept = [None if part is unwanted else part for part in parts]
                node = self._edits.with_parts(nodes[-1], kept)
                if node.size < end - begin:
                    yield spliced(tokens, begin, end, tokens_of(node))

    def _twice(self, tokens: Tokens) -> Iterator[Tokens]:
        """Two steps at once where the first alone breaks a condition, as it may one on an even count."""
        steps = self._hoisted, self._thinned
        for first in chain.from_iterable(step(tokens) for step in steps if len(tokens) <= _SHORT):
            if self._edits.chart(word := word_of(first)) and not self._edits.meets_conditions(word):
                yield from chain.from_iterable(step(first) for step in steps)

    def _relettered(self, tokens: Tokens) -> Iterator[Tokens]:
        """A letter replaced by a simpler one, so that like failures end alike."""
        for place, token in enumerate(tokens[:-1]):
            for letter in takewhile(token.letter.__ne__, self._letters):
                yield spliced(tokens, place, place + 1, [Token(letter)])

    def _trimmed(self, tokens: Tokens) -> Iterator[Tokens]:
        """Within one gap or token: without a run of characters, or with a simpler character."""
        for place, token in enumerate(tokens):
            gap, text = token.gap or "", token.text or ""
            edited = [token._replace(gap=respelled_gap(gap, levels)) for levels in _levels(len(gap))]
            edited += [self._edits.respelled(token, levels) for levels in _levels(len(text))]
            yield from (spliced(tokens, place, place + 1, [each]) for each in dict.fromkeys(edited))


def cut_text(text: str) -> Steps:
    """For a text that has no tree: without runs of its lines, then of its words, then of its characters."""
    before = None
    while before != text:
        before = text
        for pattern in r".*\n|.+", r"\w+|\W", r"(?s).":
            pieces = re.findall(pattern, text)
            for width in _widths(len(pieces)):
                end = len(pieces)
                while end > 0:
                    rest = pieces[: max(end - width, 0)] + pieces[end:]
                    if (yield "".join(rest)):
                        pieces, end = rest, end - width
                    else:
                        end -= width if width > _WIDEST else 1
            text = "".join(pieces)


def _widths(size: int) -> Iterator[int]:
    """Halves, quarters and so on, and then all the narrowest."""
    while size > _WIDEST:
        yield size
        size //= 2
    yield from range(_WIDEST, 0, -1)


def _emptied(tokens: Tokens) -> Iterator[Tokens]:
    yield tokens[-1:] if tokens[-1].instead else [Token(END)]


def _deleted(tokens: Tokens) -> Iterator[Tokens]:
    """Without a run of letters, or without two letters, such as a pair of brackets."""
    size = len(tokens) - 1
    for width in range(size if size <= _SHORT else _WIDEST, 0, -1):
        yield from (spliced(tokens, begin, begin + width) for begin in range(size - width + 1))
    for first, second in combinations(range(size if size <= _SHORT else 0), 2):
        yield spliced(spliced(tokens, second, second + 1), first, first + 1)


def _unspelled(tokens: Tokens) -> Iterator[Tokens]:
    """The simplest gaps and texts, or gaps, or texts: for all tokens, and for ever shorter runs."""
    for begin, end in (0, len(tokens)), *_runs(len(tokens)):
        for gaps, texts in (False, False), (False, True), (True, False):
            run = tokens[begin:end]
            new = [Token(old.letter, old.text if texts else None, old.gap if gaps else None) for old in run]
            if text_of(new) != text_of(run):
                yield spliced(tokens, begin, end, new)


def _levels(size: int) -> Iterator[list[int]]:
    for begin, end in _runs(size):
        yield [DROPPED if begin <= at < end else UNTOUCHED for at in range(size)]
    for place in range(size):
        for level in range(DROPPED + 1, UNTOUCHED):
            yield [level if at == place else UNTOUCHED for at in range(size)]


def _runs(size: int) -> Iterator[tuple[int, int]]:
    """The narrowest begin everywhere."""
    for width in _widths(size // 2):
        begins = range(0, size, width) if width > _WIDEST else range(size - width + 1)
        yield from ((begin, begin + width) for begin in begins)


def _spread(items: Sequence[Item], most: int) -> Sequence[Item]:
    return items[:: len(items) // most + 1]


def _width(span: tuple[int, int, list[Tree]]) -> int:
    return span[1] - span[0]
