"""What each rule does for the shape of a word, as far as its siblings show."""

from collections import defaultdict
from enum import IntEnum
from itertools import dropwhile

from gramsample.grammar.cfg import Cfg, Rule
from gramsample.sampling.natural.symbols import Symbols

Item = tuple[int, ...]
"""A body without its fillers and separators."""

_MAIN_LIST = 0.7  # Of the start's variety. A list of imports stands beside that of functions, with far less.


class Role(IntEnum):
    CHOICE = 0
    OUTER_LIST = 1
    """One more statement, or whatever else the whole text is a list of."""
    LIST = 2
    """One more item of any other list."""
    SHORT_LIST = 3
    """One more modifier, import or the like."""
    SPELLING = 4
    """One more character of a name or a string, or more white space."""
    CONTENT = 5
    """Something between brackets, or the second item of a list, where a sibling has none."""
    OPERATOR = 6
    MAIN = 7
    """A choice above all nesting, such as that of a kind of declaration."""
    OPTION = 8
    """A sibling with one more part."""
    ORNAMENT = 9
    """An optional keyword, a prefix, or brackets around just one thing."""


def roles_of(cfg: Cfg, symbols: Symbols) -> list[Role]:
    items = [
        tuple(each for each in symbols.solid(rule) if each not in symbols.separators) for rule in cfg.rules
    ]
    siblings: dict[int, set[Item]] = defaultdict(set)
    for rule, item in zip(cfg.rules, items, strict=True):
        siblings[rule.head].add(item)
    repeats = [
        _repeat(symbols, rule, item, siblings[rule.head]) for rule, item in zip(cfg.rules, items, strict=True)
    ]
    outer = {
        index: symbols.variety([cfg.rules[index].head])
        for index, role in enumerate(repeats)
        if role == Role.OUTER_LIST
    }
    whole = symbols.variety([cfg.start])
    for index in (index for index, variety in outer.items() if variety < _MAIN_LIST * whole):
        repeats[index] = Role.SHORT_LIST
    lists = {rule.head: role for rule, role in zip(cfg.rules, repeats, strict=True) if role}
    roles = [
        repeat or _choice(symbols, rule, item, siblings, lists)
        for rule, item, repeat in zip(cfg.rules, items, repeats, strict=True)
    ]
    is_main = (rule.head in symbols.above for rule in cfg.rules)
    return [
        Role.MAIN if main and role == Role.CHOICE else role for role, main in zip(roles, is_main, strict=True)
    ]


def _repeat(symbols: Symbols, rule: Rule, item: Item, siblings: set[Item]) -> Role | None:
    """For a rule that begins or ends with its own head."""
    head = rule.head
    if symbols.of_characters and rule.source < 0:
        return Role.SPELLING
    if head in symbols.separators and head in rule.body:
        return Role.SHORT_LIST
    if not item or head not in (item[0], item[-1]):
        return None
    added = item[1:] if item[0] == head else item[:-1]
    if added not in siblings and () not in siblings:
        return Role.OPERATOR if item[0] == head else Role.ORNAMENT
    if not added and len(symbols.solid(rule)) > 1:
        return Role.ORNAMENT
    if not added or (symbols.of_characters and all(map(symbols.is_character, added))):
        return Role.SPELLING
    if all(map(symbols.is_keywords, added)) or (len(added) == 1 and symbols.is_modifier(added[0])):
        return Role.SHORT_LIST
    if head in symbols.outer:
        return Role.OUTER_LIST
    bodies = symbols.written_out(added[0]) if len(added) == 1 else [added]
    if all(len(body) == 2 and body[0] in symbols.signs for body in bodies):
        return Role.OPERATOR
    is_run = len(rule.body) == 2 and added[0] in symbols.bounded and not symbols.of_characters
    return Role.SHORT_LIST if is_run else Role.LIST


def _choice(
    symbols: Symbols, rule: Rule, item: Item, siblings: dict[int, set[Item]], lists: dict[int, Role]
) -> Role:
    head, solid = rule.head, symbols.solid(rule)
    if (
        len(item) > 1
        and symbols.group[head] == symbols.group[item[0]]
        and item[:1] in siblings[head]
        and lists.get(item[1]) != Role.LIST
    ):
        return Role.OPERATOR
    roles = [
        _addition(symbols, each, rest, siblings, lists, _is_enclosed(symbols, solid, each))
        for at, each in enumerate(item)
        if (rest := item[:at] + item[at + 1 :]) in siblings[head]
    ]
    if Role.CONTENT in roles or (
        len(solid) > 2 and (solid[0], solid[-1]) in siblings[head] and symbols.shortest[solid[0]] == 1
    ):
        return Role.CONTENT
    if (
        item
        and symbols.is_keywords(item[0])
        and (rest := tuple(dropwhile(symbols.is_keywords, item)))
        and rest in siblings[head]
    ):
        return Role.ORNAMENT
    # Without the first item, the list would begin with its separator.
    if (
        len(item) == 1
        and item[0] in lists
        and any(other[1:] == item for other in siblings[head])
        and symbols.opens_with_separator(item[0])
    ):
        return Role.ORNAMENT
    if roles:
        return max(roles)
    if item and () in siblings[head]:
        return Role.ORNAMENT if all(map(symbols.is_keywords, item)) else Role.OPTION
    if len(item) > 2 and any(item[:at] in siblings[head] for at in range(2, len(item))):
        return Role.OPTION
    is_nested = (
        len(solid) == 3 and symbols.group[solid[1]] == symbols.group[head] and symbols.shortest[head] == 1
    )
    return (
        Role.ORNAMENT
        if is_nested and symbols.shortest[solid[0]] == symbols.shortest[solid[2]] == 1
        else Role.CHOICE
    )


def _is_enclosed(symbols: Symbols, solid: tuple[int, ...], part: int) -> bool:
    at = solid.index(part)
    return (
        0 < at < len(solid) - 1 and symbols.is_keywords(solid[at - 1]) and symbols.is_keywords(solid[at + 1])
    )


def _addition(
    symbols: Symbols,
    added: int,
    rest: Item,
    siblings: dict[int, set[Item]],
    lists: dict[int, Role],
    is_enclosed: bool,
) -> Role:
    if lists.get(added) == Role.SHORT_LIST or symbols.is_keywords(added):
        return Role.ORNAMENT
    firsts = (
        (
            body
            for first in siblings[added]
            for body in (symbols.written_out(first[0]) if len(first) == 1 else [first])
        )
        if added in lists
        else ()
    )
    if lists.get(added) in (Role.LIST, Role.OUTER_LIST) and (
        is_enclosed or any(body and {*body} <= {*rest} for body in firsts)
    ):
        return Role.CONTENT
    if lists.get(added) in (Role.OUTER_LIST, Role.SPELLING):
        return Role.CHOICE
    # A list with nothing around it is the whole of its rule, as the statements of a block are.
    return Role.CHOICE if added in lists and not rest else Role.OPTION
