"""DIMACS DNF: the header `p dnf VARIABLES TERMS`, then terms, each a list of literals that ends in 0."""

from gramsample.circuit.model import FALSE, Circuit, Gate
from gramsample.collector import collector_paused
from gramsample.errors import warn
from gramsample.formats.circuits.dimacs import NodeList, early_end, lines_of
from gramsample.formats.source import Options, Source


@collector_paused()
def read(source: Source, options: Options) -> Circuit:
    header, lines = lines_of(source)
    declared, promised = header.header("p dnf VARIABLES TERMS")
    draft = NodeList(source)
    leaves: dict[int, int] = {}
    terms: list[int] = []
    term: set[int] = set()
    for line in lines:
        if line.words[0] == "w":
            raise line.error("weights on literals are not supported; remove the 'w' lines to count models")
        for literal in line.numbers():
            if literal:
                term.add(literal)
                if literal not in leaves:
                    leaves[literal] = draft.add(literal, line, f"term {len(terms) + 1}")
            else:
                terms.append(draft.add(_conjunction(term, leaves), line, f"term {len(terms) + 1}"))
                term = set()
    if term:
        raise early_end(source, "in a term that has no closing 0")
    if len(terms) < promised:
        raise early_end(source, f"after {len(terms)} of the {promised} terms in its header")
    if len(terms) > promised:
        warn(f"{source.name}: the header says {promised} terms, but there are {len(terms)}; all are used")
    return draft.circuit(draft.add(Gate(False, tuple(terms)), header, "the formula"), declared, options)


def _conjunction(term: set[int], leaves: dict[int, int]) -> Gate:
    if any(-literal in term for literal in term):
        return FALSE
    return Gate(True, tuple(leaves[literal] for literal in sorted(term)))
