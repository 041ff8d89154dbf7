import gc
import random
import warnings

import pytest

from gramsample.circuit.formula import build_circuit
from gramsample.circuit.program import program_of
from gramsample.errors import GramsampleError, GramsampleWarning, LimitError, OptionError, SourceError
from gramsample.formats.circuits import dnf, nnf
from gramsample.formats.source import Options, Source
from tests.circuit.formulas import derivations, words_by_symbol
from tests.corpus import each_entry

C2D = "c x1 ? x2 : x3\nnnf 7 99 4\nL 1\nL 2\nA 2 0 1\n\nL -1\nL 3\nA 2 3 4\nO 1 2 2 5\n"
D4 = "o 1 0\no 2 0\nt 3 0\nf 4 0\n2 3 2 0\n2 4 -2 0\n1 2 1 0\n1 3 -1 3 0\n"
DNF = "c x1 ? x2 : x3\np dnf 4 2\n1 2 0\n-1\n3 0\n"


def read(text, **options):
    reader = dnf if "p dnf" in text else nnf
    return reader.read(Source(text, "f"), Options(**options))


def listed(circuit):
    program = program_of(circuit).program
    if program.start is None:
        return int(program.has_empty_word)
    return len(words_by_symbol(program)[0][program.start])


@pytest.mark.parametrize(
    ("text", "options", "models"),
    [
        (C2D, {}, 8),
        (C2D, {"variables": 3}, 4),
        (C2D, {"variables": 6}, 32),
        (C2D, {"project": "2..3"}, 3),
        (C2D, {"project": " 3, 2 .. 4,2"}, 6),
        (C2D, {"project": (3, 2)}, 3),
        (C2D, {"project": ()}, 1),
        (D4, {}, 4),
        (D4, {"variables": 4}, 8),
        ("t 1 0\no 2 0\n2 1 1 0\n2 1 2 0", {}, 3),
        (DNF, {}, 8),
        ("nnf 1 0 3\nA 0", {}, 8),
        ("nnf 1 0 0\nA 0", {}, 1),
        ("nnf 1 0 3\nO 0 0", {}, 0),
        ("t 1 0", {"variables": 2}, 4),
        ("f 1 0", {}, 0),
        ("p dnf 2 0", {}, 0),
        ("p dnf 2 1\n0", {}, 4),
        ("p dnf 2 2\n1 -1 0 2 2 0", {}, 2),
    ],
)
def test_a_file_has_the_models_that_it_describes(text, options, models):
    assert listed(read(text, **options)) == models


def test_a_false_claim_of_determinism_is_not_believed():
    circuit = read("nnf 7 8 3\nL 1\nL 2\nL 3\nA 2 0 1\nA 2 1 2\nA 2 0 2\nO 1 3 3 4 5")
    assert not program_of(circuit).program.unambiguous
    assert listed(circuit) == 4


