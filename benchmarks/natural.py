"""The natural distribution, judged by real tools: Python's compiler, tomllib, json and SQLite."""

import io
import json
import sqlite3
import sysconfig
import time
import tokenize
import tomllib
import warnings
from contextlib import closing, suppress
from pathlib import Path

import hypothesis
import lark

import gramsample
from benchmarks import sqlite_hooks
from examples import running_programs
from tests.corpus import EXAMPLES, entries

SAMPLES = 1000
RUN = 30  # Tokens in a row that count as a copy.


def corpus(name, **options):
    (entry,) = (entry for entry in entries("lark", "antlr", "abnf") if entry["file"].name == name)
    return gramsample.load(entry["file"], start=entry["start"], **options)


def share(test, texts):
    return sum(map(bool, map(test, texts))) / len(texts)


def compiles(text):
    with suppress(SyntaxError), warnings.catch_warnings(action="ignore"):
        return compile(text, "<sample>", "exec", dont_inherit=True)


def runs_of_tokens(text):
    """By Python's own tokeniser. Line ends and indentation count as tokens, whatever their text."""
    tokens = []
    with suppress(tokenize.TokenError, SyntaxError):
        for token in tokenize.generate_tokens(io.StringIO(text).readline):
            if token.type not in (tokenize.COMMENT, tokenize.NL):
                tokens.append(token.string.strip() or token.type)
    return {tuple(tokens[at : at + RUN]) for at in range(len(tokens) - RUN + 1)}


def megabyte(paths):
    chosen, size = [], 0
    for path in sorted(paths):
        if size < 10**6:
            chosen.append(path)
            size += path.stat().st_size
    return chosen, size


def like_python():
    grammar = corpus("python3.lark", indent=True)
    gramsample.parse(grammar, gramsample.Sampler(grammar, size=20, seed=1).sample(1)[0])
    projects = {
        "The standard library": Path(sysconfig.get_path("stdlib")).glob("*.py"),
        "Lark": Path(lark.__file__).parent.rglob("*.py"),
        "Hypothesis": Path(hypothesis.__file__).parent.rglob("*.py"),
    }
    print(f"| Like | MB | `compile()` accepts | Distinct | Copy {RUN} tokens | Learning / parsing |")
    print("|---|---|---|---|---|---|")
    for name, paths in projects.items():
        files, size = megabyte(paths)
        began = time.process_time()
        for file in files:
            with suppress(gramsample.ParseError):
                gramsample.parse(grammar, file)
        parsed = time.process_time()
        sampler = gramsample.Sampler(grammar, min_size=60, max_size=100, like=files, seed=1)
        ratio = (time.process_time() - parsed) / (parsed - began)
        texts = sampler.sample(SAMPLES)
        seen = set().union(*(runs_of_tokens(file.read_text(encoding="utf-8")) for file in files))
        copies = share(lambda text, seen=seen: runs_of_tokens(text) & seen, texts)
        row = f"{share(compiles, texts):.1%} | {len(set(texts)):,} | {copies:.1%} | {ratio:.2f}x"
        print(f"| {name} | {size / 1e6:.1f} | {row} |", flush=True)


def is_toml_table(text):
    with suppress(tomllib.TOMLDecodeError):
        return tomllib.loads(text)


def has_two_items(value):
    items = list(value.values()) if isinstance(value, dict) else value if isinstance(value, list) else []
    return len(items) > 1 or any(map(has_two_items, items))


def without_examples():
    judges = {
        "toml.abnf": ("`tomllib` gives a table that is not empty", is_toml_table),
        "json_rfc8259.abnf": (
            "An array or an object has two items",
            lambda text: has_two_items(json.loads(text)),
        ),
    }
    print("\n| Grammar | Test | Sizes | `uniform` | `natural` |\n|---|---|---|---|---|")
    for name, (description, judge) in judges.items():
        for label, sizes in ("default", {}), ("100", {"size": 100}):
            samplers = (
                gramsample.Sampler(corpus(name), distribution=each, seed=1, **sizes)
                for each in ("uniform", "natural")
            )
            shares = " | ".join(f"{share(judge, sampler.sample(SAMPLES)):.0%}" for sampler in samplers)
            print(f"| {name} | {description} | {label} | {shares} |", flush=True)


