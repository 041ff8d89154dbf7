"""Productions and symbols as the user wrote them, for messages."""

from collections import defaultdict

from gramsample.text.model import Grammar, Production

_DEPTH, _GROUP_WIDTH = 3, 60  # Deeper and longer groups are cut short, so that a production fits a line.


class Names:
    """A reader's helper is shown as the group that it stands for."""

    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar
        self._by_head: dict[str, list[Production]] = defaultdict(list)
        for production in grammar.productions:
            self._by_head[production.head].append(production)
        self._shown: dict[tuple[str, int], str] = {}

    def production(self, index: int) -> str:
        production = self._grammar.productions[index]
        body = self._body(production.body, _DEPTH) or "(empty)"
        if name := production.own_name:
            return f"{name}: {body}"
        if not production.body:
            body = f"{self.symbol(production.head)} left out"
        return f"{production.rule}: ... {body} ..."

    def symbol(self, name: str, depth: int = _DEPTH) -> str:
        if name in self._grammar.terminals:
            return self._grammar.terminals[name].label
        if own := self._by_head[name][0].own_name:
            return own
        if (name, depth) not in self._shown:
            self._shown[name, depth] = self._group(name, depth - 1) if depth else "(...)"
        return self._shown[name, depth]

    def _body(self, body: tuple[str, ...], depth: int) -> str:
        return " ".join(self.symbol(name, depth) for name in body)

    def _group(self, name: str, depth: int) -> str:
        bodies = [production.body for production in self._by_head[name]]
        items = [body for body in bodies if body[:1] != (name,)]
        repeats = {body[1:] for body in bodies if body[:1] == (name,)} == set(items)
        options = [body for body in (items if repeats else bodies) if body]
        text = " | ".join(self._body(body, depth) for body in options[:_GROUP_WIDTH])
        if len(text) > _GROUP_WIDTH:
            text = text[:_GROUP_WIDTH].rpartition(" ")[0] + " ..."
        suffix = ("", "?", "+", "*")[2 * repeats + (() in bodies)]
        return text + suffix if len(options) == 1 == len(options[0]) else f"({text}){suffix}"
