"""The strings that a grammar's lexer splits into a word that its parser takes."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from gramsample.automata.charset import CharSet
from gramsample.automata.dfa import Automaton
from gramsample.errors import LimitError, listed, warn
from gramsample.grammar.cfg import Rule
from gramsample.grammar.resolved import BEGINNING, Tagged
from gramsample.limits import Spend
from gramsample.text.characters.boundaries import TaggedTerminal, between_boundaries
from gramsample.text.characters.skeleton import Skeleton
from gramsample.text.model import Grammar
from gramsample.text.parsed import contexts_of, parsed
from gramsample.text.readings.atoms import Atoms
from gramsample.text.readings.lexing import ByClass, Lexing
from gramsample.text.readings.matches import Doubt

IGNORED_TEXT = "ignored text"  # The name of the symbols that spell it.

_STEPS_PER_RULE = 3  # So that the default limit refuses within seconds.


class Strings(NamedTuple):
    skeleton: Skeleton
    atoms: Atoms
    unambiguous: bool = False
    doubts: tuple[Doubt, ...] = ()


def lexed(grammar: Grammar, sets: Sequence[CharSet]) -> Strings:
    names = grammar.used_terminals()
    lexer = grammar.frontend.lexer_model(grammar, grammar.lexed_as(names), grammar.library())
    lexing = Lexing(grammar, lexer, sets, _allowance(grammar))
    contexts = contexts_of(grammar, lexer)
    # For each letter and then for the gap, its readings in each context. Where it cannot stand, any will do.
    columns = []
    for letter, name in enumerate(names):
        homes = {context: tuple(slots) for context in contexts if (slots := lexer.slots_in(context, letter))}
        found = {slots: lexing.token(slots, name) for slots in dict.fromkeys(homes.values())}
        usual = next(iter(found.values())) if found else lexing.token((), name)
        columns.append({context: found.get(homes.get(context, ()), usual) for context in contexts})
    columns.append(
        {context: lexing.ignorable(lexer.slots_in(context, -1), grammar.ignored) for context in contexts}
    )
    has_text = [any(reading.edges for each in column.values() for reading in each) for column in columns]
    warn_of_missing(grammar, [name for name, has in zip(names, has_text, strict=False) if not has])

    variants = [list(dict.fromkeys(column.values())) for column in columns]
    varying = [at for at, each in enumerate(variants) if len(each) > 1]
    tagged, rows, unambiguous = parsed(
        grammar,
        grammar.cfg(names),
        lexer,
        lambda context: tuple(variants[at].index(columns[at][context]) for at in varying),
    )
    chosen = [dict(zip(varying, row, strict=True)) for row in rows]
    *tokens, gap = (tuple(each[row.get(at, 0)] for row in chosen) for at, each in enumerate(variants))
    nothing = (ByClass([lexing.atoms.marked(Automaton(((),), (True,)))] * len(lexing.classes)),) * len(rows)
    lexemes = {
        symbol: TaggedTerminal(nothing if letter == BEGINNING else tokens[letter], tag)
        for symbol, (letter, tag) in enumerate(zip(tagged.letters, tagged.tags, strict=True))
    }
    skeleton = Skeleton(list(tagged.cfg.names), list(tagged.cfg.rules), start=tagged.cfg.start)
    if has_text[-1]:
        lexemes[_add_gaps(grammar, skeleton, tagged)] = TaggedTerminal(gap, None)
    doubts = [*grammar.frontend.doubts(grammar), *lexing.doubts]
    result = _fitted(grammar, skeleton, lexemes, lexing, doubts)
    if (
        all(has_text[:-1])
        and tagged.cfg.rules
        and not any(rule.head == result.start for rule in result.rules)
    ):
        warn(
            f"{grammar.name}: in every word, the lexer merges some token with the next one, or reads it as "
            f"another terminal; {grammar.frontend.fusing_remedy}"
        )
    # A lexer that chooses by itself reads a string in one way, unless it is given texts of the user's.
    unambiguous &= grammar.frontend.competing and not grammar.tokens and not doubts
    return Strings(result, lexing.atoms, unambiguous, tuple(sorted(doubts, key=lambda doubt: doubt.least)))


def _fitted(
    grammar: Grammar,
    tokens: Skeleton,
    lexemes: dict[int, TaggedTerminal],
    lexing: Lexing,
    doubts: list[Doubt],
) -> Skeleton:
    try:
        return between_boundaries(tokens, lexemes, lexing, _allowance(grammar), strict=False)
    except LimitError:
        cause = (
            f"modelling the lexer exactly is past the limit rules={grammar.limits.rules:,}, so "
            "strings in which a token might merge with the next one are left out, and counts may be too low"
        )
        doubts.append(Doubt(cause, f"raise the limit with --limit rules={10 * grammar.limits.rules}"))
        return between_boundaries(tokens, lexemes, lexing, _allowance(grammar), strict=True)


def _allowance(grammar: Grammar) -> Spend:
    what = f"{grammar.name}: modelling its lexer character by character"
    return grammar.limits.allowance("rules", what, steps_a_unit=_STEPS_PER_RULE, remedy="use --unit token")


def _add_gaps(grammar: Grammar, skeleton: Skeleton, tagged: Tagged) -> int:
    """Puts a gap at the start and after each terminal, but not within a text from a pool.

    Returns a new terminal, for any ignored token.
    """
    terminals = [grammar.terminals.get(name) for name in skeleton.names[: len(tagged.letters)]]
    joined = {symbol for symbol, terminal in enumerate(terminals) if terminal and terminal.gap is not None}
    ignored, gap = skeleton.fresh(IGNORED_TEXT), skeleton.fresh("gap")
    padded = {symbol: skeleton.fresh(skeleton.names[symbol]) for symbol in range(len(terminals))}
    rules = [
        Rule(
            head,
            tuple(each if then in joined else padded.get(each, each) for each, then in pairwise((*body, -1))),
            source,
        )
        for head, body, source in skeleton.rules
    ]
    rules += [Rule(symbol, (terminal, gap)) for terminal, symbol in padded.items()]
    skeleton.rules = [*rules, Rule(gap, ()), Rule(gap, (ignored, gap))]
    if BEGINNING not in tagged.letters:
        start = skeleton.fresh(skeleton.names[skeleton.start])
        skeleton.rules.append(Rule(start, (gap, skeleton.start)))
        skeleton.start = start
    return ignored


def warn_of_missing(grammar: Grammar, names: Sequence[str]) -> None:
    library = grammar.library()
    causes = {name: grammar.frontend.why_unread(grammar.terminals[name], library) for name in names}
    for name, cause in causes.items():
        if cause:
            label = grammar.terminals[name].label
            warn(f"{grammar.name}: terminal {label} is left out: {cause.format(name=name)}")
    names = [name for name in names if not causes[name]]
    declared = [
        name for name in names if grammar.terminals[name].pattern is None and name not in grammar.tokens
    ]
    if declared:
        warn(
            f"{grammar.name}: strings that need {listed(declared)} are left out, because the grammar "
            f"declares it without any text; give it some with --token {declared[0]}=TEXT"
        )
    if others := [grammar.terminals[name].label for name in names if name not in declared]:
        cause = "every matching text has a character outside the alphabet"
        if grammar.frontend.has_lexer:
            cause += " or is read by the lexer as another terminal"
        warn(f"{grammar.name}: strings that need {listed(others, shown=str)} are left out, because {cause}")
