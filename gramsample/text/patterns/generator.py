"""Random texts straight from a pattern's syntax tree, for patterns that have no usable automaton.

Back-references, recursion and conditionals are followed. Look-arounds and the order of alternatives
are not, so a text is only likely to match, and the caller tests it.
"""

from functools import lru_cache
from random import Random

from gramsample.grammar.model import Pattern
from gramsample.limits import Limits
from gramsample.text import charset
from gramsample.text.dfa import CharSet
from gramsample.text.patterns import tree
from gramsample.text.patterns.parser import parse
from gramsample.text.patterns.tree import Node, Tree

_TRIES = 30
_CALLS = 30
_ANOTHER_ROUND = 0.6
_READABLE_SHARE = 0.9
_READABLE: CharSet = ((0x20, 0x7E),)


def generate(pattern: Pattern, alphabet: CharSet, limits: Limits, name: str, key: int) -> str:
    """A short, mostly readable text that depends only on the arguments; empty if none was found."""
    syntax = parse(pattern, limits, name)
    random = Random(int(key))
    for _ in range(_TRIES):
        text = _attempt(syntax, alphabet, limits, name, random)
        if text is not None:
            return text
    return ""


def _attempt(syntax: Tree, alphabet: CharSet, limits: Limits, name: str, random: Random) -> str | None:
    text: list[str] = []
    captured: dict[int, list[str]] = {}
    # A pair on the stack closes a group: its number, and where its text begins.
    stack: list[Node | tuple[int, int]] = [syntax.root]
    calls = steps = 0
    while stack and calls <= _CALLS:
        steps += 1
        limits.check("size", max(steps, len(text) + len(stack)), f"one text of terminal {name}")
        match stack.pop():
            case (number, begin):
                captured[number] = text[begin:]
            case tree.Chars(chars):
                allowed, readable = _pools(chars, alphabet)
                if not allowed:
                    return None
                pool = readable if readable and random.random() < _READABLE_SHARE else allowed
                text.append(chr(charset.member(pool, _below(charset.size(pool), random))))
            case tree.Concat(items):
                stack += reversed(items)
            case tree.Choice(items):
                stack.append(items[_below(len(items), random)])
            case tree.Repeat(body, rounds, most):
                # Growth slows as the text grows, or nested repeats would multiply.
                while rounds != most and random.random() < _ANOTHER_ROUND / (1 + steps / 100):
                    rounds += 1
                stack += [body] * rounds
            case tree.Atomic(body) | tree.Opaque(_, body):
                stack.append(body)
            case tree.Group(number, body):
                stack += [(number, len(text)), body]
            case tree.Reference(number):
                if number not in captured:
                    return None
                text += captured[number]
            case tree.Call(number):
                calls += 1
                stack.append(syntax.groups[number])
            case tree.Conditional(number, yes, no):
                stack.append(yes if number in captured else no)
    return None if stack else "".join(text)


def _below(bound: int, random: Random) -> int:
    # Of a generator's methods, only `random` is promised to give the same values in every Python.
    return int(random.random() * bound)


@lru_cache(maxsize=1024)
def _pools(chars: CharSet, alphabet: CharSet) -> tuple[CharSet, CharSet]:
    allowed = charset.intersection(chars, alphabet)
    return allowed, charset.intersection(allowed, _READABLE)
