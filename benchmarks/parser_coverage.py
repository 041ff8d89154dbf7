"""Branches of the standard library's parsers that 1,000 inputs from their RFC grammars reach."""

import argparse
import json
import re
import sys
import tomllib
import warnings
from collections.abc import Callable, Iterable
from contextlib import suppress
from email.headerregistry import HeaderRegistry
from importlib import import_module
from itertools import islice
from statistics import mean
from typing import NamedTuple
from unittest.mock import patch
from urllib import parse

import coverage
import hypothesis
import lark
from hypothesis.extra.lark import from_lark

import gramsample
from benchmarks.coin import tossed
from gramsample.automata.patterns.syntax import Pattern
from gramsample.text.model import Grammar
from tests.corpus import ROOT


def read_addresses(text: str) -> None:
    for address in HeaderRegistry()("To", text).addresses:
        str(address)


def read_uri(text: str) -> None:
    parse.clear_cache()
    parts = parse.urlparse(text)
    parse.urljoin("http://a/b/c/d;p?q", text)
    parse.urldefrag(text)
    parse.parse_qs(parts.query)
    parse.unquote(parts.path)
    _ = parts.geturl(), parts.username, parts.password, parts.hostname, parts.port


def read_json(text: str) -> None:
    with patch.object(json.decoder, "scanstring", json.decoder.py_scanstring):
        decoder = json.JSONDecoder()
        decoder.scan_once = json.scanner.py_make_scanner(decoder)
        decoder.decode(text)


class Target(NamedTuple):
    file: str
    start: str
    read: Callable[[str], object]
    modules: tuple[str, ...]

    def grammar(self) -> Grammar:
        return gramsample.load(ROOT / self.file, start=self.start)


TARGETS = {
    "tomllib": Target("abnf/toml.abnf", "toml", tomllib.loads, ("tomllib._parser", "tomllib._re")),
    "email.headerregistry": Target(
        "abnf/email_rfc5322.abnf",
        "address-list",
        read_addresses,
        ("email.headerregistry", "email._header_value_parser"),
    ),
    "urllib.parse": Target("abnf/uri_rfc3986.abnf", "URI-reference", read_uri, ("urllib.parse",)),
    "json": Target("abnf/json_rfc8259.abnf", "JSON-text", read_json, ("json.decoder", "json.scanner")),
}


def branches(target: Target, texts: Iterable[str]) -> tuple[int, int]:
    """How many of the parser's branches these texts take, and how many it has."""
    files = [import_module(name).__file__ for name in target.modules]
    parse.unquote("%41")  # Its first call builds a table, which would count for the first generator alone.
    tracer = coverage.Coverage(data_file=None, branch=True, include=files, config_file=False)
    with tracer.collect():
        for text in texts:
            with suppress(Exception):
                target.read(text)
    exits = [pair for file in files for pair in tracer.branch_stats(file).values()]
    return sum(taken for _, taken in exits), sum(total for total, _ in exits)


def as_lark(grammar: Grammar) -> lark.Lark:
    """The same productions in Lark's notation, since `from_lark` cannot read ABNF."""
    names = {name: f"T{number}" for number, name in enumerate(grammar.terminals)}
    bodies: dict[str, list[tuple[str, ...]]] = {}
    for production in grammar.productions:
        bodies.setdefault(production.head, []).append(production.body)
    names |= {head: f"r{number}" for number, head in enumerate(bodies)}
    lines = [
        f"{names[name]}: {_lark_regex(terminal.pattern)}" for name, terminal in grammar.terminals.items()
    ]
    for head, group in bodies.items():
        lines.append(f"{names[head]}: {' | '.join(' '.join(map(names.get, body)) for body in group)}")
    return lark.Lark("\n".join(lines), start=names[grammar.start])


def _lark_regex(pattern: Pattern) -> str:
    """Lark undoes hexadecimal escapes before the pattern is compiled, so ASCII ones become octal."""
    octal = re.sub(
        r"\\(?:x|u00|U000000)([0-7][0-9a-fA-F])|\\?([\x00-\x1f/\"])|\\.",
        lambda match: (
            f"\\{int(match[1], 16) if match[1] else ord(match[2]):03o}" if match.lastindex else match[0]
        ),
        pattern.regex,
    )
    return f"/{octal}/" + "i" * bool(pattern.flags & re.IGNORECASE)


def from_hypothesis(grammar: Grammar, count: int, seed: int) -> list[str]:
    texts = []

    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=count, database=None, deadline=None, suppress_health_check=list(hypothesis.HealthCheck)
    )
    @hypothesis.given(from_lark(as_lark(grammar)))
    def collect(text: str) -> None:
        texts.append(text)

    collect()
    return texts


GENERATORS: dict[str, Callable[[Grammar, int, int], list[str]]] = {
    "cover": lambda grammar, count, seed: gramsample.Sampler(grammar, distribution="cover", seed=seed).sample(
        count
    ),
    "uniform": lambda grammar, count, seed: gramsample.Sampler(grammar, seed=seed).sample(count),
    "coin": lambda grammar, count, seed: [text for text, _ in islice(tossed(grammar, seed), count)],
    "from_lark": from_hypothesis,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=1000)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--generators", nargs="+", choices=GENERATORS, default=list(GENERATORS))
    options = parser.parse_args()
    if ROOT is None:
        sys.exit("This needs GRAMSAMPLE_CORPUS.")
    warnings.simplefilter("ignore")
    print(f"| Parser | Branches | {' | '.join(options.generators)} |")
    print("|---" * (2 + len(options.generators)) + "|")
    for name, target in TARGETS.items():
        grammar, cells = target.grammar(), []
        for generator in options.generators:
            runs = [GENERATORS[generator](grammar, options.samples, seed) for seed in range(options.seeds)]
            taken, totals = zip(*(branches(target, texts) for texts in runs), strict=True)
            cells.append(f"{mean(taken):.1f} ({min(taken)} to {max(taken)})")
        print(f"| `{name}` | {totals[0]} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
