"""Circuits written in Python, as nested tuples."""

import reprlib
from collections.abc import Iterable, Mapping, Sequence

from gramsample.circuit.assembly import assemble
from gramsample.circuit.model import FALSE, TRUE, Circuit, Gate, Node
from gramsample.errors import SourceError
from gramsample.limits import Limits

_NAME = "<circuit>"


def build_circuit(
    formula: int | Sequence[object],
    *,
    variables: int | None = None,
    project: str | Iterable[int] | None = None,
    limit: Mapping[str, int] | None = None,
) -> Circuit:
    """The circuit of a formula: a signed literal, True, False, `("and", *parts)` or `("or", *parts)`.

    The parts of an "and" must share no variable; those of an "or" may overlap. An object that occurs
    several times is one node, so a formula may be a graph, and of any depth.

    `variables` defaults to the highest that occurs. `project` names the variables that a model shows,
    as numbers or as text like "1..40,57". `limit` gives new values for limits, as in `load`.

    >>> circuit = build_circuit(("or", ("and", 1, -2), 3), variables=4, project=[1, 2])
    """
    parts: list[object] = [formula]
    numbers = {id(formula): 0}
    nodes: list[Node] = []

    def number(part: object) -> int:
        if id(part) not in numbers:
            numbers[id(part)] = len(parts)
            parts.append(part)
        return numbers[id(part)]

    def blame(index: int, problem: str) -> SourceError:
        brief = reprlib.Repr()
        brief.maxlevel = 3
        return SourceError(f"{_NAME}: {brief.repr(parts[index])} {problem}")

    for part in parts:
        match part:
            case bool():
                nodes.append(TRUE if part else FALSE)
            case int() if part:
                nodes.append(part)
            case ["and" | "or" as kind, *children]:
                nodes.append(Gate(kind == "and", tuple(map(number, children))))
            case _:
                raise blame(
                    len(nodes),
                    'is not a formula; write a nonzero int, True, False, ("and", *parts) or ("or", *parts)',
                )
    return assemble(
        nodes,
        0,
        blame,
        name=_NAME,
        declared=None,
        variables=variables,
        project=project,
        limits=Limits.raised(limit),
    )
