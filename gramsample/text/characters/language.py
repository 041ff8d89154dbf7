"""Char unit: a grammar whose letters are disjoint sets of characters.

A word, with one member chosen for each of its letters, is one string, and each string comes from one
word. So a class costs the same whatever its size. Where the format has a lexer, a string belongs if
that lexer splits it into a word of the grammar; ignored text is part of the string.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial, reduce
from itertools import pairwise
from operator import or_

from gramsample.automata import charset
from gramsample.automata.charset import CharSet
from gramsample.automata.dfa import Automaton, Dfa, bits, refine
from gramsample.automata.patterns.automaton import compile_pattern, has_look_around
from gramsample.automata.regular import union
from gramsample.errors import LimitError, OptionError, listed, warn
from gramsample.grammar.cfg import Cfg, Letter, Rule
from gramsample.grammar.from_automata import right_linear
from gramsample.grammar.shortest import live_rules
from gramsample.graphs import reachable
from gramsample.limits import Spend
from gramsample.text.characters.atoms import Atoms, Skeleton
from gramsample.text.characters.boundaries import ByContext, between_boundaries
from gramsample.text.characters.lexing import Lexing, described, is_one_token
from gramsample.text.characters.speller import CharacterSpeller
from gramsample.text.characters.weights import characters_of
from gramsample.text.model import Grammar
from gramsample.text.speller import Language, warn_of_misfits
from gramsample.text.weights import production_weights

IGNORED_TEXT = "ignored text"  # The name of the symbols that spell it.

_SWAMPING_SIZE = 1000  # Characters: far more than ASCII has, so a class such as "any but a quote".
_SWAMPING_SHARE = 0.9  # Past this share of the weight, a sample has little room for anything else.
_STEPS_PER_RULE = 3  # So that the default limit refuses within seconds.


def char_language(grammar: Grammar, weight: Mapping[str, float]) -> Language:
    if grammar.frontend.indentation:
        raise OptionError(
            f"{grammar.name}: indentation is not context-free character by character, so unit='char' "
            "cannot count its strings; use --unit token"
        )
    weighted = {key: chars for key in weight if (chars := characters_of(grammar, key)) is not None}
    grammar, productions = production_weights(
        grammar, {key: weight[key] for key in weight if key not in weighted}
    )
    _warn_of_misfits(grammar)
    build = _side_by_side if _is_plain(grammar) else _lexed
    skeleton, atoms = build(grammar, list(weighted.values()))
    _prune(skeleton)

    masks = dict.fromkeys(mask for texts in skeleton.texts.values() for row in texts.edges for mask, _ in row)
    used = reduce(or_, masks, 0)
    factors = [(atoms.masks[chars], weight[key]) for key, chars in weighted.items()]
    for key, (mask, _) in zip(weighted, factors, strict=True):
        if not mask & used:
            raise OptionError(f"{grammar.name}: weight {key!r} is for characters that no string has; drop it")
    parts = refine(used, [*masks, *(mask for mask, _ in factors)])
    sets = [atoms.chars(part) for part in parts]
    letters = [
        Letter(charset.size(chars), float(math.prod(factor for mask, factor in factors if mask & part)))
        for part, chars in zip(parts, sets, strict=True)
    ]
    cfg = replace(_over_letters(skeleton, atoms, parts, letters), weights=productions)
    grammar.limits.check("rules", len(cfg.rules), f"{grammar.name}: the grammar over characters")
    return Language(cfg, CharacterSpeller(sets), _hint(letters, sets))


def _is_plain(grammar: Grammar) -> bool:
    """Whether no terminal's text depends on its neighbours."""
    if grammar.frontend.has_lexer or grammar.ignored:
        return False
    return is_one_token(grammar) or not any(
        terminal.pattern and has_look_around(terminal.pattern, grammar.limits, described(grammar, name))
        for name, terminal in grammar.terminals.items()
    )


def _tokens(grammar: Grammar) -> tuple[Skeleton, dict[str, int]]:
    """The productions as they are, and the symbol of each terminal in use."""
    cfg = grammar.cfg(())
    used = dict.fromkeys(symbol for rule in cfg.rules for symbol in rule.body)
    terminals = {cfg.names[symbol]: symbol for symbol in used if cfg.names[symbol] in grammar.terminals}
    return Skeleton(list(cfg.names), list(cfg.rules), start=cfg.start), terminals


