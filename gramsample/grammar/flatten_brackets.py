"""Gives each bracketed stretch of a recursive rule a symbol of its own.

In `object -> ws "{" members "}" ws` the new symbol is `"{" members "}"`. Recursion then passes through
symbols that plainly begin and end, and all that lies between them, such as adjacent `ws`, is regular.
"""

from gramsample.grammar.cfg import Rule
from gramsample.grammar.shortest import shortest_lengths
from gramsample.graphs import components

Body = tuple[int, ...]
Bodies = list[list[Body]]

_LONGEST_EXPANSION = 12  # Room for a keyword with white space around it. Chains would grow exponentially.


def uses(bodies: Bodies, opaque: int) -> list[list[int]]:
    """The symbols that each symbol's rules name, of those below `opaque`."""
    return [[symbol for body in group for symbol in body if symbol < opaque] for group in bodies]


def with_brackets(bodies: Bodies, letters: int) -> tuple[Bodies, list[int]]:
    """The rules with the new symbols last, and for each of those the symbol that it was taken from."""
    symbols = len(bodies)
    rules = [Rule(head, body) for head, group in enumerate(bodies) for body in group]
    nullable = {symbol for symbol, size in enumerate(shortest_lengths(symbols, letters, rules)) if size == 0}
    result = _opened(bodies)
    owners: list[int] = []
    # Rules that are enclosed as a whole go first: cutting them ends most of the recursion.
    for enclosed in (True, False):
        for component in components(uses(result, symbols)):
            recursive = set(component)
            for head in component:
                frames = [_frame(body, recursive, nullable, enclosed) for body in result[head]]
                for opening, closing in dict.fromkeys(filter(None, frames)):
                    if _cut(result, head, opening, closing):
                        owners.append(head)
    return result, owners


def _cut(bodies: Bodies, head: int, opening: Body, closing: Body) -> bool:
    """Moves the stretches of all the head's rules that have this frame, if any, to one new symbol."""
    framed = [body for body in bodies[head] if _fits(body, opening, closing)]
    if framed:
        others = [body for body in bodies[head] if not _fits(body, opening, closing)]
        bodies[head] = [*others, (*opening[:-1], len(bodies), *closing[1:])]
        bodies.append([body[len(opening) - 1 : len(body) - len(closing) + 1] for body in framed])
    return bool(framed)


def _opened(bodies: Bodies) -> Bodies:
    """Writes out the symbols of one short rule, since `begin-object -> ws "{" ws` hides a bracket."""
    opened = list(bodies)
    short: dict[int, Body] = {}
    for component in components(uses(bodies, len(bodies))):
        for head in component:
            group = [
                tuple(part for each in body for part in short.get(each, (each,))) for body in bodies[head]
            ]
            if len(component) > 1 or any(head in body for body in group):
                opened[head] = group
            elif len(group) == 1 and len(group[0]) <= _LONGEST_EXPANSION:
                short[head] = group[0]
    return opened


def _fits(body: Body, opening: Body, closing: Body) -> bool:
    rest = body[len(opening) :]
    return body[: len(opening)] == opening and rest[-len(closing) :] == closing


def _frame(body: Body, recursive: set[int], nullable: set[int], enclosed: bool) -> tuple[Body, Body] | None:
    """The body up to its opening bracket, and from its closing bracket on."""
    inner = [index for index, symbol in enumerate(body) if symbol in recursive]
    solid = [index for index, symbol in enumerate(body) if symbol not in recursive and symbol not in nullable]
    if solid and not enclosed:
        inner = [index for index in inner if solid[0] < index < solid[-1]]
    if not (inner and solid and solid[0] < inner[0] and inner[-1] < solid[-1]):
        return None
    opening = max(index for index in solid if index < inner[0])
    closing = min(index for index in solid if index > inner[-1])
    return body[: opening + 1], body[closing:]
