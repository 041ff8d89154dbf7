"""The model of the lexer, and the terminals' patterns, against ANTLR's own lexer on every short text."""

import itertools
import random
import re

import pytest

from gramsample.formats.antlr.lexer import Simulator
from gramsample.formats.antlr.modes import DEFAULT_MODE
from gramsample.formats.loading import load

pytestmark = pytest.mark.filterwarnings("ignore::gramsample.errors.GramsampleWarning")


def tokens(grammar, text):
    tokeniser, position, stack, types = Simulator(grammar.frontend.rules), 0, (DEFAULT_MODE,), []
    while position < len(text):
        token = tokeniser.read(text, position, stack)
        if token is None:
            return None
        kind, position, stack, hidden = token
        types += [] if hidden else [kind]
    return types


def texts(letters, longest):
    return ["".join(chars) for n in range(1, longest + 1) for chars in itertools.product(letters, repeat=n)]


def both(judge, folder, source):
    path = folder / "G.g4"
    path.write_text(source, encoding="utf-8")
    judge.load(path)
    return load(path)


LEXERS = {
    "longest then first": ("A: 'a'; B: [ab]+; C: 'ab' 'c'?;", "abc", 4),
    "non-greedy stops at the first end": ("A: '<' .*? '>'; B: .;", "<>a", 5),
    "after non-greedy the first choice wins": ("A: 'c' .*? ('a' | 'ab'); B: .;", "abc", 5),
    "a preferred thread outlives the end": ("A: 'q' ('eq' | .)*? 'q'; B: .;", "qea", 5),
    "non-greedy plus and option": ("A: 'a'+? 'b'?? 'c'?; B: 'b' 'b'+?; C: .;", "abc", 5),
    "non-greedy in a fragment": ("A: F 'c'*; fragment F: 'a' .*? 'b'; B: .;", "abc", 5),
    "nested comments": ("A: '(' (A | .)*? ')'; B: .;", "()a", 6),
    "long strings": ("A: '[' F ']'; fragment F: '=' F '=' | '[' .*? ']'; B: .;", "[]=", 6),
    "end of text": ("A: 'a'; B: 'a' EOF; C: 'c' .*? ('b' | EOF); D: ~'x';", "abc", 4),
    "skip and type": ("A: 'a' -> skip; C: 'c' -> skip, type(B); B: 'b'+;", "abc", 4),
    "commands of a called rule": ("A: B 'a'; B: 'b' -> skip; C: 'c' -> channel(0);", "abc", 4),
    "modes": (
        "A: 'a' -> pushMode(M); B: 'b' -> popMode; mode M; C: 'a' -> mode(0); D: 'b' -> popMode;",
        "ab",
        6,
    ),
    "two pops": (
        "A: 'a' -> pushMode(M); B: 'b'; mode M; C: 'a' -> pushMode(M); D: 'b' -> popMode, popMode;",
        "ab",
        6,
    ),
    "empty match": ("A: 'a' -> pushMode(M); B: 'b'; mode M; C: 'c'; D: -> popMode, skip;", "abc", 4),
    "sets": (r"A: [a-c-e]; B: [+--]; C: [\]\\\n]; D: ~('x' | 'y'..'z' | [0-9]);", "abde-+,]\\\nxz5é", 1),
    "escapes": (r"A: '\u{1F600}'; B: '\uD83D\uDE01'; C: '\''; D: '\u0041\t';", "😀😁'A\t", 2),
    "properties": (r"A: [\p{Lu}]; B: [\p{Script=Greek}\p{Nd}]; C: [\P{Alpha}];", "AaΩω٣-\U00013460", 1),
    "emoji": (
        r"A: [\p{EmojiPresentation=EmojiDefault}]; B: [\p{EmojiPresentation=TextDefault}]; C: .;",
        "😀©a#",
        1,
    ),
    "case": (
        "options {caseInsensitive=true;} A: 'é' | [a-c]; B: [X-f];"
        "C options {caseInsensitive=false;}: 'q' | F;"
        r"fragment F: 'r'; D: [\p{Lu}] 'ß'?; E: ~[k];",
        "éÉbBfFyYqQrRkKßπ",
        2,
    ),
}


@pytest.mark.parametrize("name", LEXERS)
def test_every_short_text_gives_the_tokens_that_antlr_gives(judge, tmp_path, name):
    rules, letters, longest = LEXERS[name]
    grammar = both(judge, tmp_path, f"lexer grammar G; {rules}")
    for text in texts(letters, longest):
        assert tokens(grammar, text) == judge.tokens(text), text


@pytest.mark.parametrize(
    "rule",
    [
        "A: 'a';",
        "A: ('a');",
        "A: 'a' {x};",
        "A: {x}? 'a';",
        "A: 'a' -> channel(0);",
        r"A: '\u0061';",
        "A: 'a' {x} -> channel(0);",
        "A options {caseInsensitive=true;}: 'a';",
        "A: [ab]+;",
    ],
)
def test_a_literal_names_the_same_token_as_in_antlr(judge, tmp_path, rule):
    grammar = both(judge, tmp_path, f"grammar G; s: 'b' 'a' A; {rule}")
    for text in texts("ab", 2):
        assert tokens(grammar, text) == judge.tokens(text), text


def random_rule(chance, depth=2):
    """It begins with a character, so that neither it nor a loop in it can match nothing."""
    items = [chance.choice(["'a'", "'b'", "'ab'", "[bc]", "~'a'", "."])]
    for _ in range(chance.randrange(3) if depth else 0):
        options = " | ".join(random_rule(chance, depth - 1) for _ in range(chance.randint(1, 2)))
        items.append(f"({options}){chance.choice(['', '?', '*', '+', '??', '*?', '+?'])}")
    return " ".join(items)


@pytest.mark.parametrize("seed", range(25))
def test_the_pattern_of_a_random_rule_matches_what_antlr_reads_as_one_token(judge, tmp_path, seed):
    rule = random_rule(random.Random(seed))
    grammar = both(judge, tmp_path, f"lexer grammar G; A: {rule};")
    pattern = re.compile(grammar.terminals["A"].pattern.regex)
    for text in texts("abc", 5):
        theirs = judge.tokens(text)
        assert tokens(grammar, text) == theirs, (rule, text)
        assert bool(pattern.fullmatch(text)) == (theirs == ["A"]), (rule, text)


@pytest.mark.parametrize(
    "rules",
    [
        "O: 'q' -> more, mode(M); mode M; A: 'q' -> mode(DEFAULT_MODE); E: 'e' . -> more; T: . -> more;",
        "O: 'q' 'a'* -> more, pushMode(M); mode M; A: 'ae' -> popMode; T: . -> more;",
        "O: 'q'+ -> more; A: [qa] 'e' | 'a';",
        "A: 'q' (A | .)*? 'e';",
        "A: 'q' (A | 'a')* 'e';",
    ],
)
def test_the_pattern_of_a_joined_or_recursive_token_is_exact_on_short_texts(judge, tmp_path, rules):
    grammar = both(judge, tmp_path, f"lexer grammar G; {rules}")
    pattern = re.compile(grammar.terminals["A"].pattern.regex)
    for text in texts("qea", 4):
        # ANTLR drops an unfinished token at the end without a word, so one token need not span the text.
        whole = judge.tokens(text) == ["A"] and tokens(grammar, text) is not None
        assert bool(pattern.fullmatch(text)) == whole, text
