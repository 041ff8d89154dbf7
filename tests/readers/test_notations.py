"""ABNF, GBNF, BNF, NLTK, dictionaries and patterns, each against a regular expression for the same texts."""

import pickle
import re

import pytest

from gramsample import GramsampleWarning, load, loads
from gramsample.errors import LimitError, OptionError, SourceError
from tests.readers.oracle import language, matching, quietly

pytestmark = pytest.mark.filterwarnings("error")

RFC_PAGE = """\
      list = item
             *( "," item )   ; a comment with "quotes" and = signs

Someone & Other              Standards Track                    [Page 5]
\f
RFC 9999                        Lists                       January 2008

      item = "0"
"""

MEANINGS = [
    ("abnf", 'a = "k1"', "[kK]1", "kK\u212a1"),
    ("abnf", 'a = %s"aB" / %I"b"', "aB|[bB]", "aAbB"),
    ("abnf", "a = %x30-31 / %d97.98 / %B1100011", "[01]|ab|c", "012abc"),
    ("abnf", 'a = 2"0" / 2*3"1" / *1"2" / 3*"3"', "00|1{2,3}|2?|3{3,}", "0123"),
    ("abnf", 'a = "0" ["1" / "2"] ("0" "1" / "2")', "0[12]?(01|2)", "012"),
    ("abnf", 'Top = Sub-Rule\nsub-rule = "0"\nSUB-RULE =/ "1"', "[01]", "012"),
    ("abnf", "a = hexdig", "[0-9a-fA-F]", "09afgAFG"),
    ("abnf", "a = LWSP", r"([ \t]|\r\n[ \t])*", " \t\r\n"),
    ("abnf", 'a = DIGIT HEXDIG\ndigit = "-"', "-[0-9a-f]", "-0a"),
    ("abnf", 'a = BIT\nBIT =/ "2"', "[012]", "0123"),
    ("abnf", 'a = "0" 0<prose> 0missing ""', "0", "01"),
    ("abnf", 'a = "\\" ";" ; comment', r"\\;", "\\;"),
    ("abnf", "a = %x5D-5E / %x10FFFF-FFFFFFFF", "[]^\U0010ffff]", "]^_\U0010ffff"),
    ("abnf", RFC_PAGE, "0(,0)*", "0,"),
    ("gbnf", 'root ::= "ab"+ | "c"{2} "a"{0,1} | "b"{ 3 , }', "(ab)+|cca?|b{3,}", "abc"),
    ("gbnf", r'root ::= "\x41\u00e9\U0001F600" | "\n\t\\\""', 'Aé😀|\n\t\\\\"', 'Aé😀\n\t\\"'),
    ("gbnf", r"root ::= [^a-b\n] .", "(?s)[^ab\n].", "abc\n"),
    ("gbnf", r"root ::= [-a] [a-] [a\-c] [\]^#]", r"[-a][-a][-ac][\]^#]", "-abc]^#"),
    ("gbnf", 'root ::= | "a" ( # comment\n  "b" |\n "#" )?', "|a[b#]?", "ab#"),
    ("gbnf", 'root ::= "a"?+ [] "b"', "a*b", "ab"),
    ("gbnf", 'root ::= <t> x\nx ::= "t"\nunused ::= !<[12]>', "<t>t", "<t>"),
    ("bnf", "<e> ::= <e> + <d> | ( <d> )\n<d> ::= 0", r"\(0\)(\+0)*", "0+()"),
    ("bnf", "<op> ::= < | <= | > | := | ::=", "<|<=|>|:=|::=", "<>:="),
    ("bnf", '<a b> ::= "x" <c  d>\n  | \'y\'\n<c d> ::= "" | ε | <empty> | "|"', r"x\|?|y", "xy|"),
    ("bnf", '<a> ::= "x" ["y"] {"z"} ; \n<a> ::= ("x" | "y")+ [0-1]? ;', "xy?z*|[xy]+[01]?", "xyz1"),
    ("bnf", '<a> ::= <a> + <a> | "x"', r"x(\+x)*", "x+"),
    ("bnf", r'<a> ::= "\" | "\n" | "\"" # why not', r'[\\\n"]', '\\\n"n'),
    ("bnf", "(* a *)\n<a> -> x <a>\n<a> ->", "x*", "x"),
    ("bnf", "list ::= item | item ',' list\nitem ::= 'x'", "x(,x)*", "x,"),
    ("nltk", "S -> A 'b' | \nA -> \"'\" | '\\' | '#' # comment", r"|['\\#]b", "'\\#b"),
    ("nltk", "A -> 'a'\n% start VP/NP\nVP/NP -> A A\nVP/NP->'b'", "aa|b", "ab"),
    ("nltk", "S -> 'a' [0.25] | 'b' S [.75]", "b*a", "ab"),
    ("json", '{"<start>": ["<<a>>", "< >", ""], "<a>": ["\\/"]}', "</>|< >|", "</> "),
    ("json", '{"<start>": ["<a>+<a>", ["<a>*", {"prob": 0.5}]], "<a>": ["a"]}', r"a\+a|a\*", "a+*"),
    ("json", '{"<start>": [["<a>", "<", "b"], []], "<a>": [["a"]]}', "a<b|", "a<b"),
    ("json", "  {'<start>': ['a' 'b', ('c', opts(pre=lambda: 1 / 0))],}", "ab|c", "abc"),
    (
        "json",
        "import string\nG: dict = {START_SYMBOL: srange(string.digits) + ['a' + 'b']}",
        r"\d|ab",
        "09ab",
    ),
    ("json", '// A note\n{"<start>": ["//"]}', "//", "/"),
    ("regex", "a|ab|a*?b", "a|a*b", "ab"),
    ("regex", r"\p{Lu}[[:digit:]]", "[AÉ]1", "aAÉ1:]"),
    ("regex", "a\r\n", "a\r\n", "a\r\n"),
]


