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
    shapes = _Shapes(cfg, symbols)
    roles = [repeat or shapes.choice(rule) for rule, repeat in zip(cfg.rules, shapes.repeats, strict=True)]
    is_main = (
        role == Role.CHOICE and rule.head in symbols.above
        for rule, role in zip(cfg.rules, roles, strict=True)
    )
    return [Role.MAIN if main else role for role, main in zip(roles, is_main, strict=True)]


class _Shapes:
    def __init__(self, cfg: Cfg, symbols: Symbols) -> None:
        self._symbols, self._whole = symbols, symbols.variety([cfg.start])
        self._items: dict[int, set[Item]] = defaultdict(set)
        self._solids: dict[int, set[Item]] = defaultdict(set)
        for rule in cfg.rules:
            self._items[rule.head].add(self._item(rule))
            self._solids[rule.head].add(symbols.solid(rule))
        self.repeats = list(map(self._repeat, cfg.rules))
        self._lists = {rule.head: role for rule, role in zip(cfg.rules, self.repeats, strict=True) if role}

    def _item(self, rule: Rule) -> Item:
        return tuple(each for each in self._symbols.solid(rule) if each not in self._symbols.separators)

    def _repeat(self, rule: Rule) -> Role | None:
        """For a rule that begins or ends with its own head, or is part of a pattern."""
        symbols, head, item = self._symbols, rule.head, self._item(rule)
        if symbols.of_characters and rule.source < 0:
            return Role.SPELLING
        if head in symbols.separators and head in rule.body:
            return Role.SHORT_LIST
        if not item or head not in (item[0], item[-1]):
            return None
        added = item[1:] if item[0] == head else item[:-1]
        if not added:
            return Role.ORNAMENT if len(symbols.solid(rule)) > 1 else None
        if added not in self._items[head] and () not in self._items[head]:
            return Role.OPERATOR if item[0] == head else Role.ORNAMENT
        return self._list(rule, added)

    def _list(self, rule: Rule, added: Item) -> Role:
        symbols = self._symbols
        if symbols.of_characters and all(map(symbols.is_character, added)):
            return Role.SPELLING
        if (
            symbols.is_annotation(rule.head)
            or all(map(symbols.is_keywords, added))
            or (len(added) == 1 and symbols.is_modifier(added[0]))
        ):
            return Role.SHORT_LIST
        if rule.head in symbols.outer:
            return (
                Role.OUTER_LIST
                if symbols.variety([rule.head]) >= _MAIN_LIST * self._whole
                else Role.SHORT_LIST
            )
        if all(len(body) == 2 and body[0] in symbols.signs for body in self._written_out(added)):
            return Role.OPERATOR
        is_run = len(rule.body) == 2 and added[0] in symbols.bounded and not symbols.of_characters
        return Role.SHORT_LIST if is_run else Role.LIST

    def _written_out(self, item: Item) -> list[Item]:
        return self._symbols.written_out(item[0]) if len(item) == 1 else [item]

    def choice(self, rule: Rule) -> Role:
        """For any other rule."""
        symbols, head, item, solid = self._symbols, rule.head, self._item(rule), self._symbols.solid(rule)
        siblings = self._items[head]
        if self._is_ornament(head, item, solid):
            return Role.ORNAMENT
        if head in symbols.named and symbols.has_atoms(head) and () in self._solids[head]:
            return Role.CHOICE if solid else Role.ORNAMENT
        is_nested = len(item) == len(solid) > 1 and symbols.group[head] == symbols.group[item[0]]
        if is_nested and item[:1] in siblings and self._lists.get(item[1]) != Role.LIST:
            return Role.OPERATOR
        if len(solid) > 2 and (solid[0], solid[-1]) in siblings and symbols.shortest[solid[0]] == 1:
            # Where atoms are the siblings, brackets are how the rule nests, and must be kept short.
            return (
                Role.CONTENT if all(other[:1] == solid[:1] for other in self._solids[head]) else Role.CHOICE
            )
        rests = ((each, item[:at] + item[at + 1 :]) for at, each in enumerate(item))
        if roles := [
            self._addition(each, rest, solid)
            for each, rest in rests
            if rest in (siblings if rest else self._solids[head])
        ]:
            return Role.CONTENT if Role.CONTENT in roles else max(roles)
        extends = (item and () in self._solids[head]) or any(
            item[:at] in siblings for at in range(2, len(item))
        )
        if self._outgrows_operand(head, solid):
            return Role.ORNAMENT
        return Role.OPTION if extends else Role.CHOICE

    def _outgrows_operand(self, head: int, solid: Item) -> bool:
        """Beside a plain operand, a lambda or a `sizeof` is an operator in all but its form."""
        symbols = self._symbols
        operands = (
            other[0] for other in self._solids[head] if len(other) == 1 and symbols.shortest[other[0]] == 1
        )
        is_level = any(symbols.group[each] == symbols.group[head] for each in operands)
        is_longer = sum(symbols.shortest[each] for each in solid) > 1
        return is_level and is_longer and head in symbols.spelled and not symbols.has_atoms(head)

    def _is_ornament(self, head: int, item: Item, solid: Item) -> bool:
        symbols, siblings = self._symbols, self._items[head]
        bare = tuple(dropwhile(symbols.is_keywords, item))
        has_prefix = bare != item and (bare in siblings if bare else () in self._solids[head])
        has_last_separator = (
            len(solid) > 1 and solid[-1] in symbols.separators and solid[:-1] in self._solids[head]
        )
        lacks_first_item = (
            len(item) == 1
            and any(other[1:] == item for other in siblings)
            and item[0] in self._lists
            and symbols.opens_with_separator(item[0])
        )
        only_brackets = (
            len(solid) == 3
            and symbols.group[solid[1]] == symbols.group[head]
            and symbols.shortest[head] == symbols.shortest[solid[0]] == symbols.shortest[solid[2]] == 1
        )
        # Brackets that may also be empty are a list or a table, and not only for grouping.
        is_container = only_brackets and (solid[0], solid[2]) in siblings and symbols.has_atoms(head)
        return has_prefix or has_last_separator or lacks_first_item or (only_brackets and not is_container)

    def _addition(self, added: int, rest: Item, solid: Item) -> Role:
        """For a rule that is a sibling, `rest`, with one more symbol."""
        symbols, kind, at = self._symbols, self._lists.get(added), solid.index(added)
        if kind == Role.SHORT_LIST or symbols.is_keywords(added) or symbols.is_annotation(added):
            return Role.ORNAMENT
        if kind in (Role.LIST, Role.OUTER_LIST):
            is_enclosed = 0 < at < len(solid) - 1 and symbols.signs.issuperset((solid[at - 1], solid[at + 1]))
            firsts = (body for first in self._items[added] for body in self._written_out(first))
            is_second = any(body and {*body} <= {*rest} for body in firsts)
            # A list that no keyword or bracket announces, such as a bare tuple, mostly has one item.
            if is_enclosed or (is_second and (kind == Role.OUTER_LIST or solid[0] in symbols.signs)):
                return Role.CONTENT
        # A list with nothing around it is the whole of its rule, as the statements of a block are.
        return Role.CHOICE if kind in (Role.OUTER_LIST, Role.SPELLING) or (kind and not rest) else Role.OPTION
