"""What each symbol of a language writes, as far as that bears on how natural a word looks."""

import re
from collections.abc import Iterable
from functools import cache, reduce
from operator import or_

from gramsample.automata import charset
from gramsample.automata.patterns.packing import packed
from gramsample.grammar.cfg import Rule
from gramsample.grammar.first_follow import First
from gramsample.grammar.shortest import live_rules, shortest_lengths
from gramsample.graphs import components, gathered, reachable
from gramsample.language.model import Language
from gramsample.sampling.natural.spellings import frequency
from gramsample.text.characters.lexed import IGNORED_TEXT
from gramsample.text.model import Grammar
from gramsample.text.speller import Speller

_BLANK = charset.of(" \t\r\n\f\v")
_SEPARATORS = charset.of(",;")
_ANNOTATING = charset.of("#@\\")
_MARKED, _OTHER = 1, 2  # Bits: a symbol may begin with one of those characters, or with another.
_PRINTABLE = charset.difference(((0x20, 0x7E),), charset.of("\\"))
_COMMENT = re.compile("comment", re.IGNORECASE)
_OBSOLETE = re.compile(r"<?obs[-_]|.*(obsolete|deprecated)", re.IGNORECASE)
_CLASS = 8  # Characters. With so many, as the digits have, a class is for names, numbers or strings.
_PROBES = {
    **dict.fromkeys(("name", "Name", "NAME"), 12.0),
    **dict.fromkeys(("42", "1.5", '"name"', "'name'"), 6.0),
}
"""How much likelier than a keyword a terminal is that has such a text."""
_HIDDEN = 0.05  # For one whose plain texts are all lexed as another terminal, which leaves it only odd ones.
_OTHER_CLASS = 1.2  # For octal numbers, raw strings and the like.
_MOST_VARIETY = 4096  # Symbols are counted in bit sets of this width, which keeps the work linear.


