"""Small inputs for which a count can be wrong and still look exact."""

import pickle

import lark
import pytest

import gramsample
from gramsample import GramsampleError, GramsampleWarning
from tests.corpus import CASES, ROOT, needs_corpus
from tests.exactness.tokens import tokens_in
from tests.spelling.oracles import parses, sampled

quiet = pytest.mark.filterwarnings("ignore::gramsample.GramsampleWarning")


def counted(source, size, **options):
    grammar = (
        gramsample.loads(source, **options) if isinstance(source, str) else gramsample.load(source, **options)
    )
    result = gramsample.count(grammar, size=size)
    assert result.guarantee == "exact"
    return result.value


def test_a_count_of_zero_names_the_conflict():
    with pytest.warns(GramsampleWarning, match="such as 'ab': before \"b\", Lark shifts.*shift/reduce"):
        assert counted(CASES / "equal_letters.lark", 4, parser="lalr") == 0
    assert counted(CASES / "equal_letters.lark", 4) == 6
    with pytest.raises(GramsampleError, match="shift/reduce conflict"):
        gramsample.Sampler(gramsample.load(CASES / "equal_letters.lark", parser="lalr"), size=4)


def test_inspect_tells_conflicts_that_cost_words_from_those_that_do_not():
    losing = gramsample.inspect(gramsample.load(CASES / "equal_letters.lark", parser="lalr"))
    assert "they make Lark reject some words; the shortest is 'ab' (2 tokens)" in losing.summary
    dangling = 'start: "i" start | "i" start "e" start | "x"'
    harmless = gramsample.inspect(gramsample.loads(dangling, format="lark", parser="lalr"))
    assert harmless["lost_word"] is None and harmless["ambiguity"]["status"] == "absent"
    assert "lost_word" not in gramsample.inspect(gramsample.loads(dangling, format="lark"))


def test_a_conflict_that_priorities_resolve_is_named_so():
    source = 'start: a "x" "y" | b "x" "z"\na.2: "w"\nb: "w"'
    lost = gramsample.inspect(gramsample.loads(source, format="lark", parser="lalr"))["lost_word"]
    assert lost["text"] == "wxz" and 'reduce `a: "w"` and does not reduce `b: "w"`' in lost["conflict"]


def test_an_ambiguous_grammar_is_exact_under_its_table_and_checkpoints_agree():
    grammar = gramsample.loads('start: start ("+" | "*") start | "x"', format="lark", parser="lalr")
    assert counted('start: start ("+" | "*") start | "x"', 401, format="lark", parser="lalr") == 2**200
    estimate = gramsample.count(grammar, size=41, method="fpras", seed=1)
    assert estimate.guarantee == "empirical" and estimate.low <= 2**20 <= estimate.high


@quiet
@pytest.mark.parametrize(
    ("unit", "size", "truth"), [("char", 2, 0), ("char", 3, 6), ("token", 1, 0), ("token", 3, 1)]
)
def test_a_terminal_that_one_state_hides(unit, size, truth):
    source = 'start: INT | NAME "=" INT\nNAME.2: /[a0-1]+/\nINT: /[0-1]+/'
    assert counted(source, size, format="lark", parser="lalr", unit=unit) == truth


def test_shorter_matches_are_tried_only_after_a_match_in_context():
    source = 'start: IF NAME\nIF: /if\\b/\nNAME: /[xy]+/\n%ignore " "'
    options = {"format": "lark", "lexer": "dynamic_complete", "unit": "char"}
    assert [counted(source, size, **options) for size in (3, 4)] == [0, 2]


def test_a_numbered_condition_is_left_out_where_lark_renumbers_it():
    source = 'start: /(<)?a(?(1)>|!)/ | "b"'
    grammar = gramsample.loads(source, format="lark", parser="lalr")
    with pytest.warns(GramsampleWarning, match="renumbers"):
        assert set(gramsample.Sampler(grammar, seed=1).sample(20)) == {"b"}
    with pytest.raises(GramsampleError, match=r"renumbers.*by name"):
        gramsample.count(grammar, size=1)
    assert counted(source, 1, format="lark") == 2


def test_the_table_keeps_all_the_starts_of_its_parser():
    source = "line: words REST\nwords: W+\nW: /[a-z]/\nREST: /x.+/"
    parser = lark.Lark(source, parser="lalr", start=["line", "words"])
    grammar = pickle.loads(pickle.dumps(gramsample.load(parser, start="words")))
    for check in False, True:
        for text in gramsample.Sampler(grammar, seed=1, check=check).sample(100):
            parser.parse(text, "words")
    # After the first letter REST is expected too, but one character is too few for it.
    assert counted(parser, 2, start="words", unit="char", alphabet="[a-z]") == 26 * 26


def test_words_of_several_starts_count_once():
    parser = lark.Lark('a: "x"+\nb: "x" "x" | "y" "y"', parser="lalr", start=["a", "b"])
    assert counted(parser, 2) == 2


@quiet
def test_a_pool_for_a_rule_follows_the_table_too():
    source = 'start: a "x" | a "y"\na: "z" | "z" "x" "w"'
    grammar = gramsample.loads(source, format="lark", parser="lalr", token={"a": ["z", "zxw"]})
    assert sorted(gramsample.words(grammar)) == ["zxwx", "zxwy", "zy"]


def test_a_table_of_rules_that_were_not_written_out_as_lark_does_is_not_trusted():
    letters = " ".join(f'"{letter}"?' for letter in "abcdefghijklmnopqrst")
    assert counted(f"start: {letters}", 2, format="lark", parser="lalr") == 190
    with pytest.raises(GramsampleError, match="too many optional parts"):
        counted(f'start: {letters} "a"', 2, format="lark", parser="lalr")


