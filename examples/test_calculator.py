"""Finds a fault in a recursive-descent calculator, and shrinks it.

    pytest examples/test_calculator.py --runxfail

`evaluate` has the classic mistake: its rule for sums recurses on the right, so it reads `a-b-c` as
`a-(b-c)`. Hypothesis reports a sum of three numbers, such as `0-0+1`.
"""

import re
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given, reject

from gramsample.strategies import from_cfg

GRAMMAR = Path(__file__).with_name("arithmetic.lark")


def evaluate(text):
    tokens = ["end", *reversed(re.findall(r"\d+|\S", text))]

    def total():
        value = product()
        if tokens[-1] in ("+", "-"):
            return value + total() if tokens.pop() == "+" else value - total()
        return value

    def product():
        value = atom()
        while tokens[-1] in ("*", "/"):
            value = value * atom() if tokens.pop() == "*" else value / atom()
        return value

    def atom():
        token = tokens.pop()
        if token != "(":
            return Fraction(token)
        value = total()
        tokens.pop()
        return value

    return total()


def evaluate_in_python(text):
    return eval(re.sub(r"\d+", r"Fraction(\g<0>)", text), {"Fraction": Fraction})


@pytest.mark.xfail(raises=AssertionError, strict=True, reason="sums group to the right")
@given(from_cfg(GRAMMAR, max_size=30))
def test_the_calculator_agrees_with_python(text):
    try:
        ours, pythons = evaluate(text), evaluate_in_python(text)
    except ZeroDivisionError:
        reject()
    assert ours == pythons
