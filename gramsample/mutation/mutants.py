"""From a word to a mutant: choose some mutations, keep within the sizes, spell, and run the hooks.

New parts are cut from samples of the request, so its distribution, weights and dictionary shape them.
What comes out depends only on the seed and on the calls so far.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import accumulate, count, islice
from random import Random

from gramsample.engine.sizes import DEFAULT_WIDTH
from gramsample.mutation.fragments import Derivation, Stock
from gramsample.mutation.operators import Change, Donors, Operator, TreeOperators
from gramsample.mutation.spellings import Phrase, Respeller
from gramsample.program.keys import derive
from gramsample.sampling.drawer import Drawer, Drawn
from gramsample.text.model import Grammar
from gramsample.text.speller import Token, text_of
from gramsample.trees.edits import Edits, spliced
from gramsample.trees.words import WordReader

Fits = Callable[[str], bool]

_FIRST_SAMPLES = 32  # Drawn before the first mutation, for a stock of the commoner symbols.
_MUTANTS_A_SAMPLE = 16  # A sample and its tree cost as much as several mutants, and it has dozens of parts.
_DRAWN_ROOM, _KEPT_ROOM = 64, 256  # Fragments of each symbol: of recent samples, and of inputs.
_PROPOSALS = 100  # Cheap ones, for each mutant. With one exact size, about one in ten keeps it.
_SPELLED = 12  # Of those, how many may be spelled and hooked in vain.
_MORE_SHARE, _MOST_CHANGES = 0.3, 4  # The chance of one more mutation in a mutant.
_REUSING_SHARE = 0.4  # Of new parts, those that take the word's own names, as a use takes a declared one.
_CUTS = 4  # A cut is the largest of up to so many, as most nodes are small.
_GROWING_SHARE = 0.25
"""Where no size is given, a long input may grow in so few mutants that a chain of them stays bounded."""


class Mutants:
    """For one thread. A method gives None if it finds no other text that `fits`."""

    def __init__(self, grammar: Grammar, drawer: Drawer) -> None:
        self._drawer, self._dictionary = drawer, drawer.request.steering.dictionary
        self.random = random = Random(derive(drawer.request.seed, "mutants"))
        self._edits = Edits(grammar, drawer.language)
        self._reader = WordReader(grammar, drawer.language, self._edits)
        self._drawn, self.kept = Stock(random, _DRAWN_ROOM), Stock(random, _KEPT_ROOM)
        """The owner adds the inputs from which to splice."""
        self._trees = trees = TreeOperators(self._edits, random, self._drawn.by_symbol)
        self._names = names = Respeller(grammar, drawer, self._edits, random)
        # About in proportion to what each found in guided runs on sqlglot and pycparser.
        shares: dict[Operator, float] = {
            trees.redraw: 3,
            trees.expand: 4,
            partial(trees.splice, donors=self.kept.by_symbol): 3,
            partial(trees.wrap, donors=self.kept.by_symbol): 1.5,
            partial(trees.wrap, donors=self._drawn.by_symbol): 1.5,
            trees.copy: 1,
            trees.repeat: 1,
            trees.cut: 1,
            names.respell: 1,
            names.reuse: 1,
            self._from_dictionary: 4 if self._dictionary else 0,
        }
        self._operators, self._shares = list(shares), list(accumulate(shares.values()))
        self._calls = count()
        self.next_sample = 0

    def read(self, text: str, name: str = "<text>") -> Derivation:
        """A token whose text is not in its pool gets one that is. Raises ParseError."""
        tokens = self._reader.tokens(text, name)
        pooled = [each._replace(text=None) if self._reader.is_pooled_out(each) else each for each in tokens]
        return self.derivation(pooled if pooled == tokens else self._drawer.speller.arrange(pooled) or tokens)

    def derivation(self, tokens: list[Token]) -> Derivation:
        return Derivation(self._edits, tokens)

    def sample(self) -> Drawn:
        """The next sample of the request."""
        self.next_sample += 1
        return self._drawer.drawn(self.next_sample - 1)

    def mutant(self, word: Derivation, fits: Fits | None = None) -> Drawn | None:
        call = next(self._calls)
        for _ in range(0 if call % _MUTANTS_A_SAMPLE else 1 if call else _FIRST_SAMPLES):
            self._drawn.add(self.derivation(self.sample().tokens))
        return self._first(word, partial(self._changes, word), fits)

    def cut(self, word: Derivation) -> Drawn | None:
        """A shorter mutant."""

        def changes(growth: range) -> list[Change | None]:
            cuts = [self._trees.cut(word, growth) for _ in range(self.random.randint(1, _CUTS))]
            return [
                min((each for each in cuts if each.growth < 0), key=lambda each: each.growth, default=None)
            ]

        return self._first(word, changes, proposals=_CUTS)

    def with_phrase(self, word: Derivation, phrase: Phrase) -> Drawn | None:
        """A mutant that has these texts, or the first of them."""
        return self._first(word, lambda growth: [self._names.with_phrase(word, phrase)], proposals=1)

    def crossed(self, word: Derivation, donors: Donors, fits: Fits) -> Drawn | None:
        operators = self._trees.splice, self._trees.splice, self._trees.wrap
        return self._first(word, lambda growth: [self.random.choice(operators)(word, growth, donors)], fits)

    def _from_dictionary(self, word: Derivation, growth: range) -> Change | None:
        return self._names.with_phrase(word, (self.random.choice(self._dictionary),))

    def _first(
        self,
        word: Derivation,
        changes: Callable[[range], Iterable[Change | None]],
        fits: Fits | None = None,
        proposals: int = _PROPOSALS,
    ) -> Drawn | None:
        sizes = self._sizes(word)
        growth = range(sizes.start - word.size, sizes.stop - word.size)
        changed = (_applied(word.tokens, changes(growth)) for _ in range(proposals if word.chains else 0))
        sized = (new for new in changed if new is not word.tokens and len(new) - 1 in sizes)
        for tokens in islice(sized, _SPELLED):
            if (arranged := self._edits.arranged(tokens)) and (text := text_of(arranged)) != word.text:
                hooked = self._drawer.hooked(text, key := self.random.getrandbits(64), sizes)
                if hooked is not None and (fits is None or fits(hooked)):
                    return Drawn(arranged, key, hooked)
        return None

    def _sizes(self, word: Derivation) -> range:
        sizes = self._drawer.sizes
        if (most := self._drawer.request.sizes.most) is not None:
            return range(sizes.start, most + 1)
        room = DEFAULT_WIDTH if self.random.random() < _GROWING_SHARE else 0
        return range(sizes.start, max(sizes.stop, word.size + room + 1))

    def _changes(self, word: Derivation, growth: range) -> Iterator[Change]:
        """Of nodes that lie apart. A word that is too long is cut first, in as many places as it takes."""
        changes: list[Change] = []
        for _ in range(_PROPOSALS):
            if is_long := growth.stop <= 0:
                new: Change | None
                new, wanted = self._trees.cut(word, growth), range(growth.start, 0)
            else:
                (operator,) = self.random.choices(self._operators, cum_weights=self._shares)
                new, wanted = operator(word, growth), range(min(growth.start, 0), growth.stop)
            if (
                new
                and new.growth in wanted
                and all(new.end < old.begin or old.end < new.begin for old in changes)
            ):
                changes.append(new)
                growth = range(growth.start - new.growth, growth.stop - new.growth)
                yield self._names.with_own_names(word, new) if self.random.random() < _REUSING_SHARE else new
            if not is_long and (len(changes) >= _MOST_CHANGES or self.random.random() >= _MORE_SHARE):
                return


def _applied(tokens: list[Token], changes: Iterable[Change | None]) -> list[Token]:
    """The same list if nothing changes. Between new neighbours, the lack of a gap is left to the speller."""
    for begin, end, new in sorted(filter(None, changes), key=lambda change: -change.begin):
        if end - begin != len(new) or text_of(new) != text_of(tokens[begin:end]):
            tokens = spliced(tokens, begin, end, new)
            for at in begin, begin + len(new):
                if not tokens[at].gap or (not at and (tokens[at].gap or "").isspace()):
                    tokens[at] = tokens[at]._replace(gap=None)
    return tokens
