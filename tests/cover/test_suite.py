import json
from itertools import product

import lark
import pytest

import gramsample
from benchmarks.rule_coverage import reduced
from gramsample.errors import EmptyError, OptionError
from gramsample.grammar.shortest import Shortest
from gramsample.inspection.productions import obstacles
from gramsample.language.build import language_of
from gramsample.text.names import Names
from tests.corpus import CASES, EXAMPLES
from tests.cover.commands import run
from tests.cover.grammars import as_grammar, random_cfg, word_of, words_with_rules


def reasons(text, most=None, **options):
    return dict(
        gramsample.cover(gramsample.loads(text, format="lark", **options), size=most, seed=1).left_out
    )


@pytest.mark.parametrize("seed", range(100))
def test_the_suite_uses_exactly_the_productions_that_fit(seed):
    cfg = random_cfg(seed)
    truth, grammar = words_with_rules(cfg, 4), as_grammar(cfg)
    if not truth:
        with pytest.raises(EmptyError):
            gramsample.cover(grammar, size=4, seed=seed)
        return
    suite, usable = gramsample.cover(grammar, size=4, seed=seed), set().union(*truth.values())
    assert set().union(*(truth[word_of(text)] for text in suite)) == usable
    unusable = [Names(grammar).production(index) for index in range(len(cfg.rules)) if index not in usable]
    assert [production for production, _ in suite.left_out] == unusable
    assert list(map(len, suite)) == sorted(map(len, suite)) and len(suite[-1]) <= 4
    assert len(set(suite)) == len(suite) <= len(usable)


def conflicting_parsers(count):
    for seed in range(count):
        rules = dict.fromkeys(as_grammar(random_cfg(seed, letters=3)).productions)
        heads = {rule.head: [each.body for each in rules if each.head == rule.head] for rule in rules}
        lines = [f"{head}: {' | '.join(map(' '.join, bodies))}" for head, bodies in heads.items()]
        text = "\n".join(lines).translate(str.maketrans("abc", "ABC")) + '\nA: "a"\nB: "b"\nC: "c"'
        try:
            parser = lark.Lark(text, parser="lalr", start="s3")
            grammar = gramsample.load(parser)
        except (lark.GrammarError, gramsample.GramsampleError):
            continue
        yield parser, grammar


@pytest.mark.filterwarnings("ignore")
def test_what_is_said_of_a_parser_with_conflicts_agrees_with_trying_every_short_text():
    texts = ["".join(chars) for size in range(6) for chars in product("abc", repeat=size)]
    ruled_out = 0
    for parser, grammar in conflicting_parsers(200):
        truth = {parser.rules.index(rule) for rule in reduced(parser, texts)}
        reasons = obstacles(grammar, Shortest(language_of(grammar, ()).cfg))
        impossible = [index for index, reason in reasons.items() if "conflict" in reason]
        assert truth.isdisjoint(impossible)
        ruled_out += len(impossible)
        if truth:
            suite = gramsample.cover(grammar, size=5, seed=1)
            assert len(reduced(parser, suite)) == len(truth) == len(grammar.productions) - len(suite.left_out)
    assert ruled_out > 20


def test_a_word_that_the_parser_reads_another_way_is_replaced():
    # The shortest place for `tail` is taken from it by the shift in `head`.
    text = 'start: head tail | "(" "(" tail\nhead: "a" | "a" "b"\ntail: "b"'
    suite = gramsample.cover(gramsample.loads(text, format="lark", parser="lalr"), seed=1)
    parser = lark.Lark(text, parser="lalr")
    assert len(reduced(parser, suite)) == 4
    assert suite.left_out == [
        ('head: "a"', "Lark resolves a conflict so that this production is never reduced")
    ]


@pytest.mark.filterwarnings("ignore")
def test_each_production_left_out_has_its_reason_in_the_users_names():
    text = 'start: "a" | loop other | "b" MISSING | ("c" "d" "e" "f")+\nloop: loop "x"\nother: "y"\n'
    found = reasons(text + "%declare MISSING", 4)
    assert found["start: loop other"] == "loop can never finish"
    assert found['other: "y"'] == "it is used only together with a symbol that can never finish"
    assert found['start: "b" MISSING'] == "MISSING has no text"
    assert "has size 8" in found['start: ... ("c" "d" "e" "f")+ "c" "d" "e" "f" ...']
    assert len(found) == 5


def test_without_a_size_a_long_production_gets_the_room_that_it_needs():
    assert len(gramsample.cover(gramsample.loads('s = "a" / 300"b"', format="abnf"), seed=1)[-1]) == 300


def test_exponential_derivations_are_not_followed():
    doubling = "".join(
        f"{name}{level}: {name}{level + 1} {name}{level + 1}\n" for name in "el" for level in range(60)
    )
    found = reasons(f'start: e0 "a" | l0\n{doubling}e60:\nl60: "b"')
    assert len(found) == 62
    assert "limit={'size': ...}" in found["start: l0"]


def test_many_alternatives_share_a_text_where_there_is_a_list():
    words = " | ".join(f'"k{number}"' for number in range(200))
    suite = gramsample.cover(
        gramsample.loads(f'start: word+\nword: {words}\n%ignore " "', format="lark"), seed=1
    )
    assert not suite.left_out
    assert len(suite) <= 15


def test_the_branches_of_a_pattern_are_covered():
    suite = gramsample.cover(gramsample.loads("cat|dog|x(yz)+", format="regex"), seed=1)
    assert {"cat", "dog"} < set(suite)
    assert any(text.startswith("xyzyz") for text in suite)


def test_several_start_rules_are_all_covered():
    parser = lark.Lark('one: "a"\ntwo: "b" | "c"', parser="lalr", start=["one", "two"])
    suite = gramsample.cover(gramsample.load(parser), seed=1)
    assert (sorted(suite), suite.left_out) == (["a", "b", "c"], [])


def test_the_command_writes_a_seed_corpus_and_repeats_with_its_seed(tmp_path):
    result = run("cover", EXAMPLES / "json.lark", "--seed", 3, "--check", "--out-dir", tmp_path / "seeds")
    assert "19 of 19 productions; seed: 3" in result.stderr
    texts = [path.read_bytes().decode() for path in sorted((tmp_path / "seeds").iterdir())]
    assert all(json.dumps(json.loads(text)) for text in texts)
    again = run("cover", EXAMPLES / "json.lark", "--seed", 3, "--check", "--output", "jsonl")
    assert [json.loads(line)["text"] for line in again.stdout.splitlines()] == texts


def test_the_command_lists_what_it_left_out():
    result = run("cover", EXAMPLES / "json.lark", "-n", 4, "--output", "jsonl")
    assert 'not used: pair: STRING ":" value\n    its shortest word has size 5' in result.stderr


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ([CASES / "random_30x60.dnf"], OptionError, "a circuit has no productions"),
        ([CASES / "brackets.lark", "-n", 1], EmptyError, "try size=2 or more"),
        ([CASES / "brackets.lark", "-n", -1], OptionError, "size=-1"),
        (["--format", "regex", "a", "--check"], OptionError, "not a Lark grammar"),
    ],
)
def test_bad_requests_are_refused(arguments, error, message):
    with pytest.raises(error, match=message):
        run("cover", *arguments)


def test_the_suite_is_plain_unless_a_style_is_given():
    grammar = gramsample.load(EXAMPLES / "json.lark")
    plain, rough = (
        "".join(text for seed in range(10) for text in gramsample.cover(grammar, seed=seed, **style))
        for style in ({}, {"style": "rough"})
    )
    assert plain.isprintable() and not rough.isprintable()
