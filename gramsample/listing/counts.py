"""The number of words of one size, of a range of sizes, or of a finite language."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from gramsample.circuit.model import Circuit
from gramsample.engine.counting import count_words
from gramsample.engine.ranges import count_range
from gramsample.engine.result import Count
from gramsample.engine.sizes import SizeRange
from gramsample.errors import OptionError, warn
from gramsample.language.build import program_of
from gramsample.listing.checks import check_modelled, check_spelled
from gramsample.program.model import Program
from gramsample.text.model import Grammar


@dataclass(frozen=True)
class Counting:
    epsilon: float
    delta: float
    method: str
    seed: int
    jobs: int
    overrides: Mapping[str, int]

    def of_circuit(self, circuit: Circuit) -> Count:
        return self._of_size(program_of(circuit, self.method), len(circuit.shown), self.delta)

    def of_grammar(self, grammar: Grammar, sizes: SizeRange) -> Count:
        grammar.limits.check("size", sizes.least, "the size asked for")
        program = program_of(grammar, self.method)
        if (most := sizes.last(program)) is None:
            raise OptionError(
                f"{grammar.name}: it has no longest word, so a size is needed to count words; "
                "give one, as in --size 20, or a range, as in --size 0..20"
            )
        check_modelled(grammar, most if sizes.most is None else sizes.most)
        if sizes.least == sizes.most:
            result = self._of_size(program, sizes.least, self.delta)
        else:
            result = count_range(
                program,
                sizes.least,
                most,
                lambda size, delta: self._of_size(program, size, delta),
                delta=self.delta,
                seed=self.seed,
                shortcuts=self.method == "auto",
            )
        if result.value:
            check_spelled(grammar, sizes.least, most)
        elif grammar.table():
            from gramsample.trees.conflicts import lost_word

            if (lost := lost_word(grammar)) and (sizes.most is None or lost.size <= sizes.most):
                warn(f"{grammar.name}: {lost}")
        return result

    def _of_size(self, program: Program, size: int, delta: float) -> Count:
        epsilon, seed = self.epsilon, self.seed
        if self.method == "paper":
            from gramsample import paper

            result = paper.count(program, size, epsilon=epsilon, delta=delta, seed=seed, **self.overrides)
        else:
            shortcuts = self.method == "auto"
            result = count_words(
                program, size, epsilon=epsilon, delta=delta, seed=seed, shortcuts=shortcuts, jobs=self.jobs
            )
        return replace(result, size=size)
