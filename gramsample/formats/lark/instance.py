"""A compiled Lark grammar with its settings: all that is kept of a user's `lark.Lark`. It pickles."""

import pickle
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import lark
from lark.grammar import Rule
from lark.indenter import Indenter
from lark.lark import PostLex
from lark.lexer import TerminalDef
from lark.load_grammar import Grammar as Definitions

from gramsample.formats.lark.tables import table_of
from gramsample.formats.source import Source
from gramsample.grammar.lr_table import LrTable
from gramsample.text.model import Indentation


class Compiled(Definitions):
    """Plain rules and terminals, in the shape that `lark.Lark` accepts in place of text."""

    def __init__(self, terminals: list[TerminalDef], rules: list[Rule], ignore: list[str]) -> None:
        super().__init__([], [], ignore)
        self.terminals = terminals
        self.rules = rules

    def compile(
        self, start: object, terminals_to_keep: object
    ) -> tuple[list[TerminalDef], list[Rule], list[str]]:
        return list(self.terminals), list(self.rules), list(self.ignore)


class PlainIndenter(Indenter):
    NL_type = INDENT_type = DEDENT_type = ""
    OPEN_PAREN_types = CLOSE_PAREN_types = []  # noqa: RUF012
    tab_len = 8

    def __init__(self, indentation: Indentation) -> None:
        self.NL_type = indentation.newline
        self.INDENT_type = indentation.indent
        self.DEDENT_type = indentation.dedent
        self.OPEN_PAREN_types = list(indentation.opening)
        self.CLOSE_PAREN_types = list(indentation.closing)
        self.tab_len = indentation.tab_width
        super().__init__()


class _LostPostlexer(PostLex):
    """Keeps what the lexer needs to know of a postlexer that could not be pickled."""

    def __init__(self, always_accept: tuple[str, ...]) -> None:
        self.always_accept = always_accept

    def process(self, stream: Iterator[lark.Token]) -> Iterator[lark.Token]:
        return stream


def indentation_of(postlex: object) -> Indentation | None:
    if not isinstance(postlex, Indenter):
        return None
    brackets = tuple(postlex.OPEN_PAREN_types), tuple(postlex.CLOSE_PAREN_types)
    return Indentation(postlex.NL_type, postlex.INDENT_type, postlex.DEDENT_type, *brackets, postlex.tab_len)


@dataclass(frozen=True)
class Settings:
    """The options of `lark.Lark` that decide which texts it accepts."""

    parser: str = "earley"
    lexer: Any = "dynamic"
    """A name, or the user's own lexer class."""
    regex: bool = False
    flags: int = 0
    use_bytes: bool = False
    postlex: PostLex | None = None
    callbacks: Mapping[str, Callable[[lark.Token], lark.Token]] = field(default_factory=dict)
    lost: tuple[str, ...] = ()
    """The user's code that was left behind when these settings were pickled."""

    def __getstate__(self) -> dict[str, Any]:
        kept = self
        if self.postlex is not None and not _pickles(self.postlex):
            indentation = indentation_of(self.postlex)
            if indentation and only_names_terminals(self.postlex):
                kept = replace(kept, postlex=PlainIndenter(indentation))
            else:
                accepted = tuple(self.postlex.always_accept)
                postlex = PlainIndenter(indentation) if indentation else _LostPostlexer(accepted)
                kept = replace(kept, postlex=postlex, lost=(*kept.lost, "postlexer"))
        if not _pickles(self.callbacks):
            kept = replace(kept, callbacks={}, lost=(*kept.lost, "lexer callbacks"))
        if not _pickles(self.lexer):
            kept = replace(kept, lexer="basic", lost=(*kept.lost, "lexer"))
        return vars(kept)


def _pickles(value: object) -> bool:
    try:
        pickle.dumps(value)
    except (pickle.PicklingError, AttributeError, TypeError):
        return False
    return True


def only_names_terminals(indenter: object) -> bool:
    methods = ("process", "_process", "handle_NL", "always_accept")
    return all(getattr(type(indenter), name, None) is getattr(Indenter, name, None) for name in methods)


@dataclass(frozen=True)
class Loading:
    """The options of `lark.Lark` that bear on the rules and terminals that its own starts do not reach."""

    import_paths: tuple[Any, ...] = ()
    edit_terminals: Callable[[TerminalDef], object] | None = None
    priority: str | None = "normal"
    is_whole: bool = True
    """False if the user's code was left behind when these were pickled."""

    def __getstate__(self) -> dict[str, Any]:
        return vars(self if _pickles(vars(self)) else Loading(priority=self.priority, is_whole=False))

    def applied(self, compiled: Compiled, done: Compiled) -> Compiled:
        """What is also in `done` is taken from there, as Lark has applied the options to it."""
        terminals, rules = {each.name: each for each in done.terminals}, {each: each for each in done.rules}
        factor = {"invert": -1, None: 0}.get(self.priority, 1)
        for terminal in (each for each in compiled.terminals if each.name not in terminals):
            if self.edit_terminals:
                self.edit_terminals(terminal)
            terminal.priority *= factor
        for rule in (each for each in compiled.rules if each not in rules):
            rule.options = copy(rule.options)
            rule.options.priority = factor * (rule.options.priority or 0) or None
        return Compiled(
            [terminals.get(each.name, each) for each in compiled.terminals],
            [rules.get(each, each) for each in compiled.rules],
            compiled.ignore,
        )


@dataclass(frozen=True)
class Snapshot:
    source: Source
    """Its text is empty if the parser came from `Lark.load`."""
    definitions: Definitions | None
    """None if the parser came from Lark's cache."""
    compiled: Compiled
    """The rules that its own starts reach, and the terminals as edited."""
    starts: tuple[str, ...]
    settings: Settings
    table: LrTable | None = None
    """That of an LALR parser, for all its starts."""
    loading: Loading = field(default_factory=Loading)

    @property
    def name(self) -> str:
        return self.source.name


def snapshot(parser: lark.Lark) -> Snapshot:
    options = parser.options
    path = options.source_path or parser.source_path
    named = isinstance(path, str) and not path.startswith("<")
    source = Source(
        getattr(parser, "source_grammar", ""), path if named else "<lark.Lark>", Path(path) if named else None
    )
    settings = Settings(
        parser=options.parser or "earley",
        lexer=options.lexer,
        regex=options.regex,
        flags=int(options.g_regex_flags),
        use_bytes=bool(options.use_bytes),
        postlex=options.postlex,
        callbacks=dict(options.lexer_callbacks),
    )
    definitions = getattr(parser, "grammar", None)
    compiled = Compiled(list(parser.terminals), list(parser.rules), list(parser.lexer_conf.ignore))
    usable = None if isinstance(definitions, Compiled) else definitions
    table = None
    with suppress(Exception):  # A plug-in may keep it in another form. Then it is built again.
        table = table_of(parser, options.start) if options.parser == "lalr" else None
    loading = Loading(tuple(options.import_paths), options.edit_terminals, options.priority)
    return Snapshot(source, usable, compiled, tuple(options.start), settings, table, loading)
