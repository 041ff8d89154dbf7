"""Count and sample the words of context-free grammars and the models of DNNF circuits.

>>> import gramsample
>>> brackets = gramsample.loads('start: start start | "(" start ")" | "(" ")"', format="lark")
>>> int(gramsample.count(brackets, size=6))
5
>>> sorted(gramsample.Sampler(brackets, size=4, distinct=True).sample(2))
['(())', '()()']

The names here and in `gramsample.strategies` are public. All other modules are private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from gramsample.errors import GramsampleError, GramsampleWarning

__version__ = "0.1.0"

__all__ = [
    "Circuit",
    "Count",
    "Failure",
    "Grammar",
    "GramsampleError",
    "GramsampleWarning",
    "Sampler",
    "build_circuit",
    "count",
    "fuzz",
    "load",
    "loads",
]

if TYPE_CHECKING:
    from gramsample.circuit.formula import build_circuit
    from gramsample.circuit.model import Circuit
    from gramsample.counter import count
    from gramsample.counting.result import Count
    from gramsample.fuzzer import fuzz
    from gramsample.fuzzing.failure import Failure
    from gramsample.grammar.model import Grammar
    from gramsample.readers.loading import load, loads
    from gramsample.sampler import Sampler
else:
    # A name is imported on first use, so that a command pays only for what it needs.
    _HOMES = {
        "Circuit": "circuit.model",
        "Count": "counting.result",
        "Failure": "fuzzing.failure",
        "Grammar": "grammar.model",
        "Sampler": "sampler",
        "build_circuit": "circuit.formula",
        "count": "counter",
        "fuzz": "fuzzer",
        "load": "readers.loading",
        "loads": "readers.loading",
    }

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'gramsample' has no attribute {name!r}")
        return getattr(import_module(f"gramsample.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
