"""How Lark's lexers match, as in `lark/lexer.py` and `lark/parsers/xearley.py`.

The basic lexer tries its terminals in a fixed order and takes the first that matches, not the
longest. A literal that a regex of the same priority also matches is found through that regex: the
match is renamed if it is the literal. The contextual lexer does the same with fewer terminals.
The dynamic lexer has no rivalry: every terminal that the parser expects gets its own match.
"""

from collections.abc import Collection, Sequence
from functools import cached_property

from lark.lexer import PatternStr, TerminalDef

from gramsample.automata import charset
from gramsample.automata.dfa import Dfa, bits
from gramsample.automata.patterns.overlaps import Overlaps
from gramsample.automata.patterns.syntax import Pattern
from gramsample.automata.patterns.texts import Library, Texts
from gramsample.text.lexer import LONGER, SAME, SHORTER, UNSURE


def shorter_matches(texts: Texts, text: str, begin: int) -> list[int]:
    """As `dynamic_complete` does: the match, and the matches within each of its prefixes."""
    whole = text[begin : max(texts.match_end(text, begin), begin)]
    lengths = (texts.match_end(whole[:stop], 0) for stop in range(len(whole) - 1, 0, -1))
    return [begin + length for length in dict.fromkeys([len(whole), *lengths]) if length > 0]


class Matcher:
    """One terminal of the lexer."""

    def __init__(self, definition: TerminalDef, pattern: Pattern, texts: Texts, ignored: bool) -> None:
        self.name = str(definition.name)
        self.definition = definition
        self.pattern = pattern
        self.texts = texts
        self.ignored = ignored
        self.quoted = isinstance(definition.pattern, PatternStr)
        self.end = texts.match_end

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

    @cached_property
    def near(self) -> list[int]:
        """For each terminal, the bit set of those that may match where it does, itself included."""
        overlaps = Overlaps([matcher.texts for matcher in self.matchers])
        return [sum(1 << other for other in overlaps.near(own)) for own in range(len(self.matchers))]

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
            return SAME if self.matchers[own].ignored and not ignorable else 0
        # Then the literal may be found only where the regex's look-around passes.
        if rival in self.holders[own] and not self.matchers[rival].texts.exact:
            return UNSURE
        # A literal may be tried as late as the last regex that finds it.
        if rival <= max(own, *self.holders[own], 0):
            skipped = self.matchers[rival].ignored
            harmless = skipped if ignorable else rival in self.holders[own] and not skipped
            return SHORTER | LONGER | (0 if harmless else SAME)
        return SAME if own in self.holders[rival] and not ignorable else 0


def _order(matcher: Matcher) -> tuple[int, int, int, str]:
    definition, pattern = matcher.definition, matcher.definition.pattern
    return -definition.priority, -pattern.max_width, -len(pattern.value), matcher.name


class Scanner:
    """The basic lexer over some of the terminals."""

    def __init__(self, terminals: Terminals, present: Collection[int]) -> None:
        self._terminals = terminals
        self._present = present
        self._tried: dict[str, list[tuple[Matcher, list[Matcher]]]] = {}

    def tried(self, numbers: Sequence[int]) -> list[tuple[Matcher, list[Matcher]]]:
        """Those of these terminals that it tries, each with the literals that rename its match."""
        matchers, holders = self._terminals.matchers, self._terminals.holders
        near = [index for index in numbers if index in self._present]

        def dropped(index: int) -> bool:
            flags = matchers[index].definition.pattern.flags
            present = (holder for holder in holders[index] if holder in self._present)
            return any(
                frozenset(flags) <= frozenset(matchers[holder].definition.pattern.flags) for holder in present
            )

        def renaming(index: int) -> list[Matcher]:
            if matchers[index].ignored or matchers[index].quoted:
                return []
            return [matchers[other] for other in near if index in holders[other]]

        return [(matchers[index], renaming(index)) for index in near if not dropped(index)]

    def near(self, own: Matcher) -> list[int]:
        return list(bits(self._terminals.near[self._terminals.numbers[own.name]]))

    def settles(self, text: str, position: int) -> bool:
        starting = (index for index in self._terminals.starting(text[position]) if index in self._present)
        return all(self._terminals.matchers[index].texts.settles(text, position) for index in starting)

    def token(self, text: str, position: int) -> tuple[Matcher, int, bool] | None:
        """The terminal, its end, and whether it is ignored, which is settled before a match is renamed."""
        char = text[position : position + 1]
        tried = self._tried.get(char)
        if tried is None:
            tried = self._tried[char] = self.tried(self._terminals.starting(char)) if char else []
        for matcher, literals in tried:
            end = matcher.end(text, position)
            if end > position:
                for literal in literals:
                    if literal.end(text, position) == end:
                        return literal, end, False
                return matcher, end, matcher.ignored
        return None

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
            token = self.token(text, begin)
            if token is None or not token[2]:
                return False
            begin = token[1]
        return begin == end
