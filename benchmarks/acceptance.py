"""How many samples a corpus grammar's own Lark parser accepts: `python -m benchmarks.acceptance [NAME...]`.

A drawn word is in the grammar's language. So if the LALR table refuses its terminals, with no text and
no lexer involved, the cause is a conflict that Lark resolved.
"""

import sys
import warnings

import gramsample
from tests.corpus import ROOT, entries
from tests.spelling.oracles import corpus_parser, lexed, parses, sampled, table_takes

SAMPLES = 500
CHECKED = {"lalr": SAMPLES, "earley": 50}
"""Samples drawn with `check`. Earley takes minutes over an ambiguous grammar."""
SIZES = {"min_size": 1, "max_size": 60}


def row(entry):
    parser = corpus_parser(entry)
    grammar = gramsample.load(parser)
    pairs, unspelled = sampled(grammar, SAMPLES, **SIZES)
    verdicts = {text: parses(parser, text) for text, _ in pairs}
    rejected = [names for text, names in pairs if not verdicts[text]]
    conflicts = misread = 0
    if entry["parser"] == "lalr":
        conflicts = sum(not table_takes(parser, names) for names in rejected)
        misread = sum(table_takes(parser, names) and lexed(parser, text) != names for text, names in pairs)
    checked = gramsample.Sampler(grammar, seed=1, check=True, **SIZES).sample(CHECKED[entry["parser"]])
    kept = sum(verdicts.get(text) or parses(parser, text) for text in checked)
    return (
        entry["file"].stem,
        f"{entry['parser']}, {entry['lexer']}",
        entry["lalr_conflicts"] if entry["parser"] == "lalr" else "",
        f"{1 - len(rejected) / SAMPLES:.1%}",
        conflicts,
        len(rejected) - conflicts,
        misread if entry["parser"] == "lalr" else "",
        len(unspelled),
        f"{kept / len(checked):.0%}",
    )


def main():
    if ROOT is None:
        sys.exit("set GRAMSAMPLE_CORPUS to the corpus folder")
    warnings.simplefilter("ignore", gramsample.GramsampleWarning)
    heads = (
        "Grammar|Parser|Conflicts|Accepted|Refused by the table|Other rejections|Misread|No text|With check"
    )
    print(f"| {heads.replace('|', ' | ')} |\n|{'---|' * len(heads.split('|'))}")
    for entry in entries("lark"):
        if entry["file"].stem in sys.argv[1:] or not sys.argv[1:]:
            print(f"| {' | '.join(map(str, row(entry)))} |", flush=True)


if __name__ == "__main__":
    main()
