import json
import pickle
import random
import re
import warnings
from collections import Counter
from itertools import product

import lark
import numpy as np
import pytest
from scipy.stats import chisquare

import gramsample
from gramsample.automata import charset
from gramsample.automata.patterns.syntax import Pattern
from gramsample.errors import GramsampleWarning, LimitError, OptionError, SourceError
from gramsample.formats.loading import load, loads
from gramsample.formats.plain import PlainFrontend
from gramsample.language.characters import char_language
from gramsample.program.words import Words
from gramsample.text.model import Grammar, Production, Terminal
from gramsample.text.style import ROUGH, Style
from tests.corpus import EXAMPLES
from tests.engine.oracles import words_up_to
from tests.spelling.oracles import arranged_pieces, spelled_pieces
from tests.text.random_patterns import random_pattern, texts

quiet = pytest.mark.filterwarnings("ignore::gramsample.errors.GramsampleWarning")


def by_char(text, format="lark", **options):
    return loads(text, format=format, unit="char", **options)


def characters(language, letter):
    ((chars, _),) = language.speller.automaton(letter).edges[0]
    return chars


def strings(grammar, most):
    language = char_language(grammar, {})
    members = [
        [chr(code) for low, high in characters(language, letter) for code in range(low, high + 1)]
        for letter in range(len(language.cfg.letters))
    ]
    assert [len(chars) for chars in members] == [letter.members for letter in language.cfg.letters]
    found = (product(*(members[letter] for letter in word)) for word in words_up_to(language.cfg, most))
    return sorted("".join(chars) for group in found for chars in group)


def parsed(parser, alphabet, most):
    def parses(text):
        try:
            parser.parse(text)
        except lark.UnexpectedInput:
            return False
        return True

    return sorted(filter(parses, texts(alphabet, most)))


@pytest.mark.parametrize(
    ("body", "alphabet", "size", "count"),
    [
        ("/(?!no)[no]{2}/", "unicode", 2, 3),
        ("/[ab]{2}[abc]{2}/", "unicode", 4, 36),
        ("/[01]{150}/", "unicode", 150, 2**150),
        ('/a+/ "," /b+/', "unicode", 6, 4),
        ('"<" /[^>]/ ">"', "[<>a]", 3, 2),
        ('"<" /[^>]/ ">"', "unicode", 3, 1_112_063),
        ("/<.*?>/", "[<>]", 3, 1),
        ('"ok"i', "unicode", 2, 6),  # The Kelvin sign is a capital K.
    ],
)
def test_counts_are_those_of_distinct_strings(body, alphabet, size, count):
    result = gramsample.count(by_char(f"start: {body}", alphabet=alphabet), size=size, seed=1)
    assert (result.value, result.guarantee) == (count, "exact")


@pytest.mark.parametrize(
    ("body", "size", "count"), [('/a+/ "," /b+/', 6, 4), ('/[a-cx-z]/ "." | "a" /[.!]/', 2, 7)]
)
def test_strings_are_equally_likely(body, size, count):
    drawn = Counter(gramsample.Sampler(by_char(f"start: {body}"), size=size, seed=1).sample(4000))
    assert len(drawn) == count
    assert chisquare(list(drawn.values())).pvalue > 0.001


@quiet
def test_random_regexes_count_as_brute_force_does():
    rng = random.Random(0)
    checked = 0
    while checked < 150:
        source = random_pattern(rng, 4)
        try:
            expected = sorted(filter(re.compile(source).fullmatch, texts("ab\n", 4)))
        except re.error:
            continue
        grammar = by_char(f"(?:{source})", "regex", alphabet="[ab\n]")
        assert strings(grammar, 4) == expected, source
        assert gramsample.count(grammar, size=4, seed=1).value == sum(len(text) == 4 for text in expected)
        checked += 1


LEXED = [
    ('start: NAME NAME\nNAME: /[ab]+/\n%ignore " "', "ab "),
    ('start: "a" "b"\n%ignore /#[^\\n]*/\n%ignore "\\n"', "ab#\n"),
    ('start: "if" | NAME "=" NAME\nNAME: /[fi]{1,2}/', "fi="),
    ('start: ("a"i | NAME "=")+\nNAME: /[aA]+/', "aA="),
    ('start: N ("." N)? "."?\nN: /1+(\\.1+)?/', "1."),
    ('start: ("/" | "*" | "a")+\n%ignore /\\/\\*.*?\\*\\//', "/*a"),
    ('start: (A | B "c")+\nA: /a(?=b)/\nB: /b(?!cc)|c/', "abc"),
    ('start: ("a" | "-" | B)+\nB: /\\bb\\b/\n%ignore " "', "ab- "),
    ('start: (A | B "b")*\nA: /^a|a$/\nB: /(?<=a)b/', "ab\n"),
    ('start: A+ B\nA.2: /a|ab/\nB: /ab?|b/\n%ignore /c+/\n%ignore "cc"', "abc"),
]


