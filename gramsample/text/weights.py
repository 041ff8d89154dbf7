"""What the keys of `weight` stand for, besides letters: rules, and terminals that are no letters."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from gramsample.errors import OptionError, suggestion
from gramsample.text.model import Grammar


def terminals_by_key(grammar: Grammar) -> dict[str, list[str]]:
    """A terminal goes by its name, by its label and, if it is a literal, by its text."""
    known: dict[str, list[str]] = defaultdict(list)
    named: dict[str, list[str]] = defaultdict(list)
    for name, terminal in grammar.terminals.items():
        quoted = terminal.label.removesuffix("i")
        bare = quoted[1:-1] if len(quoted) > 2 and quoted[0] == quoted[-1] in "\"'" else None
        text = terminal.pattern.literal if terminal.pattern else None
        for alias in filter(None, dict.fromkeys((terminal.label, text, bare))):
            known[alias].append(name)
        named[terminal.lexed_as or name].append(name)
    return {**known, **named}


def production_weights(grammar: Grammar, weight: Mapping[str, float]) -> tuple[Grammar, dict[int, float]]:
    """The grammar with its banned terminals, and the weight of each production that has one."""
    if not weight:
        return grammar, {}
    terminals, productions = terminals_by_key(grammar), grammar.productions
    rules = {production.rule for production in productions if production.own_name}
    weights: dict[int, float] = {}
    banned: list[str] = []
    for key, value in weight.items():
        if key not in rules and key not in terminals:
            raise _unknown(grammar, key, [*rules, *terminals])
        names = [] if key in rules else terminals[key]
        uses = [
            (production.rule == key and production.own_name is not None)
            if key in rules
            else sum(map(names.__contains__, production.body))
            for production in productions
        ]
        if value and not any(uses):
            ignored = not set(names).isdisjoint(grammar.ignored)
            cause = (
                "is ignored, so its weight can only be 0, which bans it"
                if ignored
                else "is not used by any rule"
            )
            raise OptionError(f"{grammar.name}: {key!r} has a weight, but {cause}")
        banned += [] if value else names
        for index, count in enumerate(uses):
            for _ in range(count):
                weights[index] = weights.get(index, 1.0) * value
    return replace(grammar, banned=tuple(banned)), weights


def _unknown(grammar: Grammar, key: str, known: list[str]) -> OptionError:
    if key in grammar.unused:
        return OptionError(
            f"{grammar.name}: rule {key!r} has a weight, but is never reached from the start rule; "
            "remove the weight"
        )
    wanted = "a character, a class such as '[a-z]'" if grammar.unit == "char" else "a literal's text"
    remedy = suggestion(key, known) or f"; give {wanted}, or the name of a terminal or a rule"
    return OptionError(f"{grammar.name}: {key!r} has a weight, but is not a terminal or a rule{remedy}")