def executes(text):
    with closing(sqlite3.connect(":memory:")) as database, suppress(sqlite3.Error):
        database.executescript(sqlite_hooks.SCHEMA)
        # Only these two can name a file.
        database.set_authorizer(
            lambda action, *_: int(action in (sqlite3.SQLITE_ATTACH, sqlite3.SQLITE_DETACH))
        )
        database.set_progress_handler(lambda: 1, 10**6)
        return database.executescript(text)


def sqlite_figures(count, seed):
    """The share that executes, and the parser rules that those use and that there are."""
    grammar, whole = corpus("SQLiteParser.g4", token=sqlite_hooks.POOLS), corpus("SQLiteParser.g4")
    options = {"weight": sqlite_hooks.WEIGHTS, "hooks": sqlite_hooks.HOOKS, "seed": seed}
    texts = gramsample.Sampler(grammar, min_size=20, max_size=60, distribution="natural", **options).sample(
        count
    )
    executed = list(filter(executes, texts))
    rules, used = set(gramsample.inspect(whole)["rules"]), set()
    nodes = [gramsample.parse(whole, text) for text in executed]
    for node in nodes:
        used.add(node.name)
        nodes += node.children
    return len(executed) / count, len(used & rules), len(rules)


def with_hooks(has_corpus):
    if has_corpus:
        executed, used, rules = sqlite_figures(SAMPLES, seed=2)
        lines = len(Path(sqlite_hooks.__file__).read_text(encoding="utf-8").splitlines())
        print(
            f"\nSQLite {sqlite3.sqlite_version} executes {executed:.1%}, "
            f"which use {used} of {rules} rules; {lines} lines."
        )
    programs = running_programs.programs(SAMPLES, seed=2)
    for program in programs:
        running_programs.run(program)
    print(f"\nAll {len(programs):,} programs ran; {len(set(programs)):,} are distinct.")


def speed(has_corpus):
    grammars = {name: gramsample.load(EXAMPLES / name) for name in ("json.lark", "arithmetic.lark")}
    if has_corpus:
        grammars["python3.lark"] = corpus("python3.lark", indent=True)
        grammars |= {name: corpus(name) for name in ("CParser.g4", "json_rfc8259.abnf", "toml.abnf")}
    print("\n| Grammar | `uniform`, a second | `natural` | Ratio | Set-up of `uniform` | Of `natural` |")
    print("|---|---|---|---|---|---|")
    for name, grammar in grammars.items():
        gramsample.Sampler(grammar, distribution="cover", seed=1).sample(1)
        samplers, set_ups, rates = [], [], [0, 0]
        for distribution in "uniform", "natural":
            began = time.process_time()
            samplers.append(
                gramsample.Sampler(grammar, min_size=99, max_size=101, distribution=distribution, seed=1)
            )
            samplers[-1].sample(1)
            set_ups.append(time.process_time() - began)
        for place in [0, 1] * 5:
            began, count = time.process_time(), 0
            while time.process_time() < began + 0.3:
                count += len(samplers[place].sample(count // 2 + 20))
            rates[place] = max(rates[place], count / (time.process_time() - began))
        row = f"{rates[0]:,.0f} | {rates[1]:,.0f} | {rates[1] / rates[0]:.2f}x"
        row += f" | {set_ups[0]:.2f} s | {set_ups[1]:.2f} s"
        print(f"| {name} | {row} |", flush=True)


def main():
    warnings.simplefilter("ignore", gramsample.GramsampleWarning)
    if has_corpus := bool(entries("lark")):
        like_python()
        without_examples()
    with_hooks(has_corpus)
    speed(has_corpus)


if __name__ == "__main__":
    main()
