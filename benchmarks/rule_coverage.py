"""Productions that Lark's own parser reduces, for each LALR grammar in GRAMSAMPLE_CORPUS.

The suite is that of `gramsample cover`. The cover distribution gets 1,000 samples, and coin tossing as
many tokens. A text that the parser rejects counts for nothing.
"""

import argparse
import sys
import time
import warnings
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from statistics import mean

import lark

import gramsample
from benchmarks.coin import tossed
from gramsample.engine.sizes import SizeRange
from gramsample.errors import GramsampleWarning
from gramsample.sampling.drawer import Drawer
from gramsample.sampling.request import Request
from gramsample.sampling.steering import Steering
from gramsample.text.model import Grammar
from tests.corpus import ROOT, entries
from tests.spelling.oracles import corpus_parser


def reduced(parser: lark.Lark, texts: Iterable[str]) -> set[lark.grammar.Rule]:
    found, seen = set(), []

    def note(rule: lark.grammar.Rule, children: object) -> None:
        seen.append(rule)
        if len(seen) > 10 * len(parser.rules) * (len(text) + 1):
            raise lark.ParseError("the parser is reducing for ever")

    callbacks = {rule: partial(note, rule) for rule in parser.rules}
    for text in texts:
        seen.clear()
        with suppress(lark.LarkError):
            run = parser.parse_interactive(text)
            run.parser_state.parse_conf.callbacks = callbacks
            run.resume_parse()
            found.update(seen)
    return found


def _up_to(tokens: int, samples: Iterator[tuple[str, int]]) -> Iterator[str]:
    while tokens > 0:
        text, size = next(samples)
        tokens -= size
        yield text


def cover_and_coin(parser: lark.Lark, grammar: Grammar, samples: int, seed: int) -> tuple[int, int]:
    batch = Drawer(Request(grammar, SizeRange(), seed, steering=Steering("cover"))).batch(0, samples)
    coin = _up_to(sum(batch.sizes), tossed(grammar, seed))
    return len(reduced(parser, batch.samples)), len(reduced(parser, coin))


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--samples", type=int, default=1000)
    arguments.add_argument("--seeds", type=int, default=3)
    arguments.add_argument("--explain", action="store_true", help="list what each suite leaves out")
    options = arguments.parse_args()
    if ROOT is None:
        sys.exit("This needs GRAMSAMPLE_CORPUS.")
    warnings.simplefilter("ignore", GramsampleWarning)
    print("| Grammar | Productions | Suite: texts | Suite: reduced | Suite: seconds | Cover | Coin |")
    print("|---" * 7 + "|")
    for entry in entries("lark"):
        if entry["parser"] != "lalr":
            continue
        parser = corpus_parser(entry)
        grammar, began = gramsample.load(parser), time.process_time()
        suite = gramsample.cover(grammar, seed=0)
        seconds, total, used = (
            time.process_time() - began,
            len(parser.rules),
            len(reduced(parser, suite)),
        )
        runs = [cover_and_coin(parser, grammar, options.samples, seed) for seed in range(options.seeds)]
        means = " | ".join(f"{mean(column):.1f}" for column in zip(*runs, strict=True))
        row = f"{total} | {len(suite)} | {used} ({used / total:.1%}) | {seconds:.1f} | {means}"
        print(f"| {entry['file'].stem} | {row} |", flush=True)
        if options.explain:
            print(suite.summary, file=sys.stderr)


if __name__ == "__main__":
    main()
