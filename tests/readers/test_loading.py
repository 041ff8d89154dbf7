import pickle
import subprocess
import sys

import lark
import pytest

from gramsample import GramsampleWarning, load, loads
from gramsample.errors import LimitError, OptionError, SourceError
from gramsample.formats.detection import detect
from gramsample.formats.source import Source
from tests.corpus import each_entry
from tests.readers.samples import CIRCUITS, LISTS, format_of

pytestmark = pytest.mark.filterwarnings("error::gramsample.GramsampleWarning")


@pytest.mark.parametrize("kind", [kind for kind in (*LISTS, *CIRCUITS) if kind not in ("regex", "ge")])
def test_the_content_tells_the_format(kind):
    expected = "nnf" if kind in ("c2d", "d4") else format_of(kind)
    assert detect(Source((LISTS | CIRCUITS)[kind], "sample")) == expected


@each_entry("lark", "antlr", "abnf", "gbnf", "c2d", "d4")
def test_the_content_tells_the_format_of_real_files(entry):
    expected = "nnf" if entry["format"] in ("c2d", "d4") else entry["format"]
    assert detect(Source(entry["file"].read_text(encoding="utf-8-sig"), "sample")) == expected


@pytest.mark.parametrize(
    ("text", "format"),
    [
        ("c: /c/", "lark"),
        ('c = "c"', "abnf"),
        ("c -> 'c'", "nltk"),
        ("t ::= [t]", "gbnf"),
        ("grammar: A", "lark"),
    ],
)
def test_a_rule_is_not_mistaken_for_a_header(text, format):
    assert detect(Source(text, "sample")) == format


def test_the_format_option_beats_the_extension_which_beats_the_content(tmp_path):
    path = tmp_path / "sample.REGEX"
    path.write_text('a: "b"\n')
    assert load(path).terminals["PATTERN"].pattern.regex == 'a: "b"'
    assert load(path, format="lark").start == "a"


def test_an_unknown_format_asks_for_the_option():
    with pytest.raises(SourceError, match=r"load\(\.\.\., format="):
        loads("[a-z]+")


@pytest.mark.parametrize(
    ("text", "start"),
    [
        ('a: "a"\nstart: a', "start"),
        ('a ::= "a"\nroot ::= a', "root"),
        ('<a> ::= <b>\n<b> ::= "b"', "<a>"),
        ("A -> 'a'\nB -> A", "A"),
        ('{"<a>": ["a"], "<start>": ["<a>"]}', "<start>"),
        ('only = "a"', "only"),
    ],
)
def test_a_formats_own_start_needs_no_warning(text, start):
    assert loads(text).start == start


@pytest.mark.parametrize(
    "text",
    [
        'atom: "x"\nstray: "y"\ntop: atom+',
        'stray: "y"\ntop: atom+\natom: "x" | "(" top ")"',
        'atom = "x"\ntop = 1*atom',
        'atom ::= "x"\ntop ::= atom+',
    ],
)
def test_a_guessed_start_is_the_rule_that_reaches_most_and_is_told(text):
    with pytest.warns(GramsampleWarning, match="starting from rule 'top'.*start="):
        assert loads(text).start == "top"


@pytest.mark.parametrize(
    "text", ['value: "a"', 'value = "a"', 'value ::= "a"', "value -> 'a'", "<value> ::= a"]
)
def test_an_unknown_start_gets_a_suggestion(text):
    with pytest.raises(OptionError, match=r"no rule 'valeu'.*did you mean '<?value>?'"):
        loads(text, start="valeu")


@pytest.mark.parametrize(
    ("text", "at_fault"),
    [
        ('start: "a" start', "'start'"),
        ('start: fine list\nfine: "x"\nlist: item+\nitem: "(" list ")"', "'list', 'item'"),
        ('root ::= a | b\na ::= b "x"\nb ::= "y" b', "'b'"),
    ],
)
def test_a_start_that_cannot_finish_names_only_the_rules_at_fault(text, at_fault):
    with pytest.raises(SourceError, match=f"can never finish: every alternative of {at_fault} needs"):
        loads(text)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ('a = "a"', {"parser": "lalr"}, "does not apply to the abnf format"),
        ('root ::= "a"', {"indent": True}, "does not apply"),
        ('start: "a"', {"variables": 0}, "does not apply"),
        (CIRCUITS["dnf"], {"start": "a"}, "does not apply"),
        ("a", {"format": "regex", "start": "a"}, "does not apply"),
        ('start: "a"', {"format": "yacc"}, "use one of"),
        ('start: "a"', {"unit": "byte"}, "use one of token, char"),
        ('start: "a"', {"parser": "glr"}, "use one of"),
        ('start: "a"', {"alphabet": "latin"}, "not an alphabet"),
        ('start: "a"', {"start": 3}, "name of a rule"),
        ('start: "a"', {"token": ["A=a"]}, "must map"),
        ('start: NAME\nNAME: "a"', {"token": {"NAM": "a"}}, "did you mean 'NAME'"),
        ('start: "a"', {"limit": {"sizes": 1}}, "did you mean 'size'"),
        ('start: "a"', {"limit": 5}, "must map"),
    ],
)
def test_a_bad_option_is_an_option_error(text, options, message):
    with pytest.raises(OptionError, match=message):
        loads(text, **options)


def test_the_wrong_kind_of_source_points_to_the_other_function(tmp_path):
    with pytest.raises(OptionError, match=r"use loads\(\)"):
        load('start: "a"\n')
    with pytest.raises(OptionError, match=r"use load\(\)"):
        loads(tmp_path)
    with pytest.raises(OptionError, match=r"does not apply to a lark\.Lark"):
        load(lark.Lark('start: "a"'), format="abnf")


def test_a_missing_file_suggests_its_neighbours(tmp_path):
    (tmp_path / "json.lark").touch()
    with pytest.raises(SourceError, match=r"no such file; did you mean 'json\.lark'"):
        load(tmp_path / "jsno.lark")
    with pytest.raises(SourceError, match="folder"):
        load(tmp_path)


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.lark").open("wb") as file:
        file.truncate(10**8)
    with pytest.raises(LimitError, match=r"limit={'file_size': 100000000}"):
        load(tmp_path / "huge.lark")


@pytest.mark.parametrize("rule", ['a{}: "x"\n', 'a{} = "x"\n'])
def test_too_many_rules_are_refused_before_they_are_parsed(rule):
    with pytest.raises(LimitError, match=r":101:\d+: .*rules=100;"):
        loads("".join(map(rule.format, range(1000))), limit={"rules": 100})


@pytest.mark.parametrize("kind", LISTS)
def test_a_pickled_grammar_is_read_again_with_its_options_and_some_changed(kind):
    start = {"start": "top"} if kind == "antlr" else {}
    grammar = loads(LISTS[kind], format=format_of(kind), alphabet="ascii", limit={"size": 7}, **start)
    assert grammar.unit == ("token" if kind in ("lark", "llguidance", "antlr") else "char")
    again = pickle.loads(pickle.dumps(grammar)).reread(unit="char")
    assert (again.unit, again.alphabet, again.limits.size) == ("char", ((0, 127),), 7)
    assert again.reread(alphabet=((97, 98),)).alphabet == ((97, 98),)


def test_reading_imports_only_what_the_format_needs():
    code = "import sys, gramsample; gramsample.loads('a = DIGIT');"
    code += "print({'hypothesis', 'lark', 'regex'} & {*sys.modules})"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
