"""Why there is nothing to sample, in terms of the user's grammar. The engine knows only its sizes."""

from gramsample.engine.sizes import NO_WORD
from gramsample.errors import EmptyError
from gramsample.sampling.drawer import Drawer, Rejection
from gramsample.sampling.request import Request
from gramsample.text.model import Grammar


def drawer_for(request: Request, rejection: Rejection | None = None) -> Drawer:
    """If the request has no word, the error names the terminals that lack a text, or else the unit."""
    try:
        return Drawer(request, rejection)
    except EmptyError as error:
        if not isinstance(grammar := request.source, Grammar):
            raise
        from gramsample.text.missing import SEE_WARNINGS, why_no_word

        cause, newline, rest = str(error).partition("\n")
        if "no word of size" in cause:
            cause += f" (sizes are in {grammar.unit_name})"
        elif cause.endswith(NO_WORD) and not rest:
            is_banned = any(not weight for _, weight in request.steering.weights)
            cause += "; raise a weight of 0, which bans its words" if is_banned else f"; {SEE_WARNINGS}"
        raise EmptyError(why_no_word(grammar) or cause + newline + rest) from None
