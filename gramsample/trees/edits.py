"""The edits by which words are shrunk, and by which near misses are made.

An edit of a tree gives a tree, so its result is in the language. An edit of tokens or of their texts
only proposes, and the caller checks. The tree edits are those of Perses (Sun and others, 2018) and of
hierarchical delta debugging with hoisting. A token that an edit brings in has no text until it is arranged.
"""

from collections.abc import Callable, Sequence
from functools import cache, cached_property, lru_cache, partial

from gramsample.automata import charset
from gramsample.automata.charset import CharSet
from gramsample.automata.dfa import Dfa
from gramsample.automata.patterns.packing import simplest
from gramsample.language.model import Language
from gramsample.text.model import Grammar
from gramsample.text.speller import Token, word_of
from gramsample.trees.earley import Earley
from gramsample.trees.tree import Tree

_SIMPLE_CHARACTERS = "aA01 "
_FIRST_OF_THEIR_WIDTH = "\x80\u0100\U00010000"
"""The first characters beyond ASCII, Latin-1 and one unit of UTF-16."""

DROPPED, UNTOUCHED = 0, 2 + len(_SIMPLE_CHARACTERS) + len(_FIRST_OF_THEIR_WIDTH)
"""Levels of a character. Each of those between asks for a simpler character that can replace it."""

_KEPT_CHOICES = 4096  # Shrinking asks again and again about the few productions and classes of one text.


class Edits(Earley):
    """For the trees of a language's words. Safe across threads.

    Conditions split each symbol into copies, between which few edits are possible. So edits are made
    without them, and `arranged` checks the result. Those of `restricted` never need that check.
    """

    def __init__(self, grammar: Grammar, language: Language, is_restricted: bool = False) -> None:
        self._grammar, self._language, self._is_restricted = grammar, language, is_restricted
        cfg = (language.restricted if is_restricted else language.cfg).without_weightless()
        self._automata = dict(enumerate(map(language.speller.automaton, range(len(cfg.letters)))))
        self.widths = list(map(_width, self._automata.values()))
        super().__init__(cfg, grammar, self.widths)
        self.simplest = cache(self._simplest)
        self._shorter_rule = lru_cache(_KEPT_CHOICES)(self._cheapest_rule)

    @cached_property
    def restricted(self) -> "Edits":
        """For the trees that meet the conditions."""
        is_same = self._is_restricted or self._language.restricted is self._language.cfg
        return self if is_same else Edits(self._grammar, self._language, True)

    def meets_conditions(self, word: Sequence[int]) -> bool:
        """Of a word of the grammar. Its texts are left to the speller."""
        return self.restricted is self or self.restricted.chart(word) is not None

    def arranged(self, tokens: Sequence[Token]) -> list[Token] | None:
        """As `Speller.arrange`, and None also if the word breaks a condition."""
        return self._language.speller.arrange(tokens) if self.meets_conditions(word_of(tokens)) else None

    def _simplest(self, symbol: int) -> Tree:
        """The shortest tree of a symbol that has a token, if any has."""
        shortest = self.shortest
        contexts = {} if shortest.length[symbol] else shortest.contexts(symbol)
        letters = [letter for letter in self._automata if letter in contexts]
        best = min(letters, key=lambda letter: contexts[letter][0] + shortest.cost[letter], default=symbol)
        return self.in_context(symbol, self.shortest_trees[best]) or self.shortest_trees[symbol]

    def is_simplest(self, tree: Tree) -> bool:
        symbol = tree.label.symbol
        return tree is self.shortest_trees[symbol] or tree is self.simplest(symbol)

    def with_parts(self, node: Tree, parts: Sequence[Tree | None]) -> Tree:
        """The node with others in place of its parts that have tokens.

        A part that is None is left out if some production of the node's symbol allows that, even at the
        cost of other parts. Otherwise it is the simplest.
        """
        symbols = tuple(part.label.symbol for part in node.parts if part.size)
        rule, places = self._shorter_rule(node.label.rule, symbols, tuple(part is None for part in parts))
        body = self.cfg.rules[rule].body
        return self.node(rule, {at: parts[place] or self.simplest(body[at]) for at, place in places})

    def _cheapest_rule(
        self, own: int, symbols: tuple[int, ...], unwanted: tuple[bool, ...]
    ) -> tuple[int, tuple[tuple[int, int], ...]]:
        """A rule, and for some positions in its body the index of the symbol that stands there."""
        cfg, shortest = self.cfg, self.shortest
        # Being rid of one unwanted part outweighs keeping all the others.
        prices = [len(symbols) if each else -1 for each in unwanted]
        found = []
        for rule in shortest.options[cfg.rules[own].head] if any(unwanted) else [own]:
            body = cfg.rules[rule].body
            # By the number of symbols passed, the cheapest way to match the body so far.
            ways: dict[int, tuple[int, tuple[tuple[int, int], ...]]] = {0: (0, ())}
            for at, symbol in enumerate(body):
                longer = {} if shortest.length[symbol] else dict(ways)
                for passed, (price, places) in ways.items():
                    for place in range(passed, len(symbols)):
                        # An unwanted letter may become another, so that `x * x` can end as `x + x`.
                        swapped = unwanted[place] and max(symbol, symbols[place]) < len(cfg.letters)
                        if symbols[place] == symbol or (swapped and len(body) == len(symbols)):
                            way = price + prices[place], (*places, (at, place))
                            longer[place + 1] = min(way, longer.get(place + 1, way))
                ways = longer
            cost = sum(shortest.cost[symbol] for symbol in body)
            found += [(price, cost, rule, places) for price, places in ways.values() if places]
        return min(found)[2:]

    def respelled(self, token: Token, levels: Sequence[int]) -> Token:
        """With a level for each character. Where the automaton needs more, the fewest are added."""
        dfa, text = self._automata.get(token.letter), token.text or ""
        if min(levels, default=UNTOUCHED) >= UNTOUCHED:
            return token
        if dfa is None:
            return token._replace(text=respelled_gap(text, levels))
        kept, state = "", 0
        for char, level in zip(text, levels, strict=True):
            way = _shortest_way(dfa, state, partial(dfa.edge, char=char)) if level != DROPPED else None
            if way and (edge := dfa.edge(way[1], char)):
                kept, state = kept + way[0] + _simpler(char, level, edge[0]), edge[1]
        ending = _shortest_way(dfa, state, dfa.accepting.__getitem__)
        return token._replace(text=kept + (ending[0] if ending else ""))


