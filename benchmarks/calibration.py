"""How often an `empirical` interval holds the true count, and how uniform samples from pools are."""

import argparse
import math
from collections import Counter
from pathlib import Path

import numpy as np
from scipy import stats

import gramsample

CASES = Path(__file__).parent.parent / "tests" / "cases"


def schroeder(n):
    """The little Schroeder number, which counts the arithmetic words of size 2n - 1."""
    return sum(math.comb(n, k) * math.comb(n, k - 1) * 2 ** (k - 1) for k in range(1, n + 1)) // n


TRUTHS = [
    ("brackets", 40, math.comb(40, 20) // 21),
    ("arithmetic", 41, schroeder(21)),
    ("equal_letters", 40, math.comb(40, 20)),
    ("equal_letters", 100, math.comb(100, 50)),
]


def intervals(seeds):
    print("| Grammar | Size | Interval holds the truth | Within 10% | Mean error | Worst error |")
    print("|---|---|---|---|---|---|")
    for name, size, truth in TRUTHS:
        grammar = gramsample.load(CASES / f"{name}.lark")
        counts = [gramsample.count(grammar, size=size, method="fpras", seed=seed) for seed in range(seeds)]
        errors = np.array([count.value / truth - 1 for count in counts])
        held = sum(count.low <= truth <= count.high for count in counts)
        near = int((abs(errors) <= 0.1).sum())
        print(
            f"| `{name}` | {size} | {held} of {seeds} | {near} "
            f"| {errors.mean():+.1%} | {abs(errors).max():.1%} |",
            flush=True,
        )


def outlines(seeds, samples=1000):
    """The number of `a` in the first half of a word with equally many `a` and `b` is hypergeometric."""
    grammar = gramsample.load(CASES / "equal_letters.lark")
    law = np.bincount(np.clip(np.arange(51), 20, 30) - 20, stats.hypergeom.pmf(np.arange(51), 100, 50, 50))
    rows = []
    for seed in range(seeds):
        texts = gramsample.Sampler(grammar, size=100, seed=seed, jobs=2).sample(samples)
        seen = Counter(min(max(text[:50].count("a"), 20), 30) - 20 for text in texts)
        rows.append([seen[cell] for cell in range(len(law))])
    tests = [stats.chisquare(row, law * samples) for row in rows]
    distance = abs(np.sum(rows, axis=0) / (seeds * samples) - law).sum() / 2
    noise = np.sqrt(2 * law * (1 - law) / (math.pi * seeds * samples)).sum() / 2
    print(f"\nequal_letters at size 100, {seeds} seeds of {samples:,} samples, the law of the first half:")
    print(f"- mean chi-square {np.mean([test.statistic for test in tests]):.1f}; independent: {len(law) - 1}")
    print(f"- least p-value {min(test.pvalue for test in tests):.2g}")
    print(f"- total variation of all samples together {distance:.3f}; independent: {noise:.3f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=100)
    seeds = parser.parse_args().seeds
    intervals(seeds)
    outlines(max(seeds // 5, 1))


if __name__ == "__main__":
    main()
