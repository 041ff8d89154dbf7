"""Everything that sample i depends on, besides i."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from gramsample import pipeline
from gramsample.circuit.model import Circuit
from gramsample.engine.sizes import SizeRange
from gramsample.errors import OptionError, check_choice, check_fraction, check_integer
from gramsample.text.model import Grammar, OwnParser

DISTRIBUTIONS = ("uniform", "cover")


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
    distribution: str = "uniform"
    weights: pipeline.Weights = ()
    invalid: bool = False
    check: bool = False

    def __post_init__(self) -> None:
        pipeline.check_source(self.source)
        check_fraction("epsilon", self.epsilon)
        check_choice("distribution", self.distribution, DISTRIBUTIONS)
        if isinstance(self.source, Circuit):
            given = {
                "a size": self.sizes != SizeRange(),
                "distribution='cover'": self.distribution == "cover",
                "a weight": self.weights,
                "invalid": self.invalid,
                "check": self.check,
            }
            for option in filter(given.get, given):
                raise OptionError(f"{self.source.name}: {option} does not apply to a circuit; leave it out")
        elif self.check:
            checking_parser(self.source)
        if self.method == "paper" and self.weights:
            raise OptionError("the paper's algorithm has no weights; leave them out, or use --method auto")
        if self.method != "auto" and self.distribution == "cover":
            raise OptionError(f"method={self.method!r} is for the uniform distribution; leave it out")

    def grammar_with_trees(self) -> Grammar:
        if isinstance(self.source, Circuit) or self.invalid:
            cause = "a near miss" if self.invalid else "the model of a circuit"
            raise OptionError(f"{self.source.name}: {cause} has no tree; ask for plain samples")
        return self.source


def paper_overrides(method: str, **given: int | None) -> dict[str, int]:
    """Checks the method, and returns those of the paper's parameters that the user set."""
    check_choice("method", method, ("auto", "fpras", "paper"))
    overrides = {name: value for name, value in given.items() if value is not None}
    for name, value in overrides.items():
        check_integer(name, value, least=0 if name == "threshold" else 1)
        if method != "paper":
            raise OptionError(f"{name}={value} is a parameter of the paper's algorithm; add --method paper")
    return overrides