def _side_by_side(grammar: Grammar, sets: Sequence[CharSet]) -> tuple[Skeleton, Atoms]:
    skeleton, terminals = _tokens(grammar)
    dfas = {name: _texts_of(grammar, name) for name in terminals}
    _warn_of_missing(grammar, [name for name, dfa in dfas.items() if not dfa.edges])
    atoms = Atoms(grammar.alphabet, dfas.values(), sets)
    skeleton.texts = {terminals[name]: atoms.automaton(dfa) for name, dfa in dfas.items() if dfa.edges}
    return skeleton, atoms


def _texts_of(grammar: Grammar, name: str) -> Dfa:
    pattern = grammar.written_pattern(name)
    if pattern is None:
        return Dfa((), ())
    return compile_pattern(pattern, grammar.alphabet, grammar.limits, described(grammar, name))


def _lexed(grammar: Grammar, sets: Sequence[CharSet]) -> tuple[Skeleton, Atoms]:
    skeleton, terminals = _tokens(grammar)
    used = list(dict.fromkeys([*terminals, *grammar.ignored]))
    spend = _allowance(grammar)
    lexing = Lexing(grammar, used, sets, spend)
    atoms, found = lexing.atoms, lexing.readings()
    # A lexer that does not ask the parser drops an ignored terminal even where a rule uses it.
    visible = [name for name in terminals if not (grammar.frontend.competing and name in grammar.ignored)]
    lexed = [name for name in visible if any(each[name].edges for each in found.values())]
    _warn_of_missing(grammar, [name for name in terminals if name not in lexed])
    by_symbol = {context: {terminals[name]: each[name] for name in lexed} for context, each in found.items()}
    if fillers := [name for name in grammar.ignored if name not in grammar.banned]:
        joined = {symbol for name, symbol in terminals.items() if grammar.terminals[name].gap is not None}
        ignored = _add_gaps(skeleton, list(terminals.values()), joined)
        for context, each in found.items():
            by_symbol[context][ignored] = union([each[name] for name in fillers], spend)
    result = _fitted(grammar, skeleton, by_symbol, atoms)
    if len(lexed) == len(terminals) and not any(rule.head == result.start for rule in result.rules):
        warn(
            f"{grammar.name}: in every word, the lexer runs some terminal into the next; "
            + grammar.frontend.fusing_remedy
        )
    return result, atoms


def _fitted(grammar: Grammar, tokens: Skeleton, readings: ByContext, atoms: Atoms) -> Skeleton:
    try:
        return between_boundaries(tokens, readings, atoms, _allowance(grammar), strict=False)
    except LimitError:
        fewer = between_boundaries(tokens, readings, atoms, _allowance(grammar), strict=True)
    warn(
        f"{grammar.name}: following its lexer exactly is past the limit rules={grammar.limits.rules:,}, so "
        "strings in which a token might run into the next are left out, and counts may be too low; "
        f"raise it with --limit rules={10 * grammar.limits.rules}"
    )
    return fewer


def _allowance(grammar: Grammar) -> Spend:
    what = f"{grammar.name}: following its lexer character by character"
    return grammar.limits.allowance("rules", what, steps_a_unit=_STEPS_PER_RULE, remedy="use --unit token")


def _add_gaps(skeleton: Skeleton, terminals: Sequence[int], joined: Collection[int]) -> int:
    """Puts a gap at the start and after each terminal, unless one of `joined` comes next in its rule.

    Returns a new terminal, for any ignored token.
    """
    ignored, gap = skeleton.fresh(IGNORED_TEXT), skeleton.fresh("gap")
    padded = {terminal: skeleton.fresh(skeleton.names[terminal]) for terminal in terminals}
    rules = [
        Rule(
            head,
            tuple(each if then in joined else padded.get(each, each) for each, then in pairwise((*body, -1))),
            source,
        )
        for head, body, source in skeleton.rules
    ]
    rules += [Rule(symbol, (terminal, gap)) for terminal, symbol in padded.items()]
    start = skeleton.fresh(skeleton.names[skeleton.start])
    skeleton.rules = [*rules, Rule(gap, ()), Rule(gap, (ignored, gap)), Rule(start, (gap, skeleton.start))]
    skeleton.start = start
    return ignored


