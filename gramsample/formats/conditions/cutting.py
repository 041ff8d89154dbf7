"""Cuts the text of a condition into tokens.

It is a fragment, so the parser's state and the lexer's mode are unknown, and it may be cut in several ways.
After each terminal, the token is the longest match among those that the grammar allows there. In XML, `a="b"`
is so either a name, `=` and a string, or one text between tags.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cache, cached_property, partial
from itertools import product

from gramsample.automata.patterns.texts import Texts
from gramsample.conditions.model import Item
from gramsample.errors import abridged
from gramsample.grammar.first_follow import upcoming_bits
from gramsample.graphs import reachable
from gramsample.text.model import Grammar
from gramsample.text.tokens.spacing import in_word


class NoTokenError(Exception):
    pass


class Cutter:
    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar.unpooled or grammar

    @cached_property
    def _texts(self) -> dict[str, Texts]:
        return self._grammar.matched()

    @cached_property
    def _bits(self) -> dict[str, int]:
        """Bit 0 is for the end of the text."""
        return {name: 2 << at for at, name in enumerate(self._grammar.used_terminals())}

    @cached_property
    def _following(self) -> dict[str, int]:
        """For each terminal, those that may come next. The empty name is for the start of a text."""
        cfg, names = self._grammar.cfg(self._bits), self._grammar.frontend.indentation
        textless = (names.indent, names.dedent) if names else ()
        begins = [1 if name in textless else self._bits.get(name, 0) for name in cfg.names]
        before, after, _ = upcoming_bits(cfg.rules, cfg.start, begins, 1)
        return {"": before[cfg.start], **dict(zip(self._bits, after, strict=False))}

    def items(self, text: str) -> list[Item]:
        """Ignored text has none. If the grammar allows no row of tokens for a text, those of others."""
        matches = cache(partial(self._matches, text))

        @cache
        def skipping(begin: int) -> dict[int, None]:
            """The places to which ignored text leads."""
            ignored = {"", *self._grammar.ignored}
            return reachable(
                lambda at: [end for end, own in matches(at).items() if ignored & {*own}], [begin]
            )

        if len(text) in skipping(0):
            return []
        for following in self._following, dict.fromkeys(self._following, -1):
            found: dict[tuple[int, int], set[str]] = defaultdict(set)
            # A state is a place, and the terminals that may stand there.
            states = [*dict.fromkeys(product(skipping(0), following.values()))]
            seen = set(states)
            for begin, allowed in states:
                for end, names in self._tokens(text, matches(begin), allowed):
                    found[begin, end].update(names)
                    states += (new := {*product(skipping(end), map(following.__getitem__, names))} - seen)
                    seen |= new
            if (furthest := max(seen)[0]) == len(text):
                return [
                    self._item(text[begin:end], 1 << begin | (begin in skipping(0)), skipping(end), names)
                    for (begin, end), names in sorted(found.items())
                ]
        raise NoTokenError(
            f"no token of {self._grammar.name} begins at {abridged(text[furthest:], 40)}, and when sizes "
            "are in tokens a text must be made of whole ones; for a part of a token, use matches with its "
            "terminal, or --unit char"
        )

    def _item(self, text: str, before: int, after: Iterable[int], names: set[str]) -> Item:
        indentation = self._grammar.frontend.indentation
        is_line_end = indentation is not None and indentation.newline in names
        return Item(None if is_line_end else text, before, sum(1 << at for at in after), frozenset(names))

    def _tokens(
        self, text: str, by_end: Mapping[int, list[str]], allowed: int
    ) -> Iterator[tuple[int, list[str]]]:
        """Where the next token may end, and its terminals. Without a lexer, every match will do."""
        has_lexer = self._grammar.frontend.has_lexer
        for end in sorted(by_end, reverse=True):
            if has_lexer and end < max(by_end) and in_word(text[end - 1]) and in_word(text[end : end + 1]):
                continue
            own = [name for name in by_end[end] if name in self._bits]
            # A keyword is not meant as a name.
            if names := [
                name for name in [*filter(self._is_keyword, own)] or own if self._bits[name] & allowed
            ]:
                yield end, names
                if has_lexer:
                    return

    def _is_keyword(self, name: str) -> bool:
        return self._grammar.frontend.has_lexer and name in self._texts and not self._texts[name].is_varied

    def _matches(self, text: str, begin: int) -> dict[int, list[str]]:
        """The terminals whose texts may end at each place. The separator has an empty name."""
        grammar, by_end = self._grammar, defaultdict(list)
        for name in (*self._bits, *grammar.ignored):
            if texts := self._texts.get(name):
                has_lexer = grammar.frontend.has_lexer
                for end in [texts.match_end(text, begin)] if has_lexer else texts.full_matches(text, begin):
                    by_end[end].append(name)
        for name, pool in (*grammar.tokens.items(), ("", [grammar.separator])):
            for each in pool:
                if text.startswith(each, begin):
                    by_end[begin + len(each)].append(name)
        return {end: names for end, names in by_end.items() if end > begin}
