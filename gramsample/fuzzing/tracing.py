"""Follows a Python function with the C tracer of coverage.py."""

import warnings
from pathlib import Path
from typing import Any

import coverage

from gramsample.fuzzing.outcome import Edge, Edges

_LINE_BITS = 20  # The least that any version of the C tracer gives to a line's number.


def line_of(edge: Edge) -> int:
    """Where it begins. The C tracer packs a pair of lines into a number."""
    return edge % (1 << _LINE_BITS) if isinstance(edge, int) else abs(edge[0])


class Tracer:
    """From its making until the process ends, it traces all Python code but that which runs the target."""

    def __init__(self) -> None:
        own = Path(__file__).parent / "*"
        tracer = coverage.Coverage(data_file=None, config_file=False, branch=True, include="*", omit=str(own))
        # The tracer on `sys.monitoring` reports each edge only once, so it cannot tell which are rare.
        tracer.set_option("run:core", "ctrace")
        with warnings.catch_warnings(action="ignore"):
            tracer.start()
        # The public way to the data goes through SQLite, and takes longer than most targets do.
        collector: Any = tracer._collector
        self._tracer, self._edges = tracer, collector.data

    def clear(self) -> None:
        for edges in list(self._edges.values()):
            edges.clear()

    def edges(self) -> Edges:
        """Those since `clear`."""
        return {file: edges.copy() for file, edges in list(self._edges.items()) if edges}
