"""Branches of real parsers that `fuzz` reaches: blind, guided, and guided from their own tests."""

import argparse
import ast
import logging
import resource
import sys
import tempfile
import time
import warnings
from contextlib import suppress
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import graphql
import javalang
import pycparser
import sqlglot

import gramsample
from benchmarks.parser_coverage import Target, branches
from tests.corpus import ROOT

BLIND, GUIDED = 2000, 20_000


class Parser(NamedTuple):
    target: Target
    rejects: tuple[type[Exception], ...]
    tests: tuple[str, ...] = ()
    """Where its source distribution has inputs: one on each line, or as the strings of a Python file."""


PARSERS = {
    "sqlglot": Parser(
        Target(
            "antlr/SQLiteParser.g4",
            "parse",
            lambda text: sqlglot.parse(text, read="sqlite"),
            ("sqlglot.parser", "sqlglot.tokens", "sqlglot.tokenizer_core", "sqlglot.parsers.sqlite"),
        ),
        (sqlglot.errors.SqlglotError,),
        ("sqlglot-*/tests/fixtures/identity.sql", "sqlglot-*/tests/dialects/test_sqlite.py"),
    ),
    "pycparser": Parser(
        Target(
            "antlr/CParser.g4",
            "compilationUnit",
            lambda text: pycparser.CParser().parse(text),
            ("pycparser.c_parser", "pycparser.c_lexer", "pycparser.ast_transforms"),
        ),
        (pycparser.c_parser.ParseError,),
        ("pycparser-*/tests/test_c_parser.py",),
    ),
    # Nothing was tuned on these two.
    "graphql-core": Parser(
        Target(
            "antlr/GraphQL.g4",
            "document",
            graphql.parse,
            ("graphql.language.parser", "graphql.language.lexer", "graphql.language.block_string"),
        ),
        (graphql.GraphQLError,),
    ),
    "javalang": Parser(
        Target(
            "wild/java/JavaParser.g4",
            "compilationUnit",
            javalang.parse.parse,
            ("javalang.parser", "javalang.tokenizer"),
        ),
        (javalang.parser.JavaParserBaseException, javalang.tokenizer.LexerError),
    ),
}


def own_tests(parser, sdists):
    texts = []
    for path in (path for pattern in parser.tests for path in sdists.glob(pattern)):
        source = path.read_text(encoding="utf-8")
        if path.suffix == ".py":
            values = (node.value for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Constant))
            texts += (value for value in values if isinstance(value, str) and " " in value)
        else:
            texts += source.splitlines()
    return list(dict.fromkeys(texts))


def seconds():
    """Processor time of this process, and of the targets that it has run."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time(), children.ru_utime + children.ru_stime


def guided(parser, grammar, seed, texts=()):
    """The branches that the corpus takes afterwards, the failures, and the two times."""
    with tempfile.TemporaryDirectory() as folder:
        for number, text in enumerate(texts):
            Path(folder, str(number)).write_bytes(text.encode())
        before = seconds()
        failures = gramsample.fuzz(
            grammar,
            parser.target.read,
            guided=True,
            corpus=folder,
            crashes_only=True,
            rejects=parser.rejects,
            samples=GUIDED - len(texts),
            seed=seed,
            jobs=1,
            timeout=1,
        )
        spent = [after - earlier for earlier, after in zip(before, seconds(), strict=True)]
        kept = [path.read_bytes().decode() for path in Path(folder).iterdir()]
    crashes = [each.original for each in failures if each.kind == "exception"]
    return branches(parser.target, kept + crashes)[0], failures, *spent


def spread(values):
    return f"{mean(values):,.0f} ({min(values):,} to {max(values):,})"


def main():
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--seeds", type=int, nargs="+", default=[11, 12, 13])
    arguments.add_argument("--parsers", nargs="+", choices=PARSERS, default=list(PARSERS))
    arguments.add_argument("--sdists", type=Path, help="a folder with the unpacked sqlglot and pycparser")
    options = arguments.parse_args()
    if ROOT is None:
        sys.exit("This needs GRAMSAMPLE_CORPUS.")
    warnings.simplefilter("ignore")
    logging.disable()
    for name in options.parsers:
        parser, seeds = PARSERS[name], options.seeds
        target, grammar = parser.target, parser.target.grammar()
        with suppress(Exception):
            target.read("")  # What its first call sets up would count for the first row alone.
        print(f"\n{name}, with {branches(target, [])[1]:,} branches")
        suite = gramsample.cover(grammar, seed=seeds[0])
        print(f"The suite of {len(suite)} texts: {branches(target, suite)[0]:,}")
        for count in BLIND, GUIDED:
            runs = (
                gramsample.Sampler(grammar, distribution="cover", seed=seed).sample(count) for seed in seeds
            )
            print(
                f"Blind, {count:,} inputs: {spread([branches(target, texts)[0] for texts in runs])}",
                flush=True,
            )
        taken, failures, own, traced = zip(*(guided(parser, grammar, seed) for seed in seeds), strict=True)
        print(
            f"Guided: {spread(taken)}; {mean(own):.0f} s, beside {mean(traced):.0f} s in the traced target",
            flush=True,
        )
        if texts := own_tests(parser, options.sdists) if options.sdists else []:
            taken, more, _, _ = zip(*(guided(parser, grammar, seed, texts) for seed in seeds), strict=True)
            print(
                f"Its {len(texts):,} tests: {branches(target, texts)[0]:,}; guided from them: {spread(taken)}"
            )
            failures += more
        for text, summary in {each.text: each.summary for found in failures for each in found}.items():
            print(f"    {text!r}: {summary}", flush=True)


if __name__ == "__main__":
    main()
