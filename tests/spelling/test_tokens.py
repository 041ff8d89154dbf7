import json
import re
from collections import Counter
from dataclasses import replace

import lark
import pytest

import gramsample
from gramsample import GramsampleWarning, Sampler
from gramsample.errors import OptionError
from gramsample.formats.plain import PlainFrontend
from tests.corpus import EXAMPLES
from tests.spelling.oracles import arranged_pieces, language_of, lexed, parses, spelled_pieces

NAME = "\nNAME: /[a-z]+/\n"
SPACES = '\n%ignore " "\n'
LEXERS = [None, "basic", "contextual", "dynamic", "dynamic_complete"]


def read(source, **options):
    return gramsample.loads(source, format="lark", **options)


def samples(source, count=400, **options):
    return Sampler(read(source, **options), seed=1).sample(count)


def arranged(grammar, names, wishes=None):
    language = language_of(grammar)
    return arranged_pieces(
        language.speller, [language.cfg.names.index(name) for name in names.split()], wishes
    )


@pytest.mark.parametrize("lexer", LEXERS)
def test_two_names_always_have_a_separator(lexer):
    assert all(len(text.split()) == 2 for text in samples("start: NAME NAME" + NAME + SPACES, lexer=lexer))


@pytest.mark.parametrize("lexer", [None, "basic"])
def test_a_name_is_never_a_keyword(lexer):
    names = ["f", "i", "ff", "fi", "ii"]
    texts = samples('start: "if" | NAME "=" NAME\nNAME: /[fi]{1,2}/', 3000, lexer=lexer)
    assert set(texts) == {"if", *(f"{left}={right}" for left in names for right in names)}


def test_the_contextual_lexer_allows_a_keyword_where_the_parser_expects_none():
    texts = samples('start: "if" | NAME "=" NAME\nNAME: /[fi]{1,2}/', 2000, lexer="contextual")
    assert any(text.endswith("=if") for text in texts)
    assert not any(text.startswith("if=") for text in texts)


@pytest.mark.parametrize("lexer", LEXERS)
def test_a_lazy_pattern_never_ends_early(lexer):
    texts = samples("start: /<.*?>/", lexer=lexer, alphabet="[<>a]")
    assert all(re.fullmatch("<[<a]*>", text) for text in texts)
    assert {"<>", "<a>", "<<>"} <= set(texts)


@pytest.mark.parametrize("lexer", LEXERS)
def test_a_comment_never_swallows_a_token(lexer):
    source = 'start: "a" "b"\n%ignore /#[^\\n]*/\n'
    assert all(text.startswith("ab") for text in samples(source, lexer=lexer))
    texts = samples(source + '%ignore "\\n"', lexer=lexer)
    assert {re.sub("#[^\n]*|\n", "", text) for text in texts} == {"ab"}
    assert any(re.search("a#.*\nb", text) for text in texts)


def test_two_operators_never_open_a_comment():
    source = 'start: "x" "/" "*" "x" "*" "/" "x"\n%ignore /\\/\\*.*?\\*\\//' + SPACES
    parser = lark.Lark(source, parser="lalr")
    assert all(parses(parser, text) for text in samples(source))


def test_tokens_without_a_separator_are_spelled_to_stay_apart():
    source = "start: WORD WORD WORD\nWORD: /[a-z]+[0-9]?/"
    parser = lark.Lark(source, parser="lalr")
    assert all(lexed(parser, text) == ["WORD"] * 3 for text in samples(source, parser="lalr"))


def test_a_comment_separates_where_nothing_else_does():
    texts = samples("start: NAME NAME\n%ignore /<[0-9]*>/" + NAME, parser="lalr")
    assert all(len(re.findall("[a-z]+", text)) == 2 for text in texts)


def test_a_terminal_that_is_nearly_hidden_keeps_its_one_text():
    source = "start: OTHER | RARE\nOTHER.2: /[a-l]...|m[^q]..|mq[^t].|mqt[^e]|[n-z].../\nRARE: /[a-z]{4}/"
    language = language_of(read(source, lexer="basic"))
    word = [language.cfg.names.index("RARE")]
    assert {"".join(spelled_pieces(language.speller, word, key)) for key in range(20)} == {"mqte"}


def test_look_arounds_see_the_neighbouring_text():
    source = "start: NAME TIGHT NAME LOOSE NAME\nTIGHT: /(?<=z):(?=q)/\nLOOSE: /(?<= ):(?= )/" + NAME + SPACES
    texts = samples(source, 100, parser="lalr", alphabet="[aqz: ]")
    assert all(re.fullmatch(" *[a-z]*z:q[a-z]* +: +[a-z]+ *", text) for text in texts)


