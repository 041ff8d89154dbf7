"""What a lexer rule's commands make of a token, for every mode stack on which they can run."""

from itertools import pairwise
from typing import NamedTuple

from gramsample.formats.antlr.machine import Action
from gramsample.formats.antlr.modes import Effect, moved
from gramsample.formats.antlr.vocabulary import Vocabulary
from gramsample.limits import Limits


class TokenKind(NamedTuple):
    type: str
    hidden: bool
    effect: Effect


class TokenKinds:
    def __init__(self, vocabulary: Vocabulary, limits: Limits, name: str) -> None:
        self._spend = limits.allowance("rules", f"{name}: following the lexer's modes")
        self._beneath: dict[str, dict[str, None]] = {mode: {} for mode in vocabulary.modes}
        """The modes that may lie directly under each on the stack."""
        moving = dict.fromkeys(
            (rule.mode, action.moves)
            for name, rule in vocabulary.rules.items()
            for action in vocabulary.actions[name]
            if action.moves
        )
        known = -1
        while known < (known := sum(map(len, self._beneath.values()))):
            for mode, moves in moving:
                for needs, leaves in self._extended(Effect.staying(mode), moves):
                    self._beneath[leaves[-1]].update(self._beneath[needs[-1]])
                    for upper, lower in pairwise(leaves):
                        self._beneath[upper][lower] = None

    def of(self, action: Action, effect: Effect, hidden: bool = False) -> list[TokenKind]:
        """`effect` and `hidden` are what the token's earlier matches came to."""
        hidden = action.command == "skip" or (hidden if action.hidden is None else action.hidden)
        return [TokenKind(action.type, hidden, after) for after in self._extended(effect, action.moves)]

    def _extended(self, effect: Effect, moves: tuple[tuple[str, str], ...]) -> list[Effect]:
        """The effect and then the commands: one result for each mode that a pop may uncover."""
        results, pending = [], [effect]
        for needs, leaves in pending:
            if (stack := moved(leaves, moves)) is not None:
                results.append(Effect(needs, stack))
            else:
                pending += [Effect((*needs, mode), (*leaves, mode)) for mode in self._beneath[needs[-1]]]
            self._spend(len(moves) + len(self._beneath[needs[-1]]) if stack is None else len(moves))
        return results
