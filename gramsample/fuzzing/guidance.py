"""The guided run: it keeps each input that takes a new edge of the target, and builds on those.

A new input is a sample, a mutant, or a kept input with a word from the target's source. Each of these
ways gets a share that follows its recent yield. An input is mutated the more often, the fewer runs have
taken an edge that it found. A shorter mutant that takes those edges too takes its place, as in libFuzzer,
so mutations come to fall on the tokens that matter.

Rounds have fixed sizes, so the run does not depend on the number of jobs.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from pathlib import Path
from typing import NamedTuple

from gramsample.fuzzing.comparisons import Comparisons, Line
from gramsample.fuzzing.corpus import Corpus, as_input
from gramsample.fuzzing.inputs import Input
from gramsample.fuzzing.outcome import Edge, Edges, Outcome
from gramsample.mutation.fragments import Derivation
from gramsample.program.keys import derive
from gramsample.sampling.drawer import Drawer, Drawn
from gramsample.text.model import Grammar
from gramsample.text.speller import END

_SAMPLE, _MUTANT, _WORD = _WAYS = range(3)
_WORTH = 0.5, 1, 1  # Of a find, by its way. That of a sample is long, and takes many runs to cut down.
_MEMORY = 0.995  # The yield of a way is a mean over about its last 200 inputs.
_LEAST_SHARE = 0.1  # No way stops, so its yield stays known.
_ROUND = 32  # Inputs: enough for 8 jobs, and few enough that a find is soon built upon.
_TRIES = 5  # For an input that has not been run yet.
_REMEMBERED = 1_000_000  # Hashes of the inputs that have been run: some 60 MB.
_CUTS_A_TOKEN = 0.3  # The first mutants of a kept input are shorter ones, which about halve it.
_DONOR_SHARE = 0.05  # Of the accepted inputs that found nothing, those whose parts are spliced into others.
_ACCEPTED = 3  # Such an input is so many times as likely a parent, since the target reads it to its end.
_NEW_PAIR = 0.05  # The same for one whose only news is a pair of letters.
_PAIRS = ""
"""Stands as a file whose edges are the pairs of neighbouring letters. A test such as `a and b` on one line
has no edge for `a` alone, so without these all parents could lack what the target is looking for."""


@dataclass
class _Entry:
    word: Derivation
    own: Edges
    """The edges that it was the first input to take or, if it is accepted, the first such."""
    accepted: bool
    uses: int = 0

    @cached_property
    def edge(self) -> tuple[str, Edge]:
        return max((file, min(edges)) for file, edges in self.own.items())

    @cached_property
    def cuts(self) -> float:
        return self.word.size * _CUTS_A_TOKEN


class _Origin(NamedTuple):
    way: int
    parent: _Entry | None = None
    line: Line[_Entry] | None = None


class Guided(Corpus):
    def __init__(self, grammar: Grammar, drawer: Drawer, folder: Path | None) -> None:
        super().__init__(grammar, drawer, folder, grows=True)
        self._random = self.mutants.random
        self._entries: list[_Entry] = []
        self._shares: list[float] = []
        self._runs: dict[str, Counter[Edge]] = defaultdict(Counter)
        """For each file and edge, how many runs took it."""
        self._accepted: Edges = defaultdict(set)
        self._comparisons = Comparisons[_Entry](self._random)
        self._origins: dict[str, _Origin] = {}
        """For the inputs of this round."""
        self._seen = set(map(hash, self.words))
        self._yields = [1.0, _LEAST_SHARE, _LEAST_SHARE]
        if self.files:
            # Otherwise a run that goes on from another would begin with the same samples.
            self.mutants.next_sample = derive(len(self.files), "resumed") >> 8

    @property
    def status(self) -> str:
        return f"{self.edges:,} edges, {self.kept:,} inputs kept"

    def round(self, first: int, wanted: int, stop: int) -> list[Input]:
        self._shares = list(accumulate(map(self._weight, self._entries)))
        self._comparisons.weigh()
        self._origins.clear()
        if len(self._seen) > _REMEMBERED:
            self._seen.clear()
        total, inputs = sum(self._yields) or 1, []
        shares = [(self._yields[way] / total + _LEAST_SHARE) * _WORTH[way] for way in _WAYS]
        for number in range(first, min(first + min(first + 1, _ROUND), stop)):
            for way in self._random.choices(_WAYS, shares, k=_TRIES):
                drawn, origin = self._made(way)
                if drawn and hash(drawn.text) not in self._seen:
                    break
            drawn = drawn or self.mutants.sample()
            self._seen.add(hash(drawn.text))
            self._origins[drawn.text] = origin
            inputs.append(as_input(drawn, f"input {number} in a guided run"))
        return inputs

    def _made(self, way: int) -> tuple[Drawn | None, _Origin]:
        if way == _SAMPLE or not self._entries:
            return self.mutants.sample(), _Origin(_SAMPLE)
        if way == _WORD and (line := self._comparisons.choice()):
            parent = min(self._random.choices(line.entries, k=2), key=lambda entry: entry.word.size)
            return self.mutants.with_phrase(parent.word, line.next_phrase()), _Origin(way, parent, line)
        (parent,) = self._random.choices(self._entries, cum_weights=self._shares)
        parent.uses += 1
        shorter = self.mutants.cut(parent.word) if parent.uses <= parent.cuts else None
        return shorter or self.mutants.mutant(parent.word), _Origin(_MUTANT, parent)

    def _weight(self, entry: _Entry) -> float:
        # Its uses count a little too, in case its mutants never take that edge again.
        file, edge = entry.edge
        return (_NEW_PAIR if file == _PAIRS else _ACCEPTED if entry.accepted else 1) / (
            2 + self._runs[file][edge] + entry.uses / 4
        )

    def learn(self, given: Input, outcome: Outcome) -> None:
        # A crash would come again in most of its mutants, and in the next run.
        if given.drawn is None or outcome.edges is None or outcome.kind == "exception":
            return
        edges, accepted, origin = outcome.edges, outcome.kind == "accepted", self._origins.get(given.text)
        tokens = given.drawn().tokens
        word = self.words.get(given.text) or self.mutants.derivation(tokens)
        pairs: set[Edge] = set(pairwise([END, *(token.letter for token in tokens)]))
        if found := self._counted(edges):
            self.save(given.text)
            self.edges, self.kept = self.edges + sum(map(len, found.values())), self.kept + 1
        features = {**edges, _PAIRS: pairs}
        self._runs[_PAIRS].update(pairs)
        if own := self._newly_accepted(features) if accepted else found:
            self._entries.append(entry := _Entry(word, own, accepted))
            self._comparisons.add(entry, edges, found)
        if origin is None:
            return
        way, parent, line = origin
        self._yields[way] = _MEMORY * self._yields[way] + (1 - _MEMORY) * bool(found)
        if line:
            line.finds += bool(found)
        if accepted and (own or self._random.random() < _DONOR_SHARE):
            self.mutants.kept.add(word)
        is_better = parent and (accepted, -word.size) > (parent.accepted, -parent.word.size)
        if (
            parent
            and is_better
            and all(some <= features.get(file, set()) for file, some in parent.own.items())
        ):
            parent.word, parent.accepted = word, accepted

    def _newly_accepted(self, edges: Edges) -> Edges:
        """Most edges are first taken on the way to some error, beyond which mutations have no effect."""
        new = {
            file: taken - self._accepted[file]
            for file, taken in edges.items()
            if not taken <= self._accepted[file]
        }
        for file, taken in new.items():
            self._accepted[file] |= taken
        return new

    def _counted(self, edges: Edges) -> Edges:
        """Counts one more run of each, and gives the new ones."""
        found = {}
        for file, taken in edges.items():
            known = len(runs := self._runs[file])
            runs.update(taken)
            if len(runs) > known:
                found[file] = {edge for edge in taken if runs[edge] == 1}
        return found
