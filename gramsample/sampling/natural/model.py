"""A weighted grammar under construction, whose symbols are copies of a language's own."""

from collections.abc import Hashable, Iterable, Sequence

from gramsample.grammar.cfg import Cfg, Letter, Rule
from gramsample.graphs import reachable
from gramsample.text.style import Spellings, Vocabulary


class Model:
    """A symbol is 0 or more, and a variant of a letter is the complement of its number."""

    def __init__(self, cfg: Cfg, spellings: Sequence[Spellings], watched: Iterable[int]) -> None:
        """`watched` has the symbols whose nodes bear on conditions."""
        self.cfg = cfg
        users = cfg.users()
        self.above_watched = reachable(
            users.__getitem__, (head for symbol in watched for head in users[symbol])
        )
        """The symbols that must not be spelled at one stroke, which would skip such nodes."""
        self.states: list[Hashable] = []
        """What each symbol stands for. It grows as symbols are asked for."""
        self.probabilities: list[float] = []
        self.weights: list[float] = []
        """For each rule, the user's weight."""
        self.origins: list[int] = []
        """For each rule, the language's rule of which it is a copy, or -1."""
        self.opened: list[Sequence[int]] = []
        """For each rule, the language's symbols whose nodes begin there, outermost first."""
        self._symbols: dict[Hashable, int] = {}
        self._variants = list(enumerate(spellings))
        self._characters: dict[tuple[int, str], int] = {}
        self._rules: list[tuple[int, Sequence[int]]] = []

    def symbol(self, state: Hashable) -> int:
        """The first one asked for is the start."""
        if self._symbols.setdefault(state, len(self.states)) == len(self.states):
            self.states.append(state)
        return self._symbols[state]

    def variant(self, letter: int, spellings: Spellings) -> int:
        self._variants.append((letter, spellings))
        return ~(len(self._variants) - 1)

    def characters(self, word: Sequence[int], text: str) -> list[int]:
        """In char unit, the body that spells exactly this text."""
        for key in zip(word, text, strict=True):
            if key not in self._characters:
                is_only = self.cfg.letters[key[0]].members == 1
                self._characters[key] = ~key[0] if is_only else self.variant(key[0], [key[1]])
        return [self._characters[key] for key in zip(word, text, strict=True)]

    def add(
        self,
        head: int,
        body: Sequence[int],
        probability: float,
        weight: float = 1,
        origin: int = -1,
        opened: Sequence[int] = (),
    ) -> None:
        if probability and weight:
            self._rules.append((head, body))
            self.probabilities.append(probability)
            self.weights.append(weight)
            self.origins.append(origin)
            self.opened.append(opened)

    def finished(self) -> tuple[Cfg, Vocabulary]:
        count = len(self._variants)
        letters = tuple(Letter(weight=self.cfg.letters[letter].weight) for letter, _ in self._variants)
        rules = tuple(
            Rule(count + head, tuple(~symbol if symbol < 0 else count + symbol for symbol in body))
            for head, body in self._rules
        )
        return Cfg(letters, ("",) * (count + len(self.states)), rules, count), Vocabulary(self._variants)
