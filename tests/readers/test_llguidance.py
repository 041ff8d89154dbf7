"""llguidance's dialect, with llguidance itself as the judge."""

import pickle
import random
import re

import pytest

from gramsample import Mutator, ParseError, Sampler, count, cover, loads, parse, words
from gramsample.errors import EmptyError, SourceError
from tests.readers.judges import llguidance_judge
from tests.readers.oracle import strings

pytestmark = pytest.mark.filterwarnings("ignore::gramsample.GramsampleWarning")

JSON = """\
start: value
value: "[" [value ("," value)*] "]" | NUMBER | "null" | /"[a-z]*"/
NUMBER: INT ("." INT)?
%import common.INT
%ignore /[ ]+/
"""
CALLS = """\
start: (call-head "=f>" %json {"type": "object"} <end>)* TEXT
call-head[lazy]: TEXT "<call"
TEXT: /(.|\\n)*/
"""


def read(text, **options):
    return loads(text, format="llguidance", **options)


def parses(grammar, text):
    try:
        return parse(grammar, text).text == text
    except ParseError:
        return False


def check_against_llguidance(text, alphabet, longest):
    expected = set(filter(llguidance_judge(text), strings(alphabet, longest)))
    grammar = read(text, unit="char", alphabet=f"[{re.escape(alphabet)}]")
    assert {each for each in strings(alphabet, longest) if parses(grammar, each)} == expected
    assert set(words(grammar, max_size=longest)) == expected != set()


@pytest.mark.parametrize(
    ("text", "alphabet"),
    [
        ('start: "a" /b*/ "" x-y{,2}\nx-y: "c"~1..2 -> alias', "abc"),
        ('start: "a" "b" "c" | "abb" | "b"', "abc"),
        ('start: /a+/ "a" | /b+/ "a"', "ab"),
        ('start: "<" ("=" | "a") | "a" ("<=" "a" | "<" "=")', "<=a"),
        ('start: A "a" | B "b"\nA: "c"\nB: /[ac]/', "abc"),
        ('start: /é+/ ("è" | "ő")', "éèő"),
        ('start: x "b" | /a+/ "c"\nx[lazy]: /[ab]+a/', "abc"),
        ('start: x "b"\nx[capture, suffix="cc"]: /[ac]*/', "abc"),
        ('start: "a" "b"? | "b" " b"\n%ignore " "', "ab "),
        ('%llguidance {"allow_initial_skip": true}\nstart: "a"+\n%ignore WS\n%import common.WS', "a "),
        ('start: "(" start* ")"\n%ignore " "', "() "),
        ('start: A\nA: /[ab]+/ & ~(/.*/ "aa" /.*/) | ~/[abc]*[ab]|/ & /c+/', "abc"),
        ('start: "i"i /[^k]/i', "iIİkK\u212a"),
        (r"start: /^(?P<x>[a-c--b]|\x{62}{2}?)$/ /(?i:a)[[:upper:]&&[^A]]/", "abAB"),
        (r"start: /\w\d?/ | /(?x) \s \. # a dot/", "a²٣ ."),
    ],
)
def test_the_words_and_the_parser_agree_with_llguidance(text, alphabet):
    check_against_llguidance(text, alphabet, 4 if len(alphabet) < 5 else 2)


def test_the_terminals_of_common_are_those_of_llguidance():
    from gramsample.formats.llguidance.reader import _COMMON

    for name in _COMMON:
        text = f"start: {name}\n%import common.{name}"
        assert all(
            map(
                llguidance_judge(text),
                Sampler(read(text, unit="char", alphabet="ascii"), seed=1, max_size=6).sample(30),
            )
        )


def test_a_unicode_class_holds_no_character_that_llguidance_does_not_know():
    text = r"start: /\w{9}/"
    assert all(map(llguidance_judge(text), Sampler(read(text, unit="char"), seed=1).sample(20)))


def random_grammar(chance):
    terminals = ['"a"', '"ab"', '"ba"', '"c"', '"c"', "/a+/", "/[ab]/", "/[ab]*c/", "/[a ]+/", "z"]

    def expression(depth):
        if not depth:
            return chance.choice([*terminals, "x", "x", "x"])
        first, second = expression(depth - 1), expression(chance.randrange(depth))
        return chance.choice([f"{first} {second}", f"({first} | {second})", f"({first})*", f"({first})?"])

    ignored = chance.choice(["", '%ignore " "'])
    return f'start: {expression(2)} "c"\nx: {expression(2)} | "b"\nz[lazy]: /[ab]+b/\n{ignored}'


