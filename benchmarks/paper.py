"""The paper's method with small parameters, against exact counts: `python -m benchmarks.paper`."""

import json
import time

import gramsample
from tests.corpus import CASES

SEEDS = 10
SIZES = {"brackets.lark": 20, "equal_letters.lark": 20, "two_spaced_as.lark": 20, "palindrome_runs.lark": 20}


def main() -> None:
    counts = json.loads((CASES / "counts.json").read_text(encoding="utf-8"))
    print("| Grammar | Size | Largest error | Intervals that hold the count | CPU seconds a count |")
    print("|---|---|---|---|---|")
    for name, size in SIZES.items():
        grammar, truth = gramsample.load(CASES / name), int(counts[name][str(size)])
        began = time.process_time()
        results = [
            gramsample.count(
                grammar, size=size, delta=0.5, method="paper", seed=seed, n_s=2, n_t=1, threshold=1000
            )
            for seed in range(SEEDS)
        ]
        seconds = (time.process_time() - began) / SEEDS
        error = max(abs(result.value / truth - 1) for result in results)
        held = sum(result.low <= truth <= result.high for result in results)
        print(f"| `{name}` | {size} | {error:.1%} | {held} of {SEEDS} | {seconds:.1f} |", flush=True)


if __name__ == "__main__":
    main()