def respelled_gap(text: str, levels: Sequence[int]) -> str:
    """For a text that has no automaton. The speller must judge the result."""
    if min(levels, default=UNTOUCHED) >= UNTOUCHED:
        return text
    kept = [(char, level) for char, level in zip(text, levels, strict=True) if level != DROPPED]
    return "".join(_simpler(char, level, charset.of(char + " a")) for char, level in kept)


def spliced(tokens: Sequence[Token], begin: int, end: int, new: Sequence[Token] = ()) -> list[Token]:
    return [*tokens[:begin], *new, *tokens[end:]]


def with_gaps(original: Sequence[Token], edited: Sequence[Token]) -> list[Token]:
    """A spelled word of the edited tokens. Those that know their place are spelled as in the original.

    A gap may be what a failure needs, so that of a lost token passes to the next that has none of its own.
    """
    tokens, done = [], 0
    for token in (*edited, original[-1]._replace(place=len(original) - 1)):
        if token.place is not None:
            gaps = (each.gap for each in original[min(done, token.place) : token.place + 1][::-1])
            done = max(done, token.place + 1)
            token = original[token.place]._replace(gap=next(filter(None, gaps), None), place=token.place)
        tokens.append(token)
    return tokens


def _simpler(char: str, level: int, chars: CharSet) -> str:
    """One of `chars`, which can all stand in for this character."""
    if level >= UNTOUCHED:
        return char
    narrower = [first for first in _FIRST_OF_THEIR_WIDTH if first <= char]
    ladder = [*_SIMPLE_CHARACTERS, *narrower, char.lower()[0]]
    allowed = [simple for simple in dict.fromkeys(ladder) if charset.contains(chars, ord(simple))]
    if char in allowed:
        allowed = allowed[: allowed.index(char)]
    return allowed[level - 1] if level <= len(allowed) else char


def _shortest_way(dfa: Dfa, start: int, arrived: Callable[[int], object]) -> tuple[str, int] | None:
    """The shortest text from the start to a state that will do, and that state."""
    ways, seen = [("", start)], {start}
    for text, state in ways:
        if arrived(state):
            return text, state
        steps = sorted((_simplest_character(chars), target) for chars, target in dfa.edges[state])
        for (_, char), target in steps:
            if target not in seen:
                seen.add(target)
                ways.append((text + char, target))
    return None


@lru_cache(_KEPT_CHOICES)
def _simplest_character(chars: CharSet) -> tuple[int, str]:
    char = next(simplest(Dfa((((chars, 1),), ()), (False, True))))
    return (_SIMPLE_CHARACTERS + char).index(char), char


def _width(dfa: Dfa | None) -> int:
    """The length of a terminal's shortest text."""
    way = _shortest_way(dfa, 0, dfa.accepting.__getitem__) if dfa and dfa.edges else None
    return len(way[0]) if way else 1
