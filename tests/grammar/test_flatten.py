import json
import random
from functools import cache

import pytest

from gramsample.formats.loading import load, loads
from gramsample.grammar.cfg import Cfg, Letter, Rule
from gramsample.grammar.flatten import flatten
from gramsample.grammar.from_automata import quadratic_rules
from gramsample.grammar.lalr import is_lalr
from gramsample.language.characters import char_language
from tests.corpus import CASES, EXAMPLES, each_entry, entries, needs_corpus
from tests.engine.oracles import words_up_to


def cfg_of(text):
    """Rules like "S: SS | (S) |", one a line. Capitals are nonterminals and S is the start."""
    lines = [line.replace(" ", "").split(":", 1) for line in text.strip().splitlines()]
    letters = sorted({char for _, bodies in lines for char in bodies if not char.isupper()} - {"|"})
    names = [*letters, *"SABCDEFG"]
    rules = [
        Rule(names.index(head), tuple(map(names.index, body)))
        for head, bodies in lines
        for body in bodies.split("|")
    ]
    return Cfg((Letter(),) * len(letters), tuple(names), tuple(rules), len(letters))


def over_tokens(grammar):
    names = list(dict.fromkeys([*grammar.terminals, *(rule.head for rule in grammar.productions)]))
    rules = [Rule(names.index(p.head), tuple(map(names.index, p.body))) for p in grammar.productions]
    return Cfg((Letter(),) * len(grammar.terminals), tuple(names), tuple(rules), names.index(grammar.start))


def derivations(cfg, size):
    """For a grammar without left recursion."""
    rules = cfg.rules_by_head()

    @cache
    def ways(body, size):
        if not body:
            return int(size == 0)
        if body[0] < len(cfg.letters):
            return size and ways(body[1:], size - 1)
        if len(body) == 1:
            return sum(ways(rule.body, size) for rule in rules[body[0]])
        firsts = [(part, ways(body[:1], part)) for part in range(size + 1)]
        return sum(first * ways(body[1:], size - part) for part, first in firsts if first)

    return [ways((cfg.start,), each) for each in range(size + 1)][-1]


def random_grammar(rng):
    heads = "SABC"[: rng.randint(1, 4)]
    symbols = heads + rng.choice(["ab", "aabb", "abc"])
    lengths = [0, 1, 1, 1, 2, 2, 2, 3, 3, 3, 4, 5]

    def body():
        return "".join(rng.choices(symbols, k=rng.choice(lengths)))

    return "\n".join(f"{head}: " + "|".join(body() for _ in range(rng.randint(1, 4))) for head in heads)


def random_linear_grammar(rng):
    order = rng.choice([1, -1])

    def body():
        return ("".join(rng.choices("ab", k=rng.randint(0, 2))) + rng.choice(["", *"SABC"]))[::order]

    return "\n".join(f"{head}: " + "|".join(body() for _ in range(3)) for head in "SABC")


@pytest.mark.parametrize("seed", range(3))
def test_random_grammars_keep_their_words(seed):
    rng = random.Random(seed)
    for _ in range(60):
        text = random_grammar(rng)
        assert words_up_to(flatten(cfg_of(text)), 5) == words_up_to(cfg_of(text), 5), text


@pytest.mark.parametrize("steps", [100, 300, 1000])
def test_words_are_kept_when_the_work_runs_out(steps, monkeypatch):
    monkeypatch.setattr("gramsample.grammar.flatten._STEPS", steps)
    monkeypatch.setattr("gramsample.grammar.flatten._REGULAR_STEPS", steps)
    rng = random.Random(steps)
    for _ in range(30):
        for text in (random_grammar(rng), random_linear_grammar(rng)):
            assert words_up_to(flatten(cfg_of(text)), 5) == words_up_to(cfg_of(text), 5), text


def test_left_and_right_linear_grammars_become_unambiguous():
    rng = random.Random(1)
    for _ in range(60):
        text = random_linear_grammar(rng)
        flat = flatten(cfg_of(text))
        assert is_lalr(flat), text
        assert words_up_to(flat, 6) == words_up_to(cfg_of(text), 6), text


@pytest.mark.parametrize(
    "text",
    [
        "S: SS | (S) |",
        "S: S+S | -S | S! | (S) | x",
        "S: A | B | x | (S) \n A: S+S \n B: S*S",
        "S: SAS | x | (S) \n A: + | * |",
        "S: S?S/S | S+S | x",
        "S: S+A | A \n A: A*B | B \n B: x | -S | (S)",
        "S: AA \n A: aA | a | Ab",
        "S: ABA \n A: wA | \n B: x | A[ABA]A",
        "S: S | A \n A: S | AA | a",
    ],
)
def test_operators_and_regular_parts_become_unambiguous(text):
    cfg = cfg_of(text)
    flat = flatten(cfg)
    assert not is_lalr(cfg)
    assert is_lalr(flat)
    assert words_up_to(flat, 6) == words_up_to(cfg, 6)


@pytest.mark.parametrize("name", ["brackets", "arithmetic", "two_spaced_as"])
def test_the_cases_become_unambiguous_with_their_known_counts(name):
    flat = flatten(over_tokens(load(CASES / f"{name}.lark")))
    counts = json.loads((CASES / "counts.json").read_text())[f"{name}.lark"]
    known = {int(size): int(count) for size, count in counts.items()}
    assert is_lalr(flat)
    assert known == {size: derivations(flat, size) for size in known}


def test_the_arithmetic_example_becomes_unambiguous_in_both_units():
    grammar = load(EXAMPLES / "arithmetic.lark")
    assert is_lalr(flatten(over_tokens(grammar)))
    assert is_lalr(flatten(char_language(grammar, {}).cfg))


def test_a_grammar_without_words_stays_so():
    assert words_up_to(flatten(cfg_of("S: aS | SS")), 5) == set()


def test_a_regular_part_that_explodes_keeps_its_rules():
    cfg = cfg_of("S: Aa" + "B" * 40 + "\n A: AB | \n B: a | b")
    assert len(flatten(cfg).rules) < 100


def test_a_huge_repeat_is_not_written_out():
    cfg = char_language(loads('s = 90000"a" *"a" *"a"\n', format="abnf"), {}).cfg
    assert len(flatten(cfg).rules) < 20_000


@needs_corpus
@pytest.mark.filterwarnings("ignore:.*outside the alphabet")
@pytest.mark.parametrize("name", ["json_rfc8259", "uri_rfc3986", "toml"])
def test_rfc_grammars_become_unambiguous(name):
    (entry,) = (entry for entry in entries("abnf") if name in entry["path"])
    cfg = char_language(load(entry["file"], start=entry["start"], alphabet="[a1 :/=\\[\\]]"), {}).cfg
    assert words_up_to(flatten(cfg), 4) == words_up_to(cfg, 4) != set()
    assert is_lalr(flatten(char_language(load(entry["file"], start=entry["start"]), {}).cfg))


@each_entry("lark")
def test_corpus_grammars_are_proved_or_stay_about_as_cheap(entry):
    cfg = over_tokens(load(entry["file"], start=entry["start"]))
    flat = cfg if is_lalr(cfg) else flatten(cfg)
    assert quadratic_rules(flat) <= 2 * quadratic_rules(cfg) + 20 or is_lalr(flat)
