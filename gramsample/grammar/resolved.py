"""The words that an LR table accepts once its conflicts are resolved, as a grammar.

The parser is deterministic, so from one start each word has one derivation. It is built in three steps:

1. Each nonterminal is copied for the states in which it can begin, so that a rule knows the state in which
   it is reduced. Its *bar* is the set of letters that may follow it there, but on which the table does
   something else.
2. Copies with the same rules and bars are merged. What no conflict touches is then one copy again.
3. A product reads the words from right to left, and drops each rule whose next letter is in its bar.

A symbol of the result stands for the derivations that may come before a certain class of letters. So it keeps
its short words, and a subtree can be shrunk or replaced much as in the grammar as written.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from gramsample.grammar.cfg import Cfg, Letter, Rule
from gramsample.grammar.first_follow import First
from gramsample.grammar.lr_table import END_OF_WORD, LrTable
from gramsample.grammar.merging import merged
from gramsample.grammar.product import Acceptor, restrict, work_limit
from gramsample.graphs import gathered
from gramsample.limits import Limits

BEGINNING = -1  # In place of a letter: what stands before the first, and has no text.


class Tagged(NamedTuple):
    """A grammar whose letters also tell something of the parser's state after them."""

    cfg: Cfg
    letters: Sequence[int]
    """For each of its letters, the plain one, or `BEGINNING`."""
    tags: Sequence[int]

    @classmethod
    def plain(cls, cfg: Cfg) -> "Tagged":
        return cls(cfg, range(len(cfg.letters)), [0] * len(cfg.letters))

    def untagged(self, plain: Cfg) -> Cfg:
        """Over the letters of the grammar from which it was made."""
        cfg, count = self.cfg, len(plain.letters)
        symbols = [*self.letters, *range(count, count + len(cfg.names) - len(self.letters))]
        rules = [
            Rule(symbols[head], tuple([symbols[each] for each in body if symbols[each] != BEGINNING]), source)
            for head, body, source in cfg.rules
        ]
        names = plain.names[:count] + cfg.names[len(self.letters) :]
        return Cfg(plain.letters, names, tuple(rules), symbols[cfg.start])


class _Reduction(NamedTuple):
    source: int
    bar: int
    """A bit for each letter, and then one for the end."""


