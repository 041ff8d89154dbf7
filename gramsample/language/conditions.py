"""A grammar's conditions, in terms of the letters of its language.

Those on the word alone can be built into any grammar for the same words. So they come last, once the rules
have been rewritten to be less ambiguous. Those on the tree need the rules as written.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from gramsample import progress
from gramsample.collector import collector_paused
from gramsample.conditions.model import (
    TRUE,
    Ancestry,
    Condition,
    Count,
    Depth,
    Every,
    Formula,
    Names,
    atoms_of,
)
from gramsample.conditions.monitors import GAP, Labelled, Reads
from gramsample.conditions.restriction import Restriction, Stage, restricted
from gramsample.grammar.cfg import Cfg
from gramsample.grammar.lookahead import earley_for
from gramsample.grammar.normal import normal_form
from gramsample.program.model import Program
from gramsample.text.characters.lexed import IGNORED_TEXT
from gramsample.text.model import Grammar


def _watched(conditions: Sequence[Condition]) -> Names:
    """Those of the nodes that bear on some conditions."""
    names: set[str] = set()
    for atom, _ in (each for condition in conditions for each in atoms_of(condition.formula)):
        if isinstance(atom, Count | Depth | Ancestry | Every):
            names |= atom.names
        if isinstance(atom, Ancestry):
            names |= atom.above
        if isinstance(atom, Every):
            names.add(GAP)
    return frozenset(names)


def watched_tokens(grammar: Grammar) -> dict[str, str]:
    """For char unit: each terminal or ignored text that bears on the conditions, with its name in trees."""
    names = {
        **dict(zip(grammar.terminals, grammar.lexed_as(grammar.terminals), strict=True)),
        IGNORED_TEXT: GAP,
    }
    watched = _watched(grammar.where)
    return {terminal: name for terminal, name in names.items() if name in watched}


def node_names(grammar: Grammar, cfg: Cfg, tokens: Mapping[int, str]) -> dict[int, str]:
    """For each symbol that is a watched node, its name. `tokens` has the terminals and gaps of char unit."""
    productions, watched = grammar.productions, _watched(grammar.where)
    rules = {head: productions[at].rule for head, _, at in cfg.rules if at >= 0 and productions[at].own_name}
    return {symbol: name for symbol, name in {**rules, **tokens}.items() if name in watched}


class Conditions:
    def __init__(self, grammar: Grammar, cfg: Cfg, nodes: Mapping[int, str], stages: Sequence[Stage]) -> None:
        self._grammar, self._cfg, self.nodes = grammar, cfg, nodes
        self._guarded: dict[Formula, Program] = {}
        letters = cfg.names[: len(cfg.letters)]
        is_token = grammar.unit == "token"
        self._leaves = [(name,) for name in grammar.lexed_as(letters)] if is_token else [()] * len(letters)
        self.of_word = [
            stage
            for stage in stages
            if stage.formula != TRUE and all(self._is_of_word(a) for a, _ in atoms_of(stage.formula))
        ]
        self.of_tree = [stage for stage in stages if stage.formula != TRUE and stage not in self.of_word]

    def _is_of_word(self, atom: Formula) -> bool:
        if isinstance(atom, Count | Depth):
            return self._grammar.unit == "token" and atom.names.isdisjoint(self.nodes.values())
        return isinstance(atom, Reads) and atom.names is None

    def built_into(self, cfg: Cfg, nodes: Mapping[int, str], stages: Sequence[Stage]) -> Restriction:
        """For any grammar of the language. Conditions on the word need no `nodes`."""
        opened = [(nodes[head],) if head in nodes else () for head, _, _ in cfg.rules]
        return self._restricted(Labelled(cfg, opened, range(len(cfg.letters)), self._leaves), stages)

    def built_into_model(
        self, cfg: Cfg, symbols: Sequence[Sequence[int]], letters: Sequence[int]
    ) -> Restriction:
        """Each rule opens some of the language's symbols, and each letter is one of its letters."""
        opened = [tuple(self.nodes[symbol] for symbol in each if symbol in self.nodes) for each in symbols]
        return self._restricted(Labelled(cfg, opened, letters, self._leaves), [*self.of_tree, *self.of_word])

    def has_tree(self, stages: Sequence[Stage], guard: Formula, word: Sequence[int]) -> bool:
        """Whether the word has one that meets those stages and the guard."""
        if guard not in self._guarded:
            text = " and ".join(condition.text for condition in self._grammar.where)
            cfg = self.built_into(self._cfg, self.nodes, [*stages, Stage(text, guard)]).cfg
            self._guarded[guard] = normal_form(cfg, self._grammar.limits).program
        program = self._guarded[guard]
        if not len(word) or program.start is None:
            return not len(word) and program.has_empty_word
        return earley_for(program, len(word)).accepts(program.start, np.array(word, np.int32))

    @collector_paused()
    @progress.waiting("Building in the conditions")
    def _restricted(self, labelled: Labelled, stages: Sequence[Stage]) -> Restriction:
        return restricted(labelled, stages, self._grammar.limits, self._grammar.name)
