"""A grammar in token unit: one letter for each terminal that has some text."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from gramsample.automata.patterns.texts import Library
from gramsample.errors import LimitError, warn
from gramsample.grammar.cfg import Cfg, Letter
from gramsample.text.model import Grammar
from gramsample.text.speller import Language, warn_of_misfits
from gramsample.text.tokens.fusing import Apart, fusing
from gramsample.text.tokens.guards import guarded
from gramsample.text.tokens.indentation import DEDENT, INDENT, NEWLINE
from gramsample.text.tokens.speller import TokenSpeller
from gramsample.text.weights import production_weights, terminals_by_key


def token_language(grammar: Grammar, weight: Mapping[str, float]) -> Language:
    used = {symbol for production in grammar.productions for symbol in production.body}
    letters = [name for name in grammar.terminals if name in used]
    known = terminals_by_key(grammar) if weight else {}
    # A literal's text may also be the name of a rule. Then it stands for the terminal.
    lettered = {
        key: names for key in weight if (names := [name for name in known.get(key, ()) if name in used])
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
    cfg = replace(grammar.cfg(letters), letters=weighted)
    if speller.indenter is not None:
        cfg = guarded(cfg, speller.indenter, grammar.limits, f"{grammar.name}: following its indentation")
    cfg = _without_fusing(grammar, cfg, speller)
    return Language(replace(cfg, weights=productions), speller)


def _without_fusing(grammar: Grammar, cfg: Cfg, speller: TokenSpeller) -> Cfg:
    if not (absorbing := speller.absorbing()):
        return cfg
    automata = map(speller.automaton, range(len(cfg.letters)))
    if not (pairs := fusing(cfg, absorbing, [dfa.first_chars() if dfa else () for dfa in automata])):
        return cfg
    try:
        apart = guarded(cfg, Apart(pairs), grammar.limits, grammar.name)
    except LimitError:
        return cfg  # Such words then find no text, and are drawn again.
    labels = [grammar.terminals[name].label for name in cfg.names[: len(cfg.letters)]]
    listed = ", ".join(f"{labels[left]} {labels[right]}" for left in pairs for right in pairs[left])
    warn(f"{grammar.name}: words with {listed} are left out: no ignorable text keeps the two tokens apart")
    return apart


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
        return "the newline terminal must match a line feed, and the alphabet must hold one"
    if cause := grammar.frontend.why_unread(grammar.terminals[name], library):
        return cause
    if pattern is None:
        return "declared without text; give some with --token {name}=TEXT"
    if not library.written(pattern):
        return "no text is within the alphabet" if library.matched(pattern) else "no text matches"
    if speller.has_text(letter):
        return None
    if name in grammar.ignored:
        return "the lexer ignores every such text"
    return "the lexer reads every such text as another terminal; check their priorities and order"
