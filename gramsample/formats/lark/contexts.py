"""The contexts of Lark's contextual lexer: the terminals that each state of its LALR parser expects.

The table is Lark's own, so conflicts are resolved as they are in the user's parser.
"""

from collections.abc import Mapping, Sequence

import numpy as np
from lark.parsers.lalr_analysis import Shift
from numpy.typing import NDArray

from gramsample.formats.lark.parser import LarkParser
from gramsample.formats.lark.states import LalrTable
from gramsample.program.words import Words

LOST = 0  # The context from the first letter on that the parser refuses. It holds every terminal.


class Contexts:
    def __init__(self, own: LarkParser, letters: Sequence[str], numbers: Mapping[str, int]) -> None:
        """`numbers` gives the number of each terminal that has a pattern."""
        parser, table, starts = own.build(), own.table(), own.starts
        always = [
            *parser.ignore_tokens,
            *(parser.options.postlex.always_accept if parser.options.postlex else ()),
        ]
        states = {state: index for index, state in enumerate(table.states)}
        heads = dict.fromkeys(rule.origin.name for rule in parser.rules)
        columns = {name: index for index, name in enumerate([*letters, "$END", *heads])}
        rules = {id(rule): index for index, rule in enumerate(parser.rules)}
        actions = np.zeros((len(states), len(letters) + 1 + len(heads)), np.int32)
        self.present = [frozenset(numbers.values())]
        """For each context, the numbers of its terminals."""
        found: dict[frozenset[int], int] = {}
        contexts = []
        for state, row in table.states.items():
            known = [name for name in row if name in columns]
            actions[states[state], [columns[name] for name in known]] = [
                states[target] + 1 if action is Shift else -rules[id(target)] - 1
                for action, target in map(row.__getitem__, known)
            ]
            present = frozenset(numbers[name] for name in (*row, *always) if name in numbers)
            if found.setdefault(present, len(self.present)) == len(self.present):
                self.present.append(present)
            contexts.append(found[present])
        # Several letters may be one terminal to the lexer.
        actions[:, : len(letters)] = actions[:, [columns[name] for name in letters]]
        self._actions, self._contexts = actions, np.array(contexts, np.int32)
        self._table = LalrTable(
            actions,
            np.array([(columns[rule.origin.name], len(rule.expansion)) for rule in parser.rules], np.int32),
            np.array(
                [(states[table.start_states[name]], states[table.end_states[name]]) for name in starts],
                np.int32,
            ),
            self._contexts,
            end=len(letters),
            lost=LOST,
        )

    def of(self, words: Words) -> NDArray[np.int32]:
        return self._table.run(words.letters, words.bounds)

    def expecting(self, letter: int) -> list[int]:
        """The contexts in which the parser takes a letter."""
        return sorted(set(self._contexts[self._actions[:, letter] != 0].tolist()))
