import runpy

import pytest

import gramsample
from tests.corpus import EXAMPLES, each_entry
from tests.spelling.oracles import corpus_parser, lexed, parses, sampled, shared_grammar


@each_entry("lark")
@pytest.mark.filterwarnings("ignore::gramsample.GramsampleWarning")
def test_the_own_parser_reads_back_the_word(entry):
    parser = corpus_parser(entry)
    grammar = shared_grammar(parser)
    if entry["parser"] == "earley":
        assert all(parses(parser, text) for text, _ in sampled(grammar, 30, min_size=1, max_size=10)[0])
        return
    pairs, redrawn = sampled(grammar, 60, min_size=1, max_size=30)
    assert not redrawn and all(parses(parser, text) and lexed(parser, text) == names for text, names in pairs)
    assert gramsample.Sampler(grammar, max_size=30).guarantee == "exact"


@pytest.mark.parametrize(
    ("script", "verdict"),
    [("python_programs.py", "compile() accepted all 1,000"), ("sql_queries.py", "SQLite prepared all 1,000")],
)
@pytest.mark.filterwarnings("error")
def test_an_example_has_a_thousand_samples_accepted(script, verdict, capsys):
    runpy.run_path(str(EXAMPLES / script), run_name="__main__")
    assert verdict in capsys.readouterr().out


def test_python_samples_look_like_programs():
    programs = runpy.run_path(str(EXAMPLES / "python_programs.py"))["programs"](200)
    assert all(program.count("\n") >= 8 for program in programs)
    for keyword in ("def ", "if ", "while ", "return "):
        assert sum(keyword in program for program in programs) > 60
    assert sum("for " in program for program in programs) > 20
