"""The alphabet of bytes, wherever a text goes in or out."""

import json
import pickle

import pytest
from hypothesis import find
from hypothesis import strategies as st

import gramsample
from gramsample import Mutator, Sampler, afl
from gramsample.errors import OptionError
from gramsample.strategies import from_cfg
from tests.cli.in_process import call

FRAME = "frame = %xFF 1*3high %x0D\nhigh = %x80-82\n"
ALL = {
    b"\xff" + bytes(body) + b"\r"
    for a in range(128, 131)
    for b in range(128, 131)
    for c in range(128, 131)
    for body in ([a], [a, b], [a, b, c])
}
GRAMMAR = gramsample.loads(FRAME, alphabet="bytes", start="frame")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "frame.abnf").write_text(FRAME)
    (tmp_path / "one").write_bytes(b"\xff\x81\x82\x81\r")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_python_gets_bytes():
    assert set(gramsample.words(GRAMMAR)) == ALL
    assert gramsample.count(GRAMMAR).value == len(ALL)
    sampler = pickle.loads(pickle.dumps(Sampler(GRAMMAR, seed=1)))
    assert {*sampler.sample(9), next(sampler), sampler.trees(1)[0].text, *gramsample.cover(GRAMMAR)} <= ALL
    near_misses = Sampler(GRAMMAR, seed=1, invalid=True).sample(20)
    assert all(isinstance(each, bytes) and each not in ALL for each in near_misses)


def test_trees_and_hooks_hold_bytes():
    tree = gramsample.parse(GRAMMAR, b"\xff\x80\x81\r")
    assert [node.text for node in tree.find_all("high")] == [b"\x80", b"\x81"]
    assert tree.replace(tree.find_all("high")[0], b"\x82").text == b"\xff\x82\x81\r"
    hooks = {"high": lambda node, context: bytes([max(node.text[0], 0x82)])}
    assert set(Sampler(GRAMMAR, size=4, seed=1, hooks=hooks).sample(5)) == {b"\xff\x82\x82\r"}


def test_pools_examples_and_dictionaries_are_bytes(folder):
    pooled = gramsample.loads(FRAME, alphabet="bytes", start="frame", token={"high": b"\xfe"})
    assert list(gramsample.words(pooled, size=3)) == [b"\xff\xfe\r"]
    learned = b"".join(Sampler(GRAMMAR, seed=1, like=[folder / "one", b"\xff\x81\r"] * 9).sample(50))
    assert learned.count(b"\x81") > 2 * learned.count(b"\x80")
    (folder / "words").write_text('"\\xc3\\xa9\\xc3\\xa9"\n')
    anything = gramsample.loads("start: /[\\x80-\\xff]+/", alphabet="bytes")
    assert "éé".encode() in Sampler(anything, seed=1, dictionary=[folder / "words"]).sample(30)
    with pytest.raises(OptionError, match="past 255"):
        gramsample.loads(FRAME, alphabet="bytes", token={"high": "€"})


def test_strategies_draw_bytes():
    assert find(from_cfg(GRAMMAR), lambda data: len(data) == 4) == b"\xff\x80\x80\r"
    strategy = from_cfg('start: "é" X\n%declare X', alphabet="bytes", explicit={"X": st.just(b"\xfe")})
    assert find(strategy, bool) == b"\xe9\xfe"


def test_mutators_keep_to_bytes(folder, monkeypatch):
    mutator, data = Mutator(GRAMMAR, seed=1), b"\xff\x81\r"
    assert {mutator.mutate(data), mutator.crossover(data, b"\xff\x82\r"), mutator(data, 4)} <= ALL - {data}
    monkeypatch.setenv("GRAMSAMPLE_GRAMMAR", "frame.abnf")
    monkeypatch.setenv("GRAMSAMPLE_OPTIONS", "--alphabet bytes --start frame")
    monkeypatch.setattr("warnings.showwarning", None)
    afl.init(1)
    assert {bytes(afl.fuzz(bytearray(data), bytearray(b"\xff\x82\r"), 9)) for _ in range(9)} <= ALL
    assert afl.init_trim(bytearray(b"\xff\x81\x82\r")) and bytes(afl.trim()) in ALL


def refuses_82(data):
    if b"\x82" in data:
        raise ValueError("no")


def test_fuzzing_gives_and_saves_bytes(folder):
    (folder / "corpus").mkdir()
    (folder / "one").rename(folder / "corpus" / "one")
    (failure,) = gramsample.fuzz(
        GRAMMAR, refuses_82, samples=20, seed=1, jobs=1, out_dir="found", corpus="corpus"
    )
    assert failure.text == failure.path.read_bytes() == b"\xff\x82\r"
    assert failure.original == b"\xff\x81\x82\x81\r"


def test_every_output_of_the_commands_holds_single_bytes(folder):
    source = "frame.abnf --alphabet bytes --start frame"
    assert set(call(f"list {source} --output nul").data.split(b"\0")[:-1]) == ALL
    assert set(call(f"sample {source}").data.split(b"\n")[:-1]) <= ALL
    record = json.loads(call(f"sample {source} -k 1 --output tree").data)
    assert record["text"].encode("latin-1") in ALL and record["tree"]["children"][0]["text"] == "\xff"
    call(f"cover {source} --out-dir seeds")
    assert set() < {path.read_bytes() for path in (folder / "seeds").iterdir()} <= ALL
    assert json.loads(call(f"parse {source} one --output tree").data)["text"] == "\xff\x81\x82\x81\r"
    assert call(f"shrink {source} one -- sh -c 'test $(wc -c) -lt 4'").data == b"\xff\x80\x80\r"
