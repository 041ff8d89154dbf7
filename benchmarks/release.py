"""Whole commands and throughput beside an install of an earlier commit, in one run, on one core.

python -m benchmarks.release [--python PATH] [PART ...]

Without `--python`, the commit is installed into build/release, once.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

from benchmarks.processes import LAUNCHER
from tests.corpus import CASES, EXAMPLES, ROOT, entries
from tests.engine.twins import NAMES, twins, worst_letter

COMMIT = "02e29d5"
PROJECT = Path(__file__).parent.parent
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
TWIN = """
import json, sys, time, gramsample
grammar, size = gramsample.load(json.load(open(sys.argv[1]))), int(sys.argv[2])
began = time.process_time()
if size == 100:
    result = gramsample.count(grammar, size=size, seed=1, jobs=1).value
else:
    result = gramsample.Sampler(grammar, size=size, seed=1).sample(300)
print(json.dumps([time.process_time() - began, result]))
"""


def installed():
    folder = PROJECT / "build" / "release"
    if not (folder / "bin" / "gramsample").exists():
        venv.create(folder, with_pip=True)
        subprocess.run(
            [folder / "bin" / "pip", "install", "-q", f"git+{PROJECT.as_uri()}@{COMMIT}"], check=True
        )
    return folder / "bin" / "python"


def script(python, code, *arguments):
    """Run from another folder, so that this checkout is not on the path."""
    command = [python, "-c", code, *map(str, arguments)]
    return json.loads(
        subprocess.run(command, cwd=tempfile.gettempdir(), capture_output=True, check=True).stdout
    )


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
    if ROOT is None:
        return {}
    wild = json.loads((ROOT / "wild" / "manifest.json").read_text(encoding="utf-8"))
    listed = [*entries("antlr"), *({**each, "file": ROOT / "wild" / each["path"]} for each in wild)]
    found = {
        each["file"].stem: [each["file"], "--start", each["start"]]
        for each in listed
        if each["format"] == "antlr"
    }
    latex = [ROOT / "lark" / "latex.lark", "--start", "latex_string"]
    return found | {"latex": latex, "email": [ROOT / "abnf" / "email_rfc5322.abnf"]}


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


def ambiguous(pythons):
    import gramsample

    print("\n| Twin | 300 of size 200 | Release | Worst letter | At 1,000 | Count at 100 | Release | Error |")
    print("|---|---|---|---|---|---|---|---|")
    for entry in (each for each in entries("lark") if each["file"].stem in NAMES):
        plain, twin = twins(entry["file"], entry["start"])
        plain = gramsample.load(plain)
        with tempfile.NamedTemporaryFile("w") as file:
            json.dump(twin, file)
            file.flush()
            (ours, texts), (theirs, _) = (script(python, TWIN, file.name, 200) for python in pythons)
            (counting, count), (before, _) = (script(python, TWIN, file.name, 100) for python in pythons)
            _, longer = script(pythons[0], TWIN, file.name, 1000)
        worst = [
            worst_letter(gramsample.Sampler(plain, size=size, seed=1).sample(10_000), drawn)
            for size, drawn in ((200, texts), (1000, longer))
        ]
        error = count / gramsample.count(plain, size=100).value - 1
        print(
            f"| {entry['file'].stem} | {ours:.1f} s | {theirs:.1f} s | {worst[0]:.1f} | {worst[1]:.1f} "
            f"| {counting:.1f} s | {before:.1f} s | {error:+.1%} |",
            flush=True,
        )


def main():
    parts = {part.__name__: part for part in (throughput, ambiguous, large, keywords, grammars)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--python", help=f"A Python that has commit {COMMIT} installed.")
    parser.add_argument("parts", nargs="*", help=", ".join(parts))
    options = parser.parse_args()
    pythons = sys.executable, options.python or installed()
    os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])
    for name in options.parts or parts:
        parts[name](pythons)


if __name__ == "__main__":
    main()
