import json
import sys
from collections import Counter
from pathlib import Path

import pytest

import gramsample
from gramsample.errors import GramsampleError, OptionError
from gramsample.inspection import facts, search
from gramsample.inspection.plot import figure_of
from gramsample.inspection.report import ranges
from tests.corpus import CASES, EXAMPLES
from tests.cover.commands import run
from tests.cover.grammars import as_grammar, derivations_by_word, random_cfg, word_of

ENDLESS = 10**6


def record(text, format="lark", **options):
    return gramsample.inspect(gramsample.loads(text, format=format, **options))


@pytest.fixture
def narrow(monkeypatch):
    monkeypatch.setattr(facts, "DEFAULT_WIDTH", 5)
    monkeypatch.setattr(search, "_ROUNDS", (20, 100))


@pytest.mark.parametrize("seed", range(100))
def test_counts_and_ambiguity_agree_with_enumeration(seed, narrow):
    cfg = random_cfg(seed)
    truth = derivations_by_word(cfg, 3, ENDLESS)
    found = gramsample.inspect(as_grammar(cfg), seed=seed)
    assert found.summary
    rows = [row for row in found["counts"] if row["size"] <= 3]
    assert {row["size"]: int(row["count"]) for row in rows} == Counter(map(len, truth))
    for row in rows:
        total = sum(count for word, count in truth.items() if len(word) == row["size"])
        assert row["derivations"] == (None if total >= ENDLESS else str(total))
    ambiguous, witness = [word for word, count in truth.items() if count > 1], found["ambiguity"]["witness"]
    if ambiguous or (witness and witness["size"] <= 3):
        assert word_of(witness["text"]) in ambiguous
        assert witness["size"] == min(map(len, ambiguous))
        assert witness["derivations"][0] != witness["derivations"][1]


@pytest.mark.parametrize(
    ("text", "word", "derivations"),
    [
        ('start: e\ne: "-" e | e "!" | "x"', "-x!", {"e['-' e[e['x'] '!']]", "e[e['-' e['x']] '!']"}),
        ('start: a | b\na: "x"\nb: "x"', "x", {"start[a['x']]", "start[b['x']]"}),
        ('start: start | "x"', "x", {"start['x']", "start[start['x']]"}),
        ('start: a a\na: "x" |', "x", {"start[a['x'] a[]]", "start[a[] a['x']]"}),
        ('start: "x" e\ne: a | b\na:\nb:', "x", {"e[a[]]", "e[b[]]"}),
        ('start: "x"+ "x"+', "xxx", {"start[('x' 'x') ('x')]", "start[('x') ('x' 'x')]"}),
    ],
)
def test_ambiguity_as_written_is_shown_in_the_users_names(text, word, derivations, narrow):
    ambiguity = record(text)["ambiguity"]
    assert (ambiguity["status"], ambiguity["witness"]["text"]) == ("shown", word)
    assert set(ambiguity["witness"]["derivations"]) == derivations


def test_an_unambiguous_grammar_that_is_not_lalr_is_not_called_proved(narrow):
    assert record('start: "a" start "a" | "b" start "b" |')["ambiguity"]["status"] == "not seen"


def test_a_finite_grammar_is_proved_by_counting():
    ambiguity = record('start: a "x" "y" | b "x" "z"\na: "w"\nb: "w"')["ambiguity"]
    assert (ambiguity["status"], ambiguity["proof"]) == ("absent", "it has as many words as derivations")


def test_dead_and_unreachable_rules_are_named():
    found = record('start: "a" | loop\nloop: "b" loop\nisland: "c"')
    assert (found["rules"], found["dead_rules"]) == (["start", "loop"], ["loop"])
    assert found["unreachable_rules"] == ["island"]
    assert (found["sizes"], found["shortest"], found["longest"]) == ([1], 1, 1)


def test_a_grammar_of_huge_words_is_described_without_counting():
    doubling = "".join(f"l{level}: l{level + 1} l{level + 1}\n" for level in range(60))
    assert "too long to count" in record(f'start: l0 | l0 "a"\n{doubling}l60: "b"').summary


@pytest.mark.parametrize("name", ["arithmetic", "brackets", "equal_letters"])
def test_counts_hold_the_known_answers(name, monkeypatch):
    monkeypatch.setattr(facts, "DEFAULT_WIDTH", 20)
    known = json.loads((CASES / "counts.json").read_text())[f"{name}.lark"]
    rows = json.loads(run("inspect", CASES / f"{name}.lark", "--json").stdout)["counts"]
    checked = [row for row in rows if str(row["size"]) in known]
    assert len(checked) >= 2
    assert all(int(row["low"]) <= int(known[str(row["size"])]) <= int(row["high"]) for row in checked)


@pytest.mark.parametrize(
    ("sizes", "text"),
    [([4], "4"), ([1, 2], "1, 2"), ([0, 3, 4, 5], "0, 3..5"), ([1, 3, 5, 7, 9, 10], "1, 3, ..., 9, 10")],
)
def test_sizes_are_written_as_ranges(sizes, text):
    assert ranges(sizes) == text


def test_a_circuit_shows_a_model_that_two_terms_share():
    found = json.loads(run("inspect", CASES / "random_30x60.dnf", "--json").stdout)
    lines = (CASES / "random_30x60.dnf").read_text().splitlines()
    terms = [set(map(int, line.split()[:-1])) for line in lines if line[:1] not in "cp"]
    assert sum(term <= set(found["ambiguity"]["model"]) for term in terms) > 1
    assert "share the model" in run("inspect", CASES / "random_30x60.dnf").stdout


def test_the_plot_draws_the_counts(tmp_path):
    pytest.importorskip("matplotlib")
    grammar = gramsample.loads('start: start start | "x"', format="lark")
    words, derivations = figure_of(grammar, gramsample.inspect(grammar)["counts"]).axes[0].lines
    assert set(words.get_ydata()) == {0}
    assert [10**power for power in derivations.get_ydata()[:5]] == pytest.approx([1, 1, 2, 5, 14])
    run("inspect", EXAMPLES / "json.lark", "--plot", tmp_path / "plot.png")
    assert [path.read_bytes()[:4] for path in tmp_path.iterdir()] == [b"\x89PNG"]


def test_a_failed_write_leaves_the_old_plot_and_nothing_else(tmp_path, monkeypatch):
    pytest.importorskip("matplotlib")

    def full_disk(path, content):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    (tmp_path / "plot.svg").write_text("old")
    monkeypatch.setattr(Path, "write_bytes", full_disk)
    with pytest.raises(GramsampleError, match="No space left"):
        run("inspect", EXAMPLES / "json.lark", "--plot", tmp_path / "plot.svg")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(
    ("source", "name", "message"),
    [
        ("brackets.lark", "plot.png", "pip install matplotlib"),
        ("brackets.lark", "brackets.lark", "must end in .png"),
        ("brackets.lark", "nowhere/plot.png", "there is no folder"),
        ("random_30x60.dnf", "plot.png", "a circuit has one size"),
    ],
)
def test_a_plot_that_cannot_be_made_is_refused(source, name, message, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(OptionError, match=message):
        run("inspect", CASES / source, "--plot", tmp_path / name)
    assert not list(tmp_path.iterdir())
