"""The FPRAS against known counts and distributions, and its time beside an earlier commit, on one core.

python -m benchmarks.ambiguity [--python PATH] [--only TEXT] [PART ...]

Without `--python`, the commit is installed under build/, once. All parts together take over an hour.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
import warnings
from statistics import geometric_mean, median
from typing import NamedTuple

import gramsample
from benchmarks.processes import installed, script
from benchmarks.tables import row, table
from tests.corpus import CASES, entries, real_grammars
from tests.engine import twins as twin_grammars
from tests.engine.hard_cases import FAMILIES, FIXED, HELD_OUT, fixed_case, hard_case

COMMIT = "c003540"
PATIENCE = 60
CASES_A_FAMILY, SAMPLED_A_FAMILY = 20, 3
REQUEST = """
import json, sys, time, warnings, gramsample, lark, numpy, regex
warnings.simplefilter("ignore")
path, reading, options, samples = json.loads(sys.argv[1])
began = time.process_time()
source = gramsample.load(json.load(open(path)) if path.endswith(".twin") else path, **reading)
if samples:
    made = gramsample.Sampler(source, jobs=1, **options)
    result = made.sample(samples)
else:
    result = (made := gramsample.count(source, jobs=1, **options)).value
print(json.dumps([time.process_time() - began, made.guarantee, result]))
"""


class Answer(NamedTuple):
    seconds: float
    guarantee: str
    result: int | list[str] | None


def answer(python, path, reading, options, samples=0, patience=PATIENCE):
    """From a fresh process. The time includes reading the file, but not importing other packages."""
    request = json.dumps([str(path), reading, options, samples])
    try:
        return Answer(*script(python, REQUEST, request, patience=patience))
    except subprocess.TimeoutExpired:
        return Answer(patience, "none", None)


class Counted(NamedTuple):
    seconds: float
    guarantee: str
    holds: bool
    error: float
    warned: bool


def counted(case, seed):
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        began = time.process_time()
        count = gramsample.count(case.source, seed=seed, jobs=1, **case.options)
    holds, error = count.low <= case.count <= count.high, abs(count.value / case.count - 1)
    return Counted(time.process_time() - began, count.guarantee, holds, error, bool(said))


def sampled(case, seed, number):
    """The samples, and whether they came with a warning."""
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        return gramsample.Sampler(case.source, seed=seed, jobs=1, **case.options).sample(number), bool(said)


def labels(runs):
    return ", ".join(sorted({run.guarantee for run in runs}))


def accuracy(runs):
    return (
        f"{sum(run.holds for run in runs)} of {len(runs)}",
        f"{max(run.error for run in runs):.1%}",
        sum(run.warned for run in runs),
    )


def fixed(only):
    return [(file, size, range(20 if size <= 100 else 5)) for file, size in FIXED if only in f"{file} {size}"]


def counts(release, only):
    times = "Median", "Slowest", COMMIT, "Its label", "Its error", "Ratio"
    table("Case", "Size", "Label", "Interval holds", "Worst error", "Warned", *times)
    for file, size, seeds in fixed(only):
        # A fresh source each time, so that every count pays for its normal form.
        runs = [counted(case := fixed_case(file, size), seed) for seed in seeds]
        usual, slowest = median(run.seconds for run in runs), max(run.seconds for run in runs)
        before = answer(release, CASES / "ambiguity" / file, {}, {"seed": 1, **case.options})
        error, bound = (f"{before.result / case.count - 1:+.0%}", "") if before.result else ("", "under ")
        row(
            *(file, size, labels(runs), *accuracy(runs), f"{usual:.2f} s", f"{slowest:.2f} s"),
            *(f"{before.seconds:.2f} s", before.guarantee, error, f"{bound}{usual / before.seconds:.2g}"),
        )


def samples(_, only):
    table("1,000 samples", "Size", "Seeds", "Worst deviation", "Worst correlation", "Warned", "Mean time")
    for file, size, seeds in fixed(only):
        case, began = fixed_case(file, size), time.process_time()
        runs, warned = zip(*(sampled(case, seed, 1000) for seed in seeds), strict=True)
        deviation, correlation = (
            max(map(each, runs), key=abs) for each in (case.deviation, case.correlation)
        )
        seconds = (time.process_time() - began) / len(seeds)
        row(
            file,
            size,
            len(seeds),
            f"{deviation:+.1f}",
            f"{correlation:+.3f}",
            sum(warned),
            f"{seconds:.1f} s",
        )


def generated(_, only):
    heads = "Interval holds", "Worst error", "Warned", "Median", "Slowest", "Worst of 300 samples", "Warned"
    table("Family", "Kind", "Sizes", "Empirical", *heads)
    for name, family in FAMILIES.items():
        if only not in f"{name} {(kind := 'held out' if family in HELD_OUT else 'tuned')}":
            continue
        # The constants were chosen on lower seeds.
        cases = {seed: hard_case(name, seed).estimated() for seed in range(100, 100 + CASES_A_FAMILY)}
        runs = [counted(case, seed) for seed, case in cases.items()]
        drawn = [(case, *sampled(case, seed, 300)) for seed, case in list(cases.items())[:SAMPLED_A_FAMILY]]
        sizes, seconds = [case.size for case in cases.values()], [run.seconds for run in runs]
        row(
            *(name, kind, f"{min(sizes)}..{max(sizes)}", sum(run.guarantee == "empirical" for run in runs)),
            *(*accuracy(runs), f"{median(seconds):.1f} s", f"{max(seconds):.1f} s"),
            f"{max((case.deviation(words) for case, words, _ in drawn), key=abs):+.1f}",
            sum(warned for *_, warned in drawn),
        )


def beside(release, path, reading, options, samples, seeds):
    """Our answers, the earlier commit's, and the ratio of their times. They take turns."""
    pairs = [
        [answer(each, path, reading, {"seed": seed, **options}, samples, 3 * PATIENCE) for each in pythons]
        for seed in range(1, seeds + 1)
        for pythons in [(sys.executable, release)]
    ]
    ours, theirs = zip(*pairs, strict=True)
    return ours, theirs, sum(run.seconds for run in ours) / sum(run.seconds for run in theirs)


