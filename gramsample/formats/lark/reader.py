"""Chooses the start and the parser's settings, and turns Lark's compiled rules into a `Grammar`."""

import re
import warnings
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise

from lark.grammar import NonTerminal, Rule, Symbol
from lark.grammar import Terminal as LarkTerminal
from lark.load_grammar import Grammar as Definitions

from gramsample.automata.charset import CharSet
from gramsample.errors import OptionError, check_choice, warn
from gramsample.formats.lark.files import Files
from gramsample.formats.lark.frontend import LarkFrontend
from gramsample.formats.lark.growth import tamed
from gramsample.formats.lark.instance import Compiled, PlainIndenter, Settings, Snapshot, indentation_of
from gramsample.formats.lark.parser import LarkParser
from gramsample.formats.lark.terminals import needs_regex_module, terminals_of
from gramsample.formats.rules import choose_start, unknown_start
from gramsample.formats.source import Options, Source
from gramsample.text.model import Grammar, Indentation, Production

_LEXERS = {
    "earley": ("dynamic", "basic", "dynamic_complete"),
    "lalr": ("contextual", "basic"),
    "cyk": ("basic",),
}
_HELPER = re.compile(r"__(.+)_(?:star|plus|part|repeat_a\d+_b\d+(?:_opt)?)_\d+(?:\{.*\})?")
# Lark reserves names that begin with two underscores, so no rule of the user's has this one.
_TOP = "__start"
_ASCII, _BYTES = ((0, 0x7F),), ((0, 0xFF),)
_NEWLINES = ("_NEWLINE", "_NL", "NEWLINE", "NL")


def read(origin: Source | Snapshot, options: Options) -> Grammar:
    live = isinstance(origin, Snapshot)
    parts = _restarted(origin, options) if isinstance(origin, Snapshot) else _from_text(origin, options)
    if options.indent and indentation_of(parts.settings.postlex) is None:
        indentation = _python_indentation(parts.name, parts.compiled)
        postlex = PlainIndenter(indentation) if indentation else parts.settings.postlex
        parts = replace(parts, settings=replace(parts.settings, postlex=postlex))
    parts = _bare_if_terminal(replace(parts, settings=_with_parser(parts.settings, options, keep=live)))
    productions = [_production(rule) for rule in parts.compiled.rules]
    if len(parts.starts) > 1:
        productions += [Production(_TOP, (start,), start) for start in parts.starts]
    used = {production.rule for production in productions}
    written = [str(name) for name, *_ in parts.definitions.rule_defs] if parts.definitions else []
    stated = bool(live or options.parser or options.lexer or options.indent)
    own = (
        origin.starts
        if isinstance(origin, Snapshot) and {*parts.starts} <= {*origin.starts}
        else parts.starts
    )
    table = parts.table.only_from(parts.starts) if parts.table and parts.settings.parser == "lalr" else None
    parser = LarkParser(
        parts.name, parts.compiled, productions, parts.starts, parts.settings, stated, own, table
    )
    grammar = Grammar(
        name=parts.name,
        productions=tuple(productions),
        terminals=terminals_of(parts.compiled, parts.definitions, parts.settings),
        start=_TOP if len(parts.starts) > 1 else parts.starts[0],
        unit="token",
        ignored=tuple(dict.fromkeys(map(str, parts.compiled.ignore))),
        frontend=LarkFrontend(parser, indentation_of(parts.settings.postlex)),
        unused=tuple(name for name in written if name not in used),
    )
    return replace(grammar, alphabet=_bytes(grammar, options)) if parts.settings.use_bytes else grammar


def _bytes(grammar: Grammar, options: Options) -> CharSet:
    """A character stands for the byte of its code. Tokens keep to ASCII, if that leaves none out."""
    library = replace(grammar, alphabet=_ASCII).library()
    patterns = [terminal.pattern for terminal in grammar.terminals.values() if terminal.pattern]
    return _ASCII if options.unit != "char" and all(map(library.written, patterns)) else _BYTES


def _from_text(source: Source, options: Options) -> Snapshot:
    files = Files(source, options.limits, include=options.include)
    definitions = files.definitions()
    for name, _, tree, _ in definitions.rule_defs:
        if tree is None:
            raise files.places.error(
                name, f"%declare takes terminals, which are upper case, not {str(name)!r}"
            )
    starts = (_start(source.name, definitions, options.start),)
    always = ["_NEWLINE"] if options.indent else []
    compiled = _compile(tamed(definitions, files.places, options.limits), files, starts, always)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        regex = needs_regex_module(compiled.terminals, files.places, options.limits)
    return Snapshot(source, definitions, compiled, starts, Settings(regex=regex))


def _restarted(live: Snapshot, options: Options) -> Snapshot:
    compiled = live.compiled
    names = [str(rule.origin.name) for rule in compiled.rules] + [
        terminal.name for terminal in compiled.terminals
    ]
    starts = live.starts if options.start is None else (options.start,)
    if set(starts) <= set(names):
        return replace(live, starts=starts, table=live.table if set(starts) <= set(live.starts) else None)
    if live.definitions is None and not live.source.text:
        raise unknown_start(live.name, starts[0], list(dict.fromkeys(names)))
    # Lark dropped what its own starts do not reach.
    files = Files(live.source, options.limits, live.loading.import_paths, options.include)
    definitions = live.definitions or files.definitions()
    starts = (_start(live.name, definitions, options.start),)
    again = _compile(definitions, files, starts, getattr(live.settings.postlex, "always_accept", ()))
    if not live.loading.is_whole and not {each.name for each in again.terminals} <= set(names):
        raise OptionError(
            f"{live.name}: start={starts[0]!r} needs the parser's edit_terminals or import_paths, which "
            "cannot be pickled; define that code at the top level of a module"
        )
    again = live.loading.applied(again, compiled)
    return Snapshot(live.source, definitions, again, starts, live.settings)


