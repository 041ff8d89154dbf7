"""EBNF, the dialects of BNF and pasted text, each against a regular expression for the same texts."""

import random
import re
import warnings

import pytest

from gramsample import GramsampleWarning, load, loads, words
from gramsample.errors import SourceError
from tests.readers.oracle import language, matching, quietly

pytestmark = pytest.mark.filterwarnings("error")

XML_COMMENT = """\
[15]  Comment ::= '<' ((Char - '-') | ('-' (Char - '-')))* '>'  [ WFC: No Nesting ]
[2a]  Char    ::= #x2D | [#x3C#x3E] | [a-b]  /* any character */  [VC: Plain]
"""
W3C = [
    (XML_COMMENT, "<([<>a]|-[<>a])*>", "<>-a"),
    ("s ::= #x0061 [^a#x62] [-a] [a-]", "a[^ab][-a][-a]", "ab-"),
    (r"""s ::= '\' ["\] "'" """, r"""\\["\\]'""", "\\\"'"),
    ("s ::= [a-c]* - ([a-c]* 'ab' [a-c]*)", "(?!.*ab)[a-c]*", "abc"),
    ("s ::= n - ('a' | 'A') 'b' | 'c'\nn ::= [aA]+", "[aA]{2,}b|c", "aAbc"),
    ("s ::= n - 'ab' - 'b'\nn ::= [ab] | n [ab]", "(?!a?b$)[ab]+", "ab"),
    ("s ::= n-k\nn ::= 'a' m | 'b'\nm ::= 'c' n | ''\nk ::= 'acb'", "(?!acb)(ac)*[ab]", "abc"),
    ("s ::= ('a' - 'a') | 'b'", "b", "ab"),
    ("s ::= 'a' [ 'b' ] { 'c' } [tail]\ntail ::= 'a'", "ab?c*a?", "abc"),
    ("s ::= 'a'\n  [ 'b'\n  | 'c' ] ;", "a[bc]?", "abc"),
    ("s ::= abc+\nabc ::= [abc]", "[abc]+", "abc"),
    ("s ::= 'a' [b]\nb ::= 'c'", "ac?", "abc"),
    ("n ::= d {d}\nd ::= 0 | 1", "[01]+", "01{}"),
    ("<e> ::= <t> {(+ | -) <t>}\n<t> ::= x+", r"x+([+-]x+)*", "x+-"),
    ('<s> ::= 2 * <b> - "00"\n<b> ::= "0" | "1"', "01|1[01]", "01"),
]
ISO = [
    ('s = 2 * "a", [ "b" ], { "c" | "a" } ;', "aab?[ca]*", "abc"),
    ("long name = other  name 2, 'a'; other name 2 = \"b\" | ;", "b?a", "ab"),
    ("s = two\n  words, twowords;\ntwo words = 'a';", "aa", "a"),
    ("s = (/ 'a' /), (: 'b' / 'c' ! 'a' :).", "[abc]*", "abc"),
    ("(* a (* nested *) comment's end *) s = '(*' (* = *), '*)' ;", r"\(\*\*\)", "(*)"),
    ('s = l - "b", [l, [l]] - (l, l); l = "a" | "b";', "a[ab]?", "ab"),
    ('s = {"(", [s], ")"}-;', r"(\((?1)*\))+", "()"),
    ('s = {e}-; e = ["a"];', "a+", "a"),
    ('S = T { "+" T } .\nT = "a" … "c" .', r"[a-c](\+[a-c])*", "acd+"),
    ('s = "a"+, b-c? ;\nb-c = [b-c] ;', "a+[bc]?", "abc"),
    ('s = """", "\\";', r'"\\', '"\\'),
]
BNF = [
    ("<s> ::= <b> ? 'c' +\n<b> ::= 'b'", "b?c+", "bc?+"),
    ("<s> ::= 'a'{2,} 'b' {1,2} 'c'{,1}", "a{2,}b{1,2}c?", "abc"),
    ("<s> ::= [a-b_] [^a] 'a'..'b'", "[ab_][^a][ab]", "ab_"),
    ("<s> ::= 'a' ;it's a note\n | 'b' //so is this\n | 'c' -- and this\n | ';' #too", "[abc;]", "abc;"),
    ("<s> ::= a /* the first */ | b (* the\nsecond *)", "a|b", "ab/*"),
    ("<s> ::= /* <t> */\n<t> ::= a ; <t> | //", r"/\*(a;)*//\*/", "/*"),
    ('<s> ::= \'\'\' | """ | "\n"', "['\"\n]", "'\"\n "),
    ("<s> ::= ' | a", "'|a", "'a"),
    ("<s> ::= <d> [<s>]\n<d> ::= 0 | 1", "[01]+", "01[]"),
    ('<s> ::= "{" {a} "}"', r"\{a*\}", "{a}"),
    ("<s> ::= { a | b }", "[ab]*", "{ab}"),
    ("<s> ::= [ ] | ( <s> ) | {", r"\[\]|\(\[\]\)|\(\{\)|\{", "[](){"),
    ("1. <s> ::= a <t> /* x */\n(2) <t> ::= b", "ab", "ab"),
    ("Sums\n====\n\n<s> ::= a\n\nTable 2: The <s> of sums\n<s> ::= b", "a|b", "ab"),
    ("Grammar: pairs\ns ::= 'a' t\nt ::= 'b'", "ab", "ab"),
]
GE = [
    ("<s> ::=  a <t>  | b # a note\n<t> ::= 'b|' | \" \"", r"a b\||a  |b", "ab| "),
    ("<s> ::= a  \n   b\\t |\n | <t>\n<t> ::= GE_RANGE:2 | <", "a\nb\t|[01<]", "ab\n\t01<"),
    ("<s> ::= [a]{ | ''", r"\[a\]\{|", "[a]{"),
]
ABNF = [
    ('a = b\nb = <b, see there>\nb =/ "1"\nb = "0"\nb = <b>', "[01]", "01"),
    ('a = b\nb = 1*( "0" )\n\nB = 1*("0")', "0+", "01"),
    ('a = Host\nHost = uri ":"\nuri = <host, see [RFC3986]>\nhost = "0"', "0:", "0:"),
    ('<CODE BEGINS> file "a.abnf"\n  a = "0"\n<CODE ENDS>\n\n       Figure 3: The ABNF', "0", "01"),
]
CASES = [("ebnf", W3C + ISO), ("bnf", BNF), ("ge", GE), ("abnf", ABNF)]
CASES += [("json", [('{"<start>": [["<b>", "</b>"], "<>", "<i/>"]}', "<>|<i/>", "<i/>")])]


