"""Char unit: a grammar whose letters are disjoint sets of characters.

A word, with one member chosen for each of its letters, is one string, and each string comes from one
word. So a class costs the same whatever its size. Where the format has a lexer, a string belongs if
that lexer splits it into a word of the grammar; ignored text is part of the string.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial, reduce
from operator import or_
from typing import NamedTuple

from gramsample.automata import charset
from gramsample.automata.charset import CharSet
from gramsample.automata.dfa import Automaton, Dfa, bits, refine
from gramsample.automata.patterns.automaton import compile_pattern, has_look_around
from gramsample.errors import OptionError, warn
from gramsample.grammar.cfg import Cfg, Letter, Rule
from gramsample.grammar.from_automata import right_linear
from gramsample.grammar.lalr import proved_unambiguous
from gramsample.grammar.shortest import Shortest, live_rules
from gramsample.graphs import reachable
from gramsample.language.model import Language
from gramsample.text.characters.lexed import Strings, lexed, warn_of_missing
from gramsample.text.characters.skeleton import Skeleton
from gramsample.text.characters.speller import CharacterSpeller
from gramsample.text.characters.weights import characters_of
from gramsample.text.model import Grammar
from gramsample.text.readings.atoms import Atoms
from gramsample.text.readings.lexing import described, is_one_token
from gramsample.text.speller import warn_of_misfits
from gramsample.text.weights import production_weights

BIG_CLASS = 1000  # Characters: far more than ASCII has, so a class such as "any but a quote".
_SWAMPING_SHARE = 0.9  # Past this share of the weight, a sample has little room for anything else.


class _Lettered(NamedTuple):
    cfg: Cfg
    sets: list[CharSet]
    tokens: dict[int, str]


def char_language(grammar: Grammar, weight: Mapping[str, float]) -> Language:
    if grammar.frontend.indentation:
        raise OptionError(
            f"{grammar.name}: indentation is not context-free character by character, so unit='char' "
            "cannot count its strings; use --unit token"
        )
    if grammar.separator and not grammar.stated_unit:
        _warn_of_joined_words(grammar)
    weighted = {key: chars for key in weight if (chars := characters_of(grammar, key)) is not None}
    grammar, productions = production_weights(
        grammar, {key: weight[key] for key in weight if key not in weighted}
    )
    for name, texts in grammar.misfits().items():
        if grammar.terminals[name].pattern:
            warn_of_misfits(grammar, name, texts)
    build = _side_by_side if _is_plain(grammar) else lexed
    on_texts = None
    if grammar.where:
        from gramsample.language.character_conditions import CharacterConditions

        on_texts = CharacterConditions(grammar)
    told_apart = [*dict.fromkeys(on_texts.sets())] if on_texts else []
    skeleton, atoms, unambiguous, doubts = build(grammar, [*weighted.values(), *told_apart])
    _prune(skeleton)

    masks = dict.fromkeys(mask for texts in skeleton.texts.values() for row in texts.edges for mask, _ in row)
    used = reduce(or_, masks, 0)
    factors = [(atoms.masks[chars], weight[key]) for key, chars in weighted.items()]
    for key, (mask, _) in zip(weighted, factors, strict=True):
        if not mask & used:
            raise OptionError(
                f"{grammar.name}: weight {key!r} names characters that occur in no word of the grammar; "
                "remove it"
            )

    def over_letters(others: Sequence[CharSet], marked: Mapping[str, str]) -> _Lettered:
        parts = refine(used, [*masks, *(mask for mask, _ in factors), *map(atoms.masks.__getitem__, others)])
        sets = [atoms.chars(part) for part in parts]
        letters = [
            Letter(charset.size(chars), float(math.prod(factor for mask, factor in factors if mask & part)))
            for part, chars in zip(parts, sets, strict=True)
        ]
        cfg, tokens = _over_letters(skeleton, atoms, parts, letters, marked)
        grammar.limits.check("rules", len(cfg.rules), f"{grammar.name}: the grammar over characters")
        return _Lettered(replace(cfg, weights=productions), sets, tokens)

    cfg, sets, _ = over_letters((), {})
    conditions = None
    if on_texts:
        from gramsample.language.conditions import Conditions, node_names, watched_tokens

        # Finer letters and symbols for tokens add no derivations, but they may spoil the proof.
        unambiguous = unambiguous or proved_unambiguous(Shortest(cfg.without_weightless()))
        cfg, sets, tokens = over_letters(told_apart, watched_tokens(grammar))
        conditions = Conditions(grammar, cfg, node_names(grammar, cfg, tokens), on_texts.stages(sets))
    hint = _hint(cfg.letters, sets)
    return Language(cfg, CharacterSpeller(sets), grammar.limits, hint, unambiguous, doubts, True, conditions)


def _warn_of_joined_words(grammar: Grammar) -> None:
    texts = [each.pattern.literal or "" for each in grammar.terminals.values() if each.pattern]
    words = [text for text in texts if len(text) > 1 and text.isalpha()]
    is_joined = any(len(production.body) > 1 for production in grammar.productions)
    if is_joined and 2 * len(words) > len(texts):
        warn(
            f"{grammar.name}: words such as {words[0]!r} are joined with nothing between them; "
            "for spaces between them, use --unit token"
        )


def _is_plain(grammar: Grammar) -> bool:
    """Whether no terminal's text depends on its neighbours."""
    if grammar.frontend.has_lexer or grammar.ignored:
        return False
    return is_one_token(grammar) or not any(
        terminal.pattern and has_look_around(terminal.pattern, grammar.limits, described(grammar, name))
        for name, terminal in grammar.terminals.items()
    )


