"""Counts and samples, against ANTLR's own lexer and parser."""

import itertools

import pytest

import gramsample
from gramsample.errors import GramsampleWarning
from tests.corpus import ROOT, each_entry

pytestmark = pytest.mark.filterwarnings("ignore::gramsample.errors.GramsampleWarning")


def pair(folder, lexer, parser):
    paths = folder / "P.g4", folder / "L.g4"
    paths[0].write_text(f"parser grammar P; options {{ tokenVocab = L; }} {parser}", encoding="utf-8")
    paths[1].write_text(f"lexer grammar L; {lexer}", encoding="utf-8")
    return paths


TAGS = "O: 'o' -> pushMode(M); T: 't'; mode M; C: 'c' -> popMode; N: 'n';"
TEMPLATES = """Q: 'q' -> pushMode(S); C: 'c' -> popMode; N: 'n';
    mode S; E: 'q' -> popMode; O: 'o' -> pushMode(DEFAULT_MODE); T: 'n';"""
LINE_ENDS = """N: 'n' -> mode(M); S: 's'; P: 'p'; mode M; E: 's' -> mode(0); X: -> mode(0), skip;"""
"""After a name, the text of S is always an E, as a semicolon is in Go."""
CONTINUED = """S: 's' -> pushMode(M); N: 'n'; mode M; C: 's' -> type(S); X: -> popMode, skip;"""


@pytest.mark.parametrize(
    ("lexer", "parser", "letters"),
    [
        (TAGS, "s: (O | T | C | N)* EOF;", "otcn"),
        (TAGS, "s: (T | O (N | T)* C | N)* EOF;", "otcn"),
        (TEMPLATES, "s: e EOF; e: N | T | Q (T | N | O e C)* E;", "qcno"),
        (
            "A: 'a' -> mode(M); B: 'b'; mode M; C: 'a' -> type(B), mode(DEFAULT_MODE);",
            "s: (A | B)* EOF;",
            "ab",
        ),
        ("A: 'a' -> pushMode(DEFAULT_MODE); B: 'b' -> popMode;", "s: (A | B)* EOF;", "ab"),
        (LINE_ENDS, "s: (N | S | E | P)* EOF;", "nsp"),
        (CONTINUED, "s: (S | N)* EOF;", "sn"),
        ("A: 'a'; B: 'b';", "s: x x x EOF; x: A B | A EOF | B B | EOF;", "ab"),
    ],
)
def test_the_count_is_that_of_the_texts_that_antlr_accepts(judge, tmp_path, lexer, parser, letters):
    """Each token is one character, so texts and token sequences correspond."""
    paths = pair(tmp_path, lexer, parser)
    judge.load(*paths)
    grammar = gramsample.load(paths[0], start="s")
    for size in range(6):
        texts = ["".join(chars) for chars in itertools.product(letters, repeat=size)]
        accepted = len(texts) - len(judge.rejections("s", texts))
        assert int(gramsample.count(grammar, size=size, seed=1)) == accepted, size


def test_balanced_modes_nest_to_any_depth(tmp_path):
    grammar = gramsample.load(pair(tmp_path, TEMPLATES, "e: N | Q O e C E;")[0])
    assert gramsample.Sampler(grammar, size=81, seed=1).sample(1) == ["qo" * 20 + "n" + "cq" * 20]


def test_a_mode_that_forbids_no_token_copies_no_rule(tmp_path):
    parser = "s: e e; e: S | N | N e e;"
    plain = gramsample.load(pair(tmp_path, "S: 's'; N: 'n';", parser)[0])
    assert gramsample.load(pair(tmp_path, CONTINUED, parser)[0]).productions == plain.productions


def test_unbalanced_modes_are_followed_to_a_depth_with_a_warning(tmp_path):
    with pytest.warns(GramsampleWarning, match="do not pop as many lexer modes as they push"):
        gramsample.load(pair(tmp_path, "A: 'a' -> pushMode(DEFAULT_MODE);", "s: A+;")[0])