def test_random_grammars_are_counted_exactly_or_not_at_all_and_every_sample_is_right():
    chance, counted = random.Random(1), 0
    for text in (random_grammar(chance) for _ in range(12)):
        accepts = llguidance_judge(text)
        try:
            found = count(read(text, unit="char", alphabet="[abc ]"), size=4, seed=1)
            assert (
                found.low <= sum(accepts(each) for each in strings("abc ", 4) if len(each) == 4) <= found.high
            )
            counted += 1
            assert all(map(accepts, Sampler(read(text), max_size=6, seed=1).sample(10))), text
        except SourceError as error:
            assert "cannot be counted or listed exactly" in str(error)
        except EmptyError:
            assert not any(map(accepts, strings("abc ", 4)))
    assert counted >= 9


def test_all_that_is_built_on_samples_keeps_to_the_lexer():
    grammar, accepts = pickle.loads(pickle.dumps(read(JSON))), llguidance_judge(JSON)
    texts = [*cover(grammar, seed=1), *words(grammar, samples=20)]
    for distribution in "uniform", "natural", "cover":
        texts += Sampler(grammar, max_size=12, seed=1, distribution=distribution, style="rough").sample(20)
    mutator = Mutator(grammar, seed=1)
    assert all(map(accepts, [*texts, *map(mutator.mutate, texts[:30])]))
    assert not any(map(accepts, Sampler(grammar, max_size=8, seed=1, invalid=True).sample(20)))


def test_what_needs_a_schema_or_a_vocabulary_is_refused_by_name_until_it_is_given_a_text():
    with pytest.raises(
        SourceError, match=r"(?s)%json in start is a JSON Schema.*<end> is a special token"
    ) as error:
        read(CALLS)
    names = re.findall("token={'(.*)': 'TEXT'}", str(error.value))
    grammar = read(CALLS, token=dict(zip(names, ["{}", "!"], strict=True)))
    accepts = llguidance_judge(CALLS.replace("<end>", '"!"'))
    texts = Sampler(grammar, size=9, seed=1).sample(20)
    assert all(accepts(text) and text.count("<call=f>{}!") == 2 for text in texts)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("start: §x\nx[max_tokens=5]: /a+/", "max_tokens needs a model's vocabulary"),
        ("start: §<[128010]>", "needs a model's vocabulary"),
        ("start: §@other", "another grammar"),
        ('start: A\nA§.2: "a"', "no priorities"),
        ('start: x§::0\nx::_ : "a"', "parametric"),
        ('start: A\nA: §x\nx: "a"', "cannot use the rule 'x'"),
        ('start: "a" §& "b"', "only a terminal"),
        ("start: /a§(?=b)/", "look-arounds"),
        (r"start: /(a)§\1/", "back-references"),
        ("start: /§[a/", "no closing ]"),
        ('start: "a"\n§%import other.X', "only from common"),
        ('start: "a"\n%ignore §WS', "'WS' is not defined"),
        ('start: "a"\n§start: "b"', "already defined"),
        ("start: %json §{", "no closing }"),
    ],
)
def test_a_fault_is_told_with_its_place(text, cause):
    before = text[: text.index("§")].split("\n")
    with pytest.raises(SourceError, match=f"^<string>:{len(before)}:{len(before[-1]) + 1}: .*{cause}"):
        read(text.replace("§", ""))


TOKENS = """\
list ::= ('to' | NAME | NUMBER)+ '.'
@terminals
NAME ::= [a-z]+ - 'to'
NUMBER ::= DIGIT+ ('.' DIGIT+)?
DIGIT ::= [0-9]
"""


def test_the_tokens_of_a_w3c_grammar_are_longest_matches_with_white_space_between():
    grammar = loads(TOKENS, token={"DIGIT": "1"})
    assert [node.text for node in parse(grammar, " to 1.1 tot 1.").children if not node.ignored] == [
        "to",
        "1.1",
        "tot",
        "1",
        ".",
    ]
    assert count(grammar, size=4, seed=1).value == 27
    for text in Sampler(grammar, size=4, seed=1).sample(30):
        assert len(re.findall(r"[a-z]+|1+(?:\.1+)?|\S", text)) == 4
    in_characters = set(words(loads(TOKENS, unit="char", alphabet="[to1. ]"), max_size=4))
    tokens = {text: re.findall(r"[to]+|1+(?:\.1+)?|\S", text) for text in strings("to1. ", 4)}
    assert in_characters == {
        text for text, each in tokens.items() if each[1:] and each.count(".") == 1 and each[-1] == "."
    }