@quiet
@pytest.mark.parametrize("lexer", ["dynamic", "basic"])
@pytest.mark.parametrize(("text", "alphabet"), LEXED)
def test_strings_are_those_that_lark_parses(text, alphabet, lexer):
    grammar = by_char(text, lexer=lexer, alphabet=charset.to_regex(charset.of(alphabet)))
    most = 8 - len(alphabet)
    assert strings(grammar, most) == parsed(lark.Lark(text, lexer=lexer), alphabet, most)


def random_lark_grammar(rng):
    pieces = ["a", "b", "c", "a+", "[ab]+", "b?a", "a|ab", "ab|a", "a.*?b", "[bc](?!a)", r"\ba", "(?<!b)c"]
    terminals = [f"/{source}/" for source in rng.sample(pieces, 3)] + ['"ab"', '"a"', '"c"']
    symbols = [*rng.sample(terminals, 4), "one", "other"]

    def bodies():
        some = [" ".join(rng.choices(symbols, k=rng.randint(2, 3))) for _ in range(2)]
        return " | ".join(dict.fromkeys([*some, rng.choice(terminals)]))

    return f"start: one\none: {bodies()}\nother: {bodies()} |\n" + rng.choice(
        ["", "%ignore /cc?/", "%ignore /cb*/"]
    )


@quiet
@pytest.mark.parametrize("lexer", ["dynamic", "basic"])
def test_random_grammars_have_the_strings_that_lark_parses(lexer):
    rng = random.Random(0)
    for _ in range(25):
        text = random_lark_grammar(rng)
        expected = parsed(lark.Lark(text, lexer=lexer, ambiguity="forest"), "abc", 4)
        assert strings(by_char(text, lexer=lexer, alphabet="[abc]"), 4) == expected, text


def test_dynamic_complete_lets_neighbours_touch():
    text = "start: /a+/ /[ab]+/"
    expected = parsed(lark.Lark(text, lexer="dynamic_complete"), "ab", 4)
    assert "aa" in expected
    assert strings(by_char(text, lexer="dynamic_complete"), 4) == expected


def test_neighbours_that_always_fuse_are_warned_of():
    with pytest.warns(GramsampleWarning, match="lexer='dynamic_complete'"):
        assert strings(by_char("start: /a+/ /aa?/"), 4) == []


def test_the_contextual_lexer_allows_a_keyword_where_none_is_expected():
    text = 'start: "if" "." NAME\nNAME: /[fi]+/'
    expected = parsed(lark.Lark(text, parser="lalr"), "fi.", 5)
    assert "if.if" in expected
    assert strings(by_char(text, parser="lalr"), 5) == expected


def test_a_reading_follows_the_state_of_the_parser():
    text = 'start: "if" | NAME "=" NAME\nNAME: /[fi]{1,2}/'
    found = strings(by_char(text, parser="lalr"), 5)
    assert found == parsed(lark.Lark(text, parser="lalr"), "fi=", 5)
    assert "f=if" in found and "if=f" not in found


def test_past_the_limit_tokens_are_kept_further_apart_and_counts_are_refused():
    text = 'start: (N | "." | "e" | "(" start ")")+\nN: /1+(\\.1+)?(e\\(1+\\))?/'
    exact = strings(by_char(text), 4)
    fewer = strings(limited := by_char(text, limit={"rules": 700}), 4)
    with pytest.warns(GramsampleWarning, match="counts may be too low"):
        assert gramsample.Sampler(limited, size=4).guarantee is None
    with pytest.raises(
        gramsample.GramsampleError, match=r"cannot be counted or listed exactly.*limit={'rules': 7000}"
    ):
        gramsample.count(limited, size=4)
    assert set(fewer) < set(exact)
    lost = set(exact) - set(fewer)
    assert {"1.e", "1e"} <= lost
    assert all("1." in string or "1e" in string for string in lost)
    with pytest.raises(LimitError, match="rules=100 productions;"):
        char_language(by_char(text, limit={"rules": 100}), {})


LOOKING = {"A": "[ab]+(?!bb)", "B": "(?<=a)[ab]+"}


def test_a_look_around_in_a_format_without_a_lexer_sees_its_neighbours():
    terminals = {name: Terminal(name, Pattern(regex), name) for name, regex in LOOKING.items()}
    grammar = Grammar("g", (Production("s", ("A", "B"), "s"),), terminals, "s", "char", PlainFrontend())
    assert strings(grammar, 4) == sorted(
        filter(re.compile("".join(LOOKING.values())).fullmatch, texts("ab", 4))
    )


def test_antlr_takes_the_longest_match_and_then_the_first_rule():
    text = "grammar G; s: ('a' ID | ID '=') EOF; ID: [ab]+; WS: ' '+ -> skip;"
    name = "(?:b|[ab]{2,})"
    expected = sorted(filter(re.compile(f" *(a +{name}|{name} *=) *").fullmatch, texts("ab =", 5)))
    assert strings(by_char(text, "antlr"), 5) == expected


