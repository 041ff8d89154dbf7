"""The choice of method, and the options that go with it."""

from gramsample.errors import OptionError, check_choice, check_integer

METHODS = ("auto", "fpras", "paper")


def paper_overrides(method: str, **given: int | None) -> dict[str, int]:
    """Checks the method, and returns those of the paper's parameters that the user set."""
    check_choice("method", method, METHODS)
    overrides = {name: value for name, value in given.items() if value is not None}
    for name, value in overrides.items():
        check_integer(name, value, least=0 if name == "threshold" else 1)
        if method != "paper":
            raise OptionError(f"{name}={value} is a parameter of the paper's algorithm; add --method paper")
    return overrides
