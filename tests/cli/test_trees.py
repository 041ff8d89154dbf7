import json

import pytest

import gramsample
from tests.cli.running import run
from tests.corpus import CASES, EXAMPLES

JSON = EXAMPLES / "json.lark"


def text_of(node):
    return node["text"] if "text" in node else "".join(map(text_of, node["children"]))


@pytest.fixture
def files(tmp_path):
    for name, text in {"good.json": "[1]\n", "bad.json": "[1,\n ]"}.items():
        (tmp_path / name).write_text(text)
    return tmp_path


def test_parse_prints_the_tree():
    done = run("parse", JSON, "-", stdin="[1]")
    assert (done.returncode, done.stdout) == (0, gramsample.parse(gramsample.load(JSON), "[1]").pretty())


def test_parse_goes_on_after_a_bad_file_and_has_status_1(files):
    done = run("parse", JSON, "bad.json", "good.json", "--output", "tree", cwd=files)
    assert done.returncode == 1
    assert done.stderr.startswith("error: bad.json:2:2: unexpected ']'; expected one of ")
    assert done.stderr.endswith("\n     ]\n     ^\n")
    record = json.loads(done.stdout)
    assert (record["file"], record["text"], text_of(record["tree"])) == ("good.json", "[1]\n", "[1]\n")


def test_a_file_that_cannot_be_read_has_status_2(files):
    done = run("parse", JSON, "god.json", "bad.json", "good.json", "--output", "none", cwd=files)
    assert (done.returncode, done.stdout, done.stderr.count("error: ")) == (2, "", 2)
    assert "did you mean 'good.json'" in done.stderr


def test_a_fault_of_the_grammar_is_told_once(files):
    done = run("parse", CASES / "random_30x60.dnf", "good.json", "bad.json", cwd=files)
    assert (done.returncode, done.stderr.count("error: ")) == (2, 1)


@pytest.mark.parametrize("more", [[], ["--jobs", 2], ["--distinct"]])
def test_output_tree_adds_the_tree_to_each_sample(more):
    options = ("sample", JSON, "-n", "5..9", "--seed", 1, "--output")
    records = [json.loads(line) for line in run(*options, "tree", *more).stdout.splitlines()]
    assert [text_of(record.pop("tree")) for record in records] == [record["text"] for record in records]
    assert records == [json.loads(line) for line in run(*options, "jsonl").stdout.splitlines()]


def test_cover_gives_the_librarys_texts_with_trees():
    lines = run("cover", JSON, "--seed", 2, "--output", "tree").stdout.splitlines()
    assert [text_of(json.loads(line)["tree"]) for line in lines] == gramsample.cover(
        gramsample.load(JSON), seed=2
    )


def test_near_misses_have_no_tree():
    done = run("sample", JSON, "--invalid", "--output", "tree")
    assert (done.returncode, done.stdout) == (2, "") and "a near miss has no tree" in done.stderr