@each_entry("c2d", "d4")
def test_a_compiled_circuit_is_proved_deterministic(entry):
    program = program_of(read(entry["file"].read_text(), variables=entry["variables"])).program
    assert program.unambiguous
    assert derivations(program) == entry["models"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "f:1:1: the file ends before any circuit"),
        ("p cnf 1 1\n1 0", "f:1:1: this is a CNF formula"),
        ("nnf 1 0", "f:1:1: expected the header"),
        ("nnf 0 0 0", "f:1:5: a circuit needs a node"),
        ("nnf 3 2 1\nL 1\nL -1\nA 2 0 1", "f:4:1: node 2 is not decomposable: .* variable 1"),
        ("nnf 3 2 2\nL 1\nL 2\n", "f:3:4: the file ends after 2 of the 3 nodes"),
        (f"nnf {10**15} 0 1\nL 1", "f:2:4: the file ends after 1 of"),
        ("nnf 1 0 2\nL 1\nL 2", "f:3:1: there are more nodes"),
        ("nnf 2 2 1\nL 1\nA 2 0", "f:3:3: node 1 should have 2 children but has 1"),
        ("nnf 2 2 1\nL 1\nO 0", "f:3:4: node 1 lacks its count"),
        ("nnf 2 1 1\nL 1\nA 1 1", "f:3:5: .* cycle"),
        ("nnf 2 1 1\nL 1\nO 0 1 7", "f:3:7: node 1 refers to node 7"),
        ("nnf 2 1 1\nL 1\nA 1 -1", "f:3:5: node 1 refers to node -1"),
        ("nnf 1 0 1\nL 0", "f:2:1: .* other than 0"),
        ("nnf 1 0 1\nL x", "f:2:3: expected a whole number"),
        ("nnf 1 0 1\nL " + "9" * 5000, "f:2:3: expected a whole number"),
        ("nnf 1 0 1\nX 1", "f:2:1: expected a node"),
        ("nnf 1 0 1\nL -2", "f:2:1: node 0 uses variable 2.* variables=2"),
        ("o 1 0\nt 2 0\n1 2 3", "f:3:6: the line has no closing 0"),
        ("o 1 0\nt 2 0\n", "f:1:1: node 1 has no edge"),
        ("o 1 0\n1 2 0", "f:2:3: node 2 is not declared"),
        ("o 1 0\na 1 0", "f:2:3: node 1 is declared twice"),
        ("o 1 0\nt 2 0\n2 1 0", "f:3:1: node 2 is a constant"),
        ("o 1 0\nt 2 0\n1 2 0 3 0", "f:3:5: 0 ends a line"),
        ("o 1 0\na 2 0\no 3 0\n1 2 0\n2 3 0\n3 2 0", "f:2:1: node 2 is its own descendant.* cycle"),
        ("o 1 0\n1 1 0", "f:1:1: node 1 is its own descendant"),
        ("a 1 0\nt 2 0\n1 2 5 0\n1 2 -5 0", "f:1:1: node 1 is not decomposable: .* variable 5"),
        ("o 1 0\no 2 0\nt 3 0\n2 3 4 0\n1 2 4 0", "f:5:1: the edge from node 1 to node 2 .* variable 4"),
        ("p dnf 2 1\n1 2", "f:2:4: the file ends in a term"),
        ("p dnf 2 2\n1 2 0", "f:2:6: the file ends after 1 of the 2 terms"),
        ("p dnf 2 2\n1 0\n3 0", "f:3:1: term 2 uses variable 3"),
        ("p dnf 2 1\nw 1 0.5\n1 0", "f:2:1: weights"),
    ],
    ids=lambda value: value[:40],
)
def test_a_fault_is_named_with_its_line(text, message):
    with pytest.raises(SourceError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p dnf 2 1\n1 0\n2 0", "all are used"),
        ("o 1 0\no 2 0\nt 3 0\n1 3 1 0\n1 3 2 0\n2 3 0", "node 2 cannot be reached"),
    ],
)
def test_a_doubtful_file_is_read_with_a_warning(text, message):
    with pytest.warns(GramsampleWarning, match=message):
        assert listed(read(text)) == 3


@pytest.mark.parametrize(
    "text", [f"nnf 1 0 {10**12}\nL 1", f"o 1 0\nt 2 0\n1 2 {10**17} 0", f"p dnf {10**9} 0"]
)
def test_an_absurd_number_of_variables_is_refused(text):
    with pytest.raises(LimitError, match="number of variables"):
        read(text)


@pytest.mark.parametrize(
    "project", ["", "0", "5", "3..2", "1..", "1,,2", "a", f"1..{10**15}", (0,), (1.5,), 3, range(1, 10**15)]
)
def test_a_bad_projection_is_refused(project):
    with pytest.raises(OptionError, match="project"):
        read(C2D, project=project)


@pytest.mark.parametrize("text", [C2D, D4, DNF], ids=["c2d", "d4", "dnf"])
def test_a_mutated_file_gives_a_program_or_one_of_our_errors(text):
    rng, outcomes = random.Random(0), set()
    pieces = [*"0123 -\n\nLAOaotfp", "", "", "99", "\x1c", "²", "٣", "\0", "1" * 30]
    for _ in range(2000):
        mutated = list(text)
        for _ in range(rng.randint(1, 3)):
            mutated[rng.randrange(len(mutated))] = rng.choice(pieces)
        try:
            with warnings.catch_warnings(action="ignore", category=GramsampleWarning):
                program_of(read("".join(mutated)))
            outcomes.add("read")
        except GramsampleError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}


def test_a_refused_file_leaves_the_garbage_collector_running():
    with pytest.raises(SourceError):
        read("nnf 2 0 1\nL 1")
    assert gc.isenabled()


def cyclic():
    formula = ["or", 1]
    formula.append(("and", 2, formula))
    return formula


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        (
            ("or", 3, ("and", 1, ("or", 2, -1))),
            r"\('and', 1, \('or', 2, -1\)\) is not decomposable.* variable 1",
        ),
        (("xor", 1, 2), "'xor'.* is not a formula"),
        (("or", 0), "0 is not a formula"),
        ("or", "'or' is not a formula"),
        (cyclic(), "cycle"),
    ],
)
def test_a_bad_formula_is_refused_and_shown(formula, message):
    with pytest.raises(SourceError, match=message):
        build_circuit(formula)
