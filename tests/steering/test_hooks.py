import json
import multiprocessing
import re
import zlib
from concurrent.futures import ProcessPoolExecutor
from xml.etree import ElementTree

import pytest
from hypothesis.errors import InvalidArgument

import gramsample
from benchmarks.natural import sqlite_figures
from examples import checksums, matching_tags, running_programs
from gramsample import GramsampleError, GramsampleWarning, Reject
from gramsample.strategies import from_cfg
from tests.cli.running import run
from tests.corpus import EXAMPLES, needs_corpus
from tests.hypothesis_strategies.running import candidates, examples
from tests.steering.oracles import drawn, lists, lists_abnf

XML = EXAMPLES / "xml.lark"


def random_number(node, context):
    return str(context.random.randrange(10**6))


def reject(node, context):
    raise Reject("never good enough")


def test_hooks_run_in_text_order_with_children_first_and_see_earlier_results():
    calls = []

    def note(node, context):
        calls.append((node.name, node.text, context.path))
        return "z" * len(calls) if node.name == "NAME" else None

    grammar = gramsample.loads(
        'start: pair pair\npair: NAME "=" "1"\nNAME: "a" | /z+/', format="lark", token={"NAME": "a"}
    )
    assert drawn(grammar, 1, hooks=dict.fromkeys(["NAME", "pair", "start"], note)) == ["z=1zzz=1"]
    assert calls == [
        ("NAME", "a", ("start", "pair")),
        ("pair", "z=1", ("start",)),
        ("NAME", "a", ("start", "pair")),
        ("pair", "zzz=1", ("start",)),
        ("start", "z=1zzz=1", ()),
    ]


def test_state_is_fresh_for_each_sample():
    def number(node, context):
        context.state["count"] = context.state.get("count", 0) + 1
        return str(context.state["count"])

    for text in drawn(lists(), size=11, hooks={"NUMBER": number}):
        numbers = list(map(int, re.findall("[0-9]+", text)))
        assert numbers == list(range(1, len(numbers) + 1))


def test_hooks_that_change_nothing_change_nothing_but_the_guarantee():
    sampler = gramsample.Sampler(
        lists(),
        size=11,
        seed=1,
        hooks={"item": lambda node, context: None, "start": lambda node, context: node.text},
    )
    assert sampler.sample(200) == drawn(lists(), size=11)
    assert sampler.guarantee is None


def test_an_ignored_terminal_may_have_a_hook():
    text = "".join(drawn(lists(), size=11, style="rough", hooks={"COMMENT": lambda node, context: "#seen\n"}))
    assert set(re.findall("#.*", text)) == {"#seen"}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("grammar", [lists, lists_abnf])
def test_only_texts_in_the_language_and_the_sizes_come_out(grammar, capsys):
    def meddle(node, context):
        return context.random.choice([None, None, "?", "[a,b,c]", "1"])

    grammar = grammar()
    gramsample.Sampler(grammar, min_size=7, max_size=9, seed=1, hooks={"item": meddle}).write(
        100, output="jsonl"
    )
    for record in map(json.loads, capsys.readouterr().out.splitlines()):
        gramsample.parse(grammar, record["text"])
        tokens = re.findall(r"\w+|[][,]", re.sub("#.*", "", record["text"]))
        assert 7 <= record["size"] == len(tokens if grammar.unit == "token" else record["text"]) <= 9


def test_hooks_repeat_for_a_seed_in_any_process():
    options = {"size": 11, "hooks": {"NUMBER": random_number}}
    texts = drawn(lists(), **options)
    assert len(set(re.findall("[0-9]+", " ".join(texts)))) > 100
    assert drawn(lists(), 50, skip=150, **options) == texts[150:]
    assert drawn(lists(), size=11, jobs=2, hooks={"NUMBER": lambda *given: random_number(*given)}) == texts
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        assert drawn(lists(), executor=executor, **options) == texts
        with pytest.raises(GramsampleError, match="top level of a module"):
            drawn(lists(), executor=executor, hooks={"NUMBER": lambda node, context: None})


@pytest.mark.parametrize("jobs", [1, 2])
def test_an_exception_names_the_hook_its_line_and_the_text(jobs):
    def divide(node, context):
        return str(1 / 0)

    message = r"test_hooks.py:\d+: the hook divide for 'NAME' raised ZeroDiv.* on 'ab' in the sample '.*ab"
    with pytest.raises(GramsampleError, match=message):
        drawn(lists(token={"NAME": "ab"}), size=9, jobs=jobs, hooks={"NAME": divide})