@pytest.mark.parametrize(
    ("format", "text", "pattern", "alphabet"), [(format, *case) for format, cases in CASES for case in cases]
)
def test_a_grammar_has_the_texts_that_its_dialect_gives_it(format, text, pattern, alphabet):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*starting from")
        grammar = loads(text, format=format)
    longest = 4 if len(alphabet) > 2 else 6
    assert language(grammar, alphabet, longest) == matching(pattern, alphabet, longest) != set()


def random_expression(chance, depth):
    """In EBNF, and its texts of up to three characters."""
    if not depth:
        return chance.choice([("'a'", {"a"}), ("[ab]", {"a", "b"}), ("'ba'", {"ba"})])
    (first, firsts), (second, seconds) = (random_expression(chance, chance.randrange(depth)) for _ in "12")
    joined = {x + y for x in firsts for y in seconds}
    starred = {x + y + z for x in {"", *firsts} for y in {"", *firsts} for z in {"", *firsts}}
    text, texts = chance.choice(
        [
            (f"({first} {second})", joined),
            (f"({first} | {second})", firsts | seconds),
            (f"({first} - {second})", firsts - seconds),
            (f"({first}*)", starred),
            (f"({first}?)", {"", *firsts}),
        ]
    )
    return text, {each for each in texts if len(each) <= 3}


def test_a_difference_has_the_texts_that_sets_give_it():
    chance = random.Random(1)
    for _ in range(60):
        (first, firsts), (second, seconds) = random_expression(chance, 4), random_expression(chance, 3)
        assert language(loads(f"s ::= {first} - {second} | 'c'", format="ebnf"), "ab", 3) == firsts - seconds


