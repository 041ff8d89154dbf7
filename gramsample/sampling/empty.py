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
        raise type(error)(_explained(error, request)) from None


def _explained(error: NoWordError, request: Request) -> str:
    from gramsample.language.build import why_none_meets
    from gramsample.text.missing import SEE_WARNINGS, why_no_word
    from gramsample.trees.conflicts import lost_word

    grammar = request.source
    assert isinstance(grammar, Grammar)  # For a circuit, `Drawer` raises another error.
    if message := why_no_word(grammar):
        return message
    if isinstance(error, NoWordOfSizeError) and grammar.where:
        return f"{error} (sizes are in {grammar.unit_name}, and only words that meet the conditions count)"
    if message := why_none_meets(grammar, request.steering.weights):
        return message
    conflict = f"\n{lost}" if (lost := lost_word(grammar)) else ""
    if isinstance(error, NoWordOfSizeError):
        return f"{error} (sizes are in {grammar.unit_name}){conflict}"
    if conflict:
        return f"{error}{conflict}"
    if any(not weight for _, weight in request.steering.weights):
        return f"{error}; a weight of 0 bans every word that uses its terminal or rule, so raise that weight"
    return f"{error}; {SEE_WARNINGS}"
