"""Texts that do not depend on a lexer's predicates.

ANTLR's interpreter takes every predicate to hold. With a character that no text has in the place of each,
it reads a text as if they all failed.
"""

import re

import pytest

import gramsample

pytestmark = pytest.mark.filterwarnings("ignore::gramsample.errors.GramsampleWarning")

PREDICATE = "{p()}?"
WORDS = "ID: [a-z]+; WS: ' ' -> skip;"
LEXERS = {
    "a rival of the gap that is guarded as a whole": (
        r"ID: [a-z]+; T: '\n'; U: {p()}? ' '+; WS: (' '+ | '\\\n') -> skip;"
    ),
    "an alternative": f"T: [0-9]+ {PREDICATE} | '.'; {WORDS}",
    "an optional part": f"T: '1' ({PREDICATE} '_' [0-9])*; {WORDS}",
    "a fragment": f"T: '<' F+; fragment F: '1' | '2' {PREDICATE}; {WORDS}",
    "a non-greedy loop": f"T: '<' ('1' | {PREDICATE} '2')*? '>'; {WORDS}",
    "a second rule": f"T: '1'; U: '2' {PREDICATE} -> type(T); {WORDS}",
    "ignored text": f"T: '1'; ID: [a-z]+; WS: (' ' | {PREDICATE} '_') -> skip;",
    "a rule that enters a mode": (
        f"T: '1'; U: '2' {PREDICATE} -> type(T), mode(M); {WORDS} mode M; I: [a-z] -> type(ID), mode(0);"
    ),
    "a guarded alternative that matches a comment": (
        f"T: ('*' | '<' {PREDICATE} | '>')+; NOTE: '<' '*'* '>' -> skip; {WORDS}"
    ),
    "a token joined by more": f"O: '<' -> more; T: '1' | '2' {PREDICATE}; {WORDS}",
}


def written(folder, lexer, body="ID ID T ID"):
    paths = folder / "P.g4", folder / "L.g4"
    paths[0].write_text(f"parser grammar P; options {{ tokenVocab = L; }} s: {body} EOF;", encoding="utf-8")
    paths[1].write_text(f"lexer grammar L; {lexer}", encoding="utf-8")
    return paths


@pytest.mark.parametrize("name", LEXERS)
def test_samples_are_read_alike_whether_predicates_hold_or_fail(judge, tmp_path, name):
    grammar = gramsample.load(written(tmp_path, LEXERS[name])[0])
    texts = gramsample.Sampler(grammar, seed=1, style="rough").sample(40)
    for stand_in in (PREDICATE, r"'\u2603'"):
        judge.load(*written(tmp_path, LEXERS[name].replace(PREDICATE, stand_in)))
        assert judge.rejections("s", texts) == []


def test_a_guarded_alternative_gives_no_text_and_lets_spaces_part_tokens(judge, tmp_path):
    lexer = r"ID: [a-z]+; T: {p()}? ' '+ | '\n'; WS: (' '+ | '\\\n') -> skip;"
    grammar = gramsample.load(written(tmp_path, lexer)[0])
    plain = gramsample.Sampler(grammar, seed=1, style="compact").sample(40)
    assert all(re.fullmatch("[a-z]+ [a-z]+\n[a-z]+", text) for text in plain), plain
    rough = gramsample.Sampler(grammar, seed=1, style="rough").sample(40)
    judge.load(*written(tmp_path, lexer.replace(PREDICATE, r"'\u2603'")))
    assert judge.rejections("s", plain + rough) == []


def test_a_predicate_holds_where_a_token_has_no_other_text(tmp_path):
    grammar = gramsample.load(written(tmp_path, f"T: {PREDICATE} '1'; ID: [a-z]; WS: ' ' -> skip;")[0])
    assert all("1" in text for text in gramsample.Sampler(grammar, seed=1).sample(10))


@pytest.mark.parametrize(
    "brace", ["", f"INNER: {PREDICATE} '}}'; BRACE: '}}';"], ids=["alone", "hidden token"]
)
def test_a_rare_text_is_found_that_a_guarded_closing_token_does_not_take(judge, tmp_path, brace):
    """Each PART but the first must begin with '%', and must not look like CLOSE with the '%' after it.

    That BRACE can be read only if a predicate fails is no reason to count on it for the other tokens.
    """
    paths = written(
        tmp_path,
        f"OPEN: '<' -> pushMode(RAW); {brace} {WORDS} "
        f"mode RAW; PART: ~'%'+ | '%' ~'%'*; CLOSE: '%' [a-z]* '%' {PREDICATE} -> popMode;",
        f"OPEN PART PART PART PART CLOSE {'BRACE' if brace else ''}",
    )
    texts = gramsample.Sampler(gramsample.load(paths[0]), seed=1).sample(20)
    judge.load(*paths)
    expected = ["OPEN", *["PART"] * 4, "CLOSE", *(["INNER"] if brace else [])]
    assert [judge.tokens(text) for text in texts] == [expected] * 20