@pytest.mark.parametrize(
    ("format", "text", "place", "cause"),
    [
        ("ebnf", "s ::= n - 'x'\nn ::= '(' n ')' | 'x'", "1:9", "must be regular, but rule 'n' nests"),
        ("ebnf", "s ::= 'x' | s - 'x'", "1:15", "must be regular"),
        ("ebnf", "s = ? any  letter ? ;", "1:5", r"special sequence.*token={'\? any letter \?': 'TEXT'}"),
        ("ebnf", "s ::= [http://example.org/#NT-Char]", "1:7", "is a link.*token="),
        ("ebnf", "s ::= NUMBER", "1:7", "'NUMBER' is not defined"),
        ("ebnf", "s ::= #x110000", "1:7", "past the last character"),
        ("ebnf", "s ::= [z-a]", "1:7", "backwards"),
        ("ebnf", "s ::= 'a' /[0-9]/", "1:11", "unexpected '/'"),
        ("ebnf", "s = 'a' (* open ;", "1:9", "never closed"),
        ("ebnf", "s = first name, 'a' ;", "1:5", "'first name' is not defined"),
        ("ge", "<s> ::= GE_RANGE:dataset_n_vars", "1:9", "data set.*token="),
        ("ge", "<s> ::= it's", "1:11", "no closing '"),
        ("abnf", 'a = "0"\na = "1"', "2:1", "already has a different definition"),
        ("abnf", 'a = b\nb = <host, see [RFC3986]>\nHost = "0"', "2:5", "is prose"),
    ],
)
def test_a_fault_is_told_with_its_place(format, text, place, cause):
    with pytest.raises(SourceError, match=rf"^<string>:{place}: .*{cause}"):
        quietly(text, format=format)


@pytest.mark.parametrize(
    ("text", "warning", "word"),
    [
        ("<s> ::= <d>+\n<d> ::= 0", "1:12: '+' is read as text, like everything else .* format='ebnf'", "0+"),
        ("<s> ::= <s> <s> + | 'x'", "1:17: '+' is read as text, like everything else", "x"),
        ("<s> ::= ( a | b )", "1:9: '(' is read as text, like everything else", "(a"),
        ("<s> ::= 0-9 | x", "1:9: '0-9' is read as text; for a range", "0-9"),
        ("<s> ::= a <t>;\n<t> ::= b;", "1:14: the ; after each rule", "ab;;"),
        ("root ::= [ab]\nab ::= [c]", "1:10: read as a class .* format='gbnf'. or .* format='ebnf'", "a"),
        ("<s> ::= a ; end", "1:11: '; end' is read as text", "a;end"),
        ("<s> ::= a // a letter", "1:11: '// a letter' is left out as a comment", "a"),
        ("<s> ::= a\n\nThese are the rules.", "3: 'These are the rules.' is left out as prose", "a"),
        ('<s> ::= " <w> "\n<w> ::= "a"', "1:9: <w> is inside a string", " <w> "),
        (r"s ::= '\n'", "1:7: EBNF has no escapes, .* write #xA", "\\n"),
        (r's ::= "\n"', "1:7: read as GBNF, .* format='gbnf'. or .* format='ebnf'", "\n"),
        ('s = "1" ;', "1:9: read as ABNF, .* format='abnf'. or .* format='ebnf'", "1"),
    ],
)
def test_a_reading_that_is_in_doubt_gets_a_warning_with_its_line(text, warning, word):
    with pytest.warns(GramsampleWarning) as told:
        assert word in list(words(loads(text), samples=2))
    assert re.search(re.sub(r"[(+]", r"\\\g<0>", warning), str(told[0].message))


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("g.txt", 'S ::= "a" #x20 "b"', {"a b"}),
        ("g.gbnf", 'root ::= "a" #x20 "b"', {"a"}),
        ("g.ebnf", 'root ::= "a" #x20 "b"', {"a b"}),
        ("g.ebnf", 'root ::= "\\n" [ab] # as XGrammar has it', {"\na", "\nb"}),
        ("g.txt", "s ::= [#x61-#x62]", {"a", "b"}),
        ("g.txt", '[1] s ::= t\n[2] t ::= "a"', {"a"}),
        ("g.txt", 's ::= t\n[2] t ::= "a"', {"a"}),
        ("g.txt", 's ::= "a" [VC: b]', {"a"}),
        ("g.txt", 's ::= "a" t .\nt ::= "b" .', {"ab"}),
        ("g.txt", 's ::= [a-c] - "b"', {"a", "c"}),
        ("g.txt", 'root ::= [ "]', {" ", '"'}),
        ("g.bnf", "s ::= '\\' #x61", {"\\a"}),
        ("g.ebnf", 's = "a" ;', {"a"}),
        ("g.txt", 's = "a"', {"a", "A"}),
        ("g.ebnf", "s = %x61 / %x62", {"a", "b"}),
        ("g.txt", 's = 2 * "a" ;', {"aa"}),
        ("g.txt", 's = { "a" } - ( "a", "a", { "a" } ) ;', {"", "a"}),
        ("g.txt", 'my list = "a" ;', {"a"}),
        ("g.ebnf", "<s> ::= a [b]", {"a", "ab"}),
        ("g.ebnf", "s : 'a' | \"b\" ;", {"a", "b"}),
        ("g.ebnf", 's = "a" ; a letter', {"a", "A"}),
        ("g.txt", 's = 2 "1"', {"11"}),
        ("g.pybnf", "<s> ::= a b", {"a b"}),
        ("g.txt", "My grammar\n\nS -> 'a'", {"a"}),
        ("g.txt", 'The syntax:\n\n  s = "1"\n\n  Figure 1. It', {"1"}),
        ("g.fan", '<start> ::= "a" | "b"', {"a", "b"}),
    ],
)
def test_the_extension_or_clear_evidence_decides_between_two_readings(tmp_path, name, text, expected):
    (tmp_path / name).write_text(text)
    assert set(words(load(tmp_path / name), samples=9)) == expected


