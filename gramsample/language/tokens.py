"""A grammar in token unit: one letter for each terminal that has some text."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from gramsample.automata.patterns.texts import Library
from gramsample.errors import LimitError, listed, warn
from gramsample.grammar.cfg import Cfg, Letter
from gramsample.grammar.merging import merged
from gramsample.grammar.product import restrict, work_limit
from gramsample.language.model import Language
from gramsample.text.model import Grammar
from gramsample.text.parsed import contexts_of, parsed
from gramsample.text.speller import warn_of_misfits
from gramsample.text.tokens.fusing import Fusing, WithText
from gramsample.text.tokens.guards import guarded
from gramsample.text.tokens.indentation import DEDENT, INDENT, NEWLINE, PLAIN
from gramsample.text.tokens.speller import TokenSpeller
from gramsample.text.weights import production_weights, terminals_by_key


def token_language(grammar: Grammar, weight: Mapping[str, float]) -> Language:
    letters = grammar.used_terminals()
    known = terminals_by_key(grammar) if weight else {}
    # A literal's text may also be the name of a rule. Then it stands for the terminal.
    lettered = {
        key: names for key in weight if (names := [name for name in known.get(key, ()) if name in letters])
    }
    weights = {name: float(weight[key]) for key, names in lettered.items() for name in names}
    grammar, productions = production_weights(
        grammar, {key: weight[key] for key in weight if key not in lettered}
    )
    grammar = replace(
        grammar, banned=(*grammar.banned, *(name for name in grammar.ignored if weights.get(name) == 0))
    )
    library = grammar.library()
    speller = TokenSpeller(grammar, letters, library)
    if left_out := _left_out(grammar, letters, speller, library):
        letters = [name for name in letters if name not in left_out]
        speller = TokenSpeller(grammar, letters, library)
    weighted = tuple(Letter(weight=weights.get(name, 1.0)) for name in letters)
    cfg, unambiguous, all_spelled = _with_text(
        grammar, replace(grammar.cfg(letters), letters=weighted), speller
    )
    doubts = tuple(grammar.frontend.doubts(grammar))
    cfg = replace(cfg, weights=productions)
    language = Language(cfg, speller, grammar.limits, None, unambiguous, doubts, all_spelled)
    return _with_conditions(grammar, language, speller) if grammar.where else language


def _with_conditions(grammar: Grammar, language: Language, speller: TokenSpeller) -> Language:
    from gramsample.language.conditions import Conditions, node_names
    from gramsample.language.respelling import ConditionedSpeller
    from gramsample.language.token_conditions import TokenConditions

    cfg = language.cfg
    on_tokens = TokenConditions(grammar, cfg, speller)
    conditions = Conditions(grammar, cfg, node_names(grammar, cfg, {}), on_tokens.stages)
    if not on_tokens.has_choice:
        return replace(language, conditions=conditions)
    conditioned = ConditionedSpeller(speller, on_tokens, partial(conditions.has_tree, on_tokens.of_trees))
    return replace(language, speller=conditioned, conditions=conditions)


def _with_text(grammar: Grammar, cfg: Cfg, speller: TokenSpeller) -> tuple[Cfg, bool, bool]:
    """The words that the parser takes and the lexer can give.

    Also whether they are known to have one derivation each, and whether each is proved to have a text.
    """
    texts, indenter, limits = speller.slot_texts, speller.indenter, grammar.limits
    textless = (
        {at for at, role in enumerate(indenter.roles) if role in (INDENT, DEDENT)} if indenter else set()
    )
    fusing = (
        Fusing(cfg, texts, contexts_of(grammar, texts.lexer), textless)
        if grammar.frontend.has_lexer
        else None
    )
    tagged, rows, unambiguous = parsed(
        grammar, cfg, texts.lexer, fusing.row if fusing else lambda context: ()
    )
    if indenter:
        # The last role is for `BEGINNING`.
        roles = np.append(indenter.roles, PLAIN)[list(tagged.letters)]
        what = f"{grammar.name}: modelling its indentation"
        tagged = tagged._replace(cfg=guarded(tagged.cfg, replace(indenter, roles=roles), limits, what))
    all_spelled = not fusing or fusing.is_exact
    if fusing and fusing.usual:
        acceptor, rules = WithText(tagged, rows, fusing), tagged.cfg.rules
        try:
            with_text = restrict(tagged.cfg, acceptor, work_limit(limits, rules, grammar.name)).cfg
        except LimitError:
            return tagged.untagged(cfg), unambiguous, False
        if acceptor.has_refused:
            tagged = tagged._replace(cfg=with_text)
            _warn_of_fusing(grammar, cfg, fusing)
    return cfg if tagged.cfg is cfg else merged(tagged.untagged(cfg)), unambiguous, all_spelled


def _warn_of_fusing(grammar: Grammar, cfg: Cfg, fusing: Fusing) -> None:
    labels = [*(grammar.terminals[name].label for name in cfg.names[: len(cfg.letters)]), "last"]
    pairs = list(dict.fromkeys(fusing.pairs()))
    if hidden := [labels[letter] for before, letter in pairs if before is None]:
        warn(
            f"{grammar.name}: some words with {listed(hidden, shown=str)} are left out: in some states of "
            "the parser, the lexer reads every matching text as another terminal; check the terminals' "
            "priorities"
        )
    if fused := [f"{labels[before]} {labels[letter]}" for before, letter in pairs if before is not None]:
        warn(
            f"{grammar.name}: words with {listed(fused, shown=str)} are left out: "
            f"no ignorable text keeps the two tokens apart; {grammar.frontend.fusing_remedy}"
        )
    elif not hidden:
        warn(
            f"{grammar.name}: some words are left out, as the lexer splits every text for them into other "
            "tokens"
        )


def _left_out(grammar: Grammar, letters: Sequence[str], speller: TokenSpeller, library: Library) -> list[str]:
    """The terminals that have no text. Warns of them, once for each cause."""
    causes: dict[str, list[str]] = {}
    for letter, name in enumerate(letters):
        terminal = grammar.terminals[name]
        if letter in speller.unchecked and terminal.pattern is not None:
            warn_of_misfits(grammar, name, speller.unchecked[letter])
        if cause := _cause(grammar, letter, name, speller, library):
            causes.setdefault(cause, []).append(name)
    for cause, names in causes.items():
        labels = ", ".join(grammar.terminals[name].label for name in names)
        subject = f"terminals {labels} are" if len(names) > 1 else f"terminal {labels} is"
        warn(f"{grammar.name}: {subject} left out: {cause.format(name=names[0])}")
    return [name for names in causes.values() for name in names]


def _cause(grammar: Grammar, letter: int, name: str, speller: TokenSpeller, library: Library) -> str | None:
    """Why a terminal has no text, if it has none."""
    pattern, indenter = grammar.terminals[name].pattern, speller.indenter
    if indenter is not None and indenter.roles[letter] in (INDENT, DEDENT):
        return None if indenter.unit else "the newline terminal must match spaces or tabs after a line feed"
    if name in grammar.tokens:
        return None
    if indenter is not None and indenter.roles[letter] == NEWLINE and not indenter.breaks:
        return "the newline terminal must match a line feed, and the alphabet must include the line feed"
    if cause := grammar.frontend.why_unread(grammar.terminals[name], library):
        return cause
    if pattern is None:
        return "no pattern is defined; give a text with --token {name}=TEXT"
    if not library.written(pattern):
        if library.matched(pattern):
            return "every matching text has a character outside the alphabet; give a wider --alphabet"
        return "no text matches the pattern; correct it"
    if speller.has_text(letter):
        return None
    if name in grammar.ignored:
        return "the lexer ignores every matching text"
    return (
        "the lexer reads every matching text as another terminal; check the terminals' priorities and order"
    )
