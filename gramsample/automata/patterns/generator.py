"""Random texts straight from a pattern's syntax tree, for patterns that have no usable automaton.

Back-references, recursion and conditionals are followed. Look-arounds and the order of alternatives
are not, so a text is only likely to match, and the caller tests it.
"""

from functools import lru_cache
from random import Random

from gramsample.automata import charset
from gramsample.automata.charset import CharSet
from gramsample.automata.patterns import syntax
from gramsample.automata.patterns.parser import parse
from gramsample.automata.patterns.syntax import Node, Pattern, Syntax
from gramsample.limits import Limits

_TRIES = 30  # A try fails only by recursing too much, or on a class that is outside the alphabet.
_CALLS = 30  # Of a group by itself. Past this, a recursion is likelier to grow than to end.
_ANOTHER_ROUND = 0.6  # A repeat then has one or two extra rounds on average.
_READABLE_SHARE = 0.9  # Texts can be read, yet the rest of a class still turns up.
_READABLE: CharSet = ((0x20, 0x7E),)


def generate(pattern: Pattern, alphabet: CharSet, limits: Limits, name: str, key: int) -> str:
    """A short, mostly readable text that depends only on the arguments; empty if none was found."""
    parsed = parse(pattern, limits, name)
    random = Random(int(key))
    for _ in range(_TRIES):
        text = _attempt(parsed, alphabet, limits, name, random)
        if text is not None:
            return text
    return ""


def _attempt(parsed: Syntax, alphabet: CharSet, limits: Limits, name: str, random: Random) -> str | None:
    text: list[str] = []
    captured: dict[int, list[str]] = {}
    # A pair on the stack closes a group: its number, and where its text begins.
    stack: list[Node | tuple[int, int]] = [parsed.root]
    calls = steps = 0
    while stack and calls <= _CALLS:
        steps += 1
        limits.check("size", max(steps, len(text) + len(stack)), f"one text of terminal {name}")
        match stack.pop():
            case (number, begin):
                captured[number] = text[begin:]
            case syntax.Chars(chars):
                allowed, readable = _pools(chars, alphabet)
                if not allowed:
                    return None
                pool = readable if readable and random.random() < _READABLE_SHARE else allowed
                text.append(chr(charset.member(pool, _below(charset.size(pool), random))))
            case syntax.Concat(items):
                stack += reversed(items)
            case syntax.Choice(items):
                stack.append(items[_below(len(items), random)])
            case syntax.Repeat(body, rounds, most):
                # Growth slows as the text grows, or nested repeats would multiply.
                while rounds != most and random.random() < _ANOTHER_ROUND / (1 + steps / 100):
                    rounds += 1
                stack += [body] * rounds
            case syntax.Atomic(body) | syntax.Opaque(_, body):
                stack.append(body)
            case syntax.Group(number, body):
                stack += [(number, len(text)), body]
            case syntax.Reference(number):
                if number not in captured:
                    return None
                text += captured[number]
            case syntax.Call(number):
                calls += 1
                stack.append(parsed.groups[number])
            case syntax.Conditional(number, yes, no):
                stack.append(yes if number in captured else no)
    return None if stack else "".join(text)


def _below(bound: int, random: Random) -> int:
    # Of a generator's methods, only `random` is promised to give the same values in every Python.
    return int(random.random() * bound)


@lru_cache(maxsize=1024)
def _pools(chars: CharSet, alphabet: CharSet) -> tuple[CharSet, CharSet]:
    allowed = charset.intersection(chars, alphabet)
    return allowed, charset.intersection(allowed, _READABLE)