def test_without_either_the_error_names_both_readings_and_each_flag_gives_one():
    text = 'root ::= "a" #x20 "b"'
    with pytest.raises(SourceError, match=r"1:14: .*a comment in GBNF, but a character in EBNF") as error:
        loads(text)
    formats = re.findall(r"format='(\w+)'", str(error.value))
    assert [list(words(loads(text, format=format))) for format in formats] == [["a"], ["a b"]]


def test_of_a_markdown_page_only_the_grammar_is_read_and_lines_keep_their_numbers(tmp_path):
    page = (
        '# It\'s "lists\n\n```sh\nx = 1\n```\n\n```ebnf\ns = "a", t ;\n```\nThen:\n~~~ebnf\nt = {} ;\n~~~\n'
    )
    (tmp_path / "README.md").write_text(page.replace("{}", '"b"'))
    assert list(words(load(tmp_path / "README.md"))) == ["ab"]
    (tmp_path / "README.md").write_text(page.replace("{}", "u"))
    with pytest.raises(SourceError, match=r"README\.md:12:5: rule 'u'"):
        load(tmp_path / "README.md")


@pytest.mark.parametrize(
    ("text", "word"),
    [
        ("/* Use:\n```\nb\n```\n*/\ngrammar G; s: 'a';", "a"),
        ('root ::= "\n```\na\n```\n"', "\n```\na\n```\n"),
    ],
)
def test_a_fence_inside_a_comment_or_a_string_is_part_of_it(text, word):
    assert list(words(loads(text))) == [word]


@pytest.mark.parametrize(
    ("name", "text", "seems"),
    [
        ("g.y", "%%\ns : 'a' ;", "Yacc"),
        ("g.txt", "%token NUM\n%%\ns : NUM ;", "Yacc"),
        ("g.txt", "s <- 'a' / 'b'", "PEG"),
        ("g.txt", 's = { "a" ~ "b" }', "PEG"),
        ("g.pegjs", 's = "a" / "ab"', "PEG"),
        ("g.json", '{"enum": ["a", "b"]}', "JSON Schema"),
        ("g.json", '{"name": "x", "type": "object", "properties": {}}', "JSON Schema"),
        ("grammar.js", "module.exports = grammar({name: 'x', rules: {s: $ => 'a'}});", "tree-sitter"),
        ("grammar.json", '{"name": "x", "rules": {"s": {"type": "STRING", "value": "a"}}}', "tree-sitter"),
        ("g.txt", '<start> ::= <n>\n<n> ::= "1" | "2"\nwhere int(<n>) > 1', "Fandango"),
        ("g.fan", '<start> ::= "1" := one()', "Fandango"),
        ("g.fan", "import random\n<start> ::= r'[a-z]'", "Fandango"),
    ],
)
def test_a_format_that_is_not_read_is_named(tmp_path, name, text, seems):
    (tmp_path / name).write_text(text)
    with pytest.raises(SourceError, match=f"seems to be .*{seems}.* not supported"):
        load(tmp_path / name)
