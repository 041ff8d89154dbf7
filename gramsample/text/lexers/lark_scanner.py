"""How Lark's lexers match, as in `lark/lexer.py` and `lark/parsers/xearley.py`.

The basic lexer tries its terminals in a fixed order and takes the first that matches, not the
longest. A literal that a regex of the same priority also matches is found through that regex: the
match is renamed if it is the literal. The contextual lexer does the same with fewer terminals.
The dynamic lexer has no rivalry: every terminal that the parser expects gets its own match.
"""

from collections.abc import Callable, Collection, Sequence
from functools import cached_property
from re import Match

from lark.lexer import PatternStr, TerminalDef

from gramsample.grammar.model import Pattern
from gramsample.text import charset
from gramsample.text.dfa import Dfa
from gramsample.text.lexers.model import LONGER, SAME, SHORTER
from gramsample.text.patterns.texts import Library, Texts


class Matcher:
    """One terminal of the lexer."""

    def __init__(self, definition: TerminalDef, pattern: Pattern, texts: Texts, ignored: bool) -> None:
        self.name = str(definition.name)
        self.definition = definition
        self.pattern = pattern
        self.texts = texts
        self.ignored = ignored
        self.quoted = isinstance(definition.pattern, PatternStr)

    @cached_property
    def match(self) -> Callable[[str, int], Match[str] | None]:
        compiled = charset.engine(self.pattern.dialect).compile(self.pattern.regex, self.pattern.flags)
        return compiled.match  # type: ignore[no-any-return]

    def end(self, text: str, position: int) -> int:
        """Where its match ends, or -1."""
        if (only := self.pattern.literal) is not None:
            return position + len(only) if text.startswith(only, position) else -1
        # The engine can take exponential time to fail, so it is asked only what no automaton can tell.
        end = self.texts.automaton.end(text, position, not self.texts.exact) if self.texts else -1
        if end < 0 or self.texts.exact:
            return end
        found = self.match(text, position)
        return found.end() if found else -1

    def holds(self, other: "Matcher") -> bool:
        """Whether its matches are renamed when they are the other's text."""
        if self.quoted or not other.quoted or self.definition.priority != other.definition.priority:
            return False
        value = other.definition.pattern.value
        return self.end(value, 0) == len(value)


class Terminals:
    """All the terminals, in the order in which they are tried."""

    def __init__(
        self,
        definitions: Sequence[TerminalDef],
        patterns: Sequence[Pattern],
        ignored: Collection[str],
        library: Library,
    ) -> None:
        matchers = [
            Matcher(definition, pattern, library.matched(pattern), definition.name in ignored)
            for definition, pattern in zip(definitions, patterns, strict=True)
        ]
        self.matchers = sorted(matchers, key=_order)
        self.numbers = {matcher.name: index for index, matcher in enumerate(self.matchers)}
        self._starting: dict[str, list[int]] = {}

    @cached_property
    def holders(self) -> list[list[int]]:
        """For each terminal, the regexes that find it."""
        regexes = [(index, matcher) for index, matcher in enumerate(self.matchers) if not matcher.quoted]
        return [[index for index, regex in regexes if regex.holds(matcher)] for matcher in self.matchers]

    def starting(self, char: str) -> list[int]:
        if char not in self._starting:
            self._starting[char] = [
                index
                for index, matcher in enumerate(self.matchers)
                if charset.contains(matcher.texts.first, ord(char))
            ]
        return self._starting[char]

    def fatal(self, own: int, rival: int, ignorable: bool) -> int:
        """Which matches of a rival may spoil a text, whichever other terminals take part."""
        if rival == own:
            return SAME * (self.matchers[own].ignored and not ignorable)
        # A literal may be tried as late as the last regex that finds it.
        if rival <= max(own, *self.holders[own], 0):
            skipped = self.matchers[rival].ignored
            harmless = skipped if ignorable else rival in self.holders[own] and not skipped
            return SHORTER | LONGER | SAME * (not harmless)
        return SAME * (own in self.holders[rival] and not ignorable)


def _order(matcher: Matcher) -> tuple[int, int, int, str]:
    definition = matcher.definition
    return -definition.priority, -definition.pattern.max_width, -len(definition.pattern.value), matcher.name


class Scanner:
    """The basic lexer over some of the terminals."""

    def __init__(self, terminals: Terminals, present: Collection[int]) -> None:
        self._terminals = terminals
        self._present = present
        self._tried: dict[str, list[tuple[Matcher, list[Matcher]]]] = {}

    def _starting(self, char: str) -> list[tuple[Matcher, list[Matcher]]]:
        """The terminals to try at a character, each with the literals that rename it."""
        matchers, holders = self._terminals.matchers, self._terminals.holders
        near = [index for index in self._terminals.starting(char) if index in self._present]

        def dropped(index: int) -> bool:
            flags = matchers[index].definition.pattern.flags
            present = (holder for holder in holders[index] if holder in self._present)
            return any(
                frozenset(flags) <= frozenset(matchers[holder].definition.pattern.flags) for holder in present
            )

        return [
            (matchers[index], [matchers[other] for other in near if index in holders[other]])
            for index in near
            if not dropped(index)
        ]

    def token(self, text: str, position: int) -> tuple[Matcher | None, int]:
        """The terminal, or None for ignorable text, and its end; -1 if nothing matches."""
        char = text[position : position + 1]
        tried = self._tried.get(char)
        if tried is None:
            tried = self._tried[char] = self._starting(char) if char else []
        for matcher, literals in tried:
            end = matcher.end(text, position)
            if end > position:
                if matcher.ignored:
                    return None, end
                for literal in literals:
                    if literal.end(text, position) == end:
                        return literal, end
                return matcher, end
        return None, -1

    def rivals(self, own: Matcher) -> list[tuple[Dfa, int]]:
        """The automata of the rivals that have exact ones, and which of their matches are fatal."""
        terminals, number = self._terminals, self._terminals.numbers[own.name]
        return [
            (rival.texts.dfa, fatal)
            for index, rival in enumerate(terminals.matchers)
            if index in self._present and rival.texts and rival.texts.exact
            if (fatal := terminals.fatal(number, index, ignorable=False))
        ]

    def skips(self, text: str, begin: int, end: int) -> bool:
        while begin < end:
            matcher, begin = self.token(text, begin)
            if matcher is not None or begin < 0:
                return False
        return begin == end
