"""A grammar whose letters tell the state of an automaton after them, for a lexer that goes by that state."""

from collections.abc import Iterable, Mapping, Sequence

from gramsample.grammar.cfg import Cfg, Rule
from gramsample.grammar.product import Acceptor, Product, work_limit
from gramsample.grammar.resolved import Tagged
from gramsample.text.model import Grammar


def tagged_by(grammar: Grammar, cfg: Cfg, moves: Sequence[Mapping[str, int]], tags: Sequence[int]) -> Tagged:
    """`tags` has one for each state. That of state 0, the first, is 0."""
    if not any(tags):
        return Tagged.plain(cfg)
    count = len(cfg.letters)
    spend = work_limit(grammar.limits, cfg.rules, f"{grammar.name}: modelling the contexts of its lexer")
    product = Product(cfg.rules, cfg.start, _Moves(moves, grammar.parser_names(cfg.names[:count])), spend)
    keys = [(symbol, tags[after or 0]) if symbol < count else None for symbol, _, after in product.copies]
    letters = {key: number for number, key in enumerate(dict.fromkeys(filter(None, keys)))}
    names, numbers = [cfg.names[letter] for letter, _ in letters], []
    for key, copy in zip(keys, product.copies, strict=True):
        numbers.append(letters[key] if key else len(names))
        names += [] if key else [cfg.names[copy.symbol]]
    rules = [Rule(len(names), (numbers[root],)) for root in product.roots]
    rules += [
        Rule(numbers[head], tuple(numbers[each] for each in body), at) for head, body, at in product.rules
    ]
    plain = [letter for letter, _ in letters]
    tagged = Cfg(
        tuple(cfg.letters[at] for at in plain), (*names, cfg.names[cfg.start]), tuple(rules), len(names)
    )
    return Tagged(tagged, plain, [tag for _, tag in letters])


class _Moves(Acceptor[int]):
    start = 0

    def __init__(self, moves: Sequence[Mapping[str, int]], names: Sequence[str | None]) -> None:
        """A letter without a name is ignored text."""
        self._moves, self._names = moves, names

    def exits(self, symbol: int, state: int) -> Iterable[int]:
        if symbol >= len(self._names):
            return ()
        name = self._names[symbol]
        after = state if name is None else self._moves[state].get(name)
        return () if after is None else (after,)

    def entering(self, rule: int, position: int, state: int) -> int:
        return state

    def passing(self, rule: int, position: int, before: int, exit: int) -> int:
        return exit