class Symbols:
    """A *filler* writes only white space and comments. A *single* always writes one letter.

    Attributes:
        mass: For each single, how often people write it. In token unit, that of a keyword is 1.
        plain: The symbols that can do without odd characters, backslashes and obsolete rules.
        bounded: Those with finitely many words.
        signs: Those that write only a few keywords or characters, and perhaps white space.
        spelled: In token unit, those that may hold a name, a number or a string.
        group: Symbols that lead to one another have the same number.
        above: Those that no mutual recursion leads to.
        outer: Those that hold some other recursion, and that no recursion but their own leads to.
        openings: Those with which a piece of ignored text begins, in char unit.
    """

    def __init__(self, grammar: Grammar, language: Language) -> None:
        self._cfg = cfg = language.cfg
        self.of_characters = grammar.unit == "char"
        self._automata = {letter: language.speller.automaton(letter) for letter in range(len(cfg.letters))}
        self.has_atoms = cache(self._has_atoms)
        self._rules = cfg.rules_by_head()
        self._bodies = [[rule.body for rule in rules] for rules in self._rules]
        self._uses = [[symbol for rule in rules for symbol in rule.body] for rules in self._rules]
        self.shortest = [
            length or 0 for length in shortest_lengths(len(cfg.names), len(cfg.letters), cfg.rules)
        ]
        self.mass = {letter: self._mass_of(letter, language.speller) for letter in self._automata}
        self.spelled = {letter for letter, mass in self.mass.items() if mass > 1 and not self.of_characters}
        self._reached = gathered(
            self._uses, [1 << symbol % _MOST_VARIETY for symbol in range(len(cfg.names))]
        )
        marks = [0] * len(cfg.names)
        for letter, dfa in self._automata.items():
            marks[letter] = (
                _OTHER if dfa is None or charset.difference(dfa.first_chars(), _ANNOTATING) else _MARKED
            )
        self._beginnings = First(cfg, marks).bits
        self._find_fillers(grammar)
        self._find_plain()
        self._follow_groups()

    def solid(self, rule: Rule) -> tuple[int, ...]:
        """The body without its fillers."""
        return tuple(symbol for symbol in rule.body if symbol not in self.fillers)

    def written_out(self, symbol: int) -> list[tuple[int, ...]]:
        """The alternatives of a group, without fillers and separators. Any other symbol stands for itself."""
        if symbol in self.named or not self._rules[symbol]:
            return [(symbol,)]
        return [
            tuple(each for each in self.solid(rule) if each not in self.separators)
            for rule in self._rules[symbol]
        ]

    def opens_with_separator(self, symbol: int) -> bool:
        firsts = reachable(lambda head: [body[0] for body in self._bodies[head] if body], [symbol])
        return all(each in self.separators for each in firsts if not self._bodies[each])

    def is_annotation(self, symbol: int) -> bool:
        """Whether it always begins as decorators, attributes and directives do."""
        return self._beginnings[symbol] == _MARKED

    def is_atom(self, rule: Rule) -> bool:
        """In token unit: whether it writes just a name, a number or a string."""
        solid = self.solid(rule)
        return (
            len(solid) == 1
            and solid[0] in self.mass
            and solid[0] in self.spelled
            and not self.is_annotation(solid[0])
        )

    def _has_atoms(self, symbol: int) -> bool:
        return any(map(self.is_atom, self._rules[symbol]))

    def is_keywords(self, symbol: int) -> bool:
        """In token unit: whether it writes only a few keywords or marks."""
        return not self.of_characters and symbol in self.bounded and symbol not in self.spelled

    def is_modifier(self, symbol: int) -> bool:
        """Whether most of its alternatives are bare keywords."""
        bodies = self._bodies
        choices = reachable(lambda head: [body[0] for body in bodies[head] if len(body) == 1], [symbol])
        keywords = sum(not bodies[each] and self.is_keywords(each) for each in choices)
        return keywords > 2 and 2 * keywords > sum(len(body) > 1 for each in choices for body in bodies[each])

    def variety(self, body: Iterable[int]) -> int:
        """How many symbols these lead to, and at least 1."""
        return reduce(or_, map(self._reached.__getitem__, body), 0).bit_count() or 1

    def is_character(self, symbol: int) -> bool:
        """In char unit: whether it is one character of a string, or an escape for one."""
        return symbol in self.mass or any(
            len(rule.body) == 1 and rule.body[0] in self.mass for rule in self._rules[symbol]
        )

    def _mass_of(self, letter: int, speller: Speller) -> float:
        dfa = self._automata[letter]
        if dfa is not None and self.of_characters:
            return frequency(dfa.first_chars())
        if dfa is None or all(charset.size(chars) < _CLASS for row in dfa.edges for chars, _ in row):
            return 1
        probes = list(filter(packed(dfa).accepts, _PROBES))
        masses = [_PROBES[probe] for probe in probes if speller.reads(letter, probe)]
        return max(masses, default=_HIDDEN if probes else _OTHER_CLASS)

    def _letters_within(self, chars: charset.CharSet) -> set[int]:
        return {
            letter
            for letter, dfa in self._automata.items()
            if dfa and not any(charset.difference(own, chars) for row in dfa.edges for own, _ in row)
        }

    def _find_fillers(self, grammar: Grammar) -> None:
        cfg, users = self._cfg, self._cfg.users()
        self.named = {
            head for head, _, source in cfg.rules if source < 0 or grammar.productions[source].own_name
        }
        self.comments = {symbol for symbol in self.named | self.spelled if _COMMENT.search(cfg.names[symbol])}
        self.ignored = {symbol for symbol, name in enumerate(cfg.names) if name == IGNORED_TEXT}
        self.openings = {symbol for symbol in self.ignored if not self.ignored.issuperset(users[symbol])}
        indentation = grammar.frontend.indentation
        newlines = {
            letter for letter in self._automata if indentation and cfg.names[letter] == indentation.newline
        }
        stops = self.comments | self.ignored | newlines | self._letters_within(_BLANK)
        solid = reachable(
            lambda each: (user for user in users[each] if user not in stops), self._automata.keys() - stops
        )
        self.fillers = set(range(len(cfg.names))) - solid.keys()

    def _find_plain(self) -> None:
        cfg = self._cfg
        letters = [
            letter
            for letter, dfa in self._automata.items()
            if (
                dfa and charset.intersection(dfa.first_chars(), _PRINTABLE)
                if self.of_characters
                else self.mass[letter] != _HIDDEN
            )
        ]
        rules = [rule for rule in cfg.rules if not _OBSOLETE.match(cfg.names[rule.head])]
        rules += [Rule(symbol, ()) for symbol in (*letters, *self.fillers)]
        self.plain = {rule.head for rule in live_rules(len(cfg.names), 0, rules)}

    def _follow_groups(self) -> None:
        self.group: dict[int, int] = {}
        self.bounded, self.separators = set(self._automata), self._letters_within(_SEPARATORS)
        self.signs = self.bounded - self.spelled
        inner: list[int] = []
        nested: list[int] = []
        nesting: set[int] = set()
        for number, group in enumerate(components(self._uses)):
            self.group |= dict.fromkeys(group, number)
            head, used = group[0], [symbol for member in group for symbol in self._uses[member]]
            solid = [symbol for symbol in used if symbol not in self.fillers]
            self.spelled.update(() if self.spelled.isdisjoint(used) else group)
            self.separators.update(
                group if {*solid} - {head} and self.separators.issuperset({*solid} - {head}) else ()
            )
            inner += (
                [symbol for symbol in used if symbol not in group or len(group) > 1] if head in used else ()
            )
            self.signs.update(group if solid and self.signs.issuperset(solid) else ())
            nested += group if len(group) > 1 else ()
            nesting.update(
                group if len(group) > 1 or set(used) - self.bounded - self.fillers - {head} else ()
            )
            if used and self.bounded.issuperset(used):
                self.bounded.add(head)
                if all(len(rule.body) == 1 and rule.body[0] in self.mass for rule in self._rules[head]):
                    masses = [self.mass[symbol] for symbol in used]
                    self.mass[head] = sum(masses) if self.of_characters else max(masses)
        self.above = self.group.keys() - reachable(self._uses.__getitem__, nested).keys()
        self.outer = nesting - reachable(self._uses.__getitem__, inner).keys()
