"""The options that steer samples, checked. `Sampler`, `Mutator`, `fuzz` and `from_cfg` share them."""

import math
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import wraps
from inspect import Parameter, signature
from typing import Any, TypedDict, TypeVar, cast

from gramsample.errors import OptionError, check_choice
from gramsample.formats.inputs import Example, Inputs, read_dictionary, read_examples
from gramsample.language.build import Weights
from gramsample.limits import Limits
from gramsample.sampling.hooks import Hook, Hooks, checked_hooks
from gramsample.text.coding import Coding, coding_of
from gramsample.text.style import STYLES

DISTRIBUTIONS = ("uniform", "natural", "cover")

Function = TypeVar("Function", bound=Callable[..., Any])

_HEAVIEST = 1e100  # A letter of a million such members still weighs far less than the largest float.


class Unstated(str):
    """The default of `distribution`. Examples may override it, as they may not override a stated one."""


UNIFORM, COVER = Unstated("uniform"), Unstated("cover")


class SteeringKeywords(TypedDict, total=False):
    """Each is None by default. A function declares `distribution` itself, since that default varies."""

    like: Inputs | None
    weight: Mapping[str, float] | None
    dictionary: Inputs | None
    style: str | None
    hooks: Mapping[str, Hook] | os.PathLike[str] | None


def steered(function: Function) -> Function:
    """Makes `**options` stand for `SteeringKeywords`: `help` lists them, and any other is refused."""
    declared, kinds = signature(function), SteeringKeywords.__annotations__
    *parameters, _ = declared.parameters.values()
    at = [*declared.parameters].index("distribution") + 1
    parameters[at:at] = [
        Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=kind) for name, kind in kinds.items()
    ]
    known = {each.name for each in parameters if each.kind != each.POSITIONAL_ONLY}

    @wraps(function)
    def checked(*arguments: Any, **keywords: Any) -> Any:
        if unknown := [name for name in keywords if name not in known]:
            raise TypeError(f"{function.__qualname__}() got an unexpected keyword argument {unknown[0]!r}")
        return function(*arguments, **keywords)

    vars(checked)["__signature__"] = declared.replace(parameters=parameters)
    return cast(Function, checked)


@dataclass(frozen=True)
class Steering:
    """Files are read when it is made, so that every process and every run of a test sees the same."""

    distribution: str = "uniform"
    weights: Weights = ()
    examples: tuple[Example, ...] = ()
    dictionary: tuple[str, ...] = ()
    style: str | None = None
    hooks: Hooks | None = None

    @classmethod
    def of(cls, source: object, distribution: str, options: SteeringKeywords) -> "Steering":
        like, dictionary, style = options.get("like"), options.get("dictionary"), options.get("style")
        check_choice("distribution", distribution, DISTRIBUTIONS)
        if style is not None:
            check_choice("style", style, STYLES)
        if like is not None and distribution != "natural" and not isinstance(distribution, Unstated):
            raise OptionError(
                f"like is for the natural distribution; leave out distribution={distribution!r}"
            )
        limits, coding = getattr(source, "limits", Limits()), coding_of(source)
        return cls(
            f"{distribution}" if like is None else "natural",
            _checked_weights(options.get("weight")),
            () if like is None else read_examples(_listed("like", like, coding), limits, coding),
            ()
            if dictionary is None
            else read_dictionary(_listed("dictionary", dictionary, coding), limits, coding),
            style,
            checked_hooks(options.get("hooks")),
        )


def _listed(option: str, given: object, coding: Coding) -> list[str | os.PathLike[str]]:
    items: list[Any] = (
        list(given) if isinstance(given, Iterable) and not isinstance(given, str | bytes) else [given]
    )
    items = [item if (text := coding.taken_in(item)) is None else text for item in items]
    for item in items:
        if not isinstance(item, str | os.PathLike):
            raise OptionError(
                f"{option} takes a list of texts and paths, and was given {type(item).__name__}"
            )
    return items


def _checked_weights(weight: Mapping[str, float] | None) -> Weights:
    if not isinstance(weight, Mapping | None):
        raise OptionError(f"weight={weight!r} must map names to numbers, as in weight={{'NAME': 2}}")
    for name, value in (weight or {}).items():
        number = isinstance(value, int | float) and not isinstance(value, bool) and not math.isnan(value)
        if not isinstance(name, str) or not number:
            raise OptionError(f"the weight {name!r}={value!r} must give a terminal or a rule a number")
        if value and not 1 / _HEAVIEST <= value <= _HEAVIEST:
            raise OptionError(
                f"the weight {name}={value!r} must be 0, or from {1 / _HEAVIEST} to {_HEAVIEST}"
            )
    return tuple((weight or {}).items())
