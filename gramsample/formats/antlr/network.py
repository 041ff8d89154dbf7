"""Lexer rules as the network that the model of ANTLR's lexer runs."""

from collections import defaultdict
from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter

from gramsample.errors import suggestion
from gramsample.formats.antlr import syntax
from gramsample.formats.antlr.characters import steps
from gramsample.formats.antlr.machine import AtEnd, Choose, Consume, Finish, Invoke, Node, Predicate
from gramsample.formats.antlr.vocabulary import Vocabulary


def network(vocabulary: Vocabulary) -> list[Node]:
    """Node i is the entry of rule i."""
    builder = _Network(vocabulary)
    _refuse_left_recursion(builder.nodes, list(vocabulary.rules.values()))
    return builder.nodes


class _Network:
    def __init__(self, vocabulary: Vocabulary) -> None:
        self._entries: Mapping[str, int] = {name: index for index, name in enumerate(vocabulary.rules)}
        self.nodes: list[Node] = [Choose(()) for _ in self._entries]
        for name, rule in vocabulary.rules.items():
            self._case_blind = vocabulary.case_blind(rule)
            ends = [self._add(Finish(action)) for action in vocabulary.actions[name]]
            self.nodes[self._entries[name]] = self._choice(rule.body, ends)

    def _choice(self, block: syntax.Block, ends: list[int]) -> Choose:
        """Where a predicate stands within its alternative has no bearing on which matches pass it."""
        targets = [self._sequence(items, end) for items, end in zip(block.alternatives, ends, strict=True)]
        for index in sorted(block.guarded):
            targets[index] = self._add(Predicate(targets[index]))
        return Choose(tuple(targets))

    def _add(self, node: Node) -> int:
        self.nodes.append(node)
        return len(self.nodes) - 1

    def _sequence(self, items: tuple[syntax.Element, ...], then: int) -> int:
        for item in reversed(items):
            then = self._element(item, then)
        return then

    def _element(self, element: syntax.Element, then: int) -> int:
        match element:
            case syntax.Block(alternatives):
                return self._add(self._choice(element, [then] * len(alternatives)))
            case syntax.Repeat(item, operator, greedy):
                choice = self._add(Choose(()))
                body = self._element(item, then if operator == "?" else choice)
                self.nodes[choice] = Choose((body, then) if greedy else (then, body), greedy)
                return body if operator == "+" else choice
            case syntax.Reference(word):
                return self._add(AtEnd(then) if word.text == "EOF" else Invoke(self._entry(word), then))
            case _:
                for chars in reversed(steps(element, self._case_blind)):
                    then = self._add(Consume(chars, then))
                return then

    def _entry(self, name: syntax.Word) -> int:
        if not syntax.names_token(name.text):
            raise name.error(
                f"a lexer rule cannot use the parser rule {name.text!r}; "
                "define a lexer rule or a fragment instead, whose name begins with a capital letter"
            )
        if name.text not in self._entries:
            remedy = suggestion(name.text, self._entries) or "; define it"
            raise name.error(f"lexer rule {name.text!r} is not defined{remedy}")
        return self._entries[name.text]


def _refuse_left_recursion(nodes: list[Node], rules: list[syntax.Definition]) -> None:
    calls = defaultdict(list)
    """For each rule, those that it may call before it has matched a character."""
    waiting: dict[int, list[tuple[int, int]]] = defaultdict(list)
    seen, empty = set(), set()
    pending = [(rule, rule) for rule in range(len(rules))]
    while pending:
        rule, index = pending.pop()
        if index in seen:
            continue
        seen.add(index)
        match nodes[index]:
            case Choose(targets):
                pending += [(rule, target) for target in targets]
            case AtEnd(then) | Predicate(then):
                pending.append((rule, then))
            case Invoke(entry, then):
                calls[rule].append(entry)
                (pending if entry in empty else waiting[entry]).append((rule, then))
            case Finish():
                empty.add(rule)
                pending += waiting.pop(rule, [])
    try:
        TopologicalSorter(calls).prepare()
    except CycleError as cycle:
        name = rules[min(cycle.args[1])].name
        raise name.error(
            f"lexer rule {name.text!r} is left-recursive, which ANTLR allows only in parser rules; "
            "write the repetition with '*' or '+'"
        ) from None
