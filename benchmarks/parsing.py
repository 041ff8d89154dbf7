"""`parse` beside Lark on Python's standard library, and its growth with the length of a text."""

import json
import random
import sysconfig
import time
import tokenize
import warnings
from pathlib import Path

import gramsample
from tests.corpus import EXAMPLES, entries
from tests.spelling.oracles import corpus_parser, parses


def timed(function, *arguments):
    """The best of three runs, in processor time."""
    runs = []
    for _ in range(3):
        began = time.process_time()
        result = function(*arguments)
        runs.append(time.process_time() - began)
    return min(runs), result


def standard_library(entry):
    parser = corpus_parser(entry)
    grammar = gramsample.load(entry["file"], start=entry["start"], indent=True)
    gramsample.parse(grammar, "pass\n")
    paths = sorted(Path(sysconfig.get_path("stdlib")).glob("*.py"))
    modules = size = ours = theirs = worst = 0
    for path in paths:
        with tokenize.open(path) as file:
            text = file.read()
        lark_seconds, accepted = timed(parses, parser, text)
        if accepted:
            seconds, tree = timed(gramsample.parse, grammar, text)
            assert tree.text == text, path
            modules, size, ours, theirs = modules + 1, size + len(text), ours + seconds, theirs + lark_seconds
            worst = max(worst, seconds / lark_seconds if len(text) > 10_000 else 0)
    print(
        f"Lark parses {modules} of {len(paths)} modules ({size / 1e6:.1f} MB) in {theirs:.1f} s, and "
        f"gramsample those in {ours:.1f} s: {ours / theirs:.2f}x, at most {worst:.2f}x above 10 kB.\n"
    )


def records(size):
    rng, rows = random.Random(1), []
    while size > 0:
        rows.append(
            {"id": len(rows), "name": f"n{rng.random()}", "tags": ["a", None], "at": {"x": rng.random()}}
        )
        size -= len(json.dumps(rows[-1])) + 2
    return json.dumps(rows)


def growth():
    grammars = {
        "json.lark": gramsample.load(EXAMPLES / "json.lark"),
        "json.lark, `--parser lalr`": gramsample.load(EXAMPLES / "json.lark", parser="lalr"),
    }
    for entry in entries("antlr", "abnf", "gbnf"):
        if "json" in entry["file"].name.lower():
            grammars[entry["file"].name] = gramsample.load(entry["file"], start=entry["start"])
    print("| Grammar | 0.1 MB | 1 MB | Ratio |\n|---|---|---|---|")
    texts = [f'{{"rows": {records(size)}}}' for size in (10**5, 10**6)]
    for name, grammar in grammars.items():
        gramsample.parse(grammar, "{}")
        small, large = (timed(gramsample.parse, grammar, text)[0] for text in texts)
        print(f"| {name} | {small:.2f} s | {large:.2f} s | {large / small:.1f}x |", flush=True)


def main():
    warnings.simplefilter("ignore", gramsample.GramsampleWarning)
    for entry in entries("lark"):
        if entry["file"].stem == "python3":
            standard_library(entry)
    growth()


if __name__ == "__main__":
    main()
