"""How many samples the corpus grammars' own parsers accept: `python -m benchmarks.acceptance [NAME...]`."""

import gc
import sys
import time
import warnings

import gramsample
from tests.corpus import ROOT, entries
from tests.spelling.oracles import corpus_parser, lexed, new_parser, parses, sampled

SAMPLES, LARGE = 500, 1000
SIZES = {"min_size": 1, "max_size": 60}


def timed(function):
    """The least of three runs."""
    seconds = []
    for _ in range(3):
        gc.collect()
        began = time.process_time()
        function()
        seconds.append(time.process_time() - began)
    return min(seconds)


def row(entry):
    parser = corpus_parser(entry)
    grammar = gramsample.load(parser)
    pairs, unspelled = sampled(grammar, SAMPLES, **SIZES)
    accepted = sum(parses(parser, text) for text, _ in pairs)
    cells = [entry["file"].stem, f"{entry['parser']}, {entry['lexer']}", accepted, len(unspelled)]
    if entry["parser"] != "lalr":
        return [*cells, "", "", "", ""]
    cells.append(sum(lexed(parser, text) != names for text, names in pairs))
    began = time.process_time()
    guarantee = gramsample.Sampler(grammar, min_size=LARGE - 10, max_size=LARGE, seed=1).guarantee
    cells.append(f"{guarantee}, {time.process_time() - began:.1f} s")
    own = timed(lambda: gramsample.Sampler(gramsample.load(parser), seed=1, **SIZES))
    peer = timed(lambda: new_parser(entry))
    return [*cells, f"{own:.2f} s", f"{own / peer:.1f}"]


def main():
    if ROOT is None:
        sys.exit("set GRAMSAMPLE_CORPUS to the corpus folder")
    warnings.simplefilter("ignore", gramsample.GramsampleWarning)
    heads = f"Grammar|Parser|Accepted|Redrawn|Misread|Size {LARGE:,}|Set-up|Set-up / Lark's"
    print(f"| {heads.replace('|', ' | ')} |\n|{'---|' * len(heads.split('|'))}")
    for entry in entries("lark"):
        if entry["file"].stem in sys.argv[1:] or not sys.argv[1:]:
            print(f"| {' | '.join(map(str, row(entry)))} |", flush=True)


if __name__ == "__main__":
    main()
