"""The normal form: Chomsky's, with acyclic unit rules kept.

It has the same words as the grammar, and never more derivations of one, so a proof that the
grammar is unambiguous carries over. Its size is linear in the grammar's. Removing the unit rules
would multiply the rules and copy one ambiguity into every nonterminal above it.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gramsample.grammar.cfg import Cfg, Letter, Rule
from gramsample.grammar.oracles import oracle_for
from gramsample.grammar.shortest import finishing, live_rules, shortest_lengths
from gramsample.graphs import components, reachable
from gramsample.limits import Limits
from gramsample.program.model import UNBOUNDED, UNIT, Program, Rules


@dataclass(frozen=True, eq=False)
class NormalForm:
    program: Program
    symbol_of: tuple[int | None, ...]
    """For each symbol of the grammar, the one that derives its words but the empty one, if it is needed."""
    origins: tuple[int, ...]
    """For each rule of the program, the index of the first rule of the grammar that gives rise to it."""


def normal_form(cfg: Cfg, limits: Limits, *, unambiguous: bool = False) -> NormalForm:
    symbols, rules = binarised(cfg)
    nullable = finishing(symbols, 0, rules)
    return assembled(
        cfg, symbols, list(_without_empty_words(rules, nullable)), nullable[cfg.start], limits, unambiguous
    )


def assembled(
    cfg: Cfg, symbols: int, rules: list[Rule], has_empty_word: bool, limits: Limits, unambiguous: bool = False
) -> NormalForm:
    """From rules with one or two symbols each. Their sources become the origins."""
    letters = len(cfg.letters)
    rules = live_rules(symbols, letters, rules)
    number = _numbering(symbols, letters, rules, cfg.start)

    count = 1 + max(number.values(), default=-1)
    bodies: list[dict[tuple[int, ...], int]] = [{} for _ in range(count)]
    for rule in rules:
        if rule.head in number:
            body = tuple(map(number.__getitem__, rule.body))
            if body != (number[rule.head],):
                bodies[number[rule.head]].setdefault(body, rule.source)
    final = [Rule(head, body, origin) for head in range(count) for body, origin in bodies[head].items()]

    program = Program(
        members=tuple(letter.members for letter in cfg.letters),
        rules=Rules.of([[(body[0], (*body, UNIT)[1]) for body in group] for group in bodies]),
        shortest=np.array(shortest_lengths(count, letters, final), np.int32),
        longest=np.array(_longest_lengths([list(group) for group in bodies]), np.int32),
        start=number.get(cfg.start),
        has_empty_word=has_empty_word,
        ordered=True,
        unambiguous=unambiguous,
        oracle=oracle_for,
        limits=limits,
    )
    originals = range(len(cfg.names))
    return NormalForm(
        program,
        tuple(number.get(symbol) for symbol in originals),
        tuple(rule.source for rule in final),
    )


def binarised(cfg: Cfg) -> tuple[int, list[Rule]]:
    """Gives each prefix of a long body one symbol, which all bodies with that prefix share."""
    prefixes: dict[tuple[int, int], int] = {}
    rules = []
    for index, (head, body, _) in enumerate(cfg.rules):
        if len(body) > 2:
            prefix = body[0]
            for symbol in body[1:-1]:
                pair = (prefix, symbol)
                if pair not in prefixes:
                    prefixes[pair] = len(cfg.names) + len(prefixes)
                    rules.append(Rule(prefixes[pair], pair, index))
                prefix = prefixes[pair]
            body = (prefix, body[-1])
        rules.append(Rule(head, body, index))
    return len(cfg.names) + len(prefixes), rules


def _without_empty_words(rules: list[Rule], nullable: list[bool]) -> Iterator[Rule]:
    for rule in rules:
        if rule.body:
            yield rule
        if len(rule.body) == 2:
            for kept, dropped in (rule.body, rule.body[::-1]):
                if nullable[dropped]:
                    yield rule._replace(body=(kept,))


def _numbering(symbols: int, letters: int, rules: list[Rule], start: int) -> dict[int, int]:
    """New numbers for the useful symbols: one for each cycle of unit rules, and unit rules pointing down."""
    uses: list[list[int]] = [[] for _ in range(symbols)]
    units: list[list[int]] = [[] for _ in range(symbols)]
    for head, body, _ in rules:
        uses[head].extend(body)
        if len(body) == 1:
            units[head].append(body[0])
    useful = reachable(uses.__getitem__, [start] if uses[start] else [])
    cycles = [cycle for cycle in components(units) if cycle[0] < letters or cycle[0] in useful]
    return {symbol: number for number, cycle in enumerate(cycles) for symbol in cycle}


def _longest_lengths(bodies: list[list[tuple[int, ...]]]) -> list[int]:
    # Every cycle passes through a binary rule, so a symbol that meets one has no longest word.
    longest = [UNBOUNDED] * len(bodies)
    for component in components([[symbol for body in group for symbol in body] for group in bodies]):
        if len(component) == 1:
            lengths = (sum(longest[symbol] for symbol in body) for body in bodies[component[0]])
            longest[component[0]] = min(max(lengths, default=1), UNBOUNDED)
    return longest


def cfg_of(program: Program) -> Cfg:
    """The same rules over the same symbols, with a new start above them."""
    start = len(program.shortest)
    rules = [
        Rule(head, (left,) if right == UNIT else (left, right))
        for head, pairs in enumerate(program.rules.by_symbol())
        for left, right in pairs
    ]
    rules += [Rule(start, ())] if program.has_empty_word else []
    rules += [] if program.start is None else [Rule(start, (program.start,))]
    return Cfg(tuple(map(Letter, program.members)), ("",) * (start + 1), tuple(rules), start)