TRICKY = {
    "keywords and fusing operators": (
        "IF: 'if'; ID: [fi]+; D: '/'; M: '*'; C: '/*' .*? '*/' -> skip;"
        "L: '//' ~'\\n'* -> skip; W: [ \\n] -> skip;",
        "s: (IF ID | ID D ID | D M D D | M D)+ EOF;",
    ),
    "a comment is the only gap": ("ID: [a-z]+; L: '#' ~'\\n'* -> skip; N: '\\n' -> skip;", "s: ID+ EOF;"),
    "no gap at all": ("N: [0-9]+; ID: [a-z0-9]+; P: '.';", "s: (N P | ID P | N N | N ID)+ EOF;"),
    "ignored text changes the mode": (
        "T: ~'<'+; O: '<?' -> skip, pushMode(M); mode M; C: '?>' -> skip, popMode; I: [a-z]+; Q: '?'; G: '>';"
        "W: ' ' -> skip;",
        "s: (T | I Q G I)+ EOF;",
    ),
    "comments in a mode": (
        "I: [a-z]+; W: ' ' -> skip; O: '(*' -> skip, pushMode(M); P: '('; S: '*';"
        "mode M; N: '(*' -> skip, pushMode(M); C: '*)' -> skip, popMode; A: . -> skip;",
        "s: (I | P S)+ EOF;",
    ),
    "a hidden token made by more": (
        "I: [a-z]+; O: '{' -> more, channel(HIDDEN), pushMode(M); mode M; C: '}' -> popMode; A: . -> more;",
        "s: I+ EOF;",
    ),
    "strings made by more": (
        "tokens { S } Q: '\"' -> more, pushMode(M); R: '`' ~'`'* '`' -> type(S);"
        "mode M; E: '\"' -> type(S), popMode; B: '\\\\' . -> more; A: . -> more;",
        "s: S+ EOF;",
    ),
    "an empty match leaves the mode": (
        "D: '$' -> pushMode(M); T: [0-9]; mode M; I: [a-z]+; X: -> skip, popMode;",
        "s: (T | D I)+ EOF;",
    ),
    "line ends count outside brackets only": (
        "O: '(' -> pushMode(M); C: ')'; N: '\\n'; I: [a-z]+; W: ' ' -> skip;"
        "mode M; O2: O -> type(O), pushMode(M);"
        "C2: C -> type(C), popMode; I2: I -> type(I); W2: [ \\n] -> skip;",
        "s: e EOF; e: (I | N | O e C)*;",
    ),
    "a token that ends the text": (
        "A: 'a'; Z: 'z' EOF; Y: 'z'; W: ' ' -> skip;",
        "s: (A Y)+ (Z | Y) EOF;",
    ),
    "comments that may end the text": (
        "D: '/'; I: [a-z]+; L: '//' .*? ('\\n' | EOF) -> skip; W: ' ' -> skip;",
        "s: (I | D D)+ EOF;",
    ),
    "nested and case-blind tokens": (
        "options { caseInsensitive = true; } K: 'end'; I: [den]+; B: '{' (B | .)*? '}'; W: ' ' -> skip;",
        "s: (I K | B I)+ EOF;",
    ),
}


@pytest.mark.parametrize("name", TRICKY)
def test_antlr_accepts_every_sample_of_a_tricky_grammar(judge, tmp_path, name):
    paths = pair(tmp_path, *TRICKY[name])
    judge.load(*paths)
    sampler = gramsample.Sampler(gramsample.load(paths[0], start="s"), min_size=4, max_size=8, seed=1)
    texts = sampler.sample(100)
    assert judge.rejections("s", texts) == []
    assert {len(judge.tokens(text)) for text in texts} <= set(range(4, 9))
    assert len(set(texts)) > 5


@each_entry("antlr")
def test_antlr_accepts_the_samples_of_a_corpus_grammar(judge, entry):
    judge.load(entry["file"], ROOT / entry["lexer"] if "lexer" in entry else None)
    grammar = gramsample.load(entry["file"], start=entry["start"])
    texts = gramsample.Sampler(grammar, min_size=1, max_size=20, seed=1).sample(100)
    assert len(judge.rejections(entry["start"], texts)) <= 1