def _bare_if_terminal(parts: Snapshot) -> Snapshot:
    """If the start is a terminal, its texts are wanted with nothing ignorable around them."""
    own = [terminal for terminal in parts.compiled.terminals if (terminal.name,) == parts.starts]
    if not own:
        return parts
    compiled = Compiled(own, [Rule(NonTerminal(_TOP), [LarkTerminal(own[0].name)])], [])
    return replace(
        parts, compiled=compiled, starts=(_TOP,), settings=replace(parts.settings, postlex=None, callbacks={})
    )


def _start(name: str, definitions: Definitions, given: str | None) -> str:
    if any(terminal == given and tree is not None for terminal, (tree, _) in definitions.term_defs):
        return str(given)
    uses = {
        str(rule): [symbol.name for symbol in tree.scan_values(lambda value: isinstance(value, Symbol))]
        for rule, parameters, tree, _ in definitions.rule_defs
        if not parameters
    }
    return choose_start(name, uses, given, ["start"])


def _compile(
    definitions: Definitions, files: Files, starts: tuple[str, ...], keep: Iterable[str]
) -> Compiled:
    with files.translating():
        compiled = Compiled(*definitions.compile(list(starts), {*keep, *starts}))
    files.limits.check("rules", len(compiled.rules), f"{files.places.sources[0].name}: the grammar")
    heads = {rule.origin for rule in compiled.rules}
    for symbol in (symbol for rule in compiled.rules for symbol in rule.expansion):
        if not symbol.is_term and symbol not in heads:
            name = str(symbol.name)
            raise files.places.error(
                name, f"template {name!r} needs its arguments, as in {name}{{x}}", "name"
            )
    return compiled


def _with_parser(settings: Settings, options: Options, keep: bool) -> Settings:
    """Applies the user's parser and lexer. With `keep`, what they leave open stays as it is where it can."""
    if options.parser is not None:
        check_choice("parser", options.parser, _LEXERS)
    if options.lexer is not None:
        check_choice("lexer", options.lexer, ("basic", "contextual", "dynamic", "dynamic_complete"))
    if keep and not (options.parser or options.lexer or options.indent):
        return settings
    preferred = settings.parser if keep else "lalr" if options.indent else "earley"
    fitting = [parser for parser in (preferred, *_LEXERS) if options.lexer in (None, *_LEXERS[parser])]
    parser = options.parser or fitting[0]
    lexers = [lexer for lexer in _LEXERS[parser] if not (settings.postlex and lexer.startswith("dynamic"))]
    lexer = options.lexer or (settings.lexer if keep and settings.lexer in lexers else lexers[0])
    if lexer not in lexers:
        context = f"parser={parser!r}" + (" and indentation or another postlexer" if settings.postlex else "")
        raise OptionError(f"lexer={lexer!r} does not work with {context}; use {' or '.join(lexers)}")
    return replace(settings, parser=parser, lexer=lexer)


def _production(rule: Rule) -> Production:
    head = str(rule.origin.name)
    written = str(rule.expansion[0].name) if head == _TOP else head
    while helper := _HELPER.fullmatch(written):
        written = helper[1]
    return Production(head, tuple(str(symbol.name) for symbol in rule.expansion), written.partition("{")[0])


def _python_indentation(source_name: str, compiled: Compiled) -> Indentation | None:
    """Which terminals play which part in Python-style indentation."""
    defined = {str(terminal.name): terminal.pattern.value for terminal in compiled.terminals}
    bodies = [[str(symbol.name) for symbol in rule.expansion] for rule in compiled.rules]
    used = dict.fromkeys(
        str(symbol.name) for rule in compiled.rules for symbol in rule.expansion if symbol.is_term
    )
    declared = [name for name in used if name not in defined]
    indent, dedent = (
        next((name for name in declared if name.lstrip("_") == role), f"_{role}")
        for role in ("INDENT", "DEDENT")
    )
    before_indent = [first for body in bodies for first, second in pairwise(body) if second == indent]
    candidates = [*(name for name in _NEWLINES if name in used), *before_indent, *_NEWLINES]
    newline = next((name for name in candidates if name in defined), None)
    if newline is None and indent in used:
        raise OptionError(
            f"{source_name}: indent needs a terminal for a line end and the indentation after it; "
            r"define _NEWLINE: /(\r?\n[\t ]*)+/ and put it before " + indent
        )
    if newline is None:
        warn(f"{source_name}: indent has no effect, since the rules use neither _NEWLINE nor _INDENT")
        return None
    # Brackets are found by their text, since the user may have named them.
    opening, closing = (
        tuple(name for name, text in defined.items() if text in brackets) for brackets in ([*"([{"], [*")]}"])
    )
    return Indentation(newline, indent, dedent, opening, closing, tab_width=8)