@pytest.mark.parametrize(("format", "text", "pattern", "alphabet"), MEANINGS)
def test_a_grammar_has_the_texts_that_its_notation_gives_it(format, text, pattern, alphabet):
    expected = matching(pattern, alphabet, 4)
    assert expected
    assert language(quietly(text, format=format), alphabet, 4) == expected


FAULTS = [
    ("abnf", 'a = "x"\nb = "y\n', "2:5", 'no closing "'),
    ("abnf", 'a = "x" | "y"', "1:9", "alternatives with /"),
    ("abnf", "a = 1#b", "1:6", "HTTP"),
    ("abnf", "a = %x4G", "1:5", "not a value"),
    ("abnf", "a = %x39-30", "1:5", "backwards"),
    ("abnf", "a = %x110000", "1:5", "Unicode"),
    ("abnf", 'a = 3*2"x"', "1:5", "at least 3 but at most 2"),
    ("abnf", 'a = "x"\nA = "y"', "2:1", "=/"),
    ("abnf", 'a = ("x"\nb = "y"', "1:5", r"no closing \)"),
    ("abnf", 'a = "x" /\nb = "y"', "2:1", "alternative is missing"),
    ("abnf", "a = DIGT", "1:5", "did you mean 'DIGIT'"),
    ("abnf", "a = <any\n   host>", "1:5", "<any host> is prose.*token={'<any host>': 'TEXT'}"),
    ("abnf", "a = “x”", "1:5", "word processor"),
    ("gbnf", 'root ::= "\\q"', "1:11", "unknown escape"),
    ("gbnf", "root ::= [a", "1:10", "no closing ]"),
    ("gbnf", 'root ::= "a"{,3}', "1:13", "count looks like"),
    ("gbnf", 'root ::= * "a"', "1:10", r"unexpected '\*'"),
    ("gbnf", 'root ::= "a")', "1:13", "no bracket is open"),
    ("gbnf", "root ::= itm\nitem ::= [a]", "1:10", "did you mean 'item'"),
    ("gbnf", "root ::= <[1000]>", "1:10", "vocabulary"),
    ("gbnf", 'root ::= a b ::= "x"', "1:14", "own line"),
    ("bnf", '<a> ::= <digt>\n<digit> ::= "0"', "1:9", "did you mean '<digit>'"),
    ("bnf", "<a> ::= a | ... | z", "1:13", "write out"),
    ("bnf", '<a> ::= "x', "1:9", "no closing"),
    ("nltk", "S -> NP[NUM=?n]", "1:8", "feature structures"),
    ("nltk", "S -> dog", "1:6", "'dog' is not defined"),
    ("nltk", "%start T\nS -> 'a'", "1:8", "'T' is not defined"),
    ("json", '{"<start>": ["a"]\n "<b>": []}', "2:2", "bad JSON"),
    ("json", '{"<start>":\n ["<digt>"], "<digit>": ["0"]}', "2:4", "did you mean '<digit>'"),
    ("json", '{"<start>": "a"}', "1:3", "list of expansions"),
    ("json", '{"<start>": [1]}', "1:3", "must be a string"),
    ("json", "G = {'é': [],\n '<é>': [f(1)]}", "2:10", "never runs the Python"),
    ("json", "G = {'<start>': ['a']}\nG['<start>'].append('b')", "2:1", "never runs the Python"),
    ("json", "G = {'<start>': ['a'}", "1:21", "bad Python"),
    ("regex", "ab(c", "1:3", "missing \\)"),
    ("regex", r"a\p{Nothing}", r"1:\d+", "unknown property"),
]


