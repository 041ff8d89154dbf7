"""Why no word uses a production."""

from collections.abc import Collection

from gramsample.grammar.shortest import Shortest
from gramsample.language.build import language_of
from gramsample.text.model import Grammar
from gramsample.text.names import Names
from gramsample.text.parsed import resolution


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
        otherwise = "the lexer or the indentation rules exclude every text that would use it"
    else:
        otherwise = "the alphabet or the lexer excludes every text that would use it"
    if grammar.where:
        free = Shortest(language_of(grammar, ()).cfg)
        unmet = (free.cfg.rules[rule].source for rule in free.growth)
        reasons |= dict.fromkeys(unmet, "no word that uses it meets the conditions")
    if (found := resolution(grammar, plain := grammar.cfg(grammar.terminals))) and not found.changes_nothing:
        accepted = Shortest(found.accepted(grammar.limits, grammar.name).untagged(plain))
        reduced = {accepted.cfg.rules[rule].source for rule in accepted.growth}
        never = "Lark resolves a conflict so that this production is never reduced"
        reasons = {index: never for index in unusable if index not in reduced} | reasons
    return {index: reasons.get(index, otherwise) for index in unusable}


def _blocked(grammar: Grammar, letters: Collection[str], names: Names, fault: str) -> dict[int, str]:
    """The productions that are of no use if only these terminals have texts."""
    shortest = Shortest(cfg := grammar.cfg(letters))
    reasons = {}
    for index, rule in enumerate(cfg.rules):
        if stuck := [cfg.names[symbol] for symbol in rule.body if symbol not in shortest.length]:
            reasons[index] = f"{names.symbol(stuck[0])} {fault}"
        elif index not in shortest.growth:
            reasons[index] = f"it is used only together with a symbol that {fault}"
    return reasons
