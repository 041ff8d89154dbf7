"""Throughput and cold start, beside Grammarinator and Hypothesis's `from_lark`."""

import importlib
import math
import random
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import gramsample
from benchmarks.processes import GRAMSAMPLE, fastest
from tests.corpus import CASES, EXAMPLES, entries

SECONDS = 3
GRAMMARS = {"Arithmetic": CASES / "arithmetic.lark", "Json": EXAMPLES / "json.lark"}
FIRST_FROM_LARK = """
import sys, lark
from hypothesis import given, settings
from hypothesis.extra.lark import from_lark

@settings(max_examples=1, database=None)
@given(from_lark(lark.Lark.open(sys.argv[1], parser="lalr")))
def first(text):
    print(ascii(text))

first()
"""


def rates(draw):
    """Texts and bytes a second of processor time."""
    draw()
    texts = size = spent = 0
    while spent < SECONDS:
        began = time.process_time()
        batch = draw()
        spent += time.process_time() - began
        texts, size = texts + len(batch), size + len("".join(batch).encode(errors="surrogatepass"))
    return texts / spent, size / spent


def our_rates(grammar):
    sampler = gramsample.Sampler(grammar, min_size=99, max_size=101, seed=1)
    return rates(lambda: sampler.sample(2000))


def grammarinator_rates(name):
    from grammarinator.runtime import RuleSize

    with tempfile.TemporaryDirectory() as folder:
        source = Path(__file__).parent / "peers" / f"{name}.g4"
        tool = [sys.executable, "-m", "grammarinator.process", source, "-o", folder]
        subprocess.run(tool, check=True, capture_output=True)
        sys.path.append(folder)
        generator = getattr(importlib.import_module(f"{name}Generator"), f"{name}Generator")
    random.seed(1)
    return rates(lambda: [str(generator(limit=RuleSize(20, math.inf)).start()) for _ in range(20)])


def beside_grammarinator():
    print(
        "| Grammar | `Sampler.sample` | Grammarinator | Ratio | CLI into a pipe | With `--jobs 2` | Memory |"
    )
    print("|---|---|---|---|---|---|---|")
    for name, path in GRAMMARS.items():
        (texts, ours), (_, theirs) = our_rates(gramsample.load(path)), grammarinator_rates(name)
        command = [*GRAMSAMPLE, "sample", path, "-n", "99..101", "--seed", 1, "-k", int(8 * texts)]
        one, two = fastest(command, [*command, "--jobs", 2], runs=5)
        print(
            f"| {path.name} | {ours / 1e6:.1f} MB/s | {theirs / 1e6:.3f} MB/s | {ours / theirs:.0f}x "
            f"| {one.written / one.seconds / 1e6:.1f} MB/s | {one.seconds / two.seconds:.2f}x "
            f"| {one.megabytes:.0f} MB |",
            flush=True,
        )


def beside_from_lark():
    from hypothesis import strategies as st
    from hypothesis.extra.lark import from_lark

    from benchmarks.strategies import run
    from tests.spelling.oracles import corpus_parser

    print("\n| Grammar | `Sampler.sample` | `from_lark` | Ratio |\n|---|---|---|---|")
    for entry in entries("lark"):
        if entry["file"].stem in ("python3", "sql"):
            parser = corpus_parser(entry)
            declared = {"_INDENT": st.just(" "), "_DEDENT": st.just("")} if "postlex" in entry else {}
            texts, _, seconds = run(from_lark(parser, explicit=declared), 200)
            ours, theirs = our_rates(gramsample.load(parser))[0], len(texts) / seconds
            print(
                f"| {entry['file'].name} | {ours:,.0f}/s | {theirs:.0f}/s | {ours / theirs:.0f}x |",
                flush=True,
            )


def cold_start():
    path = GRAMMARS["Json"]
    commands = [*GRAMSAMPLE, "sample", path, "-k", 1], [sys.executable, "-c", FIRST_FROM_LARK, path]
    ours, theirs = fastest(*commands, runs=20)
    print(
        f"\nCold start to the first JSON sample: {ours.seconds:.2f} s and {ours.megabytes:.0f} MB; "
        f"from_lark {theirs.seconds:.2f} s and {theirs.megabytes:.0f} MB "
        f"({ours.seconds / theirs.seconds:.2f}x)"
    )


def main():
    warnings.simplefilter("ignore")
    for part in beside_grammarinator, beside_from_lark, cold_start:
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()


if __name__ == "__main__":
    main()
