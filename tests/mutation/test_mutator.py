import json
import re

import lark
import pytest
from lark.indenter import PythonIndenter

import gramsample
from gramsample import GramsampleError, Mutator
from tests.corpus import EXAMPLES, each_entry

JSON = gramsample.load(EXAMPLES / "json.lark")
TINY = gramsample.load(EXAMPLES / "tiny.lark", parser="lalr", lexer="basic")
TINY_LARK = lark.Lark((EXAMPLES / "tiny.lark").read_text(), parser="lalr", lexer="basic")
PROGRAM = (
    "fun main(left, right) { let total = left + 17; while total { print [total, 4]; } return other(total); }"
)


def mutants(mutator, text, count=300):
    return [mutator.mutate(text) for _ in range(count)]


def chain(mutator, text, count=300):
    return [text := mutator.mutate(text) for _ in range(count)]


def lexed(text):
    return [token.value for token in TINY_LARK.lex(text)]


def names(text):
    return [token.value for token in TINY_LARK.lex(text) if token.type == "NAME"]


@pytest.mark.parametrize("unit", ["token", "char"])
def test_mutants_of_json_are_json_and_differ_from_their_input(unit):
    mutator, text = Mutator(gramsample.load(EXAMPLES / "json.lark", unit=unit), seed=1), '{"k": [1, true]}'
    near = mutants(mutator, text)
    for each in near + chain(mutator, text):
        json.loads(each)
    assert text not in near
    assert len(set(near)) > 150
    assert sum('"k"' in each or "true" in each for each in near) > 150


def test_python_keeps_its_indentation_right():
    grammar = gramsample.load(EXAMPLES / "python.lark", indent=True)
    parser = lark.Lark((EXAMPLES / "python.lark").read_text(), parser="lalr", postlex=PythonIndenter())
    for text in chain(Mutator(grammar, seed=1), "def f(x):\n\tif x:\n\t\treturn 1\n\treturn 2\n"):
        parser.parse(text)


@each_entry("lark", "antlr", "abnf", "gbnf")
@pytest.mark.filterwarnings("ignore::gramsample.GramsampleWarning")
def test_mutants_of_real_grammars_parse(entry):
    grammar = gramsample.load(entry["file"], start=entry["start"], indent="postlex" in entry)
    mutator = Mutator(grammar, seed=1)
    texts = chain(mutator, "", 15)
    for text in [*texts, *map(mutator.crossover, texts, texts[5:])]:
        gramsample.parse(grammar, text)


@pytest.mark.parametrize("sizes", [range(31, 32), range(20, 41), range(60, 71), range(6, 13)], ids=str)
def test_results_are_within_the_sizes_whatever_the_size_of_the_input(sizes):
    mutator = Mutator(TINY, min_size=sizes[0], max_size=sizes[-1], seed=1)
    assert len(lexed(PROGRAM)) == 33
    texts = [
        *mutants(mutator, PROGRAM, 60),
        *chain(mutator, PROGRAM, 60),
        mutator.crossover(PROGRAM, PROGRAM),
    ]
    assert all(len(lexed(text)) in sizes for text in texts)
    if sizes[0] < 33:
        assert sum("main" in text for text in texts[:60]) > 30


def test_a_long_input_stays_long_and_a_chain_stays_bounded():
    text = json.dumps(list(range(1000, 1300)))
    assert sum(len(each) > len(text) / 2 for each in mutants(Mutator(JSON, seed=1), text, 40)) > 20
    assert max(len(lexed(each)) for each in chain(Mutator(TINY, seed=1), PROGRAM, 1000)) < 400


def test_every_kind_of_mutation_occurs():
    texts = mutants(Mutator(TINY, seed=1), PROGRAM, 1500)
    same_shape = [names(text) for text in texts if len(lexed(text)) == 33 and len(names(text)) == 9]
    own = names(PROGRAM)
    assert any(each != own and set(each) <= set(own) for each in same_shape), "a name is reused"
    assert any(len(set(each) - set(own)) == 1 for each in same_shape), "a name is respelled"
    assert any(text.count("while total {") >= 4 for text in texts), "a recursion is repeated"
    assert any("break" in text and "total = left + 17" in text for text in texts), "a subtree is redrawn"
    assert any(lexed(text) == lexed(PROGRAM) for text in texts), "a gap is respelled"