def test_a_parser_of_bytes_has_all_of_them():
    parser = lark.Lark("start: /[^a]/", parser="lalr", use_bytes=True)
    assert counted(parser, 1, unit="char") == 255
    assert all(
        parses(parser, text.encode("latin-1"))
        for text in gramsample.words(gramsample.load(parser, unit="char"))
    )
    assert counted(lark.Lark(r"start: /[\x80-\xff]/", parser="lalr", use_bytes=True), 1) == 1


def test_the_options_of_a_parser_hold_for_a_start_that_its_own_do_not_reach(tmp_path):
    def edit(terminal):
        terminal.pattern.value = terminal.pattern.value.replace("q", "r")

    (tmp_path / "parts.lark").write_text('Q: "q"\n')
    source = '%import parts.Q\nstart: "a"\nother: Q Q'
    options = {"parser": "lalr", "import_paths": [tmp_path], "edit_terminals": edit}
    # The last of these comes from the cache, without its definitions.
    for cache in False, str(tmp_path / "cache"), str(tmp_path / "cache"):
        parser = lark.Lark(source, cache=cache, **options | ({"edit_terminals": None} if cache else {}))
        assert list(gramsample.words(gramsample.load(parser, start="other"))) == ["qq" if cache else "rr"]


DICTIONARY = 'G = {"<start>": ["<d>"], "<d>": ["0", "1"]}\n'


@pytest.mark.parametrize(
    "code",
    [
        'for c in "23":\n    G["<d>"].append(c)',
        'G["<d>"].remove("0")',
        'del G["<d>"][0]',
        'G = G | dict(other=["x"])',
        'G |= dict(other=["x"])',
        'alias = G["<d>"]\nalias.pop()',
        'def more():\n    G["<d>"] += ["2"]',
        "widen(G)",
        "for bodies in G.values():\n    bodies.clear()",
    ],
)
def test_a_dictionary_that_may_be_altered_is_refused(code):
    with pytest.raises(GramsampleError, match=r":[23]:\d+: this code may alter the grammar"):
        gramsample.loads(DICTIONARY + code, format="json")


@pytest.mark.parametrize(
    "code",
    ["print(G)", "assert is_valid_grammar(G)", "f = GrammarFuzzer(G)", "for name in G:\n    print(G[name])"],
)
def test_a_dictionary_that_is_only_read_is_taken(code):
    assert counted(DICTIONARY + code, 1, format="json") == 2


FUSE = "grammar Fuse;\ns : (W | NL)+ EOF ;\nW : [a-z]+ ;\nNL : '\\n'+ ;"
STRINGS = """grammar Str;\ns : (Q | ID)* EOF ;\nQ : '"' [a-z" ]* '"' ;\nID : [a-z]+ ;\nWS : ' ' -> skip ;"""


@pytest.mark.parametrize(("source", "truth"), [(FUSE, 2), (STRINGS, 201)])
def test_antlr_words_whose_tokens_must_fuse_are_left_out(source, truth):
    grammar = gramsample.loads(source, format="antlr")
    with pytest.warns(GramsampleWarning, match="are left out"):
        assert gramsample.count(grammar, size=200).value == truth
    pairs, redrawn = sampled(grammar, 20, size=200)
    assert not redrawn and all(tokens_in(grammar, text) == tuple(names) for text, names in pairs)


@quiet
def test_tokens_must_fuse_in_a_mode_too(tmp_path):
    lexer = "OPEN: '<' -> pushMode(TAG);\nTEXT: ~'<'+;\n"
    lexer += "mode TAG;\nCLOSE: '>' -> popMode;\nNAME: [a-z]+;\nS: ' ' -> skip;"
    (tmp_path / "L.g4").write_text(f"lexer grammar L;\n{lexer}")
    (tmp_path / "P.g4").write_text(
        "parser grammar P;\noptions {tokenVocab=L;}\ns: (TEXT | OPEN NAME+ CLOSE)* EOF;"
    )
    assert [counted(tmp_path / "P.g4", size) for size in range(6)] == [1, 1, 0, 1, 3, 4]
    assert not sampled(gramsample.load(tmp_path / "P.g4"), 20, size=200)[1]
    with pytest.raises(GramsampleError, match=r"cannot be counted or listed exactly.*modes.*unit='token'"):
        counted(tmp_path / "P.g4", 3, unit="char")


@quiet
@needs_corpus
def test_a_real_grammar_without_ignorable_text():
    assert not sampled(gramsample.load(ROOT / "wild/agc/agc.g4", start="prog"), 30, size=200)[1]


def test_recursive_tokens_are_counted_only_as_deep_as_they_are_followed():
    source = "grammar N;\ns: N EOF;\nN: '(' N* ')';"
    assert [counted(source, size, format="antlr", unit="char") for size in (2, 3)] == [1, 0]
    with pytest.raises(GramsampleError, match=r"nest.*a size below"):
        counted(source, 40, format="antlr", unit="char")


def test_characters_are_not_counted_for_a_lexer_that_runs_code():
    parser = lark.Lark('start: A\nA: "a"', parser="lalr", lexer_callbacks={"A": lambda token: token})
    assert counted(parser, 1) == 1
    with pytest.raises(GramsampleError, match="runs your own code"):
        counted(parser, 1, unit="char")


@quiet
def test_a_count_is_refused_if_words_find_no_text_and_no_automaton_can_tell():
    source = "start: A+\nA: /(?P<c>[ab])(?P=c)[ab]*/"
    assert counted(source + '\n%ignore " "', 5, format="lark") == 1
    with pytest.raises(GramsampleError, match=r"cannot be counted.*A, A"):
        counted(source, 5, format="lark")
