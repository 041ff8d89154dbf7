import pickle

import gramsample
from gramsample import Sampler
from gramsample.sampling.near_misses import invalidity_test
from tests.spelling.oracles import arranged_pieces, language_of

SOURCE = "S -> 'the' N | 'the' N 'runs' |\nN -> 'dog' | 'cat'"
SENTENCES = {"", "the dog", "the cat", "the dog runs", "the cat runs"}


def sentences(unit="token"):
    return gramsample.loads(SOURCE, format="nltk", unit=unit)


def test_nltk_tokens_have_one_space_between_them():
    assert set(pickle.loads(pickle.dumps(Sampler(sentences(), seed=1))).sample(100)) == SENTENCES


def test_nltk_characters_have_nothing_between_them():
    texts = Sampler(sentences("char"), seed=1).sample(100)
    assert set(texts) == {sentence.replace(" ", "") for sentence in SENTENCES}


def test_no_wish_moves_a_separator():
    speller = language_of(sentences()).speller
    assert arranged_pieces(speller, [0, 1], [" ", None, "", None, " "])[::2] == ["", " ", ""]


def test_a_near_miss_of_a_sentence_is_no_sentence():
    misses = Sampler(sentences(), seed=1, invalid=True).sample(100)
    assert not SENTENCES & set(misses)
    assert all(miss == " ".join(miss.split()) for miss in misses)


def test_a_sentence_is_never_judged_invalid():
    assert not any(map(invalidity_test(sentences()), SENTENCES))
    assert invalidity_test(sentences())("dog the")