def _warn_of_misfits(grammar: Grammar) -> None:
    library = grammar.library()
    for name, pool in grammar.tokens.items():
        if pattern := grammar.terminals[name].pattern:
            matched = library.matched(pattern)
            if misfits := [
                text for text in dict.fromkeys(pool) if not (matched and matched.automaton.accepts(text))
            ]:
                warn_of_misfits(grammar, name, misfits)


def _warn_of_missing(grammar: Grammar, names: Sequence[str]) -> None:
    declared = [
        name for name in names if grammar.terminals[name].pattern is None and name not in grammar.tokens
    ]
    if declared:
        warn(f"{grammar.name}: left out {listed(declared)}, declared without text; use --token NAME=TEXT")
    if others := [grammar.terminals[name].label for name in names if name not in declared]:
        verb = "is lexed as" if grammar.frontend.has_lexer else "matches"
        warn(f"{grammar.name}: left out {listed(others)}, which no text in the alphabet {verb}")


def _prune(skeleton: Skeleton) -> None:
    """Keeps the rules and texts that some string needs."""
    count = len(skeleton.names)
    rules = live_rules(count, 0, [*skeleton.rules, *(Rule(symbol, ()) for symbol in skeleton.texts)])
    uses: list[list[int]] = [[] for _ in range(count)]
    for rule in rules:
        uses[rule.head] += rule.body
    reached = reachable(uses.__getitem__, [skeleton.start])
    skeleton.rules = [rule for rule in rules if rule.head in reached and rule.head not in skeleton.texts]
    skeleton.texts = {symbol: texts for symbol, texts in skeleton.texts.items() if symbol in reached}


def _over_letters(skeleton: Skeleton, atoms: Atoms, parts: Sequence[int], letters: Sequence[Letter]) -> Cfg:
    result = Skeleton([charset.described(atoms.chars(part)) for part in parts])
    letter_of = {atom: letter for letter, part in enumerate(parts) for atom in bits(part)}
    classes = {part: [letter] for letter, part in enumerate(parts)}
    spellings: dict[Automaton, tuple[int, ...]] = {}

    def class_of(mask: int) -> list[int]:
        if mask not in classes:
            classes[mask] = [symbol := result.fresh(charset.described(atoms.chars(mask)))]
            members = sorted({letter_of[atom] for atom in bits(mask)})
            result.rules += [Rule(symbol, (letter,)) for letter in members]
        return classes[mask]

    def spelled(texts: Automaton, name: str) -> tuple[int, ...]:
        # A literal stands in the rule itself, so that an LR parser need not yet tell which literal it is.
        if all(len(row) + ends == 1 for row, ends in zip(*texts, strict=True)):
            return tuple(class_of(row[0][0])[0] for row in texts.edges if row)
        head = result.fresh(name)
        result.rules += list(right_linear(texts, head, class_of, partial(result.fresh, name)))
        return (head,)

    heads = dict.fromkeys([skeleton.start, *(rule.head for rule in skeleton.rules)])
    parts_of: dict[int, tuple[int, ...]] = {head: (result.fresh(skeleton.names[head]),) for head in heads}
    for symbol, texts in skeleton.texts.items():
        if texts not in spellings:
            spellings[texts] = spelled(texts, skeleton.names[symbol])
        parts_of[symbol] = spellings[texts]
    rules = [
        Rule(parts_of[head][0], tuple(part for symbol in body for part in parts_of[symbol]), source)
        for head, body, source in skeleton.rules
    ]
    return Cfg(tuple(letters), tuple(result.names), (*rules, *result.rules), parts_of[skeleton.start][0])


def _hint(letters: Sequence[Letter], sets: Sequence[CharSet]) -> str | None:
    masses = [letter.members * letter.weight for letter in letters]
    big = [index for index, letter in enumerate(letters) if letter.members >= _SWAMPING_SIZE]
    if len(big) == len(letters) or sum(masses[index] for index in big) <= _SWAMPING_SHARE * sum(masses):
        return None
    chars = charset.union(*(sets[index] for index in big))
    return (
        f"a class of {charset.size(chars):,} characters will fill most samples; for more structure, "
        "try --distribution natural, or --alphabet ascii"
    )
