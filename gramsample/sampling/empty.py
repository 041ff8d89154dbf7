"""Why there is nothing to sample, in terms of the user's grammar. The engine knows only its sizes."""

from gramsample.errors import NoWordError, NoWordOfSizeError
from gramsample.sampling.drawer import Drawer, Rejection
from gramsample.sampling.request import Request
from gramsample.text.model import Grammar


def drawer_for(request: Request, rejection: Rejection | None = None) -> Drawer:
    """If the request has no word, the error names the terminals that lack a text, or else the unit."""
    try:
        return Drawer(request, rejection)
    except NoWordError as error:
        if not isinstance(request.source, Grammar):
            raise
        raise type(error)(_explained(error, request.source, request)) from None


def _explained(error: NoWordError, grammar: Grammar, request: Request) -> str:
    from gramsample.text.missing import SEE_WARNINGS, why_no_word
    from gramsample.trees.conflicts import lost_word

    if message := why_no_word(grammar):
        return message
    message = str(error)
    if isinstance(error, NoWordOfSizeError):
        message += f" (sizes are in {grammar.unit_name})"
    if lost := lost_word(grammar):
        return f"{message}\n{lost}"
    if isinstance(error, NoWordOfSizeError):
        return message
    if any(not weight for _, weight in request.steering.weights):
        return (
            f"{message}; a weight of 0 bans every word that uses its terminal or rule, so raise that weight"
        )
    return f"{message}; {SEE_WARNINGS}"
