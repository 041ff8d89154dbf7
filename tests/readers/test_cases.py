"""Small files that were once misread or refused, one for each kind of fault, through the command."""

import re

import pytest

from gramsample import Sampler, count, load, loads
from tests.cli.in_process import call
from tests.corpus import CASES
from tests.readers.samples import LISTS, format_of, lists_of_size


@pytest.fixture(autouse=True)
def _in_the_folder(monkeypatch):
    monkeypatch.chdir(CASES / "faults")


SUMS = {"0", "1", "0+0", "0+1", "1+0", "1+1"}
BITS = {f"{number:03b}" for number in range(8)}


@pytest.mark.parametrize(
    ("arguments", "words", "message"),
    [
        ("hex.ebnf", {"a b"}, ""),
        ("option.ebnf", {"1", "1b"}, ""),
        ("iso.ebnf -n ..5", {"a", "a,a", "a,a,a"}, ""),
        ("spaced_star.bnf -n ..3", {"a", "ab", "abb"}, ""),
        ("counted.bnf", BITS, ""),
        ("braces.bnf", {"0{0}", "0{1}", "1{0}", "1{1}"}, "1:13: .*--format ebnf"),
        ("braces.bnf --format ebnf -n 3", BITS, ""),
        ("block_comment.bnf", {"ab"}, ""),
        ("line_comment.bnf -n ..4", SUMS, "1:27: '; a sum' is left out"),
        ("caption.bnf -n ..4", SUMS, ""),
        ("title.bnf -n 5", {"hello", *(f"{x},{y},{z}" for x in "ab" for y in "ab" for z in "ab")}, ""),
        ("spaces.bnf -k 1", {"returnxifxelseNone"}, "--format ge"),
        ("spaces.bnf --format ge", {f"return {x} if {y} else None" for x in "xy" for y in "xy"}, ""),
        ("ge_range.bnf", {"GE_RANGE:3"}, "--format ge"),
        ("ge_range.bnf --format ge", {"0", "1", "2"}, ""),
        ("quote.bnf", {'"a"', '"b"'}, ""),
        ("words.cfg", {"birdssing", "birdsfly"}, "--unit token"),
        ("words.cfg --unit token", {"birds sing", "birds fly"}, ""),
        ("octets.abnf", {"Ã©"}, "%xC3 .*--alphabet bytes"),
        ("octets.abnf --alphabet bytes", {"é"}, ""),
        ("two_rfcs.abnf --start req -n 6 --alphabet '[GET /a]'", {f"GET /{x}" for x in "GETa"}, ""),
        ("draft.abnf --start list -n 1", {"a", "b", "c"}, ""),
        (
            "empty_pattern.lark --format llguidance --unit char -n ..6 --alphabet '[say !]'",
            {"say !", "say a!", "say s!", "say y!"},
            "",
        ),
        ("braces.lark --format llguidance", {"aa", "aaa"}, ""),
        ("angle.json", {"1<=>2"}, ""),
        ("IncParser.g4", {"use"}, ""),
        ("Cap.g4", {"a"}, ""),
        ("Guess.g4 -n 2", {"aa"}, "starting from rule 'file'"),
        ("Skip.g4", {"a"}, "NOTE is left out: the lexer skips it"),
        ("Skip.g4 --unit char -n 1", {"a"}, "NOTE is left out: the lexer skips it"),
        ("Skip.g4 --token NOTE=#x", {"a", "#x"}, "do not parse: the lexer skips it"),
        ("greedy.lark --lexer dynamic_complete --alphabet '[a!]' --unit char -n 2", {"a!", "!!"}, ""),
    ],
)
def test_a_file_has_the_words_that_its_author_meant(arguments, words, message):
    done = call(f"list {arguments}")
    assert (done.status, set(done.lines)) == (0, words), done.messages
    assert re.search(message, done.messages) if message else not done.messages


@pytest.mark.filterwarnings("ignore::gramsample.GramsampleWarning")
def test_a_space_parts_tokens_though_a_guarded_alternative_matches_it():
    texts = Sampler(load("Pred.g4"), seed=1, style="compact").sample(20)
    assert all(re.fullmatch("[a-z]+ [a-z]+\n", text) for text in texts), texts


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("missing.abnf", "(?s)1:5: rule 'aa'.*1:8: rule 'bb'.*1:11: rule 'cc'"),
        ("empty_pattern.lark", "--format llguidance"),
        ("braces.lark", "--format llguidance"),
        ("schema.json", "seems to be a JSON Schema, which is not supported"),
        ("peg.pest", r"seems to be a parsing expression grammar \(PEG\), which is not supported"),
        ("Empty.g4", "KW is left out: the rule ID comes first, and also matches; put KW above it"),
        ("greedy.lark", "--lexer dynamic_complete"),
        ("greedy.lark --unit char", "--lexer dynamic_complete"),
    ],
)
def test_a_refusal_gives_the_real_cause(arguments, message):
    done = call(f"sample {arguments}")
    assert done.status == 2
    assert re.search(message, done.messages)


@pytest.mark.filterwarnings("ignore::gramsample.GramsampleWarning")
@pytest.mark.parametrize("kind", LISTS)
def test_a_grammar_in_a_markdown_fence_reads_as_it_does_without(kind, tmp_path):
    options = {"unit": "char", "format": kind} if kind in ("ge", "regex") else {"unit": "char"}
    (tmp_path / "page.md").write_text(
        f"# Lists\n\nIn {format_of(kind)}:\n\n```\n{LISTS[kind]}```\nEnd.\n", "utf-8"
    )
    for grammar in (
        load(tmp_path / "page.md", **options),
        loads(f"```text\n{LISTS[kind]}```".encode(), **options),
    ):
        assert count(grammar, size=4, seed=1).value == lists_of_size(4)[4]
