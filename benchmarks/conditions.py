"""Conditions: against brute force and closed forms, on real grammars, and beside Fandango.

python -m benchmarks.conditions [PART ...]
"""

import argparse
import logging
import math
import re
import time
import warnings
from collections import Counter

import gramsample
from benchmarks.processes import GRAMSAMPLE, timed
from benchmarks.speed import rates
from benchmarks.tables import row, table
from tests.conditions import brute_force, closed_forms, real_tasks
from tests.corpus import EXAMPLES, ROOT

PAIRS, SEEDS, CHECKED, WANTED = 2000, 10, 20, 200
RARE = [
    ("token", 201, 'count("null") >= 75'),
    ("char", 100, "fits('[{\"id\": 12345, ', ...)"),
    ("token", 201, "depth(array) >= 85"),
    ("token", 201, "depth(array) >= 70 and contains('\"id\": 1') and 0 <= int(NUMBER) <= 65535"),
]
# Rules, the start of each last; our sizes and condition; Fandango's; and a judge that is neither.
DIGITS = "<digit> ::= " + " | ".join(f'"{digit}"' for digit in range(10))
LETTERS = "<letter> ::= " + " | ".join(f'"{letter}"' for letter in "abcdefghijklmnopqrstuvwxyz")
EXPRESSIONS = f"""
<start> ::= <expr>
<expr> ::= <term> | <term> "+" <expr>
<term> ::= <factor> | <factor> "*" <term>
<factor> ::= <digit> | <group>
<group> ::= "(" <expr> ")"
{DIGITS}"""
RECORDS = f"""
<start> ::= <row> | <row> <start>
<row> ::= <name> "," <age> ";"
<name> ::= <letter> | <letter> <name>
<age> ::= <digit> | <digit> <age>
{LETTERS}
{DIGITS}"""
ADDRESSES = f"""
<start> ::= <host> ":" <port> "/" <host>
<host> ::= <letter> | <letter> <host>
<port> ::= <digits>
<digits> ::= <digit> | <digit> <digits>
{LETTERS}
{DIGITS}"""
TASKS = {
    "A port in a range": (
        ADDRESSES,
        "1024 <= int(port) <= 65535",
        "1024 <= int(<port>) and int(<port>) <= 65535",
        lambda text: 1024 <= int(re.search(r":(\d+)/", text)[1]) <= 65535,
    ),
    "A prefix": (
        ADDRESSES,
        'fits("ab", ...)',
        'str(<start>).startswith("ab")',
        lambda text: text.startswith("ab"),
    ),
    "Three groups or more": (
        EXPRESSIONS,
        "count(group) >= 3",
        'str(<start>).count("(") >= 3',
        lambda text: text.count("(") >= 3,
    ),
    "A part of the text": (
        EXPRESSIONS,
        'contains("+7*")',
        '"+7*" in str(<start>)',
        lambda text: "+7*" in text,
    ),
    "Short names and adult ages": (
        RECORDS,
        "len(name) <= 8 and matches(r'[a-z]+,(1[89]|[2-9][0-9]);', row)",
        "len(str(<name>)) <= 8\nwhere forall <r> in <row>: len(str(<r>.<age>)) == 2 and int(<r>.<age>) >= 18",
        lambda text: bool(re.fullmatch(r"([a-z]{1,8},(1[89]|[2-9][0-9]);)+", text)),
    ),
}


def pairs():
    """Not those of the tests."""
    print(f"\nRandom pairs: {brute_force.tally(1000, PAIRS)}")


def rare():
    table("JSON", "Condition", "One word in", "Samples a second", "Without it", "Ratio")
    for unit, size, where in RARE:
        grammars = [gramsample.load(EXAMPLES / "json.lark", unit=unit, where=each) for each in (where, None)]
        kept, every = (gramsample.count(each, size=size).log10 for each in grammars)
        samplers = [gramsample.Sampler(each, size=size, seed=1) for each in grammars]
        ours, plain = (rates(lambda each=each: each.sample(2000))[0] for each in samplers)
        row(
            f"{size} {unit}",
            where,
            f"10^{every - kept:.0f}",
            f"{ours:,.0f}",
            f"{plain:,.0f}",
            f"{ours / plain:.2f}",
        )


def real():
    table("Grammar", "Conditions at size 100", "Label", "First sample", "Memory", "Accepted")
    for task in real_tasks.TASKS if ROOT else ():
        flags = [f"--{name}" + f"={value}" * (value is not True) for name, value in task.reading.items()]
        run = timed(
            *GRAMSAMPLE, "sample", ROOT / task.file, *flags, "-n", 100, "-k", 1, "--where", task.where
        )
        grammar = gramsample.load(ROOT / task.file, where=task.where, **task.reading)
        sampler = gramsample.Sampler(grammar, size=100, seed=1)
        accepted = sum(map(task.holds, sampler.trees(CHECKED)))
        cells = (
            sampler.guarantee,
            f"{run.seconds:.1f} s",
            f"{run.megabytes:.0f} MB",
            f"{accepted} of {CHECKED}",
        )
        row(task.file, task.where, *cells)


def patterns():
    table("Grammar", "Condition", "Size", "Share", "Label", "Interval holds", "Worst error", "Mean time")
    for case in closed_forms.spaced_letters(41, 45), closed_forms.spaced_brackets(100):
        began = time.process_time()
        counts = [gramsample.count(case.load(), size=case.size, seed=seed, jobs=1) for seed in range(SEEDS)]
        row(
            *(case.name, case.where, case.size, f"{case.count / case.among:.0%}"),
            ", ".join(Counter(count.guarantee for count in counts)),
            f"{sum(count.low <= case.count <= count.high for count in counts)} of {SEEDS}",
            f"{max(abs(count.value / case.count - 1) for count in counts):.1%}",
            f"{(time.process_time() - began) / SEEDS:.1f} s",
        )


def fandango():
    """Valid, distinct inputs a second. Ours have the sizes of the middle half of Fandango's, or longer."""
    from fandango import Fandango

    table("Task", "Sizes", "Ours", "Fandango", "Ratio", "With our set-up")
    for name, (rules, ours, theirs, is_valid) in TASKS.items():
        peer = Fandango(
            f"{rules}\nwhere {theirs}\n", use_stdlib=False, use_cache=False, logging_level=logging.ERROR
        )
        began = time.process_time()
        texts = {*map(str, peer.fuzz(desired_solutions=WANTED, random_seed=1))}
        rate = sum(map(is_valid, texts)) / (time.process_time() - began)
        lengths = sorted(map(len, texts))
        least = lengths[len(lengths) // 4]
        most = max(lengths[3 * len(lengths) // 4], least + 10)
        began = time.process_time()
        grammar = gramsample.loads(rules, format="bnf", where=ours)
        sampler = gramsample.Sampler(grammar, min_size=least, max_size=most, seed=1)
        sampler.sample(1)
        ready = time.process_time()
        texts = {*sampler.sample(100_000)}
        done = time.process_time()
        assert all(map(is_valid, texts))
        own = len(texts) / (done - ready)
        ratios = (f"{math.floor(each / rate):,}x" for each in (own, len(texts) / (done - began)))
        row(name, f"{least}..{most}", f"{own:,.0f}", f"{rate:,.0f}", *ratios)


def main():
    parts = {part.__name__: part for part in (rare, real, patterns, fandango, pairs)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=", ".join(parts))
    warnings.simplefilter("ignore", gramsample.GramsampleWarning)
    for name in parser.parse_args().parts or parts:
        parts[name]()


if __name__ == "__main__":
    main()
