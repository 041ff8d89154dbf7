"""A compiled Lark grammar; it is also all that is kept of a user's `lark.Lark`, and it pickles."""

from dataclasses import dataclass
from pathlib import Path

import lark
from lark.load_grammar import Grammar as Definitions

from gramsample.formats.lark.parser import Compiled, Settings
from gramsample.formats.source import Source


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
    return Snapshot(source, usable, compiled, tuple(options.start), settings)