class Resolution:
    """`terminals` has the table's name for each letter; None for one that the parser never sees."""

    def __init__(
        self,
        cfg: Cfg,
        table: LrTable,
        terminals: Sequence[str | None],
        tag_of: Callable[[int], int] = lambda state: 0,
    ) -> None:
        self._cfg, self._table, self._tag_of = cfg, table, tag_of
        self._names = [*terminals, *cfg.names[len(terminals) :]]
        self._masks = {END_OF_WORD: 1 << len(terminals)}
        for letter, name in enumerate(terminals):
            if name is not None:
                self._masks[name] = self._masks.get(name, 0) | 1 << letter
        self._first = First(cfg)
        self._productions = {production: index for index, production in enumerate(table.productions)}
        self._letters: dict[tuple[int, int], int] = {}
        """For each letter with a tag, its number. In `_rules` it stands as the complement of that."""
        self._copies: list[tuple[int, int]] = [(-1, cfg.start)]
        self._numbers: dict[tuple[int, int], int] = {}
        self._rules: list[tuple[int, list[int], int, tuple[int, ...]]] = []
        """The head, the body, the index in the grammar, and the top of the stack when it is reduced."""
        self._follow, self._includes = [self._masks[END_OF_WORD]], [list[int]()]
        self._copy_all()
        self._bars = list(self._each_bar())

    @property
    def changes_nothing(self) -> bool:
        """Whether the table has no conflict, and all its states have one tag."""
        return not any(self._bars) and len({tag for _, tag in self._letters}) == 1

    def accepted(self, limits: Limits, what: str) -> Tagged:
        """`what` names the work in the error if it is past the limit on rules."""
        return self._product(limits, what, broken=False)

    def refused(self, limits: Limits, what: str) -> Tagged:
        """The other derivations. A word of one may have an accepted derivation too."""
        return self._product(limits, what, broken=True)

    def _letter(self, letter: int, state: int) -> int:
        return ~self._letters.setdefault((letter, self._tag_of(state)), len(self._letters))

    def _copy(self, state: int, symbol: int) -> int:
        number = self._numbers.setdefault((state, symbol), len(self._copies))
        if number == len(self._copies):
            self._copies.append((state, symbol))
            self._follow.append(0)
            self._includes.append([])
        return number

    def _copy_all(self) -> None:
        """Also finds what may follow each copy, by the relations of DeRemer and Pennello."""
        cfg, names, moves, letters = self._cfg, self._names, self._table.moves, len(self._cfg.letters)
        options: list[list[tuple[int, list[tuple[int, tuple[int, bool]]], bool]]] = [[] for _ in names]
        for index, rule in enumerate(cfg.rules):
            steps = list(zip(rule.body, self._first.suffixes(rule.body)[1:], strict=True))
            options[rule.head].append((index, steps, self._production(index) is None))
        # Several starts stand under a rule that is none of the table's.
        tops = [(index, steps[0][0]) for index, steps, _ in options[cfg.start] if steps]
        for index, start in [(-1, cfg.start)] if names[cfg.start] in self._table.starts else tops:
            first, _ = self._table.starts[cfg.names[start]]
            self._rules.append(
                (0, [self._letter(BEGINNING, first), root := self._copy(first, start)], index, ())
            )
            self._includes[root].append(0)
        for head, (first, symbol) in enumerate(self._copies):
            for index, steps, is_foreign in options[symbol] if head else ():
                if is_foreign:
                    self._copy_foreign(head, index)
                    continue
                state, body = first, []
                for part, (rest, is_last) in steps:
                    name = names[part]
                    after = state if name is None else moves[state][name]
                    if part < letters:
                        body.append(self._letter(part, after))
                    else:
                        body.append(copy := self._copy(state, part))
                        self._follow[copy] |= rest
                        if is_last:
                            self._includes[copy].append(head)
                    state = after
                self._rules.append((head, body, index, (state,)))

    def _production(self, index: int) -> int | None:
        head, body, _ = self._cfg.rules[index]
        seen = tuple(name for name in map(self._names.__getitem__, body) if name is not None)
        return self._productions.get((self._cfg.names[head], seen))

    def _copy_foreign(self, head: int, index: int) -> None:
        """A rule that is not the table's is a text from a pool: all letters, which the table is run over."""
        stack, body = [self._copies[head][0]], []
        for letter in self._cfg.rules[index].body:
            if (name := self._names[letter]) is not None and not self._table.shifted(stack, [name]):
                self._rules.append((head, [head], index, ()))  # It has no word.
                return
            body.append(self._letter(letter, stack[-1]))
        self._rules.append((head, body, index, tuple(stack)))

    def _each_bar(self) -> Iterator[int]:
        table, masks, follow = self._table, self._masks, gathered(self._includes, self._follow)
        lookaheads: dict[tuple[int, tuple[int, ...]], int] = {}
        for head, _, index, stack in self._rules:
            lookaheads[index, stack] = lookaheads.get((index, stack), 0) | follow[head]
        allowed: dict[tuple[int, int | None], int] = {}
        last_states = {last for _, last in table.starts.values()}
        for state, row in enumerate(table.reductions):
            for name, production in row.items():
                if name != END_OF_WORD or state not in last_states:
                    allowed[state, production] = allowed.get((state, production), 0) | masks.get(name, 0)
        bars = {}
        for (index, stack), ahead in lookaheads.items():
            if stack and (own := self._production(index)) is not None:
                bars[index, stack] = ahead & ~allowed.get((stack[-1], own), 0)
            elif stack:
                last = table.moves[stack[0]][self._cfg.names[self._cfg.rules[index].head]]
                taken = sum(mask for name, mask in masks.items() if table.reaches(stack, name, last))
                bars[index, stack] = ahead & ~taken
        return (bars.get((index, stack), 0 if not head else -1) for head, _, index, stack in self._rules)

    @cached_property
    def _merged(self) -> tuple[Tagged, list[_Reduction]]:
        """The source of a rule is its index in the list."""
        cfg, count = self._cfg, len(self._letters)
        reductions: dict[_Reduction, int] = {}
        rules = []
        for (head, body, index, _), bar in zip(self._rules, self._bars, strict=True):
            reduction = _Reduction(cfg.rules[index].source if index >= 0 else -1, bar)
            parts = tuple([~part if part < 0 else part + count for part in body])
            rules.append(Rule(head + count, parts, reductions.setdefault(reduction, len(reductions))))
        letters, tags = zip(*self._letters, strict=True)
        names = [cfg.names[letter] if letter != BEGINNING else "" for letter in letters]
        names += [cfg.names[symbol] for _, symbol in self._copies]
        copied = Cfg((Letter(),) * count, tuple(names), tuple(rules), count)
        return Tagged(merged(copied), letters, tags), list(reductions)

    def _product(self, limits: Limits, what: str, broken: bool) -> Tagged:
        tagged, reductions = self._merged
        rules = [Rule(head, body[::-1], reductions[at].source) for head, body, at in tagged.cfg.rules]
        backwards = replace(tagged.cfg, rules=tuple(rules))
        bars = [reductions[rule.source].bar for rule in tagged.cfg.rules]
        acceptor = _Bars(backwards, [*tagged.letters, len(self._cfg.letters)], bars, broken)
        cfg = restrict(backwards, acceptor, work_limit(limits, rules, what)).cfg
        forwards = tuple(Rule(head, body[::-1], source) for head, body, source in cfg.rules)
        return tagged._replace(cfg=merged(replace(cfg, rules=forwards)))


