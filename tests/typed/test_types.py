"""What a type checker infers for users, beside what they get. `make lint` checks this file strictly."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any, assert_type

import lark
import pytest
from hypothesis import find

import gramsample
from gramsample import Circuit, Grammar, GramsampleError, Sampler
from gramsample.formats.keywords import GrammarKeywords
from gramsample.sampling.keywords import SamplerKeywords
from gramsample.strategies import from_cfg, from_dnnf
from gramsample.strategies.grammars import StrategyKeywords  # type: ignore[import-not-found]

SOURCE = 'start: "a" | "b" start'


def rejects_b(text: str | bytes) -> None:
    assert len(text) == 1


def test_texts_are_str() -> None:
    grammar = assert_type(gramsample.loads(SOURCE), Grammar[str])
    assert assert_type(Sampler(grammar, size=2).sample(1), list[str]) == ["ba"]
    assert assert_type(next(Sampler(grammar, size=2)), str) == "ba"
    assert assert_type(Sampler(grammar, size=2).trees(1)[0].children[0].text, str) == "b"
    assert assert_type(next(gramsample.words(grammar, size=1)), str) == "a"
    assert assert_type(gramsample.cover(grammar, size=1)[0], str) == "a"
    assert assert_type(find(from_cfg(grammar), bool), str) == "a"
    assert assert_type(gramsample.fuzz(grammar, rejects_b, samples=5, seed=1, jobs=1)[0].text, str) == "ba"


def test_texts_are_bytes_for_that_alphabet() -> None:
    grammar = assert_type(gramsample.loads(SOURCE, alphabet="bytes"), Grammar[bytes])
    assert assert_type(Sampler(grammar, size=2).sample(1), list[bytes]) == [b"ba"]
    assert assert_type(gramsample.parse(grammar, b"ba").find_all("start")[1].text, bytes) == b"a"
    assert assert_type(gramsample.shrink(grammar, b"bba", rejects_b).text, bytes) == b"ba"
    assert assert_type(find(from_cfg(grammar), bool), bytes) == b"a"
    assert assert_type(find(from_cfg(SOURCE, alphabet="bytes"), bool), bytes) == b"a"


def test_models_are_lists_of_literals() -> None:
    formula = "p dnf 2 1\n1 -2 0\n"
    circuit = assert_type(gramsample.loads(formula, format="dnf"), Circuit)
    assert assert_type(Sampler(circuit).sample(1), list[list[int]]) == [[1, -2]]
    assert assert_type(next(gramsample.words(gramsample.loads(formula, project=[2]))), list[int]) == [-2]
    assert assert_type(find(from_dnnf(circuit), bool), list[int]) == [1, -2]


@pytest.mark.parametrize("is_path", [False, True])
def test_a_lark_parser_or_a_path_stands_for_its_grammar(is_path: bool, tmp_path: Path) -> None:
    (tmp_path / "g.lark").write_text(SOURCE)
    source = tmp_path / "g.lark" if is_path else lark.Lark(SOURCE)
    assert int(gramsample.count(source, max_size=5)) == 5
    assert assert_type(Sampler(source, size=2).sample(1), list[str]) == ["ba"]
    assert assert_type(next(gramsample.words(source)), str) == "a"
    assert assert_type(gramsample.parse(source, "ba").text, str) == "ba"
    assert assert_type(gramsample.cover(source, size=1)[0], str) == "a"
    assert gramsample.inspect(source)["shortest"] == 1
    assert gramsample.Mutator(source, max_size=2).mutate("a") == "ba"
    assert assert_type(gramsample.fuzz(source, rejects_b, samples=5, seed=1, jobs=1)[0].text, str) == "ba"
    assert assert_type(gramsample.shrink(source, "bba", rejects_b).text, str) == "ba"


def test_a_file_is_read_again_once_it_changes(tmp_path: Path) -> None:
    path = tmp_path / "g.regex"
    for pattern, words in ("[ab]", 2), ("[abc]", 3):
        path.write_text(pattern)
        assert int(gramsample.count(path)) == words
    with pytest.raises(GramsampleError, match=r"for that file, pass Path\('.*g.regex'\)"):
        gramsample.count(str(path))  # type: ignore[arg-type]


@pytest.mark.parametrize(
    ("function", "keywords", "others"),
    [
        (Sampler, SamplerKeywords, set()),
        (from_cfg, StrategyKeywords, {"alphabet"}),
        (gramsample.load, GrammarKeywords, {"alphabet", "variables", "project"}),
    ],
)
def test_the_overloads_have_every_keyword(
    function: Callable[..., Any], keywords: type, others: set[str]
) -> None:
    parameters = inspect.signature(function).parameters.values()
    assert {each.name for each in parameters if each.kind == each.KEYWORD_ONLY} == {
        *keywords.__annotations__,
        *others,
    }


def test_an_unknown_keyword_is_refused_by_the_type_checker_and_by_the_call() -> None:
    grammar, refusal = gramsample.loads(SOURCE), r"\(\) got an unexpected keyword argument 'styles'"
    with pytest.raises(TypeError, match=f"Sampler.__init__{refusal}"):
        Sampler(grammar, styles="tidy")  # type: ignore[call-overload]
    with pytest.raises(TypeError, match=f"Mutator.__init__{refusal}"):
        gramsample.Mutator(grammar, styles="tidy")  # type: ignore[call-arg]
    with pytest.raises(TypeError, match=f"fuzz{refusal}"):
        gramsample.fuzz(grammar, len, styles="tidy")  # type: ignore[call-arg]
    with pytest.raises(TypeError, match=f"from_cfg{refusal}"):
        from_cfg(grammar, styles="tidy")  # type: ignore[call-overload]
