"""Count and sample the words of context-free grammars and the models of DNNF circuits.

>>> import gramsample
>>> brackets = gramsample.loads('start: start start | "(" start ")" | "(" ")"', format="lark")
>>> int(gramsample.count(brackets, size=6))
5
>>> sorted(gramsample.Sampler(brackets, size=4, distinct=True).sample(2))
['(())', '()()']
>>> [node.text for node in gramsample.parse(brackets, "(())").find_all("start")]
['(())', '()']

The names here and in `gramsample.strategies` are public. All other modules are private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from gramsample.errors import GramsampleError, GramsampleWarning, ParseError, Reject, naming_flags

__version__ = "0.1.0"

__all__ = [
    "Circuit",
    "Count",
    "Failure",
    "Grammar",
    "GramsampleError",
    "GramsampleWarning",
    "Mutator",
    "ParseError",
    "Reject",
    "Sampler",
    "Tree",
    "build_circuit",
    "count",
    "cover",
    "escaped",
    "fuzz",
    "inspect",
    "load",
    "loads",
    "naming_flags",
    "parse",
    "progress_bars",
    "shrink",
    "words",
]

if TYPE_CHECKING:
    from gramsample.api import count, cover, fuzz, inspect, parse, shrink, words
    from gramsample.circuit.formula import build_circuit
    from gramsample.circuit.model import Circuit
    from gramsample.engine.result import Count
    from gramsample.formats.loading import load, loads
    from gramsample.fuzzing.failure import Failure
    from gramsample.mutation.mutator import Mutator
    from gramsample.progress import progress_bars
    from gramsample.sampling.sampler import Sampler
    from gramsample.text.escapes import escaped
    from gramsample.text.model import Grammar
    from gramsample.trees.tree import Tree
else:
    # A name is imported on first use, so that a command pays only for what it needs.
    _HOMES = {
        **dict.fromkeys(("count", "cover", "fuzz", "inspect", "parse", "shrink", "words"), "api"),
        "Circuit": "circuit.model",
        "Count": "engine.result",
        "Failure": "fuzzing.failure",
        "Grammar": "text.model",
        "Mutator": "mutation.mutator",
        "Sampler": "sampling.sampler",
        "Tree": "trees.tree",
        "build_circuit": "circuit.formula",
        "escaped": "text.escapes",
        "load": "formats.loading",
        "loads": "formats.loading",
        "progress_bars": "progress",
    }

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'gramsample' has no attribute {name!r}")
        return getattr(import_module(f"gramsample.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
