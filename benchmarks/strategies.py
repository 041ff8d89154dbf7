"""`from_cfg` beside Hypothesis's `from_lark`: `python -m benchmarks.strategies [PART...]`.

The parts are speed, spread, shrinking and corpus.
Both get the same `lark.Lark` and their default options. Times are CPU seconds under `@given`. Whether
the parser accepts a text is found afterwards, off the clock.
"""

import contextlib
import json
import random
import sys
import time
import warnings
from collections import Counter

import lark
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st
from hypothesis.extra.lark import from_lark

import gramsample
from gramsample.strategies import from_cfg
from tests.corpus import CASES, EXAMPLES, entries
from tests.hypothesis_strategies.running import candidates, has_object_in_array
from tests.spelling.oracles import corpus_parser

EXAMPLES_A_RUN = 500
SECONDS_A_RUN = 20


class OutOfTime(KeyboardInterrupt):
    """Hypothesis lets this through."""


def run(strategy, count=EXAMPLES_A_RUN, number=1):
    """The examples, the seconds to validate the strategy, and the seconds to draw them."""
    texts = []
    began = time.process_time()
    strategy.validate()
    ready = time.process_time()

    @seed(number)
    @settings(max_examples=count, database=None, deadline=None, suppress_health_check=list(HealthCheck))
    @given(strategy)
    def collect(text):
        texts.append(text)
        if time.process_time() > ready + SECONDS_A_RUN:
            raise OutOfTime

    with contextlib.suppress(OutOfTime):
        collect()
    return texts, ready - began, time.process_time() - ready


def parsers():
    yield "arithmetic", lark.Lark.open(str(CASES / "arithmetic.lark"))
    yield "JSON", lark.Lark.open(str(EXAMPLES / "json.lark"), parser="lalr")
    for entry in entries("lark"):
        if entry["file"].stem in ("sql", "python3"):
            yield entry["file"].stem, corpus_parser(entry)


def parses(parser, text):
    try:
        parser.parse(text)
    except (lark.LarkError, IndexError, AssertionError):  # Lark's indenter raises the last two.
        return False
    return True


def speed():
    print("| Grammar | Strategy | Set-up, s | Accepted | Accepted a second | Their bytes a second |")
    print("|---|---|---|---|---|---|")
    for name, parser in parsers():
        # from_lark cannot indent, but wants some text for the two terminals.
        explicit = {"_INDENT": st.just("    "), "_DEDENT": st.just("")} if parser.options.postlex else None
        rates = []
        for make in (from_cfg, from_lark):
            texts, set_up, seconds = run(make(parser, explicit=explicit))
            accepted = [text for text in texts if parses(parser, text)]
            rate, volume = len(accepted) / seconds, len("".join(accepted).encode()) / seconds
            rates.append((rate, volume))
            share = f"{len(accepted) / len(texts):.0%}"
            print(f"| {name} | `{make.__name__}` | {set_up:.2f} | {share} | {rate:,.1f} | {volume:,.0f} |")
        ratios = [f"{ours / theirs:,.1f}" if theirs else "none" for ours, theirs in zip(*rates, strict=True)]
        print(f"| {name} | ratio | | | {ratios[0]} | {ratios[1]} |", flush=True)


def distance(texts, words):
    """Total variation from the uniform distribution on the words."""
    counts = Counter(texts)
    return sum(abs(counts[word] / len(texts) - 1 / len(words)) for word in words) / 2


def balanced(size):
    words = [""]
    for _ in range(size):
        longer = (word + bracket for word in words for bracket in "()")
        words = [word for word in longer if word.count(")") <= word.count("(") <= size // 2]
    return words


def brackets_of_one_size(size):
    """`s: s s | "(" s ")" | "(" ")"` with a rule for each size, since from_lark cannot be given one."""
    rules = [f"start: s{size}", 's2: "(" ")"']
    for whole in range(4, size + 1, 2):
        pairs = (f"s{left} s{whole - left}" for left in range(2, whole, 2))
        rules.append(f's{whole}: "(" s{whole - 2} ")" | {" | ".join(pairs)}')
    return lark.Lark("\n".join(rules))


def spread():
    size, runs = 10, 50
    parser, words = brackets_of_one_size(size), balanced(size)
    print(f"\n| Strategy | Examples | Total variation on {len(words)} words | That of a fair sample |")
    print("|---|---|---|---|")
    for make in (from_cfg, from_lark):
        texts = [text for number in range(runs) for text in run(make(parser), 100, number)[0]]
        fair = [random.Random(each).choices(words, k=len(texts)) for each in range(100)]
        noise = sum(distance(each, words) for each in fair) / len(fair)
        print(f"| `{make.__name__}` | {len(texts):,} | {distance(texts, words):.3f} | {noise:.3f} |")
    texts = run(from_cfg(CASES / "arithmetic.lark", size=101), 300)[0]
    print(f"\nDistinct, of {len(texts)} arithmetic examples of size 101: {len(set(texts))}\n")


def shrinking():
    print("| Grammar | Fails if | Results of 10 seeds | Median s | Most s |\n|---|---|---|---|---|")
    for path, name, fails in (
        (CASES / "arithmetic.lark", "it contains `)*(`", lambda text: ")*(" in text),
        (
            EXAMPLES / "json.lark",
            "an array has an object",
            lambda text: has_object_in_array(json.loads(text)),
        ),
    ):
        results, seconds = Counter(), []
        for number in range(10):
            began = time.process_time()
            results[candidates(from_cfg(path, max_size=81), fails, number, tuple(Phase))[-1]] += 1
            seconds.append(time.process_time() - began)
        found = ", ".join(f"`{text}` {times} times" for text, times in results.most_common())
        print(
            f"| {path.stem} | {name} | {found} | {sorted(seconds)[5]:.1f} | {max(seconds):.1f} |", flush=True
        )


def at_default_settings(strategy):
    texts = []

    @settings(settings.get_profile("default"), database=None)
    @given(strategy)
    def collect(text):
        texts.append(text)

    collect()
    return texts


def corpus():
    """With every health check and the deadline on."""
    print("\n| Grammar | Examples | Accepted | Seconds, with set-up |\n|---|---|---|---|")
    cases = [(entry["file"].stem, corpus_parser(entry), {"max_size": 60}) for entry in entries("lark")]
    cases.append(
        ("JSON, size 1001", lark.Lark.open(str(EXAMPLES / "json.lark"), parser="lalr"), {"size": 1001})
    )
    for name, parser, sizes in cases:
        began = time.process_time()
        texts = at_default_settings(from_cfg(parser, **sizes))
        seconds = time.process_time() - began
        accepted = sum(parses(parser, text) for text in texts)
        print(f"| {name} | {len(texts)} | {accepted} | {seconds:.1f} |", flush=True)


def main():
    warnings.simplefilter("ignore", gramsample.GramsampleWarning)
    for part in (speed, spread, shrinking, corpus):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()


if __name__ == "__main__":
    main()