def test_a_back_reference_is_spelled_by_trial():
    texts = samples("start: TAG TAG\nTAG: /<(?P<n>[a-z]+)>-<(?P=n)>/", 50, parser="lalr")
    assert all(re.fullmatch(r"<(\w+)>-<\1><(\w+)>-<\2>", text) for text in texts)


def test_a_pattern_whose_automaton_explodes_is_still_spelled():
    assert all(re.fullmatch("[ab]*a[ab]{30}", text) for text in samples("start: /[ab]*a[ab]{30}/", 20))


def test_a_rival_that_backtracks_exponentially_is_not_run():
    grammar = read('start: "a" "b" | SLOW\nSLOW: /( +)*!/\n%ignore / +/', lexer="basic")
    wishes = ["", "a", " " * 200, "b", ""]
    assert arranged(grammar, "A B", wishes) == wishes


def test_without_a_stated_lexer_a_hidden_terminal_falls_back_to_the_dynamic_one():
    texts = samples('start: A "," B\nA: /[a-z]+/\nB: /[a-z]+/')
    assert all(re.fullmatch("[a-z]+,[a-z]+", text) for text in texts)


def test_spellings_are_short_varied_and_mostly_readable_and_reach_the_edges():
    texts = samples('start: /"[^"]*"/', 3000)
    assert len(set(texts)) > len(texts) / 2
    assert sum(map(len, texts)) < 7 * len(texts)
    assert sum(text.isascii() and text.isprintable() for text in texts) > 0.8 * len(texts)
    assert set("\0!#\ud7ff\ue000\U0010ffffé中") <= set("".join(texts))


def test_every_branch_of_a_pattern_is_reached():
    texts = samples('start: WORD\nWORD: "x" | "a_long_prefix_a" | "a_long_prefix_and_more"')
    assert set(texts) == {"x", "a_long_prefix_a", "a_long_prefix_and_more"}


def test_a_case_blind_keyword_is_mostly_as_written():
    counts = Counter(samples('start: "SELECT"i'))
    assert counts["SELECT"] > 280
    assert len(counts) > 5


def test_gaps_are_mostly_plain():
    gaps = Counter(text[1:-1] for text in samples('start: "x" "+" \n%ignore "\\\\left"' + SPACES, 1000))
    assert gaps[" "] + gaps[""] > 900
    assert gaps["\\left"]


def test_the_alphabet_holds_for_ignorable_text():
    texts = samples("start: NAME NAME\n%ignore /\\s+|#.*/" + NAME, alphabet="[ab\\t#]")
    assert set("".join(texts)) == set("ab\t#")


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ('start: "a" | X\n%declare X', {}, "X is left out: no pattern is defined.*token={'X': 'TEXT'}"),
        ('start: "a" | X\nX: "é"', {"alphabet": "ascii"}, "X is left out: every .* outside the alphabet"),
        ('start: A | X\nA.2: "a"\nX: /ab+/', {"lexer": "basic"}, "X is left out: the lexer reads every"),
        ('start: A | X\nA.2: "a"\nX: /ab+/', {"lexer": "contextual"}, "X is left out: the lexer reads"),
        ('start: A | X\nA.2: "a"\nX: /ab\\b/', {"lexer": "basic"}, "X is left out: the lexer reads every"),
        ('start: A | X\nA.2: "a"\nX: /(b|c)\\1/', {"lexer": "basic"}, "X is left out: .* renumbers groups"),
        ('start: "a" | X\nX: /(?!b)b/', {}, "X is left out: no text matches"),
        ('start: "a" | X\nX: "é"\n%ignore X', {"lexer": "basic"}, "X is left out: the lexer ignores"),
    ],
)
def test_a_terminal_without_text_is_left_out_by_name(source, options, message):
    grammar = read(source, **options)
    with pytest.warns(GramsampleWarning, match=message):
        assert int(gramsample.count(grammar, size=1)) == 1
    assert {text.strip("é") for text in Sampler(grammar, seed=1).sample(20)} == {"a"}


def test_a_fixed_text_takes_the_place_of_the_pattern_and_stays_apart():
    texts = samples("start: NAME X NAME\n%declare X" + NAME + SPACES, token={"X": "é1", "NAME": "n"})
    assert {tuple(text.split()) for text in texts} == {("n", "é1", "n")}


