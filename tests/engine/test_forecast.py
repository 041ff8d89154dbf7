"""Long work says how long it will take. The clock is the test's own."""

import itertools
import time

import pytest

import gramsample
from gramsample import progress
from tests.engine.test_counts import case


def worked(monkeypatch, capsys, seconds, faster="less", times=1):
    """What is said at each second of a steady task."""
    now, said = [0.0], {}
    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    with (
        gramsample.progress_bars(),
        progress.task("All", times=times),
        progress.task("Part", faster) as update,
    ):
        for now[0] in range(1, seconds + 1):
            update(now[0] / seconds)
            if note := capsys.readouterr().err:
                said[now[0]] = note
    return said


def test_work_of_over_a_minute_says_so_once_and_early_on_a_pipe(monkeypatch, capsys):
    note = "note: this will take about 10 minutes more; to be faster, use less\n"
    assert worked(monkeypatch, capsys, 600) == {2: note}
    assert worked(monkeypatch, capsys, 30, times=20) == {2: note}


def test_shorter_work_and_work_of_a_length_that_the_user_chose_say_nothing(monkeypatch, capsys):
    assert worked(monkeypatch, capsys, 55) == worked(monkeypatch, capsys, 600, faster="") == {}


def test_passes_are_foreseen_from_short_lengths_before_any_is_run(monkeypatch, capsys):
    class Told(Exception):
        pass

    def stop(*_):
        raise Told(capsys.readouterr().err)

    monkeypatch.setattr(time, "perf_counter", itertools.count().__next__)
    monkeypatch.setattr("gramsample.engine.fpras.run_pass", stop)
    with gramsample.progress_bars(), pytest.raises(Told, match=r"about \d.* more; .* larger epsilon"):
        gramsample.count(case("equal_letters"), size=100, seed=1, jobs=1)


@pytest.mark.parametrize("name", ["equal_letters", "dangling_else"])
def test_an_epsilon_that_can_never_be_reached_is_refused_and_the_advice_works(name):
    with pytest.raises(gramsample.GramsampleError, match=r"can never be reached.*such as 0\.01"):
        gramsample.count(case(name), size=20, epsilon=1e-9)
    assert gramsample.count(case("dangling_else"), size=20, epsilon=0.01).guarantee == "proved"


def test_an_exact_count_takes_any_epsilon():
    assert gramsample.count(case("brackets"), size=20, epsilon=1e-9).value == 16796


@pytest.mark.parametrize("method", ["auto", "fpras"])
def test_an_epsilon_past_a_lowered_budget_is_told_at_once(method, capsys):
    grammar = case("dangling_else", limit={"trials": 5000})
    with gramsample.progress_bars(), pytest.warns(gramsample.GramsampleWarning, match="trials ended"):
        gramsample.count(grammar, size=20, epsilon=1e-9, method=method, seed=1)
    assert "out of reach within the limit trials=5,000" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("seconds", "text"), [(61, "61 seconds"), (100, "2 minutes"), (9000, "2 hours"), (4e10, "1,300 years")]
)
def test_a_duration_has_two_digits_at_most(seconds, text):
    assert progress.duration(seconds) == text
