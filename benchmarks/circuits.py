"""Accuracy and cost of counting circuits: `python -m benchmarks.circuits [cases] [chains] [dnf]`.

Each chain is loaded from c2d text and counted in a process of its own, at two sizes. The peer is the
same chain at a tenth of the size, so a ratio of 10 is linear.
"""

import json
import math
import random
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import combinations
from multiprocessing import get_context
from pathlib import Path

import gramsample
from tests.circuit.brackets import brackets_formula
from tests.corpus import CASES, ROOT

METHODS = ("auto", "fpras")
CHAIN_NODES = {
    **dict.fromkeys(("conjunction", "clause", "decisions", "alternation", "terms", "blocks"), 100_000),
    "majority": 10_000,  # Its time is quadratic.
}


class Chain:
    """c2d text that grows by links. Each link method returns the new root and its number of models."""

    def __init__(self) -> None:
        self.lines = ["L 1"]
        self.variables = 1
        self.root, self.models = 0, 1

    def add(self, kind: str, *values: int) -> int:
        counts = {"L": [], "A": [len(values)], "O": [0, len(values)]}[kind]
        self.lines.append(" ".join(map(str, [kind, *counts, *values])))
        return len(self.lines) - 1

    def fresh(self) -> int:
        self.variables += 1
        return self.add("L", self.variables)

    def two_of(self, *parts: int) -> int:
        return self.add("O", *(self.add("A", *pair) for pair in combinations(parts, 2)))

    def conjunction(self, f: int, models: int, total: int) -> tuple[int, int]:
        return self.add("A", self.add("O", self.fresh(), self.fresh()), f), 3 * models

    def clause(self, f: int, models: int, total: int) -> tuple[int, int]:
        return self.add("O", self.fresh(), f), total + models

    def decisions(self, f: int, models: int, total: int) -> tuple[int, int]:
        y, x = self.fresh(), self.fresh()
        otherwise = self.add("A", self.add("L", -self.variables), f)
        return self.add("O", self.add("A", x, y), otherwise), total + 2 * models

    def alternation(self, f: int, models: int, total: int) -> tuple[int, int]:
        return self.add("O", self.fresh(), self.add("A", self.fresh(), f)), 2 * total + models

    def terms(self, f: int, models: int, total: int) -> tuple[int, int]:
        return self.add("O", self.add("A", self.fresh(), self.fresh()), f), total + 3 * models

    def blocks(self, f: int, models: int, total: int) -> tuple[int, int]:
        """Every link has overlap of its own."""
        return self.add("A", self.two_of(self.fresh(), self.fresh(), self.fresh()), f), 4 * models

    def majority(self, f: int, models: int, total: int) -> tuple[int, int]:
        """The overlap is nested as deep as the chain."""
        return self.two_of(self.fresh(), self.fresh(), f), total + 2 * models


def chain(shape: str, nodes: int) -> tuple[str, int]:
    made = Chain()
    while len(made.lines) < nodes:
        made.root, made.models = getattr(made, shape)(made.root, made.models, 1 << made.variables)
    return "\n".join([f"nnf {len(made.lines)} 0 {made.variables}", *made.lines]), made.models


def peak_megabytes() -> float:
    """Linux only. The peak that `getrusage` gives is inherited from the parent process."""
    status = Path("/proc/self/status").read_text(encoding="utf-8")
    return int(status.partition("VmHWM:")[2].split()[0]) / 1024


def measure(text: str, method: str) -> tuple[float, float, gramsample.Count]:
    """Seconds of CPU and megabytes, over those of the imports, to load and count."""
    gramsample.count(gramsample.loads("nnf 1 0 1\nL 1"))
    began, held = time.process_time(), peak_megabytes()
    result = gramsample.count(gramsample.loads(text), method=method, seed=1)
    return time.process_time() - began, peak_megabytes() - held, result


def verdict(result: gramsample.Count, truth: int) -> str:
    return f"{result.guarantee}, off by {(result.value - truth) / truth:+.1%}"


def chains() -> None:
    for shape, nodes in CHAIN_NODES.items():
        for method in METHODS:
            with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
                small, _ = chain(shape, nodes // 10)
                large, models = chain(shape, nodes)
                short, light, _ = pool.submit(measure, small, method).result()
                long, heavy, result = pool.submit(measure, large, method).result()
            print(
                f"{shape:12} {nodes:7,} {method:6} {short:5.2f} s -> {long:5.2f} s (x{long / short:.0f})  "
                f"{light:4.0f} MB -> {heavy:4.0f} MB  {verdict(result, models)}",
                flush=True,
            )


def report(name: str, circuit: gramsample.Circuit, truth: int) -> None:
    for method in METHODS:
        began = time.process_time()
        result = gramsample.count(circuit, method=method, seed=1)
        print(
            f"{name:36} {method:6} {time.process_time() - began:5.2f} s  {verdict(result, truth)}", flush=True
        )


def cases() -> None:
    for row in json.loads((CASES / "circuits.json").read_text(encoding="utf-8")):
        if "file" in row or ROOT:
            path = CASES / row["file"] if "file" in row else ROOT / row["corpus_file"]
            circuit = gramsample.load(path, variables=row["variables"], project=row.get("project"))
            report(path.name, circuit, int(row["models"]))
        else:
            print(f"{row['corpus_file']} is skipped: GRAMSAMPLE_CORPUS is not set")
    report("brackets, size 30", gramsample.build_circuit(brackets_formula(30)), math.comb(30, 15) // 16)


def dnf() -> None:
    """Terms over separate blocks of 12 variables, so that the count is a product of small ones."""
    rng, blocks, block_terms = random.Random(1), 40, 125
    for width in (6, 11):
        formula: list[object] = ["or"]
        falsifying = 1
        for block in range(blocks):
            own = range(12 * block + 1, 12 * block + 13)
            drawn = [[v * rng.choice((1, -1)) for v in rng.sample(own, width)] for _ in range(block_terms)]
            formula += [("and", *term) for term in drawn]
            satisfying = {
                bits
                for term in drawn
                for bits in range(2**12)
                if all(bits >> abs(v) % 12 & 1 == (v > 0) for v in term)
            }
            falsifying *= 2**12 - len(satisfying)
        name = f"{blocks * block_terms} terms of {width}, {12 * blocks} variables"
        report(name, gramsample.build_circuit(formula), 2 ** (12 * blocks) - falsifying)


def main() -> None:
    for part in (cases, dnf, chains):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()


if __name__ == "__main__":
    main()
