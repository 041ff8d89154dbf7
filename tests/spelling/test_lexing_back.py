"""Random small grammars whose terminals get in one another's way, judged by Lark's own lexers."""

import pickle
from itertools import product
from random import Random

import lark
import numpy as np
import pytest

import gramsample
from gramsample.program.words import Words
from gramsample.text.style import COVERING, Style
from tests.spelling.oracles import arranged_pieces, language_of, lexed, parses, spelled_pieces

pytestmark = pytest.mark.filterwarnings("ignore::gramsample.GramsampleWarning")

TERMINALS = [
    *('"a"', '"ab"', '"b"', '"aa"', '"ab"i', '"/"', '"*"', '"#"', '"="', '"=="', '"<"', '" "', '"1"'),
    *("/a+/", "/[ab]+/", "/[ab]{1,2}/", "/../", "/a|ab/", "/[a-z]/i", "/[ab][ab1]*/", "/1+(a1)?/", "/a*?b/"),
    *("/<.*?>/", "/=(?!=)/", r"/a\b/", "/(?<=a)b/", r"/(?<!\s)=/", r"/b(?=\s|$)/", "/ *=/", "/[^a]+/"),
    *(r"/(?P<q>[ab])=(?P=q)/", "/a++b?/", r'/".*?(?<!\\)"/'),
]
IGNORED = ['" "', "/ +/", r"/\s+/", r"/#[^\n]*/", r"/\/\*.*?\*\//", r'"\n"', '"_"', '"b"']


def random_grammar(seed):
    """Three different terminals in each of three places, so that the contextual lexer has contexts."""
    random = Random(seed)
    terminals = random.sample(TERMINALS, 5)
    lines = [f"T{index}{random.choice(['', '', '', '.2'])}: {text}" for index, text in enumerate(terminals)]
    places = [" | ".join(f"T{index}" for index in random.sample(range(5), 3)) for _ in range(3)]
    lines += [f"%ignore {text}" for text in random.sample(IGNORED, random.randrange(4))]
    return "\n".join(["start: " + " ".join(f"({place})" for place in places), *lines])


def words_of(cfg):
    letters = len(cfg.letters)
    return [list(rule.body) for rule in cfg.rules if all(symbol < letters for symbol in rule.body)]


def texts_of(speller, word, random):
    words = Words.of([word] * 8)
    keys = np.array([random.getrandbits(64) for _ in range(8)], np.uint64)
    plain = arranged_pieces(speller, word)
    texts = [
        *speller.spell(words, keys),
        *speller.spell(words, keys, style=Style(COVERING)),
        plain and "".join(plain),
    ]
    return [text for text in texts if text is not None]


@pytest.mark.parametrize("lexer", ["basic", "contextual"])
def test_every_text_lexes_back_to_its_word(lexer, seeds=range(25)):
    checked = 0
    for seed in seeds:
        source = random_grammar(seed)
        parser = lark.Lark(source, parser="lalr", lexer=lexer)
        language = language_of(gramsample.load(parser))
        for word in words_of(language.cfg)[::3]:
            for text in texts_of(language.speller, word, Random(seed)):
                assert lexed(parser, text) == [language.cfg.names[letter] for letter in word], (source, text)
                checked += 1
    assert checked > 40 * len(seeds)


@pytest.mark.parametrize("lexer", ["dynamic", "dynamic_complete", None])
def test_earley_derives_the_drawn_word_from_its_text(lexer, seeds=range(12)):
    checked = 0
    for seed in seeds:
        source = random_grammar(seed)
        language = language_of(gramsample.loads(source, format="lark", lexer=lexer))
        for word in words_of(language.cfg)[::13]:
            names = " ".join(language.cfg.names[letter] for letter in word)
            only = lark.Lark(f"start: {names}\n" + source.partition("\n")[2], lexer=lexer or "dynamic")
            for text in texts_of(language.speller, word, Random(seed)):
                assert parses(only, text), (source, names, text)
                checked += 1
    assert checked > 20 * len(seeds)


@pytest.mark.parametrize("lexer", ["basic", "contextual"])
def test_a_word_that_has_a_short_text_finds_one(lexer, seeds=range(16)):
    texts = ["".join(chars) for size in (3, 4) for chars in product("ab =1<", repeat=size)]
    found = missed = 0
    for seed in seeds:
        parser = lark.Lark(random_grammar(seed), parser="lalr", lexer=lexer)
        language = language_of(gramsample.load(parser))
        letters = {name: index for index, name in enumerate(language.cfg.names[: len(language.cfg.letters)])}
        for names in sorted({tuple(names) for text in texts if (names := lexed(parser, text))}):
            word = [letters[name] for name in names]
            results = [
                arranged_pieces(language.speller, word),
                *(spelled_pieces(language.speller, word, key) for key in (1, 2)),
            ]
            missed += results.count(None)
            found += 3 - results.count(None)
    assert missed <= found / 100
    assert found > 3 * len(seeds)


def test_a_text_depends_only_on_its_word_and_key():
    for seed in range(20):
        language = language_of(gramsample.loads(random_grammar(seed), format="lark", parser="lalr"))
        words = words_of(language.cfg)[::2]
        keys = [Random(index).getrandbits(64) for index in range(len(words))]
        together = language.speller.spell(Words.of(words), np.array(keys, np.uint64))
        fresh = pickle.loads(pickle.dumps(language.speller))
        for word, key, text in reversed(list(zip(words, keys, together, strict=True))):
            pieces = spelled_pieces(fresh, word, key)
            assert text == (pieces and "".join(pieces))
            assert pieces is None or len(pieces) == 2 * len(word) + 1
