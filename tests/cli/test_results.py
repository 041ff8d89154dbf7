import json
import math

import gramsample
from tests.cli.in_process import call
from tests.cli.running import run
from tests.corpus import CASES, EXAMPLES

JSON = EXAMPLES / "json.lark"


def printed(*arguments):
    return call(*arguments).data.decode()


def test_a_count_is_printed_with_its_guarantee():
    assert printed("count", CASES / "brackets.lark", "-n", 10) == "42\nexact\n"
    value, promise = printed("count", CASES / "equal_letters.lark", "-n", 50, "--seed", 3).splitlines()
    assert abs(int(value) / math.comb(50, 25) - 1) < 0.1
    assert promise.startswith("empirical: from 1.") and promise.endswith("e+14, at 95% confidence (seed 3)")


def test_a_count_in_json_has_its_numbers_in_strings():
    record = json.loads(run("count", "--format", "regex", "[0-9]*", "-n", 4400, "--json", "--seed", 1).stdout)
    digits = "1" + "0" * 4400
    assert record == {
        "size": 4400,
        "count": digits,
        "low": digits,
        "high": digits,
        "log10": 4400,
        "guarantee": "exact",
        "seed": 1,
    }


def test_a_count_of_zero_is_a_success():
    done = run("count", CASES / "brackets.lark", "-n", 7, "--json")
    record = json.loads(done.stdout)
    assert (done.returncode, record["count"], record["log10"]) == (0, "0", None)


def test_every_output_holds_the_librarys_samples(tmp_path):
    texts = gramsample.Sampler(gramsample.load(JSON), min_size=5, max_size=9, seed=4).sample(12)
    options = ("sample", JSON, "-n", "5..9", "-k", 12, "--seed", 4)
    assert run(*options, env={"LC_ALL": "C", "PYTHONUTF8": "0"}).stdout == "\n".join(texts) + "\n"
    assert printed(*options, "--output", "nul") == "\0".join(texts) + "\0"
    records = [json.loads(line) for line in printed(*options, "--output", "jsonl").splitlines()]
    assert [record["text"] for record in records] == texts
    assert {record["size"] for record in records} <= {5, 6, 7, 8, 9}
    assert printed(*options, "--out-dir", tmp_path / "new" / "texts") == ""
    assert [path.read_bytes().decode() for path in sorted((tmp_path / "new" / "texts").iterdir())] == texts


def test_output_is_the_same_for_any_hash_seed_jobs_or_shard():
    options = ("sample", EXAMPLES / "sql.lark", "-n", "10..30", "--seed", 9, "--output", "nul")
    whole = run(*options, "-k", 400, env={"PYTHONHASHSEED": "1"}).stdout
    assert run(*options, "-k", 400, "--jobs", 2, env={"PYTHONHASHSEED": "2"}).stdout == whole
    assert printed(*options, "-k", 100, "--skip", 300).split("\0") == whole.split("\0")[300:]


def test_a_chosen_seed_and_the_guarantee_go_to_standard_error():
    done = run("sample", "-", "--format", "lark", stdin=JSON.read_text())
    guarantee, seed = done.stderr.splitlines()[0].split("; seed: ")
    assert guarantee == "guarantee: exact"
    assert run("sample", JSON, "--seed", seed).stdout == done.stdout


def test_models_are_signed_literals():
    formula = "p dnf 3 1\n1 -2 3 0\n"
    assert run("sample", "-", "-k", 2, stdin=formula).stdout == "1 -2 3 0\n" * 2
    done = run("sample", "-", "-k", 1, "--project", "2..3", "--output", "jsonl", stdin=formula)
    assert json.loads(done.stdout) == {"model": [-2, 3]}


def test_weights_tokens_and_distinct_reach_the_sampler():
    grammar = 'start: ("=" | "x" | NAME)~2\n%declare NAME'
    options = ("--weight", "x=0", "--weight", "==2", "--token", "NAME=a=b", "--distinct", "--format", "lark")
    done = run("sample", "-", *options, stdin=grammar)
    assert sorted(done.stdout.split()) == ["==", "=a=b", "a=b=", "a=ba=b"]
    assert "only 4 distinct" in done.stderr


def test_help_has_examples_and_version_is_the_packages():
    assert run("--version").stdout == f"gramsample {gramsample.__version__}\n"
    for command in "count", "sample", "cover", "inspect", "fuzz":
        assert f"gramsample {command} " in printed(command, "--help").split("Examples:")[1]
