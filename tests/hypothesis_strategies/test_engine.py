"""The strategies inside Hypothesis's machinery: other strategies, state machines, threads and replay."""

import json
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

from hypothesis import given, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, rule, run_state_machine_as_test

from gramsample.strategies import examples as examples_module
from gramsample.strategies import from_cfg
from tests.corpus import CASES, EXAMPLES

from .running import QUIET, examples, is_arithmetic, shrunk

ARITHMETIC, JSON = CASES / "arithmetic.lark", EXAMPLES / "json.lark"


def test_map_and_filter_shrink_through_the_strategy():
    lists = from_cfg(JSON, max_size=20).map(json.loads).filter(lambda value: isinstance(value, list))
    assert shrunk(lists, lambda value: len(value) > 1) == [0, 0]


def test_a_list_of_texts_shrinks_to_the_one_that_matters():
    lists = st.lists(from_cfg(ARITHMETIC, max_size=15), min_size=2)
    assert sorted(shrunk(lists, lambda texts: any("*" in text for text in texts))) == ["x", "x*x"]


def test_a_list_of_distinct_texts_can_be_drawn():
    for drawn in examples(st.lists(from_cfg(ARITHMETIC), min_size=3, unique=True), 20):
        assert len(set(filter(is_arithmetic, drawn))) == len(drawn) >= 3


def test_tables_are_built_once_for_all_tests_and_threads(monkeypatch):
    built, drawer = [], examples_module.drawer_for
    monkeypatch.setattr(examples_module, "drawer_for", lambda *given: built.append(given) or drawer(*given))
    source = 'start: start start | "<" start ">" | "<" ">"'

    def run(_):
        seen = []

        @seed(1)
        @settings(QUIET, max_examples=30)
        @given(st.data())
        def test(data):
            seen.append(data.draw(from_cfg(source, size=20)))

        test()
        return seen

    with ThreadPoolExecutor(4) as pool:
        first, *others = pool.map(run, range(4))
    assert len(built) == 1
    assert len(set(first)) > 20
    assert others == [first] * 3


def test_a_state_machine_draws_texts():
    seen = []

    class Machine(RuleBasedStateMachine):
        @rule(text=from_cfg(ARITHMETIC))
        def add(self, text):
            seen.append(text)

    run_state_machine_as_test(Machine, settings=settings(QUIET, max_examples=8, derandomize=True))
    assert len(set(seen)) > 50
    assert all(map(is_arithmetic, seen))


SCRIPT = """
import sys
from pathlib import Path
from hypothesis import Phase, given, reproduce_failure, settings
from hypothesis.database import DirectoryBasedExampleDatabase
from gramsample.strategies import from_cfg

def run(decorate, **options):
    seen = []

    @decorate
    @settings(settings.get_profile("default"), deadline=None, print_blob=True, **options)
    @given(from_cfg(Path(sys.argv[1]), max_size=20))
    def test(text):
        seen.append(text)
        assert "[[" not in text or "true" not in text

    try:
        test()
    except AssertionError as error:
        print(ascii(seen[-1]), *getattr(error, "__notes__", [""])[-1].split(), file=sys.stderr)
    return seen

database = DirectoryBasedExampleDatabase("examples")
if sys.argv[2:]:
    run(lambda test: test, database=database, phases=[Phase.reuse])
    run(eval(sys.argv[2]), database=None)
else:
    run(lambda test: test, database=database, max_examples=5000, phases=set(Phase) - {Phase.explain})
seen = run(lambda test: test, derandomize=True, phases=[Phase.generate], max_examples=20)
print(ascii(seen), file=sys.stderr)
"""


def test_a_failure_replays_in_a_new_process_and_a_derandomized_run_repeats(tmp_path):
    def run(hash_seed, *arguments):
        command = [sys.executable, "script.py", str(JSON), *arguments]
        environment = {**os.environ, "PYTHONHASHSEED": hash_seed}
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=True
        )
        return done.stderr.splitlines()

    (tmp_path / "script.py").write_text(SCRIPT)
    found, *_, repeatable = run("1")
    from_database, from_blob, *_, repeated = run("2", re.search(r"reproduce_failure\(.*\)", found)[0])
    assert "true" in found.split()[0]
    assert from_database.split()[0] == from_blob.split()[0] == found.split()[0]
    assert repeated == repeatable


def test_the_examples_find_their_fault_and_nothing_else(tmp_path):
    files = [str(EXAMPLES / name) for name in ("test_calculator.py", "test_json_parsers.py")]
    options = ["--runxfail", "--hypothesis-seed=1", "--hypothesis-profile=ci", "-p", "no:cacheprovider"]
    command = [sys.executable, "-m", "pytest", *options, *files]
    output = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    assert "1 failed, 1 passed" in output
    assert re.search(r"text='0-0[+-]1'|text='0-1[+-]1'", output), output