def test_json_samples_load_and_are_of_their_size():
    for alphabet in ("unicode", "ascii", '[][{}:,"0-9e. \\\\-]'):
        with warnings.catch_warnings(action="ignore"):
            grammar = load(EXAMPLES / "json.lark", unit="char", alphabet=alphabet)
            drawn = gramsample.Sampler(grammar, size=12, seed=1).sample(300)
        assert {len(text) for text in drawn} == {12}
        assert len([json.loads(text) for text in drawn]) == 300


def test_a_fixed_text_replaces_the_pattern_and_still_keeps_its_distance():
    grammar = by_char(
        'start: NAME NAME END\nNAME: /[a-z]+/\n%declare END\n%ignore " "', token={"NAME": "x", "END": ";"}
    )
    assert strings(grammar, 4) == ["x x;"]


def test_terminals_without_text_are_left_out_with_a_warning():
    with pytest.warns(GramsampleWarning, match=r"'GHOST'.*token={'GHOST': 'TEXT'}"):
        assert strings(by_char('start: "a" | GHOST\n%declare GHOST'), 2) == ["a"]
    with pytest.warns(GramsampleWarning, match=r"é.*outside the alphabet"):
        assert strings(by_char('root ::= "a" | "é"', "gbnf", alphabet="ascii"), 2) == ["a"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (r"start: PAIR\nPAIR: /(.)\1/", "PAIR.*back-reference"),
        (r'start: "ab" C\nC: /(?<=ab)c/', "C.*look-behind"),
    ],
)
def test_what_cannot_be_counted_is_refused_by_name(text, message):
    with pytest.raises(SourceError, match=message):
        char_language(by_char(text.replace(r"\n", "\n")), {})


def test_indentation_is_refused():
    text = 'start: "a" _NL _INDENT "b" _NL _DEDENT\n_NL: /\\n */\n%declare _INDENT _DEDENT'
    with pytest.raises(OptionError, match=r"use load.*unit='token'"):
        char_language(by_char(text, indent=True), {})


WEIGHED = 'start: (DIGIT | WORD | sign) "."\nsign: "+" | "-"\nDIGIT: /[0-9]/\nWORD: /[a-c]+/'


def test_weights_name_characters_and_multiply():
    language = char_language(by_char(WEIGHED), {"DIGIT": 2, "[5-9a]": 3, "b": 0.5, "sign": 7, '"."': 11})
    weights = {
        chr(low): letter.weight
        for index, letter in enumerate(language.cfg.letters)
        for low, _ in characters(language, index)
    }
    assert weights == {"0": 2, "5": 6, "a": 3, "b": 0.5, "c": 1, "+": 7, "-": 7, ".": 11}


@pytest.mark.parametrize(
    ("weight", "message"),
    [
        ({"DIGTI": 2}, "did you mean 'DIGIT'"),
        ({"z": 2}, "occur in no word"),
    ],
)
def test_a_bad_weight_is_an_option_error(weight, message):
    with pytest.raises(OptionError, match=message):
        char_language(by_char(WEIGHED), weight)


def test_the_hint_comes_only_when_a_big_class_swamps_the_rest():
    assert "--alphabet" in char_language(load(EXAMPLES / "json.lark", unit="char"), {}).hint
    assert char_language(load(EXAMPLES / "json.lark", unit="char", alphabet="ascii"), {}).hint is None
    assert "--alphabet" in char_language(by_char("(?s).+", "regex"), {}).hint
    assert char_language(by_char("[一-龥]+", "regex"), {}).hint is None


def test_every_production_is_the_source_of_a_rule():
    grammar = load(EXAMPLES / "json.lark", unit="char")
    cfg = char_language(grammar, {}).cfg
    sources = {rule.source: cfg.names[rule.head] for rule in cfg.rules if rule.source >= 0}
    assert sources == {index: production.head for index, production in enumerate(grammar.productions)}


def test_a_text_depends_only_on_its_word_and_key():
    speller = pickle.loads(pickle.dumps(char_language(by_char(r"\w+", "regex"), {}).speller))
    batch = [[0] * size for size in (3, 0, 5, 3)]
    spelled = speller.spell(Words.of(batch), np.arange(4, dtype=np.uint64))
    assert spelled == ["".join(spelled_pieces(speller, word, key)) for key, word in enumerate(batch)]
    assert spelled[0] != spelled[3]
    assert re.fullmatch(r"\w{11}", "".join(spelled))


def test_edges_reach_the_ends_of_a_class():
    speller = char_language(by_char("[^a]", "regex"), {}).speller
    assert set("\0`b\ud7ff\ue000\U0010ffff") <= set(spelled_pieces(speller, [0] * 300, 1, style=Style(ROUGH)))


def test_arranging_keeps_the_wishes_that_fit_and_is_otherwise_plain():
    speller = char_language(by_char("[^a]+", "regex"), {}).speller
    assert arranged_pieces(speller, [0, 0, 0], ["x", "é", None, "a", None, None, ""]) == [
        "",
        "é",
        "",
        "b",
        "",
        "b",
        "",
    ]
