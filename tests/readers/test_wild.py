"""Other people's files from the corpus's `wild` folder, each with a judge that shares no code with ours."""

import json
import re

import pytest

from gramsample import Sampler, load
from tests.corpus import ROOT, needs_corpus
from tests.readers.judges import llguidance_judge, read_by_rdflib

pytestmark = [needs_corpus, pytest.mark.filterwarnings("ignore::gramsample.GramsampleWarning")]

NUMBER = "(?:0|[1-9][0-9]*)"
PARTIAL = rf"(?:[xX*]|{NUMBER})(?:\.(?:[xX*]|{NUMBER})){{0,2}}(?:-[-\w.]+)?(?:\+[-\w.]+)?"
SIMPLE = rf"(?:[<>]=?|[=~^])?{PARTIAL}"
FIELD = r'(?:\w+|"(?:\w+|[,\r\n])")'
RECORD = f"{FIELD}(?:,{FIELD})*"
RANGE = rf"(?:{PARTIAL} - {PARTIAL}|{SIMPLE}(?: {SIMPLE})*|)"


def samples(name, count=30, **options):
    return Sampler(load(ROOT / "wild" / name, **options), seed=1).sample(count)


@pytest.mark.parametrize(
    ("name", "pattern"),
    [
        ("npm_range.bnf", rf"{RANGE}(?: *\|\| *{RANGE})*"),
        ("gramtest_url.bnf", r"(?:(?:http|ftp|telnet|gopher|wais|prospero)://|(?:news|nntp|mailto):)[^][ ]+"),
        ("gramtest_datalog.bnf", r"\w[\w(),=!:-]*[.~?]"),
        ("shnewto_bnf.bnf", r"(?: *<[A-Za-z][\w-]*> *::= *[<'\"].*\n)+"),
        ("nltk_toy.cfg", "{0}(?:chased|sat){0}".format("(?:a|the)(?:dog|cat)(?:[oi]n(?:a|the)(?:dog|cat))*")),
        ("gramtest_csv.bnf", rf"(?:{RECORD})?{RECORD}(?:\r\n{RECORD})*(?:\r\n)?"),
        ("w3c_calc.ebnf", r"\(*\d+\)*(?:[-+*/^]\(*\d+\)*)*"),
    ],
)
def test_samples_have_the_shape_that_the_file_describes(name, pattern):
    assert [text for text in samples(name) if not re.fullmatch(pattern, text)] == []


def test_python_reads_the_samples_of_json():
    for text in samples("gramtest_json.bnf"):
        assert json.loads(re.sub(r"(?<!\d)0+(?=\d)", "", text)) is not None  # The file allows leading zeros.


def test_the_samples_of_utf8_in_abnf_decode():
    assert all(data.decode() for data in samples("jid.abnf", alphabet="bytes"))


def test_rdflib_reads_the_samples_of_turtle():
    # The grammar lets an escape have any eight digits, and most of those are no character.
    grammar = load(ROOT / "wild/w3c_turtle.ebnf", token={"UCHAR": r"\u00E9"})
    texts = Sampler(grammar, min_size=4, max_size=15, seed=1, style="tidy").sample(20)
    assert sum(len(read_by_rdflib(grammar, text)) for text in texts) > 20


def test_llguidance_accepts_the_samples_of_its_own_grammar():
    # The element for an author. The whole document takes seconds to set up.
    text = (ROOT / "wild/llg_rfc.lark").read_text(encoding="utf-8").replace("start: root", "start: element8")
    assert all(map(llguidance_judge(text), samples("llg_rfc.lark", format="llguidance", start="element8")))
