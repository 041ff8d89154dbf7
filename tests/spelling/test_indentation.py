import re
from itertools import product

import lark
import pytest
from lark.indenter import PythonIndenter
from lark.lark import PostLex

import gramsample
from gramsample import GramsampleWarning, Sampler
from tests.spelling.oracles import arranged_pieces, language_of, lexed, parses, sampled, spelled_pieces

TAIL = '\n%ignore " "\n%declare _INDENT _DEDENT\n'
NEWLINES = "\n_NEWLINE: /(\\n[\\t ]*)+/"
TREE = 'start: (_NEWLINE | tree)*\ntree: "x" ["(" ("x" | _NEWLINE)* ")"] _NEWLINE [_INDENT tree+ _DEDENT]'
LOOSE = 'start: item*\nitem: "x" | _NEWLINE | _INDENT item* _DEDENT | "(" item* ")"'


def indented(source, postlexer=PythonIndenter, **options):
    return lark.Lark(source, parser="lalr", postlex=postlexer(), **options)


@pytest.mark.parametrize("lexer", ["basic", "contextual"])
@pytest.mark.parametrize("rules", [TREE, LOOSE])
@pytest.mark.parametrize(
    "newline", [NEWLINES, "\n_NEWLINE: /\\r\\n\\t*/", "\n_NEWLINE: (/\\r?\\n */ | /#[^\\n]*/)+"]
)
def test_the_indenter_delivers_the_drawn_word(rules, newline, lexer):
    parser = indented(rules + newline + TAIL, lexer=lexer)
    pairs, unspelled = sampled(gramsample.load(parser), 100, min_size=0, max_size=25)
    assert [lexed(parser, text) for text, _ in pairs] == [names for _, names in pairs]
    assert any("_INDENT" in names for _, names in pairs)
    assert not unspelled


@pytest.mark.parametrize("rules", [TREE, LOOSE])
def test_the_count_is_of_the_words_that_some_text_delivers(rules):
    parser = indented(rules + NEWLINES + TAIL, lexer="basic")
    parts = ["x", "(", ")", "\n", "\n ", "\n  "]
    words = set()
    for chosen in product(["", *parts], *[parts] * 4):
        text = "".join(chosen)
        if text.count("(") == text.count(")") and not re.match(r"[^(]*\)|[^(]*\([^(]*\)[^(]*\)", text):
            words.add(tuple(lexed(parser, text) or ()))
    words = {word for word in words if len(word) == 5}
    assert int(gramsample.count(gramsample.load(parser), size=5, seed=1)) == len(words) > 0


def test_a_word_that_cannot_be_delivered_has_no_text():
    language = language_of(gramsample.load(indented(LOOSE + NEWLINES + TAIL)))
    for names in (
        "X _INDENT _DEDENT",
        "_NEWLINE _NEWLINE",
        "LPAR _NEWLINE RPAR",
        "_NEWLINE _DEDENT",
        "_NEWLINE _INDENT",
    ):
        word = [language.cfg.names.index(name) for name in names.split()]
        assert spelled_pieces(language.speller, word, 1) is None
        assert arranged_pieces(language.speller, word) is None


def test_brackets_that_open_in_one_rule_and_close_in_another_hold_no_newline():
    parser = indented('start: open ("x" | _NEWLINE)~2 ")" _NEWLINE\nopen: "("' + NEWLINES + TAIL)
    assert {"".join(text.split()) for text in Sampler(gramsample.load(parser), seed=1).sample(20)} == {"(xx)"}


def test_a_wish_for_a_newline_is_indented_to_fit():
    language = language_of(gramsample.load(indented(TREE + NEWLINES + TAIL)))
    word = [
        language.cfg.names.index(name) for name in ["X", "_NEWLINE", "_INDENT", "X", "_NEWLINE", "_DEDENT"]
    ]
    wishes = [None, None, None, "\n\n\t", *[None] * 9]
    assert "".join(arranged_pieces(language.speller, word, wishes)) == "x\n\n    x\n"


def test_a_newline_without_room_for_indentation_leaves_blocks_out():
    grammar = gramsample.load(indented(TREE + "\n_NEWLINE: /\\n/" + TAIL))
    with pytest.warns(GramsampleWarning, match="_INDENT, _DEDENT are left out"):
        Sampler(grammar, size=6, seed=1).sample(1)


def test_a_custom_postlexer_is_spelled_for_as_if_it_passed_everything_on():
    class Passing(PostLex):
        always_accept = ("WORD",)

        def process(self, stream):
            return stream

    parser = indented('start: "<" NAME ">" WORD\nNAME: /[a-z]/\nWORD.2: /[a-y]/', Passing)
    texts = Sampler(gramsample.load(parser), seed=1).sample(50)
    assert all(parses(parser, text) and text.startswith("<z>") for text in texts)
