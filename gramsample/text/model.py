"""A grammar as read: plain productions over named terminals, and the frontend that lexes its text.

Every reader yields this model. It is immutable and pickles. Every name in a body is the head of
a production or a key of `terminals`, never both.
"""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Generic, Literal

from gramsample.automata.charset import UNICODE, CharSet
from gramsample.automata.patterns.syntax import Pattern
from gramsample.automata.patterns.texts import Library, Texts
from gramsample.conditions.model import Condition
from gramsample.grammar.cfg import Cfg, Letter, Rule
from gramsample.grammar.lr_table import LrTable
from gramsample.limits import Limits
from gramsample.text.coding import UTF8, Coding
from gramsample.text.lexer import Lexer
from gramsample.text.readings.matches import Doubt
from gramsample.text.tokeniser import Letters, Shift, Tokeniser
from gramsample.text.typed import Text

Unit = Literal["token", "char"]


@dataclass(frozen=True)
class Terminal:
    name: str
    pattern: Pattern | None
    """None for a terminal that is declared without text."""
    label: str
    """What the user wrote for it: its name, or the literal or pattern if it has none."""
    lexed_as: str | None = None
    """For a token of a text in a rule's pool, the lexer's terminal for it."""
    gap: str | None = None
    """For such a token but the first, the ignorable text that the user wrote before it."""


@dataclass(frozen=True)
class Production:
    head: str
    body: tuple[str, ...]
    rule: str
    """The user's rule behind it."""
    copied: str | None = None
    """In a copy for some of the lexer's modes, the head as written. Empty if it only leads to copies."""

    @property
    def own_name(self) -> str | None:
        """The head as the user knows it, with a template's arguments; None for a group, option or repeat."""
        head = self.head if self.copied is None else self.copied
        return head if head == self.rule or head.startswith(self.rule + "{") else None


def uses_of(productions: Iterable[Production]) -> dict[str, list[str]]:
    uses: defaultdict[str, list[str]] = defaultdict(list)
    for production in productions:
        uses[production.head].extend(production.body)
    return dict(uses)


@dataclass(frozen=True)
class Indentation:
    """The terminals of a lexer that turns indentation into tokens, as Python's does."""

    newline: str
    indent: str
    dedent: str
    opening: tuple[str, ...]
    closing: tuple[str, ...]
    tab_width: int


class OwnParser(ABC):
    """The parser that a format's own tool makes of the grammar. Safe across threads."""

    algorithm: str
    """`lalr`, `earley` or `cyk`."""
    stated: bool
    """Whether the user chose the parser or the lexer."""
    runs_user_code: bool
    """Whether its lexer runs code of the user's, of which the frontend has no model."""
    productions: Sequence[Production]

    @abstractmethod
    def rejection(self, text: str) -> str | None:
        """Why it rejects a text, in one line; None if it accepts it."""

    @abstractmethod
    def derivations(self, text: str) -> Iterator[list[Shift | int]]:
        """For each start from which an LALR parser accepts the text, its shifts and reductions.

        A reduction is an index into `productions`. The last shift has no terminal, and holds the last gap.
        """

    @abstractmethod
    def table(self) -> LrTable | None:
        """That of an LALR parser."""


class Frontend(ABC):
    """All that the later stages know of a format: how its text is lexed."""

    has_lexer = True
    """If not, terminals simply follow one another."""
    indentation: Indentation | None = None
    own_parser: OwnParser | None = None
    end_terminal: str | None = None
    """The terminal for the end of the text, if the parser stops after any word unless a rule asks for it."""

    def parser_productions(self, grammar: "Grammar") -> Sequence[Production]:
        """The productions as the parser has them, with nothing cut to fit the lexer."""
        return grammar.productions

    # Parsing.

    @abstractmethod
    def tokenisers(self, grammar: "Grammar", letters: Letters) -> Sequence[Tokeniser]:
        """The lexer, for the parser. A text's tree comes from the first of these that gives one."""

    def part_tokenisers(self, grammar: "Grammar", letters: Letters) -> Sequence[Tokeniser]:
        """The same for the text of a rule, cut out of its surroundings."""
        return self.tokenisers(grammar, letters)

    def lenient_tokenisers(self, grammar: "Grammar", letters: Letters) -> Sequence[Tokeniser]:
        """Together these miss no way in which any parser of the grammar might read a text."""
        return self.tokenisers(grammar, letters)[-1:]

    # Token unit.

    @abstractmethod
    def lexer_model(self, grammar: "Grammar", letters: Sequence[str], library: Library) -> Lexer:
        """The lexer, for the speller. `letters` holds the name of each letter's terminal."""

    def context_moves(self) -> Sequence[Mapping[str, int]]:
        """An automaton over the terminals, from state 0, if the lexer goes by that and not by a table."""
        return ()

    def why_unread(self, terminal: Terminal, library: Library) -> str | None:
        """A cause that is peculiar to the format, if its lexer never yields the terminal."""
        return None

    def doubts(self, grammar: "Grammar") -> list[Doubt]:
        """What keeps the lexer's model from being exact in the grammar's unit."""
        return []

    # Char unit.

    competing = False
    """Whether the lexer picks one terminal at each place, without asking the parser to try others."""
    fusing_remedy = "make the grammar ignore a separator such as a space"


