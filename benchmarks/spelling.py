"""What spelling costs, beside the rest of drawing a sample of 100 tokens: `python -m benchmarks.spelling`."""

import time
import warnings

import numpy as np

import gramsample
from gramsample.engine.sizes import SizeRange
from gramsample.program.keys import mixed
from gramsample.sampling.drawer import Drawer
from gramsample.sampling.request import Request
from tests.corpus import CASES, EXAMPLES, entries
from tests.spelling.oracles import corpus_parser

SAMPLES = 1000


def best_time(work):
    times = []
    for _ in range(5):
        began = time.process_time()
        result = work()
        times.append(time.process_time() - began)
    return min(times), result


def row(name, grammar):
    drawer = Drawer(Request(grammar, SizeRange(99, 101), seed=1))
    size_keys, word_keys, keys = (mixed(np.arange(SAMPLES, dtype=np.uint64), salt) for salt in range(3))
    walking, words = best_time(lambda: drawer.words.draw(0, size_keys, word_keys))
    spelling, texts = best_time(lambda: drawer.language.speller.spell(words, keys))
    tokens, size = len(words.letters), sum(len(text.encode()) for text in texts if text)
    return (
        f"| {name} | {spelling / tokens * 1e9:.0f} | {size / spelling / 1e6:.1f} | {spelling / walking:.2f} |"
    )


def main():
    warnings.simplefilter("ignore", gramsample.GramsampleWarning)
    print("| Grammar | ns a token | MB/s | Spelling / drawing the word |\n|---|---|---|---|")
    for path in (CASES / "arithmetic.lark", EXAMPLES / "arithmetic.lark", EXAMPLES / "json.lark"):
        print(row(f"{path.parent.name}/{path.name}", gramsample.load(path)), flush=True)
    for entry in entries("lark"):
        if entry["file"].stem in ("python3", "sql"):
            print(row(entry["file"].name, gramsample.load(corpus_parser(entry))), flush=True)


if __name__ == "__main__":
    main()