def test_crossover_puts_a_part_of_one_into_the_other():
    mutator = Mutator(JSON, seed=1)
    texts = [mutator.crossover('{"a": [11, 12], "b": 13}', "[[21], 22]") for _ in range(100)]
    assert all(set(re.findall(r"\w+", text)) <= {"a", "b", "11", "12", "13", "21", "22"} for text in texts)
    assert sum(bool(re.search(r"1[123]\b", text) and re.search("2[12]", text)) for text in texts) > 50


def test_earlier_inputs_are_spliced_into_later_ones():
    mutator = Mutator(JSON, seed=1)
    mutator.mutate('["needle"]')
    assert any('"needle"' in text for text in mutants(mutator, "[1, 2, 3]"))


@pytest.mark.parametrize("text", ["", "[1,", "\0\udc80", "]" * 10_000])
def test_an_input_that_does_not_parse_gives_a_sample(text):
    mutator = Mutator(JSON, seed=1)
    for result in mutator.mutate(text), mutator.crossover(text, "[]"), mutator.crossover("[]", text):
        json.loads(result)


def test_a_language_of_one_word_gives_that_word():
    assert Mutator(gramsample.loads("abc", format="regex")).mutate("abc") == "abc"


def test_a_seed_repeats_and_another_differs():
    first, again, other = (chain(Mutator(TINY, seed=seed), PROGRAM, 40) for seed in (1, 1, 2))
    assert first == again != other


def test_pools_and_bans_hold_even_where_the_input_breaks_them():
    pools = {"NAME": ["x", "y"], "items": ["1, 2", "x"]}
    grammar = gramsample.load(EXAMPLES / "tiny.lark", parser="lalr", lexer="basic", token=pools)
    mutator = Mutator(grammar, seed=1, weight={"break": 0})
    texts = mutants(mutator, "fun main(left) { print [1, 2] + 987654; return left(x); }") + mutants(
        mutator, PROGRAM, 20
    )
    assert sum("987654" in text for text in texts) > 100
    for text in texts:
        assert set(names(text)) <= {"x", "y"} and "break" not in text
        assert {node.text for node in gramsample.parse(TINY, text).find_all("items")} <= {"1, 2", "x", "y"}


@pytest.mark.parametrize(("unit", "distribution"), [("token", "cover"), ("char", "natural")])
def test_the_dictionary_is_used(unit, distribution):
    grammar = gramsample.load(EXAMPLES / "json.lark", unit=unit)
    mutator = Mutator(grammar, seed=1, dictionary=["needle"], distribution=distribution)
    assert sum('"needle"' in text for text in mutants(mutator, '{"key": "value"}')) > 20


def test_hooks_hold():
    def doubled(node, context):
        if "7" in node.text:
            raise gramsample.Reject
        return "2" + node.text.removeprefix("2")

    for text in chain(Mutator(TINY, seed=1, hooks={"NUMBER": doubled}, max_size=40), PROGRAM, 100):
        assert all(re.fullmatch("2[^7]*", each) for each in re.findall(r"\d+", text))


def test_as_a_custom_mutator_it_keeps_to_a_number_of_bytes():
    mutator, data = Mutator(JSON, seed=1), b"\xff\xfe"
    for seed in range(300):
        data = mutator(data, 24, seed)
        assert isinstance(data, bytes) and len(data) <= 24
        json.loads(data.decode())
    assert mutator(b"[1]", 0, 1) == b""


def test_bad_arguments_are_named():
    with pytest.raises(GramsampleError, match="takes a str, not bytes"):
        Mutator(JSON).mutate(b"[]")
    with pytest.raises(GramsampleError, match="needs a grammar"):
        Mutator(gramsample.loads("p dnf 1 1\n1 0\n", format="dnf"))
    with pytest.raises(GramsampleError, match="no word of size 2"):
        Mutator(TINY, size=2)
