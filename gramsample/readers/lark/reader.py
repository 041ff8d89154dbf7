"""Chooses the start and the parser's settings, and turns Lark's compiled rules into a `Grammar`."""

import re
from collections.abc import Collection
from dataclasses import replace

from lark.grammar import NonTerminal, Rule, Symbol
from lark.grammar import Terminal as LarkTerminal
from lark.load_grammar import Grammar as Definitions

from gramsample.errors import OptionError, check_choice
from gramsample.grammar.model import Grammar, Indentation, LarkFrontend, Production
from gramsample.readers.lark.files import Files
from gramsample.readers.lark.instance import Snapshot
from gramsample.readers.lark.parser import Compiled, OwnParser, PlainIndenter, Settings, indentation_of
from gramsample.readers.lark.terminals import needs_regex_module, terminals_of
from gramsample.readers.rules import choose_start, listed, unknown_start
from gramsample.readers.source import Options, Source

_LEXERS = {
    "earley": ("dynamic", "basic", "dynamic_complete"),
    "lalr": ("contextual", "basic"),
    "cyk": ("basic",),
}
_NEWLINES = ("_NEWLINE", "_NL", "NEWLINE", "NL", "_EOL", "EOL")
_HELPER = re.compile(r"__(.+)_(?:star|plus|part|repeat_a\d+_b\d+(?:_opt)?)_\d+")
# Lark reserves names that begin with two underscores, so no rule of the user's has this one.
_TOP = "__start"


def read(origin: Source | Snapshot, options: Options) -> Grammar:
    live = origin if isinstance(origin, Snapshot) else None
    source = origin.source if isinstance(origin, Snapshot) else origin
    files = Files(source, options.limits)
    if live:
        definitions = live.definitions
        compiled, starts = _from_snapshot(live, files, options)
        settings = live.settings
    else:
        definitions = files.definitions()
        starts = (_start(source.name, definitions, options.start),)
        compiled = _compile(definitions, files, starts, _NEWLINES if options.indent else ())
        settings = Settings(regex=needs_regex_module(compiled.terminals, files))
    if options.indent and indentation_of(settings.postlex) is None:
        settings = replace(settings, postlex=PlainIndenter(_python_indentation(source.name, compiled)))
    settings = _with_parser(settings, options, keep=live is not None)
    if any(terminal.name == starts[0] for terminal in compiled.terminals):
        # A terminal's texts are wanted bare, with nothing ignorable around them.
        own = [terminal for terminal in compiled.terminals if terminal.name == starts[0]]
        compiled, starts = Compiled(own, [Rule(NonTerminal(_TOP), [LarkTerminal(starts[0])])], []), (_TOP,)
        settings = replace(settings, postlex=None, callbacks={})
    stated = bool(live or options.parser or options.lexer or options.indent)
    productions = [_production(rule) for rule in compiled.rules]
    if len(starts) > 1:
        productions += [Production(_TOP, (start,), start) for start in starts]
    used = {production.rule for production in productions}
    return Grammar(
        name=source.name,
        productions=tuple(productions),
        terminals=terminals_of(compiled, definitions, settings),
        start=_TOP if len(starts) > 1 else starts[0],
        unit="token",
        ignored=tuple(dict.fromkeys(map(str, compiled.ignore))),
        frontend=_frontend(source.name, compiled, starts, settings, stated),
        unused=tuple(
            str(name) for name, *_ in (definitions.rule_defs if definitions else ()) if name not in used
        ),
    )


def _from_snapshot(live: Snapshot, files: Files, options: Options) -> tuple[Compiled, tuple[str, ...]]:
    compiled = live.compiled
    starts = live.starts if options.start is None else (options.start,)
    names = [rule.origin.name for rule in compiled.rules] + [terminal.name for terminal in compiled.terminals]
    if set(starts) <= set(names):
        return compiled, starts
    if live.definitions is None and not live.source.text:
        raise unknown_start(live.source.name, starts[0], list(dict.fromkeys(names)))
    # Lark dropped what its own starts do not reach.
    definitions = live.definitions or files.definitions()
    starts = (_start(live.source.name, definitions, options.start),)
    edited = {terminal.name: terminal for terminal in compiled.terminals}
    again = _compile(
        definitions, files, starts, live.settings.postlex.always_accept if live.settings.postlex else ()
    )
    return Compiled([edited.get(new.name, new) for new in again.terminals], again.rules, again.ignore), starts


def _start(name: str, definitions: Definitions, given: str | None) -> str:
    if any(terminal == given and tree is not None for terminal, (tree, _) in definitions.term_defs):
        return str(given)
    uses = {
        str(rule): [symbol.name for symbol in tree.scan_values(lambda value: isinstance(value, Symbol))]
        for rule, parameters, tree, _ in definitions.rule_defs
        if tree is not None and not parameters
    }
    return choose_start(name, uses, given, ["start"])


def _compile(
    definitions: Definitions, files: Files, starts: tuple[str, ...], keep: Collection[str]
) -> Compiled:
    with files.translated():
        return Compiled(*definitions.compile(list(starts), {*keep, *starts}))


def _python_indentation(name: str, compiled: Compiled) -> Indentation:
    defined = [terminal.name for terminal in compiled.terminals]
    used = dict.fromkeys(
        symbol.name for rule in compiled.rules for symbol in rule.expansion if symbol.is_term
    )
    newlines = [newline for newline in _NEWLINES if newline in defined]
    newline = next((newline for newline in newlines if newline in used), newlines[0] if newlines else None)
    if newline is None:
        raise OptionError(
            f"{name}: indent needs a terminal for a line end and the indentation after it, named one of "
            f"{', '.join(_NEWLINES)}; for example _NEWLINE: /(\\r?\\n[\\t ]*)+/"
        )
    declared = [str(terminal) for terminal in used if terminal not in defined]
    prefix = "" if "INDENT" in declared and "_INDENT" not in declared else "_"
    if declared and f"{prefix}INDENT" not in declared:
        raise OptionError(
            f"{name}: indent needs '%declare _INDENT _DEDENT', but it declares {listed(declared)}"
        )
    # Brackets are found by their text, since the user may have named them.
    opening, closing = (
        tuple(str(terminal.name) for terminal in compiled.terminals if terminal.pattern.value in brackets)
        for brackets in (("(", "[", "{"), (")", "]", "}"))
    )
    return Indentation(newline, f"{prefix}INDENT", f"{prefix}DEDENT", opening, closing, tab_width=8)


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
        context = f"parser={parser!r}" + " and indentation or another postlexer" * bool(settings.postlex)
        raise OptionError(f"lexer={lexer!r} does not work with {context}; use {' or '.join(lexers)}")
    return replace(settings, parser=parser, lexer=lexer)


def _production(rule: Rule) -> Production:
    head = str(rule.origin.name)
    helper = _HELPER.fullmatch(head)
    written = (helper[1] if helper else head).partition("{")[0]
    return Production(head, tuple(str(symbol.name) for symbol in rule.expansion), written)


def _frontend(
    name: str, compiled: Compiled, starts: tuple[str, ...], settings: Settings, stated: bool
) -> LarkFrontend:
    parser = OwnParser(name, compiled, starts, settings)
    return LarkFrontend(
        parser=settings.parser,
        lexer=settings.lexer if isinstance(settings.lexer, str) else "basic",
        stated=stated,
        indentation=indentation_of(settings.postlex),
        priorities={str(terminal.name): terminal.priority for terminal in compiled.terminals},
        lark_terminals=tuple(compiled.terminals),
        starts=starts,
        build=parser.build,
        rejection=parser.rejection,
    )