def twins(release, only):
    table("Twin", "Request", "Label", f"At {COMMIT}", "Time", "Ratio", "Worst error, or worst letter")
    for entry in entries("lark"):
        if (name := entry["file"].stem) not in twin_grammars.NAMES or only not in name:
            continue
        plain, twin = twin_grammars.twins(entry["file"], entry["start"])
        plain = gramsample.load(plain)
        with tempfile.NamedTemporaryFile("w", suffix=".twin") as file:
            json.dump(twin, file)
            file.flush()
            for size, number, seeds in (100, 0, 5), (200, 300, 3), (1000, 100, 1):
                ours, theirs, ratio = beside(release, file.name, {}, {"size": size}, number, seeds)
                if number:
                    truth = gramsample.Sampler(plain, size=size, seed=1).sample(10_000)
                    worst = f"{max(twin_grammars.worst_letter(truth, run.result) for run in ours):.1f}"
                else:
                    truth = gramsample.count(plain, size=size).value
                    worst = f"{max(abs(run.result / truth - 1) for run in ours):.1%}"
                request, seconds = f"{number or 'count'} at {size}", median(run.seconds for run in ours)
                row(name, request, labels(ours), labels(theirs), f"{seconds:.1f} s", f"{ratio:.2f}", worst)


def real(release, only):
    requests = {
        "20 samples": ({}, 20),
        "20 of 100..110": ({"min_size": 100, "max_size": 110}, 20),
        "Count at 40": ({"size": 40}, 0),
    }
    table("Grammar", *requests)
    ratios = {request: [] for request in requests}
    for name, (path, reading) in real_grammars().items():
        cells = []
        for request, (options, number) in requests.items() if only in name else ():
            ours, theirs, ratio = beside(release, path, reading, options, number, 1)
            change = "" if labels(ours) == labels(theirs) else f", was {labels(theirs)}"
            cells.append(f"{ours[0].seconds:.1f} s, {ratio:.2f}x, {labels(ours)}{change}")
            ratios[request].append(ratio)
        if cells:
            row(name, *cells)
    if all(ratios.values()):
        row("Geometric mean", *(f"{geometric_mean(each):.2f}x" for each in ratios.values()))


def main():
    parts = {part.__name__: part for part in (counts, samples, generated, twins, real)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--python", help=f"A Python that has commit {COMMIT} installed.")
    parser.add_argument("--only", default="", help="Only the rows whose names contain this.")
    parser.add_argument("parts", nargs="*", help=", ".join(parts))
    options = parser.parse_args()
    release = options.python or installed(COMMIT)
    os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])
    for name in options.parts or parts:
        parts[name](release, options.only)


if __name__ == "__main__":
    main()
