"""`from_dnnf`: models of a circuit, shrinking toward false.

Each variable has a level. If some are 0, the example is the model in which fewest of those are true,
and among such models the one nearest to the sample. One pass over the circuit finds it, because the
children of an "and" share no variable.
"""

import os
from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np
from hypothesis import strategies as st
from numpy.typing import NDArray

from gramsample.circuit.cheapest import cheapest_word
from gramsample.circuit.model import Circuit
from gramsample.engine.sizes import SizeRange
from gramsample.errors import OptionError
from gramsample.formats.sources import loaded
from gramsample.language.build import circuit_program
from gramsample.limits import KEPT_GRAMMARS
from gramsample.program.keys import derive
from gramsample.program.words import Words
from gramsample.sampling.drawer import Drawer
from gramsample.sampling.request import Request

from .choices import GONE, MOST_LEVELS, RECENT_SAMPLES, draw_levels, draw_seed, stretched
from .lazy import lazy


def from_dnnf(circuit: Circuit | os.PathLike[str] | str) -> st.SearchStrategy[list[int]]:
    """A strategy for the models of a DNNF circuit, as lists of signed literals in order of variable.

    Examples come from gramsample's sampler, and shrink toward fewer true variables. Each is a model.

    Args:
        circuit: A circuit from `gramsample.load` or `gramsample.build_circuit`, a path, or a file's text.
            To project it, pass `project=` to either of those.

    Raises:
        InvalidArgument: On first use, if it is not a circuit or has no model.
    """
    return lazy("from_dnnf", circuit, {}, partial(_model_drawer, circuit))


def _model_drawer(source: object) -> Callable[[st.DrawFn], list[int]]:
    if not isinstance(source, Circuit | os.PathLike | str):
        raise OptionError(f"from_dnnf takes a circuit, a Path or a file's text, not {type(source).__name__}")
    if isinstance(source, str) and "\n" not in source:
        raise OptionError(f"from_dnnf reads a str as a file's text; for a file, pass Path({source!r})")
    circuit = loaded(source, None)
    if not isinstance(circuit, Circuit):
        raise OptionError(f"{circuit.name} is a grammar; use from_cfg")
    return _models(circuit).draw


class _Models:
    def __init__(self, circuit: Circuit) -> None:
        self._words = Drawer(Request(circuit, SizeRange(), seed=0)).words
        self._circuit = circuit_program(circuit)
        self._sample = lru_cache(RECENT_SAMPLES)(self._draw_sample)
        size = self._circuit.size
        self._simplest = self._nearest(self._sample(0), np.ones(size, np.bool_))

    def draw(self, draw: st.DrawFn) -> list[int]:
        seed, word, size = draw_seed(draw), self._simplest, self._circuit.size
        if seed:
            word, levels = self._sample(seed), draw_levels(draw, min(size, MOST_LEVELS))
            if GONE in levels:
                word = self._nearest(word, np.array(stretched(levels, size)) == GONE)
        return self._circuit.models(word)[0]

    def _draw_sample(self, seed: int) -> Words:
        keys = np.array([derive(seed, "model")], np.uint64)
        return self._words.draw(0, keys, keys)

    def _nearest(self, sample: Words, unwanted: NDArray[np.bool_]) -> Words:
        program, size = self._circuit.program, self._circuit.size
        if program.start is None:
            return sample
        # Letters 2i and 2i + 1 make variable i false and true.
        prices = np.ones(2 * size, np.int64)
        prices[sample.letters] = 0
        prices.reshape(size, 2)[unwanted] = 0, size + 1
        return Words(cheapest_word(program, prices), sample.bounds)


_models = lru_cache(KEPT_GRAMMARS)(_Models)