@pytest.mark.parametrize(
    ("hooks", "message"),
    [
        ({"start": reject}, "1,000 texts in a row.*never good enough.*repair a text"),
        ({"start": lambda node, context: "["}, "not in the language.*return only texts"),
        ({"start": lambda node, context: "[]"}, "whose size 2.*wider range"),
        ({"start": lambda node, context: 3}, "returned 3.*return a str"),
        ({"strat": reject}, "did you mean 'start'"),
        ({"start": "[]"}, "must be a function"),
        ([reject], "must map rules"),
    ],
)
def test_hopeless_or_wrong_hooks_stop_the_run(hooks, message):
    with pytest.raises(GramsampleError, match=message):
        drawn(lists(), size=5, hooks=hooks)
    with pytest.raises(InvalidArgument, match=message):
        examples(from_cfg(lists(), size=5, hooks=hooks))


def test_hooks_that_spoil_most_texts_get_a_warning():
    with pytest.warns(GramsampleWarning, match="most samples are drawn again"):
        drawn(lists(), size=9, hooks={"NAME": lambda node, context: "?"})


def test_near_misses_take_no_hooks():
    with pytest.raises(GramsampleError, match="leave one out"):
        drawn(lists(), invalid=True, hooks={"NAME": reject})


def has_nesting(text):
    return any(len(child) for child in ElementTree.fromstring(text))


def test_hooks_hold_while_hypothesis_shrinks():
    seen = candidates(
        from_cfg(XML, max_size=60, distribution="natural", hooks=matching_tags.HOOKS), has_nesting
    )
    assert len(seen[-1]) <= len("<a><a><a></a></a></a>") + 4


def test_hooks_hold_while_fuzz_shrinks():
    def target(text):
        if has_nesting(text):
            raise KeyError

    options = {"style": "tidy", "hooks": matching_tags.HOOKS, "samples": 100, "seed": 1}
    (failure,) = gramsample.fuzz(gramsample.load(XML), target, **options)
    assert failure.text in ("<a><a><a/></a></a>", "<a><a><a></a></a></a>")


def test_the_command_reads_hooks_from_a_file():
    options = (
        "sample",
        XML,
        "--distribution",
        "natural",
        "--hooks",
        matching_tags.__file__,
        "--seed",
        "1",
        "-k",
        "50",
    )
    done = run(*options)
    assert len(list(map(ElementTree.fromstring, done.stdout.splitlines()))) == 50
    assert run(*options, "--jobs", "2").stdout == done.stdout


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "no such file"),
        ("x = 1", "defines no HOOKS"),
        ("HOOKS = {", "hooks.py:1: bad Python"),
        ("\nimport nothing_of_that_name", "hooks.py:2: the file of hooks raised ModuleNotFoundError"),
        ("HOOKS = {'NAME': lambda node: 1}", "the hook <lambda> for 'NAME' raised TypeError"),
    ],
)
def test_a_bad_file_of_hooks_gets_a_clear_error(tmp_path, content, message):
    if content:
        (tmp_path / "hooks.py").write_text(content)
    done = run("sample", XML, "--hooks", "hooks.py", cwd=tmp_path)
    assert done.returncode == 2
    assert message in done.stderr


def test_the_showcase_programs_run_and_use_their_features():
    programs = running_programs.programs(200, seed=3)
    assert sum(len(running_programs.run(program)) for program in programs) > 100
    for feature in "def ", "for ", "if ", "[", "merge(", "// ":
        assert sum(feature in program for program in programs) > 10


def test_the_showcase_tags_match():
    assert sum(map(has_nesting, matching_tags.documents(200, seed=3))) > 20


def test_the_showcase_records_have_true_lengths_and_checksums():
    for record in checksums.records(200, seed=3):
        length, payload, checksum = record.split(":")
        assert (int(length), int(checksum, 16)) == (len(payload), zlib.crc32(payload.encode()))


@needs_corpus
def test_sqlite_executes_most_hooked_statements():
    executed, used, rules = sqlite_figures(300, seed=3)
    assert executed > 0.6
    assert used > rules / 2
