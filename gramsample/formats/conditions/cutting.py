"""Cuts the text of a condition into tokens.

It is a fragment, so the parser's state and the lexer's mode are unknown. The longest match is taken, unless
the grammar cannot have that token beside its neighbours. In XML, `<a>` is so cut into `<`, `a` and `>`,
although `a>` could be a text between tags.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

from gramsample.automata.patterns.texts import Texts
from gramsample.conditions.model import Item
from gramsample.errors import abridged
from gramsample.grammar.first_follow import upcoming_bits
from gramsample.text.model import Grammar
from gramsample.text.tokens.spacing import in_word

_ANY = -1  # As a bit set of terminals.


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
        """For each terminal, those that may come next."""
        cfg, names = self._grammar.cfg(self._bits), self._grammar.frontend.indentation
        textless = (names.indent, names.dedent) if names else ()
        begins = [1 if name in textless else self._bits.get(name, 0) for name in cfg.names]
        return dict(zip(self._bits, upcoming_bits(cfg.rules, cfg.start, begins, 1)[1], strict=False))

    def items(self, text: str) -> list[Item]:
        """If the grammar allows no row of tokens for the text, one that it does not allow."""
        furthest = 0
        for is_strict in True, False:
            pending, seen = [(0, _ANY, list[Item]())], set()
            while pending:
                begin, allowed, items = pending.pop()
                if begin == len(text):
                    return items
                if (begin, allowed) not in seen:
                    seen.add((begin, allowed))
                    furthest = max(furthest, begin)
                    steps = self._steps(text, begin, allowed if is_strict else _ANY)
                    pending += [(end, then, items + new) for end, then, new in steps][::-1]
        raise NoTokenError(
            f"no token of {self._grammar.name} begins at {abridged(text[furthest:], 40)}, and when sizes are "
            "in tokens a text must be made of whole ones; for a part of a token, use matches with its "
            "terminal, or --unit char"
        )

    def _steps(self, text: str, begin: int, allowed: int) -> Iterator[tuple[int, int, list[Item]]]:
        """Longest first: where a token or ignored text ends, what may follow, and the token."""
        grammar, by_end = self._grammar, self._matches(text, begin)
        newline = grammar.frontend.indentation.newline if grammar.frontend.indentation else None
        for end in sorted(by_end, reverse=True):
            is_in_word = in_word(text[end - 1]) and in_word(text[end : end + 1])
            if is_in_word and end < max(by_end) and grammar.frontend.has_lexer:
                continue
            if any(name in grammar.ignored or not name for name in by_end[end]):
                yield end, allowed, []
            names = [name for name in by_end[end] if self._bits.get(name, 0) & allowed]
            # A keyword is not meant as a name.
            keywords = [name for name in by_end[end] if name in self._bits and self._is_keyword(name)]
            if names := [name for name in names if name in keywords] or names:
                then = 0
                for name in names:
                    then |= self._following[name]
                yield end, then, [Item(None if newline in names else text[begin:end], frozenset(names))]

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