@pytest.mark.parametrize("text", ["", "\udcff", "é"])
def test_a_fixed_text_may_be_empty_or_outside_the_alphabet(text):
    assert samples('start: "<" X ">"\n%declare X', 1, token={"X": text}, alphabet="ascii") == [f"<{text}>"]


def test_a_fixed_text_that_does_not_lex_is_written_with_a_warning():
    with pytest.warns(GramsampleWarning, match="'42' is written for NAME"):
        assert set(samples("start: NAME" + NAME, token={"NAME": "42"})) == {"42"}


@pytest.mark.parametrize("key", ["PLUS", '"+"', "+"])
def test_a_weight_names_a_terminal_by_name_label_or_text(key):
    cfg = language_of(read('start: "+" | "-"'), {key: 3}).cfg
    assert {name: letter.weight for name, letter in zip(cfg.names, cfg.letters, strict=False)} == {
        "PLUS": 3,
        "MINUS": 1,
    }


def test_an_unknown_weight_gets_a_suggestion():
    with pytest.raises(
        OptionError, match="'NAEM' has a weight, but is not a terminal or a rule; did you mean 'NAME'"
    ):
        language_of(read("start: NAME" + NAME), {"NAEM": 2})


def test_arranging_gives_the_plainest_text_and_no_needless_gap():
    assert "".join(arranged(gramsample.load(EXAMPLES / "json.lark"), "LSQB LBRACE RBRACE RSQB")) == "[{}]"
    grammar = read('start: "a" NAME "=" NAME NAME' + NAME + SPACES)
    assert arranged(grammar, "A NAME EQUAL NAME NAME") == ["", "a", " ", "b", "", "=", "", "b", " ", "b", ""]


def test_arranging_keeps_just_the_wishes_that_lex_back():
    grammar = read('start: "if" NAME NAME' + NAME + SPACES, lexer="basic")
    wishes = ["  ", None, "", "if", "?", "zz", " "]
    assert arranged(grammar, "IF NAME NAME", wishes) == ["  ", "if", " ", "a", " ", "zz", " "]


def test_a_wish_is_kept_at_the_cost_of_a_plain_neighbour():
    grammar = read("start: A B\nA: /xa*/\nB: /[ab]/", parser="lalr")
    assert arranged(grammar, "A B", [None, "xaa", None, None, None]) == ["", "xaa", "", "b", ""]


def test_a_declared_terminal_takes_any_wish():
    grammar = read("start: NAME X\n%declare X" + NAME + SPACES, token={"X": "?"})
    assert arranged(grammar, "NAME X", [None, None, None, "hello", None]) == ["", "a", " ", "hello", ""]


@pytest.mark.parametrize("lexer", LEXERS)
def test_a_word_outside_the_language_is_spelled_too(lexer):
    grammar = read('start: NAME ("=" | "==") NAME' + NAME + SPACES, lexer=lexer)
    assert "".join(arranged(grammar, "NAME NAME EQUAL NAME NAME")) == "a a=a a"


def test_a_word_that_no_text_lexes_to_has_none():
    assert arranged(read('start: NAME "=" NAME' + NAME, parser="lalr"), "NAME NAME") is None


@pytest.mark.parametrize("lexer", [None, "contextual"])
def test_words_whose_neighbours_must_fuse_are_left_out(lexer):
    source = 'start: part*\npart: TEXT | mark maybe\nmaybe: TEXT?\nmark: "<"\nTEXT: /[^<]+/' + SPACES
    grammar = read(source, lexer=lexer)
    with pytest.warns(GramsampleWarning, match="words with TEXT TEXT are left out"):
        texts = Sampler(grammar, size=100, seed=1).sample(20)
    assert {len(re.findall("<|[^<]+", text)) for text in texts} <= set(range(100, 201))
    # Words of 5 letters in which no two TEXTs are neighbours are counted by a Fibonacci number.
    assert int(gramsample.count(grammar, size=5, seed=1)) == 13


def test_without_a_lexer_terminals_just_follow_one_another():
    grammar = replace(read("start: A A\nA: /a+/"), frontend=PlainFrontend())
    assert {"aa", "aaa"} <= set(Sampler(grammar, seed=1).sample(200))
    assert arranged(grammar, "A A", [None, "aa", "?", "b", None]) == ["", "aa", "", "a", ""]


def test_json_loads_accepts_every_sample():
    grammar = gramsample.load(EXAMPLES / "json.lark")
    texts = Sampler(grammar, min_size=1, max_size=60, seed=1).sample(2000)
    assert {type(json.loads(text)) for text in texts} >= {list, dict, str}
