"""Hypothesis strategies for the texts of a grammar and the models of a circuit.

>>> from hypothesis import find
>>> find(from_cfg('start: "(" start* ")"'), lambda text: ")(" in text)
'(()())'
"""

from .circuits import from_dnnf
from .grammars import from_cfg

__all__ = ["from_cfg", "from_dnnf"]
