"""How often an `empirical` interval holds the true count, and how uniform samples from pools are."""

import argparse
import math

import numpy as np
from scipy import stats

import gramsample
from tests.corpus import CASES, entries
from tests.engine.twins import NAMES, twins


def schroeder(n):
    """The little Schroeder number, which counts the arithmetic words of size 2n - 1."""
    return sum(math.comb(n, k) * math.comb(n, k - 1) * 2 ** (k - 1) for k in range(1, n + 1)) // n


TRUTHS = [
    ("brackets", 40, math.comb(40, 20) // 21),
    ("arithmetic", 41, schroeder(21)),
    ("equal_letters", 40, math.comb(40, 20)),
    ("equal_letters", 60, math.comb(60, 30)),
]


def cases():
    for name, size, truth in TRUTHS:
        yield name, gramsample.load(CASES / f"{name}.lark"), size, truth
    for entry in entries("lark"):
        if entry["file"].stem in NAMES:
            plain, twin = map(gramsample.load, twins(entry["file"], entry["start"]))
            yield f"twin of {entry['file'].stem}", twin, 100, gramsample.count(plain, size=100).value


def intervals(seeds):
    print("| Grammar | Size | Interval holds the truth | Within 10% | Mean error | Worst error |")
    print("|---|---|---|---|---|---|")
    for name, grammar, size, truth in cases():
        counts = [gramsample.count(grammar, size=size, method="fpras", seed=seed) for seed in range(seeds)]
        errors = np.array([count.value / truth - 1 for count in counts])
        held = sum(count.low <= truth <= count.high for count in counts)
        near = int((abs(errors) <= 0.1).sum())
        print(
            f"| {name} | {size} | {held} of {seeds} | {near} "
            f"| {errors.mean():+.1%} | {abs(errors).max():.1%} |",
            flush=True,
        )


def outlines(size, seeds, samples=1000):
    """The number of `a` in the first half of a word with equally many `a` and `b` is hypergeometric."""
    grammar, half = gramsample.load(CASES / "equal_letters.lark"), size // 2
    cells = np.clip((np.arange(half + 1) - size // 4) // round(math.sqrt(size) / 10), -5, 5) + 5
    law = np.bincount(cells, stats.hypergeom.pmf(np.arange(half + 1), size, half, half))
    rows = []
    for seed in range(seeds):
        texts = gramsample.Sampler(grammar, size=size, seed=seed, jobs=2).sample(samples)
        rows.append(np.bincount(cells[[text[:half].count("a") for text in texts]], minlength=len(law)))
    tests = [stats.chisquare(row, law * samples) for row in rows]
    distance = abs(np.sum(rows, axis=0) / (seeds * samples) - law).sum() / 2
    noise = np.sqrt(2 * law * (1 - law) / (math.pi * seeds * samples)).sum() / 2
    print(f"\nequal_letters at size {size}, {seeds} seeds of {samples:,} samples, by the first half:")
    print(f"- mean chi-square {np.mean([test.statistic for test in tests]):.1f}; independent: {len(law) - 1}")
    print(f"- least p-value {min(test.pvalue for test in tests):.2g}")
    print(f"- total variation of all samples together {distance:.3f}; independent: {noise:.3f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=100)
    seeds = parser.parse_args().seeds
    intervals(seeds)
    outlines(100, max(seeds // 10, 1))
    outlines(400, max(seeds // 50, 1))


if __name__ == "__main__":
    main()
