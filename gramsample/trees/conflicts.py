"""A short word of a grammar that its LALR parser refuses, and the conflict behind that.

Such a word has a derivation that goes against the table. Most of those words have another derivation that the
table takes, and whether all do is undecidable. So they are tried shortest first, and then one for each rule.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from gramsample.engine.enumeration import words_of
from gramsample.engine.sizes import SizeRange
from gramsample.errors import LimitError, abridged
from gramsample.grammar.cfg import Cfg
from gramsample.grammar.lr_table import END_OF_WORD, LrTable
from gramsample.grammar.normal import normal_form
from gramsample.text.model import Grammar
from gramsample.text.names import Names
from gramsample.text.parsed import resolution
from gramsample.text.speller import text_of, unspelled
from gramsample.text.tokens.speller import TokenSpeller
from gramsample.trees.building import TreeBuilder
from gramsample.trees.earley import Earley
from gramsample.trees.tree import Tree, tokens_of

_WORDS = 20_000  # About a second.
_LONGEST = 60  # Tokens. Few words are this long before that many have been tried.
_UNSPELLED = 200  # Refused words without a text, before the search gives up. The speller is slow to tell.


@dataclass(frozen=True)
class LostWord:
    text: str
    size: int
    """In tokens."""
    conflict: str
    is_shortest: bool
    """False if shorter words were left untried."""

    def __str__(self) -> str:
        return (
            f"the LALR parser rejects some words of the grammar, such as {abridged(self.text)}: "
            f"{self.conflict}"
        )


def lost_word(grammar: Grammar) -> LostWord | None:
    """None if there is no table, or no such word is found."""
    grammar = grammar.unpooled or grammar
    names, table = grammar.used_terminals(), grammar.table()
    found = resolution(grammar, cfg := grammar.cfg(names))
    if table is None or found is None or found.changes_nothing:
        return None
    speller = TokenSpeller(grammar, names)
    with suppress(LimitError):
        candidates = _candidates(grammar, found.refused(grammar.limits, grammar.name).untagged(cfg))
        refused = (each for each in candidates if not table.accepts([names[letter] for letter in each[0]]))
        for word, is_shortest in islice(refused, _UNSPELLED):
            if (tokens := speller.arrange(unspelled(word))) and (tree := Earley(cfg, grammar).tree(tokens)):
                return LostWord(text_of(tokens), len(word), _conflict(grammar, cfg, table, tree), is_shortest)
    return None


def _candidates(grammar: Grammar, cfg: Cfg) -> Iterator[tuple[Sequence[int], bool]]:
    """Each with whether all shorter ones came before it."""
    size = 0
    for word, _ in islice(words_of(normal_form(cfg, grammar.limits).program, SizeRange(0, _LONGEST)), _WORDS):
        size = len(word)
        yield word, True
    builder = TreeBuilder(cfg, grammar.productions)
    for rule in sorted(builder.shortest.growth, key=builder.shortest.least_size):
        tree = builder.in_context(cfg.start, builder.node(rule, {}))
        if tree and size <= tree.size <= _LONGEST:
            yield [token.letter for token in tokens_of(tree)], tree.size == size


def _conflict(grammar: Grammar, cfg: Cfg, table: LrTable, tree: Tree) -> str:
    """The first reduction of a derivation that the table does not make."""
    if cfg.names[cfg.start] not in table.starts:
        (tree,) = tree.parts
    names = Names(grammar)
    numbers = {(each.head, each.body): index for index, each in enumerate(grammar.productions)}
    word = [*(cfg.names[token.letter] for token in tokens_of(tree)), END_OF_WORD]
    stack, done, pending = [table.starts[cfg.names[tree.label.symbol]][0]], 0, [(tree, False)]
    while pending:
        node, is_whole = pending.pop()
        if not is_whole:
            pending += [(node, True), *((part, False) for part in reversed(node.parts))]
            continue
        if node.token:
            done += 1
        else:
            wanted, other = cfg.rules[node.label.rule].source, table.reductions[stack[-1]].get(word[done])
            if other is None or numbers.get(table.productions[other]) != wanted:
                place = "at the end" if word[done] == END_OF_WORD else f"before {names.symbol(word[done])}"
                rival = "" if other is None else names.production(numbers[table.productions[other]])
                action = f"the priorities make Lark reduce `{rival}`" if rival else "Lark shifts"
                kind = f"a {'reduce' if rival else 'shift'}/reduce conflict"
                return f"{place}, {action} and does not reduce `{names.production(wanted)}` ({kind})"
            del stack[len(stack) - len(node.parts) :]
        stack.append(table.moves[stack[-1]][cfg.names[node.label.symbol]])
    return "Lark resolves a conflict against it"