def _side_by_side(grammar: Grammar, sets: Sequence[CharSet]) -> Strings:
    cfg = grammar.cfg(names := grammar.used_terminals())
    skeleton = Skeleton(list(cfg.names), list(cfg.rules), start=cfg.start)
    terminals = {name: symbol for symbol, name in enumerate(names)}
    dfas = {name: _texts_of(grammar, name) for name in terminals}
    warn_of_missing(grammar, [name for name, dfa in dfas.items() if not dfa.edges])
    atoms = Atoms(grammar.alphabet, dfas.values(), sets)
    skeleton.texts = {terminals[name]: atoms.automaton(dfa) for name, dfa in dfas.items() if dfa.edges}
    return Strings(skeleton, atoms)


def _texts_of(grammar: Grammar, name: str) -> Dfa:
    pattern = grammar.written_pattern(name)
    if pattern is None:
        return Dfa((), ())
    return compile_pattern(pattern, grammar.alphabet, grammar.limits, described(grammar, name))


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


def _over_letters(
    skeleton: Skeleton,
    atoms: Atoms,
    parts: Sequence[int],
    letters: Sequence[Letter],
    marked: Mapping[str, str],
) -> tuple[Cfg, dict[int, str]]:
    """Each `marked` terminal gets symbols of its own, which are returned with its mark."""
    tokens: dict[int, str] = {}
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
        if (name := skeleton.names[symbol]) in marked:
            tokens[head := result.fresh(name)] = marked[name]
            result.rules.append(Rule(head, spellings[texts]))
            parts_of[symbol] = (head,)
    rules = [
        Rule(parts_of[head][0], tuple(part for symbol in body for part in parts_of[symbol]), source)
        for head, body, source in skeleton.rules
    ]
    return Cfg(
        tuple(letters), tuple(result.names), (*rules, *result.rules), parts_of[skeleton.start][0]
    ), tokens


def _hint(letters: Sequence[Letter], sets: Sequence[CharSet]) -> str | None:
    masses = [letter.members * letter.weight for letter in letters]
    big = [index for index, letter in enumerate(letters) if letter.members >= BIG_CLASS]
    if sum(masses[index] for index in big) <= _SWAMPING_SHARE * sum(masses):
        return None
    chars = charset.union(*(sets[index] for index in big))
    # A language in one script that has no ASCII is meant to look as it does.
    if len(big) == len(letters) and not chr(chars[0][0]).isascii():
        return None
    return (
        f"uniform samples are full of rare characters, from a class of {charset.size(chars):,} that "
        "--alphabet can narrow; for readable samples, use --distribution natural"
    )
