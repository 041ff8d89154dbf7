"""Pools of texts, in a format with a lexer. A rule's text is lexed, and each token becomes a terminal."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from gramsample.errors import OptionError, ParseError, warn
from gramsample.formats.rules import texts_by_terminal, without_unreachable
from gramsample.text.model import Grammar, Terminal
from gramsample.trees.parsing import TextParser
from gramsample.trees.tree import spans_of

_Token = tuple[str, str, str]
"""The terminal, the text and the gap before it."""


def pooled(grammar: Grammar, token: Mapping[str, tuple[str, ...]]) -> Grammar:
    rules = list(dict.fromkeys(old.rule for old in grammar.productions if old.own_name == old.rule))
    others = {name: pool for name, pool in token.items() if name not in rules}
    whole = replace(grammar, tokens=texts_by_terminal(grammar.name, grammar.terminals, others, rules))
    if len(others) == len(token):
        return whole
    terminals, tokens = dict(whole.terminals), dict(whole.tokens)
    bodies = {name: _bodies(whole, name, token[name], terminals, tokens) for name in token if name in rules}
    productions = [
        new
        for old in whole.productions
        for new in (
            [replace(old, body=body) for body in bodies[old.rule]] if old.own_name in bodies else [old]
        )
    ]
    changed = replace(
        whole, productions=tuple(dict.fromkeys(productions)), terminals=terminals, tokens=tokens
    )
    return without_unreachable(replace(changed, unpooled=whole))


def _bodies(
    grammar: Grammar,
    rule: str,
    pool: Sequence[str],
    terminals: dict[str, Terminal],
    tokens: dict[str, tuple[str, ...]],
) -> list[tuple[str, ...]]:
    """Adds the terminals that it needs. Texts of one token share theirs, so they count as one word."""
    names = grammar.frontend.indentation
    implied = (names.newline, names.indent, names.dedent) if names else ()
    bodies = []
    for number, lexed in enumerate(_lexed(grammar, rule, pool)):
        body = []
        for place, (terminal, text, gap) in enumerate(lexed):
            name = (
                terminal
                if terminal in implied
                else f"{terminal} in {rule}" + (f" {number}.{place}" if len(lexed) > 1 else "")
            )
            if place and gap and grammar.unit == "char":
                body.append(before := f"the gap before {name}")
                terminals[before], tokens[before], gap = Terminal(before, None, repr(gap), gap=""), (gap,), ""
            if terminal not in implied:
                terminals[name] = replace(
                    terminals[terminal], name=name, lexed_as=terminal, gap=gap if place else None
                )
                tokens[name] = (*tokens.get(name, ()), text)
            body.append(name)
        bodies.append(tuple(body))
    return bodies


def _lexed(grammar: Grammar, rule: str, pool: Sequence[str]) -> list[list[_Token]]:
    parser = TextParser(grammar, start=rule)
    found, errors = [], []
    for text in pool:
        try:
            leaves = [node for node, _ in spans_of(parser.tree(text, f"<text for {rule}>")) if node.name]
            found.append(
                [(leaf.name, leaf.token.text or "", leaf.token.gap or "") for leaf in leaves if leaf.token]
            )
        except ParseError as error:
            errors.append(error)
    if not found:
        raise OptionError(
            f"{grammar.name}: rule {rule!r} matches none of the texts that --token gives it\n{errors[0]}"
        )
    if errors:
        warn(
            f"{grammar.name}: rule {rule!r} does not match {len(errors):,} of its {len(pool):,} texts, "
            f"which are left out\n{errors[0]}"
        )
    return found
