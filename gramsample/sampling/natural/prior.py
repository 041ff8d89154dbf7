"""How likely each rule is before any tuning or learning, judged by what it writes.

Rules that differ only in one character or token, or in white space, are one alternative, and all
alternatives are alike. Optional white space, comments, escapes and odd characters are rare.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from operator import mul

from gramsample.grammar.cfg import Rule
from gramsample.language.model import Language
from gramsample.sampling.natural.roles import Role, roles_of
from gramsample.sampling.natural.symbols import Symbols
from gramsample.text.model import Grammar

_RARITY = {"tidy": 0.02, "compact": 0.001, "mixed": 0.1, "rough": 0.5}
"""For each style, the weight of what people seldom write, beside 1 for the rest."""

# These were set by reading samples of JSON, TOML, C, SQL and others.
_MOST_KEYWORDS = 3.0  # What any number of keywords weigh together, so that they do not drown a name.
_WORDY = 2.0  # The frequency of the digits, and the least of a class whose repeats spell something.
_LONGER = 3.0  # The odds that such a repeat goes on: a mean length of four.
_OPERATORS = 1.2  # About how many an expression has, however many levels of precedence there are.
_OPTION, _ORNAMENT, _NO_ITEM = 0.5, 0.1, 0.01  # The last is for a bare comma or semicolon.
_VARIETY = 0.4  # A function leads to a hundred times the rules of an import, and is six times as likely.
_EMPTY = 0.12  # Brackets or quotes with nothing in them.


class Prior:
    def __init__(self, grammar: Grammar, language: Language) -> None:
        self._grammar, self._cfg, self.symbols = grammar, language.cfg, Symbols(grammar, language)
        self.roles = roles_of(self._cfg, self.symbols)
        operators = {
            rule.head for rule, role in zip(self._cfg.rules, self.roles, strict=True) if role == Role.OPERATOR
        }
        self._levels = Counter(self.symbols.group[head] for head in operators)
        """For each group of symbols, how many levels of operators it has."""

    def probabilities(self, style: str | None) -> list[float]:
        """For each rule, among those of its head. Where the grammar states its own, they are used."""
        grammar, rules, rarity = self._grammar, self._cfg.rules, _RARITY[style or "tidy"]
        by_head: dict[int, list[int]] = defaultdict(list)
        for index, rule in enumerate(rules):
            by_head[rule.head].append(index)
        found = [1.0] * len(rules)
        for indexes in by_head.values():
            own = [rules[index] for index in indexes]
            if grammar.probabilities and own[0].source >= 0:
                stated = (grammar.probabilities.get(grammar.productions[rule.source]) for rule in own)
                weights, total = [1 / len(own) if each is None else each for each in stated], 1.0
            else:
                weights = list(map(mul, self._weights(own, rarity), self._interests(indexes)))
                total = sum(weights)
            for index, weight in zip(indexes, weights, strict=True):
                found[index] = weight / total
        return found

    def _interests(self, indexes: Sequence[int]) -> list[float]:
        """For the rules of one head. Atoms come first, or else what leads to most of the grammar."""
        symbols = self.symbols
        solids = [symbols.solid(self._cfg.rules[index]) for index in indexes]
        singles = [len(solid) == 1 and solid[0] in symbols.mass for solid in solids]
        atoms = [symbols.is_atom(self._cfg.rules[index]) for index in indexes]
        has_atoms = any(atoms) or (
            symbols.of_characters and any(map(symbols.bounded.issuperset, filter(None, solids)))
        )
        is_even = has_atoms or any(self.roles[index] == Role.OPTION for index in indexes)
        interests = []
        for index, solid, is_atom in zip(indexes, solids, atoms, strict=True):
            interest = 1 if is_even else symbols.variety(solid) ** _VARIETY
            # The atoms outweigh the other alternatives together, however many those are.
            interest *= max(singles.count(False) - 1, 1) if is_atom else 1
            interests.append(interest * self._restraint(index, solid))
        return interests

    def _restraint(self, index: int, solid: tuple[int, ...]) -> float:
        symbols, role = self.symbols, self.roles[index]
        if role == Role.OPERATOR:
            return _OPERATORS / (self._levels[symbols.group[self._cfg.rules[index].head]] + 2)
        if role == Role.ORNAMENT:
            return _ORNAMENT
        is_bare = solid and symbols.separators.issuperset(solid) and not symbols.of_characters
        return (_OPTION if role == Role.OPTION else 1) * (_NO_ITEM if is_bare else 1)

    def _weights(self, rules: Sequence[Rule], rarity: float) -> list[float]:
        """For the rules of one head."""
        symbols, head = self.symbols, rules[0].head
        if head in symbols.openings or (
            head in symbols.fillers and head not in symbols.comments and head not in symbols.ignored
        ):
            return [self._filler_weight(rule, rarity) for rule in rules]
        solids = list(map(symbols.solid, rules))
        kinds, masses = zip(*map(self._kind, solids), strict=True)
        alternatives: dict[Hashable, list[int]] = defaultdict(list)
        for place, kind in enumerate(kinds):
            alternatives[kind].append(place)
        has_class = (
            symbols.of_characters
            and sum(masses[place] for place in alternatives.get((None,), ())) > 5 * _WORDY
        )
        filled = {(solid[0], solid[-1]) for solid in solids if len(solid) > 2}
        weights = [0.0] * len(rules)
        for places in alternatives.values():
            keywords = 0 if symbols.of_characters else sum(masses[place] == 1 for place in places)
            for place in places:
                mass = min(1, _MOST_KEYWORDS / keywords) if keywords and masses[place] == 1 else masses[place]
                weights[place] = mass * rarity ** self._padding(rules[place])
            appeal = max(self._appeal(rules[place], masses[place], has_class, rarity) for place in places)
            appeal *= _EMPTY if all(solids[place] in filled for place in places) else 1
            total = sum(weights[place] for place in places)
            for place in places:
                weights[place] *= appeal / total
        return weights

    def _kind(self, solid: tuple[int, ...]) -> tuple[tuple[int | None, ...], float]:
        """The body without its one single, if it has just one, and the mass of that."""
        singles = [symbol for symbol in solid if symbol in self.symbols.mass]
        if len(singles) != 1:
            return solid, 1
        return tuple(None if symbol in singles else symbol for symbol in solid), self.symbols.mass[singles[0]]

    def _padding(self, rule: Rule) -> int:
        """How many fillers must have some text. A comment counts twice."""
        symbols = self.symbols
        return sum(
            bool(symbols.shortest[each]) + (each in symbols.comments)
            for each in rule.body
            if each in symbols.fillers
        )

    def _appeal(self, rule: Rule, mass: float, has_class: bool, rarity: float) -> float:
        symbols, (head, body, _), solid = self.symbols, rule, self.symbols.solid(rule)
        only_pads = len(solid) < len(body) and solid in ((), (head,))
        is_escape = (
            has_class
            and symbols.bounded.issuperset(body)
            and sum(symbols.shortest[each] for each in body) > 1
        )
        if only_pads or is_escape or (head in symbols.plain and not symbols.plain.issuperset(body)):
            return rarity
        repeats = any(symbols.group[symbol] == symbols.group[head] for symbol in body)
        return _LONGER if symbols.of_characters and repeats and mass >= _WORDY else 1

    def _filler_weight(self, rule: Rule, rarity: float) -> float:
        """Short white space is likeliest, and a space more than other blanks."""
        symbols = self.symbols
        weight = rarity ** min(sum(symbols.shortest[symbol] for symbol in rule.body), 3)
        for symbol in rule.body:
            if symbol in symbols.comments or symbol not in symbols.fillers:
                weight *= rarity
            elif symbol in symbols.mass and symbols.of_characters:
                weight *= min(symbols.mass[symbol] / _WORDY, 1)
        return weight
