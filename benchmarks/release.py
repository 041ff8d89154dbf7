"""Whole commands and throughput beside an install of an earlier commit, in one run, on one core.

python -m benchmarks.release [--python PATH] [PART ...]

Without `--python`, the commit is installed under build/, once.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.processes import LAUNCHER, installed, script
from tests.corpus import CASES, EXAMPLES, ROOT, real_grammars

COMMIT = "02e29d5"
THROUGHPUT = """
import json, sys, time, warnings, gramsample
warnings.simplefilter("ignore")
path, reading, options = json.loads(sys.argv[1])
sampler = gramsample.Sampler(gramsample.load(path, **reading), min_size=99, max_size=101, seed=1, **options)
count, rates = 100, []
while len(rates) < 5:
    began = time.process_time()
    size = len("".join(sampler.sample(count)).encode(errors="surrogatepass"))
    if (seconds := time.process_time() - began) < 0.2:
        count *= 2
    else:
        rates.append((count / seconds, size / seconds))
print(json.dumps(max(rates)))
"""


def command(python, *arguments, patience):
    """Wall-clock seconds and megabytes; None if it fails or takes longer."""
    line = ["timeout", patience, python, "-m", "gramsample", *arguments, "--seed", 1]
    done = subprocess.run(
        [sys.executable, "-c", LAUNCHER, *map(str, line)],
        cwd=tempfile.gettempdir(),
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
    )
    return None if done.returncode else tuple(map(float, done.stderr.split()))


def shown(run):
    return f"{run[0]:.1f} s" if run else "none"


def hard_grammars():
    return {
        name: [path, *(["--start", reading["start"]] if reading else [])]
        for name, (path, reading) in real_grammars().items()
    }


def grammars(pythons):
    print("\n| 20 uniform samples | Default sizes | Release | 200..210 | Release |\n|---|---|---|---|---|")
    for name, source in hard_grammars().items():
        runs = [
            command(python, "sample", *source, "-k", 20, *sizes, patience=patience)
            for sizes, patience in (([], 8), (["-n", "200..210"], 12))
            for python in pythons
        ]
        print(f"| {name} | {' | '.join(map(shown, runs))} |", flush=True)


def large(pythons):
    print("\n| Request | Time | Memory | Release |\n|---|---|---|---|")
    requests, hard = (
        {"json.lark, 1 of size 1,000,000": [EXAMPLES / "json.lark", "-n", 10**6, "-k", 1]},
        hard_grammars(),
    )
    if hard:
        python3 = [ROOT / "lark" / "python3.lark", "--start", "file_input", "--parser", "lalr", "--indent"]
        requests["python3.lark, 1 of size 20,000"] = [*python3, "-n", 20_000, "-k", 1]
        requests["PlSqlParser, the first"] = [*hard["PlSqlParser"], "-k", 1]
        for name in "GoParser", "JavaScriptParser", "email":
            requests[f"{name}, 20 of size 1,000"] = [*hard[name], "-n", 1000, "-k", 20]
    for name, request in requests.items():
        ours, theirs = (command(python, "sample", *request, patience=60) for python in pythons)
        print(f"| {name} | {shown(ours)} | {ours[1] if ours else 0:.0f} MB | {shown(theirs)} |", flush=True)


def keywords(pythons):
    print("\n| Case-blind keywords | First sample | Release |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for count in 500, 2000:
            words = [
                "".join(chr(97 + number * 7919 // 26**at % 26) for at in range(6)) for number in range(count)
            ]
            path = Path(folder) / "Keywords.g4"
            path.write_text(
                "grammar Keywords;\noptions { caseInsensitive = true; }\n"
                f"start: (ID | {' | '.join(word.upper() for word in words)})+ EOF;\n"
                + "".join(f"{word.upper()}: '{word}';\n" for word in words)
                + "ID: [a-z]+;\nWS: ' ' -> skip;\n"
            )
            runs = [command(python, "sample", path, "-k", 1, patience=60) for python in pythons]
            print(f"| {count:,} | {' | '.join(map(shown, runs))} |", flush=True)


def throughput(pythons):
    print("\n| Sizes 99..101 | Samples a second | MB/s | Release | Ratio |\n|---|---|---|---|---|")
    cases = {
        "json.lark": (EXAMPLES / "json.lark", {}, {}),
        "arithmetic.lark": (CASES / "arithmetic.lark", {}, {}),
    }
    if ROOT:
        python3, c = {"start": "file_input", "parser": "lalr", "indent": True}, {"start": "compilationUnit"}
        cases["python3.lark"] = ROOT / "lark" / "python3.lark", python3, {}
        cases["CParser.g4"] = ROOT / "antlr" / "CParser.g4", c, {}
        cases["CParser.g4, `cover`"] = ROOT / "antlr" / "CParser.g4", c, {"distribution": "cover"}
        cases["email_rfc5322.abnf"] = ROOT / "abnf" / "email_rfc5322.abnf", {}, {}
    for name, case in cases.items():
        (ours, size), (theirs, _) = (
            script(each, THROUGHPUT, json.dumps(case, default=str)) for each in pythons
        )
        print(
            f"| {name} | {ours:,.0f} | {size / 1e6:.1f} | {theirs:,.0f} | {ours / theirs:.1f}x |", flush=True
        )


def main():
    parts = {part.__name__: part for part in (throughput, large, keywords, grammars)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--python", help=f"A Python that has commit {COMMIT} installed.")
    parser.add_argument("parts", nargs="*", help=", ".join(parts))
    options = parser.parse_args()
    pythons = sys.executable, options.python or installed(COMMIT)
    os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])
    for name in options.parts or parts:
        parts[name](pythons)


if __name__ == "__main__":
    main()
