"""A grammar whose first choice is a rule of another grammar, and whose words all use that rule.

Join the two ends of a word with a mark, and cut the ring where some rule is applied. What is read
from there is the rule's own part, then its right siblings from the inside out, the mark, and its
left siblings from the outside in. Such words are context-free (the closure under cyclic shift, by
Maslov and by Oshiba): each symbol A gets a context A', with

    A' -> C H'  for H -> A C        A' -> H'    for H -> A
    A' -> H' B  for H -> B A        S' -> mark  for the start S

and the root has `root -> body A'` for each rule `A -> body`. So the outside table is part of an
ordinary inside table, and one walk builds both a rule's part and its context. Unit rules still
point to smaller symbols.
"""

from dataclasses import dataclass

from gramsample.grammar.cfg import Rule
from gramsample.program.model import UNIT, Program

MARK = 0


@dataclass(frozen=True, eq=False)
class Rotation:
    """Symbol s of the program is s + 1 here. The root is the last symbol."""

    letters: int
    """With the mark."""
    inner: int
    """The symbols below this are the mark and the program's own."""
    rules: list[Rule]
    """In order of head, beginning with the program's own. `source` is the program's rule behind each."""

    @property
    def root(self) -> int:
        return self.rules[-1].head

    def context(self, symbol: int) -> int:
        return 2 * self.inner - 1 - symbol


def rotated(program: Program, start: int) -> Rotation:
    rotation = Rotation(len(program.members) + 1, len(program.shortest) + 1, [])
    context, letters, rules = rotation.context, rotation.letters, rotation.rules
    for head, pairs in enumerate(program.rules.by_symbol(), 1):
        for left, right in pairs:
            rules.append(Rule(head, (left + 1,) if right == UNIT else (left + 1, right + 1), len(rules)))

    contexts = [Rule(context(start + 1), (MARK,))] if start + 1 >= letters else []
    parts: list[Rule] = []
    roots = [((start + 1, MARK), -1)]
    for head, body, source in rules:
        for place, symbol in enumerate(body):
            if symbol >= letters:
                outward = (*body[place + 1 :], context(head), *body[:place])
                contexts.append(Rule(context(symbol), outward, source))
        if len(body) == 2:
            parts.append(Rule(context(letters) + 1 + len(parts), body, source))
        roots.append(((parts[-1].head if len(body) == 2 else body[0], context(head)), source))
    root = context(letters) + 1 + len(parts)
    rules += [*sorted(contexts), *parts, *(Rule(root, body, source) for body, source in roots)]
    return rotation
