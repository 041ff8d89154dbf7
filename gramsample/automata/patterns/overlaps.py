"""Which of a lexer's patterns may match at one place, without comparing each with every other.

Most patterns of a large lexer are keywords, and two of those meet only if one begins with the other.
"""

from collections import defaultdict
from collections.abc import Sequence

from gramsample.automata import charset
from gramsample.automata.patterns.texts import Texts


class Overlaps:
    """Patterns go by their index."""

    def __init__(self, patterns: Sequence[Texts]) -> None:
        self._patterns = patterns
        _, self._firsts = charset.partition([texts.first for texts in patterns])
        self._varied = [index for index, texts in enumerate(patterns) if texts and not texts.keyword]
        self._keywords: dict[str, list[int]] = defaultdict(list)
        self._longer: dict[str, list[int]] = defaultdict(list)
        """For each beginning of a keyword, the keywords that go on from it."""
        for index, texts in enumerate(patterns):
            if keyword := texts.keyword:
                self._keywords[keyword].append(index)
                for size in range(1, len(keyword)):
                    self._longer[keyword[:size]].append(index)

    def near(self, own: int) -> list[int]:
        """In order, all that can match where this one does, itself included, and perhaps others."""
        keyword = self._patterns[own].keyword
        if keyword is None:
            return [other for other in range(len(self._patterns)) if self._may_meet(own, other)]
        varied = [other for other in self._varied if self._may_meet(own, other)]
        begun = [
            other for size in range(len(keyword)) for other in self._keywords.get(keyword[: size + 1], ())
        ]
        return sorted([*varied, *begun, *self._longer.get(keyword, ())])

    def _may_meet(self, one: int, other: int) -> bool:
        if not self._firsts[one] & self._firsts[other]:
            return False
        first, second = self._patterns[one], self._patterns[other]
        if first.only:
            return second.automaton.meets(first.only)
        return not second.only or first.automaton.meets(second.only)
