"""The keywords that the overloads of public functions share, for type checkers."""

import os
from collections.abc import Mapping
from concurrent.futures import Executor
from typing import TypedDict

from gramsample.formats.inputs import Inputs
from gramsample.sampling.hooks import Hook


class SizeKeywords(TypedDict, total=False):
    size: int | None
    min_size: int | None
    max_size: int | None


class SteeringKeywords(SizeKeywords, total=False):
    distribution: str
    like: Inputs | None
    weight: Mapping[str, float] | None
    dictionary: Inputs | None
    style: str | None
    hooks: Mapping[str, Hook] | os.PathLike[str] | None


class SamplerKeywords(SteeringKeywords, total=False):
    sizes: str
    seed: int | None
    epsilon: float
    method: str
    distinct: bool
    invalid: bool
    check: bool
    skip: int
    jobs: int | None
    executor: Executor | None
    n_s: int | None
    n_t: int | None
    threshold: int | None
