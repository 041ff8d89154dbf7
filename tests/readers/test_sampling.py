"""From a file in each format to counts and samples, judged by other people's parsers."""

import json
import re

import abnf
import pytest

from gramsample import Sampler, count, load
from tests.corpus import ROOT, each_entry, needs_corpus
from tests.readers.oracle import quietly
from tests.readers.samples import LISTS, format_of, lists_of_size


@pytest.mark.parametrize("kind", LISTS)
def test_one_language_has_the_same_counts_in_every_format(kind):
    grammar = quietly(LISTS[kind].encode(), format=format_of(kind), unit="char")
    expected = lists_of_size(40)
    for size in range(5) if kind == "regex" else [*range(9), 40]:
        assert count(grammar, size=size, seed=1).value == expected[size]


def samples_of(entry):
    return Sampler(load(entry["file"], start=entry["start"]), seed=1).sample(100)


def for_the_abnf_package(text):
    """It takes no indented rule and none with a core rule's name, so the grammar's own get a prefix."""
    text = re.sub(r"(?m)^ +(?=[\w-]+ *=)", "", text)
    own = {name.lower() for name in re.findall(r"(?m)^([\w-]+) *=", text)}
    words = r'"[^"\n]*"|;.*|%[\w.-]+|[A-Za-z][\w-]*'
    return re.sub(words, lambda word: "own-" * (word[0].lower() in own) + word[0], text)


@each_entry("abnf")
def test_the_abnf_package_accepts_the_samples_of_real_grammars(entry):
    class Rule(abnf.Rule):
        pass

    Rule.load_grammar(for_the_abnf_package(entry["file"].read_text(encoding="utf-8")))
    for sample in samples_of(entry):
        assert Rule(f"own-{entry['start']}").parse_all(sample).value == sample


@needs_corpus
def test_python_reads_the_samples_of_the_json_rfc():
    samples = samples_of({"file": ROOT / "abnf/json_rfc8259.abnf", "start": "JSON-text"})
    assert len({json.dumps(json.loads(sample)) for sample in samples}) > 80


@each_entry("gbnf")
def test_real_gbnf_grammars_give_varied_samples(entry):
    samples = samples_of(entry)
    assert len(set(samples)) > 80
    if entry["file"].stem == "json":
        assert all(isinstance(json.loads(sample), dict) for sample in samples)