@pytest.mark.parametrize(("format", "text", "place", "cause"), FAULTS)
def test_a_fault_is_told_with_its_place_and_a_caret(format, text, place, cause):
    with pytest.raises(SourceError, match=rf"^<string>:{place}: .*{cause}.*\n.*\n +\^$"):
        quietly(text, format=format)


@pytest.mark.parametrize(
    ("format", "text", "limit"),
    [
        ("abnf", 'a = 1000000000"a"', "repeat"),
        ("abnf", f'a = *{"9" * 5000}"a"', "repeat"),
        ("abnf", "a = " + "(" * 1000 + '"a"' + ")" * 1000, "nesting"),
        ("gbnf", 'root ::= "a"{0,1000000000}', "repeat"),
        ("gbnf", "root ::= " + "(" * 1000 + '"a"' + ")" * 1000, "nesting"),
        ("bnf", "<a> ::= " + "[" * 1000 + '"a"' + "]" * 1000, "nesting"),
        ("regex", "a{1000000000}", "repeat"),
        ("regex", r"((\p{L}{9999}){9999}){9999}", "repeat"),
        ("regex", "(" * 1000 + ")" * 1000, "nesting"),
        ("json", "{'<start>': crange('\\0', '\\U0010ffff')}", "rules"),
    ],
    ids=lambda value: value[:20],
)
def test_a_huge_request_is_refused_by_the_name_of_its_limit(format, text, limit):
    with pytest.raises(LimitError, match=f"limit={{'{limit}': "):
        quietly(text, format=format)


def test_brackets_as_deep_as_the_limit_are_read():
    text = "root ::= " + '("b" | "a" ' * 100 + ")?" * 100
    assert language(loads(text), "ab", 3) == matching("a*b?", "ab", 3)


def test_a_raised_limit_never_overflows_the_stack():
    with pytest.raises(LimitError, match="too deeply"):
        loads("root ::= " + "(" * 10_000 + '"a"' + ")" * 10_000, limit={"nesting": 10_000})


@pytest.mark.parametrize("name", ["<a host>", "a host", "HOST"])
def test_a_token_supplies_prose_or_the_rule_that_holds_it(name):
    grammar = loads('url = "/" host\nhost = <a host>', start="URL", token={name: "h"})
    assert language(grammar, "/h", 3) == {"/h"}


def test_a_token_supplies_a_rule_from_another_document():
    assert language(loads("<a> ::= <EOL> <EOL>", token={"EOL": "\n"}), "\n", 3) == {"\n\n"}


def test_a_token_may_fix_a_core_rule():
    assert loads("a = 2DIGIT", token={"digit": "7"}).tokens == {"DIGIT": ("7",)}


def test_an_unknown_token_gets_a_suggestion():
    with pytest.raises(OptionError, match="did you mean 'host'"):
        loads('url = host\nhost = "h"', start="url", token={"hosst": "x"})


def test_the_last_definition_of_a_gbnf_rule_counts():
    with pytest.warns(GramsampleWarning, match="2:1: rule 'root' is defined again"):
        assert language(loads('root ::= "a"\nroot ::= "b"'), "ab", 1) == {"b"}


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("<a> ::= if [ else ]", "1:12: '[' is read as text, like everything else without quotes"),
        ('{"<start>": ["<a>+"], "<a>": ["a"]}', "convert_ebnf_grammar"),
        ('{"<start>": [["a", {"pre": 1}]]}', "options such as 'pre' are ignored"),
        ("A = {'<start>': ['a']}\nB = {'<start>': ['b']}", "the last of its 2 dictionaries"),
        ("G = {'<start>': [('a', opts(prob=p))]}", "only 'prob', from 0 to 1"),
        ("root ::= [z-ab]", "backwards"),
    ],
)
def test_what_may_be_misread_gets_a_warning(text, warning):
    with pytest.warns(GramsampleWarning, match=re.escape(warning)):
        loads(text)


def test_python_in_a_dictionary_file_is_never_run(tmp_path):
    marker = tmp_path / "ran"
    assert language(
        loads(f"open({str(marker)!r}, 'w')\nG = {{'<start>': ['a']}}", format="json"), "a", 1
    ) == {"a"}
    assert not marker.exists()


def test_a_dictionary_is_copied_and_pickles_without_its_functions():
    rules = {"<start>": ["<a><a>"], "<a>": [("a", {"pre": lambda: 1})]}
    with pytest.warns(GramsampleWarning):
        grammar = load(rules)
    rules["<a>"] = ["b"]
    assert language(pickle.loads(pickle.dumps(grammar)).reread(start="a"), "ab", 2) == {"a"}