@dataclass(frozen=True, eq=False, repr=False)
class Grammar(Generic[Text]):
    """A grammar from `load` or `loads`, with texts of type `str` or `bytes`. Its attributes are private."""

    name: str
    """The source's name in messages."""
    productions: tuple[Production, ...]
    terminals: Mapping[str, Terminal]
    start: str
    unit: Unit
    frontend: Frontend
    ignored: tuple[str, ...] = ()
    """Terminals that may stand between any two others, and at either end."""
    separator: str = ""
    """What stands between two terminals in token unit, in a format without a lexer."""
    alphabet: CharSet = UNICODE
    coding: Coding = UTF8
    tokens: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """The user's pool of texts for some terminals. It takes the place of the pattern when spelling."""
    unpooled: "Grammar | None" = None
    """Where pools took the place of rules under a lexer, the grammar that still has those rules."""
    banned: tuple[str, ...] = ()
    """Ignored terminals that are never written."""
    probabilities: Mapping[Production, float] = field(default_factory=dict)
    """Those that the grammar states, for every production of each rule that has any."""
    stated_unit: bool = False
    """Whether the user chose the unit."""
    unused: tuple[str, ...] = ()
    """Rules that the reader dropped because the start rule cannot reach them."""
    where: tuple[Condition, ...] = ()
    """Those that every word must meet."""
    limits: Limits = field(default_factory=Limits)
    reread: "Callable[..., Grammar] | None" = None
    """Reads the same source again, with some of `load`'s options changed."""

    def __repr__(self) -> str:
        return f"<Grammar {self.name} start={self.start!r} unit={self.unit!r}>"

    @property
    def unit_name(self) -> str:
        """In the plural, for messages."""
        return "tokens" if self.unit == "token" else "bytes" if self.coding.is_bytes else "characters"

    def cfg(self, letters: Iterable[str]) -> Cfg:
        """With these terminals as the letters. The others stay, as symbols without rules."""
        letters = list(letters)
        heads = (production.head for production in self.productions)
        names = tuple(dict.fromkeys([*letters, self.start, *heads, *self.terminals]))
        number = {name: symbol for symbol, name in enumerate(names)}
        rules = tuple(
            Rule(number[production.head], tuple(number[name] for name in production.body), index)
            for index, production in enumerate(self.productions)
        )
        return Cfg((Letter(),) * len(letters), names, rules, number[self.start])

    def used_terminals(self) -> list[str]:
        used = {symbol for production in self.productions for symbol in production.body}
        return [name for name in self.terminals if name in used]

    def table(self) -> LrTable | None:
        """If there is one, the words are those that it accepts."""
        return self.frontend.own_parser.table() if self.frontend.own_parser else None

    def parser_names(self, names: Iterable[str]) -> list[str | None]:
        """The terminals as the parser knows them; None for the gap in a text of a pool."""
        terminals = map(self.terminals.__getitem__, names)
        return [each.lexed_as or (each.name if each.gap is None else None) for each in terminals]

    def lexed_as(self, names: Iterable[str]) -> list[str]:
        return [self.terminals[name].lexed_as or name for name in names]

    def misfits(self) -> dict[str, list[str]]:
        """For some terminals, the texts of their pools that their patterns, if any, do not match."""
        library, found = self.library(), {}
        for name, pool in self.tokens.items():
            pattern = self.terminals[name].pattern
            matched = pattern and library.matched(pattern)
            found[name] = [
                text for text in dict.fromkeys(pool) if not (matched and matched.automaton.accepts(text))
            ]
        return {name: texts for name, texts in found.items() if texts}

    def given_pools(self) -> dict[str, tuple[str | bytes, ...]]:
        """The option `token`, as the user gave it."""
        given = getattr(self.reread, "keywords", {}).get("token", {})
        return {
            name: (pool,) if isinstance(pool, str | bytes) else tuple(pool) for name, pool in given.items()
        }

    def written_pattern(self, name: str) -> Pattern | None:
        """That of the terminal's pool, or else its own."""
        return Pattern.of_texts(self.tokens[name]) if name in self.tokens else self.terminals[name].pattern

    def pool_patterns(self) -> dict[str, Pattern]:
        """By name and by label, for the lexer's model: the terminals that have a pool, or are banned."""
        pools = {**self.tokens, **dict.fromkeys(self.banned, ())}
        names = {self.terminals[name].label: pool for name, pool in pools.items()} | pools
        return {name: Pattern.of_texts(pool) for name, pool in names.items()}

    def library(self) -> Library:
        labels = {each.pattern: each.label for each in self.terminals.values() if each.pattern}
        return Library(self.alphabet, self.limits, labels, self.tokens.values())

    def matched(self) -> dict[str, Texts]:
        """What each terminal that has a pattern may match."""
        library = self.library()
        return {name: library.matched(each.pattern) for name, each in self.terminals.items() if each.pattern}
