"""Everything that sample i depends on, besides i."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import TypeVar

from gramsample.circuit.model import Circuit
from gramsample.engine.sizes import SizeRange
from gramsample.errors import OptionError, check_choice, check_fraction, check_integer
from gramsample.limits import KEPT_GRAMMARS
from gramsample.sampling.steering import Steering
from gramsample.text.model import Grammar, OwnParser

Source = TypeVar("Source", Grammar, Grammar | Circuit)


def checking_parser(grammar: Grammar) -> OwnParser:
    """The parser behind `check`. It is an error if the grammar has none."""
    if grammar.frontend.own_parser is None:
        raise OptionError(
            f"{grammar.name}: check runs the grammar's own Lark parser, and this is not a Lark grammar; "
            "leave it out"
        )
    return grammar.frontend.own_parser


@dataclass(frozen=True)
class Request:
    source: Grammar | Circuit
    sizes: SizeRange
    seed: int
    epsilon: float = 0.1
    method: str = "auto"
    overrides: Mapping[str, int] = field(default_factory=dict)
    steering: Steering = field(default_factory=Steering)
    invalid: bool = False
    check: bool = False

    def __post_init__(self) -> None:
        check_fraction("epsilon", self.epsilon)
        steering, distribution = self.steering, self.steering.distribution
        if isinstance(self.source, Circuit):
            given = {
                "a size": self.sizes != SizeRange(),
                "like": steering.examples,
                f"distribution={distribution!r}": distribution != "uniform",
                "a weight": steering.weights,
                "a dictionary": steering.dictionary,
                "a style": steering.style,
                "a hook": steering.hooks,
                "invalid": self.invalid,
                "check": self.check,
            }
            for option in filter(given.get, given):
                raise OptionError(f"{self.source.name}: {option} does not apply to a circuit; leave it out")
        else:
            self._check_for(self.source)
        if self.sizes.by_words and (distribution != "uniform" or self.method == "paper"):
            other = "method='paper'" if distribution == "uniform" else f"distribution={distribution!r}"
            raise OptionError(
                f"sizes='words' makes all words equally likely, and {other} does not; leave one out"
            )
        if self.method == "paper" and steering.weights:
            raise OptionError("the paper's algorithm has no weights; leave them out, or use --method auto")
        if self.method != "auto" and distribution != "uniform":
            raise OptionError(f"method={self.method!r} is for the uniform distribution; leave it out")

    def _check_for(self, grammar: Grammar) -> None:
        steering = self.steering
        if self.check:
            checking_parser(grammar)
        if self.invalid and steering.hooks:
            raise OptionError(
                "invalid cannot be combined with hooks, which give only valid texts; leave one out"
            )
        if grammar.unit == "char":
            given = {
                "a style": steering.style and steering.distribution == "uniform",
                "a dictionary": steering.dictionary and steering.distribution != "natural",
            }
            for option in filter(given.get, given):
                raise OptionError(
                    f"{grammar.name}: {option} has no effect on {steering.distribution} samples when sizes "
                    "are in characters; add --distribution natural, or use --unit token"
                )

    def grammar_with_trees(self) -> Grammar:
        if isinstance(self.source, Circuit) or self.invalid:
            cause = "a near miss" if self.invalid else "the model of a circuit"
            raise OptionError(f"{self.source.name}: {cause} has no tree; ask for plain samples")
        return self.source


def in_natural_unit(source: Source, steering: Steering) -> Source:
    """Where a format's terminals are words and no unit is stated, natural samples are spaced words."""
    if (
        isinstance(source, Grammar)
        and source.separator
        and not source.stated_unit
        and steering.distribution == "natural"
    ):
        return _in_tokens(source)
    return source


@lru_cache(KEPT_GRAMMARS)
def _in_tokens(grammar: Grammar) -> Grammar:
    in_tokens = replace(grammar, unit="token", stated_unit=True)
    if not grammar.where:
        return in_tokens
    from gramsample.formats.conditions.reader import with_conditions

    return with_conditions(in_tokens, [condition.text for condition in grammar.where])


def paper_overrides(method: str, **given: int | None) -> dict[str, int]:
    """Checks the method, and returns those of the paper's parameters that the user set."""
    check_choice("method", method, ("auto", "fpras", "paper"))
    overrides = {name: value for name, value in given.items() if value is not None}
    for name, value in overrides.items():
        check_integer(name, value, least=0 if name == "threshold" else 1)
        if method != "paper":
            raise OptionError(f"{name}={value} is a parameter of the paper's algorithm; add --method paper")
    return overrides
