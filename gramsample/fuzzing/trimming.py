"""Shrinking for a fuzzer that asks for one step at a time, and says whether the coverage stayed the same."""

from contextlib import suppress

from gramsample.errors import ParseError
from gramsample.fuzzing.shrinking import Exhausted, Shrinker, Steps
from gramsample.sampling.drawer import Drawer

_STEPS = 60  # The boldest come first, and the fuzzer's time is better spent on mutants than on the rest.


class Trimmer:
    """Every proposal is in the language, is not empty, and has fewer bytes than the best so far."""

    def __init__(self, drawer: Drawer) -> None:
        grammar = drawer.request.grammar_with_trees()
        self._drawer, self._shrinker = drawer, Shrinker(grammar, drawer.language)
        self._coding = grammar.coding
        self._steps: Steps
        self.proposal = b""
        self._least = self._done = 0

    def start(self, data: bytes) -> int:
        """The most steps that there will be; none for an input that does not parse."""
        with suppress(ParseError, UnicodeError, StopIteration, Exhausted):
            self._steps = self._shrinker.steps(self._shrinker.reader.tokens(self._coding.decode(data)))
            self._least, self._done = len(data), 0
            self._propose(next(self._steps))
            return _STEPS
        return 0

    def step(self, success: bool) -> int:
        """The number of the next step, or that of them all if there is none."""
        self._least, self._done = len(self.proposal) if success else self._least, self._done + 1
        with suppress(StopIteration, Exhausted):
            if self._done < _STEPS:
                self._propose(self._steps.send(bool(success)))
                return self._done
        return _STEPS

    def _propose(self, text: str) -> None:
        while not 0 < len(data := self._coding.encode(self._drawer.hooked(text, 0) or "")) < self._least:
            text = self._steps.send(False)
        self.proposal = data
