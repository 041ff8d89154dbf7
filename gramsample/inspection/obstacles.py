"""The productions that no word uses, and why."""

from collections.abc import Collection

from gramsample.grammar.cfg import Cfg, Letter, Rule
from gramsample.grammar.model import Grammar
from gramsample.inspection.names import Names
from gramsample.inspection.routes import Routes


def obstacles(grammar: Grammar, routes: Routes) -> dict[int, str]:
    """By the index of the production. `routes` are those of the grammar's language."""
    cfg = routes.cfg
    usable = {cfg.rules[rule].source for rule in routes.growth}
    unusable = [index for index in range(len(grammar.productions)) if index not in usable]
    if not unusable:
        return {}
    names = Names(grammar)
    reasons = _blocked(grammar, grammar.terminals, names, "can never finish")
    if grammar.unit == "token":
        reasons = _blocked(grammar, cfg.names[: len(cfg.letters)], names, "has no text") | reasons
    otherwise = (
        "the indentation rules leave no place for it"
        if grammar.unit == "token"
        else "no text in the alphabet is read that way"
    )
    return {index: reasons.get(index, otherwise) for index in unusable}


def _blocked(grammar: Grammar, letters: Collection[str], names: Names, fault: str) -> dict[int, str]:
    """The productions that are of no use if only these terminals have texts."""
    heads = (production.head for production in grammar.productions)
    symbols = tuple(dict.fromkeys([*letters, *grammar.terminals, *heads]))
    number = {name: symbol for symbol, name in enumerate(symbols)}
    rules = tuple(
        Rule(number[production.head], tuple(number[name] for name in production.body))
        for production in grammar.productions
    )
    routes = Routes(Cfg((Letter(),) * len(letters), symbols, rules, number[grammar.start]))
    reasons = {}
    for index, rule in enumerate(rules):
        if stuck := [symbols[symbol] for symbol in rule.body if symbol not in routes.shortest]:
            reasons[index] = f"{names.symbol(stuck[0])} {fault}"
        elif index not in routes.growth:
            reasons[index] = f"it is used only beside something that {fault}"
    return reasons
