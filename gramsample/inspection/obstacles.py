"""The productions that no word uses, and why."""

from collections.abc import Collection

from gramsample.grammar.shortest import Shortest
from gramsample.inspection.names import Names
from gramsample.text.model import Grammar


def obstacles(grammar: Grammar, shortest: Shortest) -> dict[int, str]:
    """By the index of the production. `shortest` is for the grammar's language."""
    cfg = shortest.cfg
    usable = {cfg.rules[rule].source for rule in shortest.growth}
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
    shortest = Shortest(cfg := grammar.cfg(letters))
    reasons = {}
    for index, rule in enumerate(cfg.rules):
        if stuck := [cfg.names[symbol] for symbol in rule.body if symbol not in shortest.length]:
            reasons[index] = f"{names.symbol(stuck[0])} {fault}"
        elif index not in shortest.growth:
            reasons[index] = f"it is used only beside something that {fault}"
    return reasons
