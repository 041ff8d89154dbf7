"""How time and memory grow with the size, the grammar and the number of samples. Give a path for a plot."""

import json
import math
import sys
import tempfile
from pathlib import Path

from benchmarks.processes import GRAMSAMPLE, timed
from tests.corpus import CASES, EXAMPLES, entries

MEASURE = """
import json, sys, time
began = time.perf_counter()
import gramsample
size = int(sys.argv[2])
grammar = gramsample.load(sys.argv[1], **json.loads(sys.argv[3]))
sampler = gramsample.Sampler(grammar, min_size=size, max_size=size + 1, seed=1)
sampler.sample(1)
first = time.perf_counter() - began
count = 1_000_000 // size
sampler.sample(count // 4)
began = time.process_time()
sampler.sample(count)
print(first, (time.process_time() - began) / count)
"""


def measured(path, size, **options):
    """Seconds to the first sample, seconds for each later one, and megabytes."""
    run = timed(sys.executable, "-c", MEASURE, path, size, json.dumps(options))
    return *map(float, run.head.split()), run.megabytes


def by_size():
    grammars = [
        (path, {}, (100, 1000, 10_000))
        for path in (EXAMPLES / "json.lark", CASES / "arithmetic.lark", CASES / "brackets.lark")
    ]
    grammars += [
        (entry["file"], {"start": entry["start"], "indent": True}, (100, 300, 1000))
        for entry in entries("lark")
        if entry["file"].stem == "python3"
    ]
    print("| Grammar | Size | First sample | Each later one | Over n log2 n | Memory |")
    print("|---|---|---|---|---|---|")
    curves = {}
    for path, options, sizes in grammars:
        for size in sizes:
            first, each, memory = measured(path, size, **options)
            curves.setdefault(path.stem, []).append((size, first, each))
            print(
                f"| {path.name} | {size:,} | {first:.2f} s | {each * 1e6:,.0f} µs "
                f"| {each / size / math.log2(size) * 1e9:.1f} ns | {memory:.0f} MB |",
                flush=True,
            )
    return curves


def by_grammar():
    print("\n| Precedence levels | First sample of size 100 | Each later one | Memory |\n|---|---|---|---|")
    for levels in 30, 100, 300:
        rules = [f'e{level}: e{level} "o{level};" e{level + 1} | e{level + 1}' for level in range(levels)]
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "levels.lark"
            path.write_text("\n".join(["start: e0", *rules, f'e{levels}: "(" e0 ")" | "x"']))
            first, each, memory = measured(path, 100)
        print(f"| {levels} | {first:.2f} s | {each * 1e6:,.0f} µs | {memory:.0f} MB |", flush=True)


def by_samples():
    print("\n| JSON samples of size 101 | Time | Memory |\n|---|---|---|")
    for count in 10**4, 10**5, 10**6:
        run = timed(*GRAMSAMPLE, "sample", EXAMPLES / "json.lark", "-n", 101, "-k", count, "--seed", 1)
        print(f"| {count:,} | {run.seconds:.1f} s | {run.megabytes:.0f} MB |", flush=True)


def plot(curves, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 3.4), layout="constrained")
    for axes, column, title in zip(
        figure.subplots(1, 2), (1, 2), ("First sample", "Each later sample"), strict=True
    ):
        for name, points in curves.items():
            axes.loglog([point[0] for point in points], [point[column] for point in points], "o-", label=name)
        axes.set(title=title, xlabel="size in tokens", ylabel="seconds")
        axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, dpi=90)


def main():
    curves = by_size()
    by_grammar()
    by_samples()
    if sys.argv[1:]:
        plot(curves, sys.argv[1])


if __name__ == "__main__":
    main()
