"""The keywords that the overloads of public functions share, for type checkers."""

from concurrent.futures import Executor
from typing import TypedDict

from gramsample.sampling.steering import SteeringKeywords


class SizeKeywords(TypedDict, total=False):
    size: int | None
    min_size: int | None
    max_size: int | None


class SamplerKeywords(SizeKeywords, SteeringKeywords, total=False):
    distribution: str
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