_State = tuple[int, int, bool]
"""Two sets of bars, as bits: those that hold the next letter, and those about which the rules further left
will ask. The last is whether a rule was reduced in spite of its bar."""


class _Bars(Acceptor[_State]):
    """Reads a grammar whose bodies are reversed. `letters` ends with the bit of the end."""

    def __init__(self, cfg: Cfg, letters: Sequence[int], bars: Sequence[int], broken: bool) -> None:
        self._rules, self._broken = cfg.rules, broken
        bit_of = {bar: 1 << number for number, bar in enumerate(dict.fromkeys(filter(None, bars)))}
        self._bits = [bit_of.get(bar, 0) for bar in bars]
        *self._holding, end = (
            sum(bit for bar, bit in bit_of.items() if letter != BEGINNING and bar >> letter & 1)
            for letter in letters
        )
        self.start = end, 0, False
        own = [0] * len(cfg.names)
        for rule, bit in zip(cfg.rules, self._bits, strict=True):
            own[rule.head] |= bit
        closing = First(cfg, own)
        self._nullable, self._asks = closing.nullable, closing.bits
        """For each symbol, the bars of the rules that can end where it ends."""
        held = [*self._holding, *[0] * (len(cfg.names) - len(self._holding))]
        self._answers = First(cfg, held, -1).bits
        """For each symbol, the bars that hold a letter with which it can begin."""

    def exits(self, symbol: int, state: _State) -> Iterable[_State]:
        return [(self._holding[symbol] & state[1], 0, False)] if symbol < len(self._holding) else ()

    def opening(self, rule: int, state: _State) -> _State | None:
        if state[0] & self._bits[rule]:
            return (state[0], state[1], True) if self._broken else None
        return state

    def entering(self, rule: int, position: int, state: _State) -> _State:
        (held, asked, _), body = state, self._rules[rule].body
        wanted, symbol = 0, body[position]
        for before in body[position + 1 :]:
            wanted |= self._asks[before]
            if not self._nullable[before]:
                break
        else:
            wanted |= asked
        passed = held & wanted if self._nullable[symbol] else 0
        return held & self._asks[symbol] | passed, wanted & self._answers[symbol] | passed, False

    def passing(self, rule: int, position: int, before: _State, exit: _State) -> _State:
        return exit[0], before[1], before[2] or exit[2]

    def closing(self, state: _State) -> _State:
        return state[0] & state[1], 0, state[2]

    def accepts(self, state: _State) -> bool:
        return state[2] == self._broken
