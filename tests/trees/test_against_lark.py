"""Random small grammars and texts, and real grammars, judged by Lark."""

import sysconfig
import tokenize
from itertools import product
from pathlib import Path
from random import Random

import lark
import pytest

import gramsample
from tests.corpus import each_entry, entries, needs_corpus
from tests.cover.grammars import as_grammar, derivations_by_word, random_cfg, word_of
from tests.spelling.oracles import corpus_parser, parses, shared_grammar
from tests.trees.oracles import lark_shape, parsed, shape, without_conflicts

pytestmark = pytest.mark.filterwarnings("ignore::gramsample.GramsampleWarning")

TERMINALS = [
    *('"a"', '"ab"', '"b"', '"aa"', '"ab"i', '"="', '"=="', '" "', "/a+/", "/[ab]+/", "/[ab]{1,2}/", "/../"),
    *("/a|ab/", "/a*?b/", "/=(?!=)/", r"/a\b/", "/(?<=a)b/", r"/b(?=\s|$)/", "/ *=/", "/[^a]+/"),
]
IGNORED = ['" "', "/ +/", '"b"', "/=a*/"]
SHORT_TEXTS = ["".join(chars) for size in range(4) for chars in product("ab= ", repeat=size)]


def random_source(rng):
    def item():
        name = rng.choice(["T0", "T1", "T2", "T3", "T0", "T1", "x", "y"])
        return rng.choice([name] * 5 + [f"{name}?", f"{name}*", f"{name}+", f"({name} | T3 T2)"])

    def body():
        return " ".join(item() for _ in range(rng.choice([1, 1, 2, 2, 3])))

    lines = [f"{head}: {body()} | {body()}" for head in ("start", "x", "y")]
    lines += [
        f"T{at}{rng.choice(['', '', '', '.2'])}: {text}" for at, text in enumerate(rng.sample(TERMINALS, 4))
    ]
    return "\n".join(lines + [f"%ignore {text}" for text in rng.sample(IGNORED, rng.choice([0, 1, 1, 2]))])


def texts_for(rng):
    return SHORT_TEXTS + ["".join(rng.choices("aab= ", k=rng.randint(4, 8))) for _ in range(40)]


@pytest.mark.parametrize("lexer", ["basic", "dynamic", "dynamic_complete"])
def test_the_language_is_that_of_larks_earley_parser(lexer):
    accepted = 0
    for rng in map(Random, range(60)):
        source = random_source(rng)
        try:
            grammar = gramsample.loads(source, format="lark", lexer=lexer)
        except gramsample.GramsampleError:
            continue
        parser = lark.Lark(source, lexer=lexer, ambiguity="forest")
        for text in texts_for(rng):
            try:
                expected = parses(parser, text)
            except RuntimeError:  # Lark found the start twice, on a text that ends in ignorable text.
                expected = True
            assert (parsed(grammar, text) is not None) == expected, (source, text)
            accepted += expected
    assert accepted > 500


@pytest.mark.parametrize("lexer", ["basic", "contextual"])
def test_without_conflicts_the_language_and_the_trees_are_those_of_larks_lalr_parser(lexer):
    accepted = 0
    for rng in map(Random, range(400)):
        source = random_source(rng)
        if (parser := without_conflicts(source, lexer=lexer)) is None:
            continue
        try:
            grammars = [gramsample.load(parser)]
        except gramsample.GramsampleError:
            continue
        # With the basic lexer, our own parser must find the tree that Lark's table does.
        grammars += [gramsample.load(parser, parser="earley")] if lexer == "basic" else []
        for text, grammar in product(texts_for(rng), grammars):
            expected = lark_shape(parser, text) if parses(parser, text) else None
            tree = parsed(grammar, text)
            assert (tree and shape(tree)) == expected, (source, text)
            accepted += tree is not None
    assert accepted > 500


@pytest.mark.parametrize("seed", range(60))
def test_each_word_of_any_grammar_gets_a_derivation_and_nothing_else_does(seed):
    cfg = random_cfg(seed)
    grammar, truth = as_grammar(cfg), derivations_by_word(cfg, 4, 2)
    productions = {(each.head, each.body) for each in grammar.productions}
    for text in ("".join(chars) for size in range(5) for chars in product("ab", repeat=size)):
        tree = parsed(grammar, text)
        assert (tree is not None) == (word_of(text) in truth)
        for node in (node for name in cfg.names for node in (tree.find_all(name) if tree else ())):
            assert (node.name, tuple(child.name for child in node.children)) in productions


def test_a_word_that_a_conflict_costs_does_not_parse_and_a_keyword_is_still_no_name():
    source = 'start: a "x" NAME | "if" NAME\na: "z" | "z" "x" "!" | NAME "="\nNAME: /[a-w]+/\n%ignore " "'
    parser = lark.Lark(source, parser="lalr")
    grammar = gramsample.load(parser)
    assert not parses(parser, "z x b") and parsed(gramsample.loads(source, format="lark"), "z x b")
    with pytest.raises(gramsample.ParseError, match="1:5: unexpected 'b'; expected \"!\""):
        gramsample.parse(grammar, "z x b")
    assert parses(parser, "if if") and parsed(grammar, "if if")
    assert not parses(parser, "if = x b") and not parsed(grammar, "if = x b")


@each_entry("lark", "antlr", "abnf", "gbnf")
def test_samples_of_real_grammars_parse_and_their_near_misses_do_not(entry):
    parser = corpus_parser(entry) if entry["format"] == "lark" else None
    grammar = shared_grammar(parser) if parser else gramsample.load(entry["file"], start=entry["start"])
    texts = gramsample.Sampler(grammar, seed=1, distribution="cover").sample(40)
    texts += gramsample.Sampler(grammar, seed=1, max_size=25).sample(20)
    trees = [parsed(grammar, text) for text in texts]
    assert None not in trees
    if entry.get("lalr_conflicts") == "none" and entry["parser"] == "lalr":
        assert list(map(shape, trees)) == [lark_shape(parser, text) for text in texts]
    misses = gramsample.Sampler(grammar, seed=1, distribution="cover", invalid=True).sample(10)
    assert not any(parsed(grammar, text) for text in misses)


@needs_corpus
@pytest.mark.parametrize("module", ["bisect", "shlex", "textwrap"])
def test_python_modules_get_larks_tree(module):
    (entry,) = (entry for entry in entries("lark") if entry["file"].stem == "python3")
    with tokenize.open(Path(sysconfig.get_path("stdlib"), f"{module}.py")) as file:
        text = file.read()
    parser = corpus_parser(entry)
    assert shape(parsed(shared_grammar(parser), text)) == lark_shape(parser, text)
