"""Counts and lists against brute force, with Lark's own parser and with the simulation of ANTLR's lexer."""

import itertools
import random
from collections import Counter

import lark
import pytest

import gramsample
from tests.exactness.differential import Oracle, outcomes
from tests.exactness.tokens import tokens_in

pytestmark = pytest.mark.filterwarnings("ignore::gramsample.GramsampleWarning")


@pytest.mark.parametrize("first", [0, 1000])
def test_lark_grammars_under_every_lexer_in_both_units(first):
    assert outcomes(60, first) == {"same": 60}


def test_the_comparison_notices_a_table_that_is_not_followed(monkeypatch):
    monkeypatch.setattr("gramsample.grammar.resolved.Resolution.changes_nothing", True)
    with pytest.raises(AssertionError, match="lalr"):
        outcomes(300)


def conflicting(rng):
    heads = ["start", "x", "y"]
    lines = []
    for head in heads:
        bodies = {" ".join(rng.choices(['"a"', '"b"', '"c"', *heads], k=rng.randint(0, 4))) for _ in range(3)}
        lines.append(
            f"{head}.{rng.randint(1, 9)}: " + " | ".join(sorted(bodies | {f'"{rng.choice("abc")}"'}))
        )
    return "\n".join(lines)


def test_longer_words_of_tables_with_many_conflicts():
    texts = ["".join(chars) for size in range(7) for chars in itertools.product("abc", repeat=size)]
    rng, losing = random.Random(1), 0
    while losing < 6:
        try:
            parser = lark.Lark(source := conflicting(rng), parser="lalr")
        except lark.GrammarError:
            continue
        grammar, accepted = gramsample.load(parser), set(filter(Oracle(parser).accepts, texts))
        assert sorted(gramsample.words(grammar, max_size=6)) == sorted(accepted), source
        assert gramsample.count(grammar, max_size=6).value == len(accepted)
        if lost := set(gramsample.words(gramsample.loads(source, format="lark"), max_size=6)) - accepted:
            losing += 1
            found = gramsample.inspect(grammar)["lost_word"]
            assert found["text"] in lost and found["size"] == min(map(len, lost)) and found["is_shortest"]
            assert "/reduce conflict" in found["conflict"]


TOKENS = [
    "'a'",
    "'ab'",
    "'b'",
    "'a'+",
    "[ab]+",
    "'a' 'b'?",
    "'a' .*? 'b'",
    "'b' ' '?",
    "'a' ('ba')*",
    "'b'+ EOF",
]
TOKENS += ["'a' ' ' 'b'", "'b' -> more", "'bb' -> type(A)", "'a' A 'b' | 'ba'"]


def antlr_grammar(rng):
    bodies = {" ".join(rng.choices("ABCABCs", k=rng.randint(1, 3))) for _ in range(3)} | {rng.choice("ABC")}
    tokens = [rng.choice(TOKENS[:9]), *rng.sample(TOKENS, 2)]
    rules = [f"{name}: {each};" for name, each in zip("ABC", tokens, strict=True)]
    skipped = rng.choice(["", "SKIP: ' ' -> skip;", "SKIP: ' '+ 'b'? -> channel(HIDDEN);"])
    return "\n".join(["grammar G;", "top: s EOF;", f"s: {' | '.join(sorted(bodies))};", *rules, skipped])


def test_antlr_grammars_in_both_units():
    texts = ["".join(chars) for size in range(6) for chars in itertools.product("ab ", repeat=size)]
    for seed in range(80):
        source = antlr_grammar(random.Random(seed))
        by_token, by_char = (
            gramsample.loads(source, format="antlr", unit=unit, alphabet="[ab ]")
            for unit in ("token", "char")
        )
        read = {text: word for text in texts if (word := tokens_in(by_token, text))}
        assert sorted(gramsample.words(by_char, max_size=5)) == sorted(read), source
        listed = [tokens_in(by_token, text) for text in gramsample.words(by_token, max_size=3)]
        assert None not in listed and len(set(listed)) == len(listed), source
        assert {word for word in read.values() if len(word) <= 3} <= set(listed), source
        sizes = Counter(map(len, listed))
        assert all(gramsample.count(by_token, size=size).value == sizes[size] for size in range(4)), source
