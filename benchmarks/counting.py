"""Time and memory of whole commands on ambiguous and real grammars, at the default epsilon and delta."""

import json

from benchmarks.processes import GRAMSAMPLE, timed
from tests.corpus import CASES, entries

HARD = {"storm": 100, "latex": 50}


def counted(path, size, *options):
    run = timed(*GRAMSAMPLE, "count", path, "-n", size, "--json", "--seed", 1, *options)
    return run, json.loads(run.head)


def reading(entry):
    indent = ["--indent"] if "Indenter" in entry.get("postlex", "") else []
    return ["--start", entry["start"], "--parser", entry["parser"], "--lexer", entry["lexer"], *indent]


def main():
    print("| Grammar | Size | `auto` | `fpras` | Error of `fpras` | Memory |\n|---|---|---|---|---|---|")
    for name, truths in json.loads((CASES / "counts.json").read_text()).items():
        size = max(size for size in map(int, truths) if size <= 101)
        auto, result = counted(CASES / name, size, "--jobs", 1)
        forced, estimate = counted(CASES / name, size, "--jobs", 1, "--method", "fpras")
        error = int(estimate["count"]) / int(truths[str(size)]) - 1
        print(
            f"| {name} | {size} | {auto.seconds:.1f} s, `{result['guarantee']}` | {forced.seconds:.1f} s "
            f"| {error:+.1%} | {max(auto.megabytes, forced.megabytes):.0f} MB |",
            flush=True,
        )
    for entry in entries("lark"):
        if size := HARD.get(entry["file"].stem):
            options = (entry["file"], size, "--jobs", 2, *reading(entry))
            (auto, result), (forced, _) = counted(*options), counted(*options, "--method", "fpras")
            print(
                f"| {entry['file'].name}, two cores | {size} | {auto.seconds:.1f} s, `{result['guarantee']}` "
                f"| {forced.seconds:.1f} s | | {max(auto.megabytes, forced.megabytes):.0f} MB |",
                flush=True,
            )
    times = {
        entry["file"].stem: timed(
            *GRAMSAMPLE, "sample", entry["file"], "-n", "1..50", "-k", 100, "--seed", 1, *reading(entry)
        ).seconds
        for entry in entries("lark")
    }
    print("\n100 samples of 1..50 tokens:", ", ".join(f"{name} {time:.1f} s" for name, time in times.items()))


if __name__ == "__main__":
    main()
