"""Typer's commands, with a plainer help, and an eye for a forgotten `--`."""

from typing import Any, cast

import typer
from typer.core import TyperCommand, TyperGroup, TyperOption

from gramsample import GramsampleError
from gramsample.cli import advice
from gramsample.cli.terminal import note


def _hide_types_of_switches(parameters: list[Any]) -> None:
    """Typer would show `<bool>` after its own, as if they took a value."""
    for parameter in parameters:
        if isinstance(parameter, TyperOption) and parameter.is_flag:
            parameter.metavar = ""


class Group(TyperGroup):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        _hide_types_of_switches(self.get_params(ctx))
        super().format_help(ctx, formatter)


class Command(TyperCommand):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        _hide_types_of_switches(self.get_params(ctx))
        super().format_help(ctx, formatter)

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        start = None if ctx.resilient_parsing else _start_of_bare_command(self.get_params(ctx), args)
        flags = [] if start is None else [each for each in args[start:] if _is_flag(each)]
        if not flags:
            return super().parse_args(ctx, args)
        remedy = f"put -- before it: {advice.command([str(self.name), *args[:start], '--', *args[start:]])}"
        try:
            rest = super().parse_args(ctx, args)
        except typer.TyperException as error:
            cause = cast(Any, error).format_message().rstrip(".")
            raise GramsampleError(f"{cause}; if that flag is for COMMAND, {remedy}") from None
        note(f"warning: {flags[0]} is read as a flag of gramsample; if it is for COMMAND, {remedy}")
        return rest


def _start_of_bare_command(parameters: list[Any], args: list[str]) -> int | None:
    """The place of COMMAND among the arguments, if it is there with no `--` before it."""
    names = [each.name for each in parameters if not isinstance(each, TyperOption)]
    if "command" not in names or "--" in args:
        return None
    options = [each for each in parameters if isinstance(each, TyperOption)]
    with_value = {flag for each in options if not each.is_flag for flag in each.opts}
    places, rest = [], iter(enumerate(args))
    for place, argument in rest:
        if argument in with_value:
            next(rest, None)
        elif not _is_flag(argument):
            places.append(place)
    return next(iter(places[names.index("command") :]), None)


def _is_flag(argument: str) -> bool:
    return argument.startswith("-") and argument != "-"
