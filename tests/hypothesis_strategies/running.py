"""Runs strategies under `@given`, seeded, with every health check on."""

import contextlib
import json
import re

from hypothesis import Phase, given, seed, settings

# Deadlines, and the health check that follows from them, would make these tests depend on the machine's load.
QUIET = settings(settings.get_profile("default"), database=None, deadline=None)


class FoundError(Exception):
    pass


def examples(strategy, count=100, number=0):
    found = []

    @seed(number)
    @settings(QUIET, max_examples=count)
    @given(strategy)
    def collect(value):
        found.append(value)

    collect()
    return found


def candidates(strategy, fails, number=0, phases=(Phase.generate, Phase.shrink)):
    """Every value that the test was given; the last is the shrunk one."""
    seen = []

    @seed(number)
    @settings(QUIET, max_examples=2000, phases=phases, report_multiple_bugs=False)
    @given(strategy)
    def test(value):
        seen.append(value)
        if fails(value):
            raise FoundError

    with contextlib.suppress(FoundError):
        test()
        raise AssertionError("no example failed")
    return seen


def shrunk(strategy, fails, number=0):
    return candidates(strategy, fails, number)[-1]


def has_object_in_array(value):
    if isinstance(value, list):
        return any(isinstance(item, dict) or has_object_in_array(item) for item in value)
    return isinstance(value, dict) and any(map(has_object_in_array, value.values()))


def json_size(text):
    """The number of tokens in a text that must be JSON."""
    json.loads(text)
    return len(re.findall(r'"(?:[^"\\]|\\.)*"|[][{},:]|[-+.\w]+', text))


def is_arithmetic(text):
    while text != (text := re.sub(r"x[+*]x|\(x\)", "x", text)):
        pass
    return text == "x"
