"""Atheris with a `Mutator`, on the faulty JSON parser. Usage: python fuzz_with_atheris.py [CORPUS]"""

import sys
from contextlib import suppress
from pathlib import Path

import atheris

import gramsample

with atheris.instrument_imports():
    import faulty_json


def test_one_input(data):
    with suppress(ValueError):
        faulty_json.parse(data.decode())


mutator = gramsample.Mutator(gramsample.load(Path(__file__).with_name("json.lark")), seed=1)
atheris.Setup(sys.argv, test_one_input, custom_mutator=mutator)
atheris.Fuzz()
