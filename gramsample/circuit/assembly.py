"""From numbered nodes in any order to a checked `Circuit`. Every way of making a circuit ends here."""

import re
from collections.abc import Callable, Iterable, Sequence

from gramsample.circuit import sets
from gramsample.circuit.model import Circuit, Gate, Node, children_of
from gramsample.errors import OptionError, SourceError, check_integer
from gramsample.limits import Limits

Blame = Callable[[int, str], SourceError]
"""Makes the error for a node, given its number and the rest of a sentence about it."""

_RANGE = re.compile(r"([0-9]{1,18})(?:\.\.([0-9]{1,18}))?")
_PROJECT_FORM = "give variables and ranges, such as 1..40,57"


def assemble(
    nodes: Sequence[Node],
    root: int,
    blame: Blame,
    *,
    name: str,
    declared: int | None,
    variables: int | None,
    project: str | Iterable[int] | None,
    limits: Limits,
) -> Circuit:
    """`declared` is the source's own number of variables; the user's `variables` overrides it."""
    if variables is not None:
        check_integer("variables", variables)
    total = _total_variables(nodes, declared if variables is None else variables, blame)
    limits.check("size", total, f"{name}: the number of variables")
    shown = _shown(project, total, name)
    order = _children_first(nodes, blame)
    _check_decomposable(nodes, order, sets.span_for(total), blame)
    number = {old: new for new, old in enumerate(order)}
    ordered = tuple(
        Gate(node.conjunction, tuple(number[child] for child in node.children))
        if isinstance(node, Gate)
        else node
        for node in (nodes[index] for index in order)
    )
    return Circuit(name, total, shown, ordered, number[root], limits)


def _total_variables(nodes: Sequence[Node], stated: int | None, blame: Blame) -> int:
    highest, index = max(
        ((abs(node), index) for index, node in enumerate(nodes) if isinstance(node, int)), default=(0, 0)
    )
    if stated is not None and highest > stated:
        raise blame(
            index,
            f"uses variable {highest}, but the number of variables is {stated}; "
            f"correct it, or pass --variables {highest}",
        )
    return highest if stated is None else stated


def _shown(project: str | Iterable[int] | None, total: int, name: str) -> tuple[int, ...]:
    if project is None:
        return tuple(range(1, total + 1))
    shown: list[int] = []
    for first, last in sorted(_ranges(project, total)):
        if first < 1 or last > total:
            raise OptionError(
                f"project names variable {first if first < 1 else last}, but the variables of {name} are "
                f"1..{total}; "
                + ("leave it out" if first < 1 else f"leave it out, or pass --variables {last}")
            )
        shown.extend(range(max(first, shown[-1] + 1) if shown else first, last + 1))
    return tuple(shown)


def _ranges(project: str | Iterable[int], total: int) -> Iterable[tuple[int, int]]:
    if isinstance(project, str):
        for part in project.split(","):
            match = _RANGE.fullmatch(re.sub(r"\s*\.\.\s*", "..", part.strip()))
            if not match or int(match[1]) > int(match[2] or match[1]):
                raise OptionError(f"project={project!r} cannot be read at {part.strip()!r}; {_PROJECT_FORM}")
            yield int(match[1]), int(match[2] or match[1])
    elif isinstance(project, Iterable):
        for variable in project:
            check_integer("a variable in project", variable, least=1)
            yield variable, variable
            if variable > total:
                return  # It will be refused, and the rest may be endless.
    else:
        raise OptionError(f"project={project!r} cannot be read; {_PROJECT_FORM}")


def _children_first(nodes: Sequence[Node], blame: Blame) -> list[int]:
    order: list[int] = []
    entered, left = bytearray(len(nodes)), bytearray(len(nodes))
    stack = list(reversed(range(len(nodes))))
    while stack:
        index = stack.pop()
        if index < 0:
            left[~index] = True
            order.append(~index)
        elif not entered[index]:
            entered[index] = True
            stack.append(~index)
            stack.extend(children_of(nodes[index]))
        elif not left[index]:
            raise blame(
                index,
                "is its own descendant, but a circuit cannot have a cycle; remove an edge that leads back",
            )
    return order


def _check_decomposable(nodes: Sequence[Node], order: list[int], span: int, blame: Blame) -> None:
    below = [sets.EMPTY] * len(nodes)
    for index in order:
        node = nodes[index]
        if isinstance(node, int):
            below[index] = sets.single(abs(node), span)
            continue
        for child in node.children:
            if node.conjunction and (shared := sets.intersection(below[index], below[child])):
                raise blame(
                    index,
                    f"is not decomposable: two of its parts use variable {next(sets.members(shared, span))}; "
                    "compile the formula to DNNF first, with d4 or c2d",
                )
            below[index] = sets.union(below[index], below[child])
