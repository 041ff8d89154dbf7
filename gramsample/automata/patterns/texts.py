"""The texts of a pattern or an automaton, ready to be drawn. Everything is worked out on first use."""

import re
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from itertools import islice
from typing import Any

from gramsample.automata import charset
from gramsample.automata.charset import CharSet
from gramsample.automata.dfa import Dfa
from gramsample.automata.patterns.automaton import candidates, fixed_sets, generate, is_loose, looking_ahead
from gramsample.automata.patterns.packed import PackedDfa
from gramsample.automata.patterns.packing import only_text, packed, simplest
from gramsample.automata.patterns.parser import parse
from gramsample.automata.patterns.reach import Reach, reach
from gramsample.automata.patterns.syntax import Pattern
from gramsample.limits import Limits

Source = Pattern | Dfa

_PLAIN_TEXTS = 12  # Enough for one to fit beside most neighbours, and few enough to try them all.
_NOT_TEXT = re.compile(r"\\.|\(\?[a-zA-Z]+:")


class Texts:
    """A superset of what the source matches. It is exact if the source is not `loose` and has no `reach`."""

    def __init__(self, source: Source, alphabet: CharSet, limits: Limits, name: str) -> None:
        self.source = source
        self._literal = source.literal if isinstance(source, Pattern) else None
        self._arguments = alphabet, limits, name

    def __bool__(self) -> bool:
        return bool(self.dfa.edges)

    @cached_property
    def _analysis(self) -> tuple[Dfa, bool, Reach]:
        """All at once, while the pattern's syntax is in its cache."""
        source, (_, limits, name) = self.source, self._arguments
        if isinstance(source, Dfa):
            return source, False, Reach()
        is_fixed = fixed_sets(source, limits, name) is not None
        looks = Reach() if is_fixed else reach(parse(source, limits, name).root)
        return candidates(source, *self._arguments), is_loose(source, *self._arguments), looks

    @cached_property
    def dfa(self) -> Dfa:
        return self._analysis[0]

    @property
    def loose(self) -> bool:
        return self._analysis[1]

    @property
    def reach(self) -> Reach:
        return self._analysis[2]

    @cached_property
    def exact(self) -> bool:
        return not self.loose and not any(self.reach)

    @cached_property
    def only(self) -> str | None:
        return only_text(self.dfa)

    @cached_property
    def keyword(self) -> str | None:
        """One text that stands for all, if they differ only in case."""
        sets = self.dfa.only_path if self.exact else None
        letters = [charset.only_letter(chars) for chars in sets or ()]
        return "".join(letters) if letters and all(letters) else None

    @cached_property
    def first(self) -> CharSet:
        return self.dfa.first_chars()

    @cached_property
    def _upper(self) -> bool:
        written = _NOT_TEXT.sub("", self.source.regex) if isinstance(self.source, Pattern) else ""
        return sum(map(str.isupper, written)) > sum(map(str.islower, written))

    @cached_property
    def automaton(self) -> PackedDfa:
        return packed(self.dfa, self._upper)

    @cached_property
    def matcher(self) -> PackedDfa | None:
        """An automaton that tells just where the match ends from the text ahead, if there is a small one."""
        if self.exact:
            return self.automaton
        if isinstance(self.source, Dfa) or self.loose or self.reach.behind:
            return None
        dfa = looking_ahead(self.source, *self._arguments)
        return packed(dfa) if dfa and dfa.edges else None

    @cached_property
    def plain(self) -> list[str]:
        if self.only is not None:
            return [self.only]
        if self.loose:
            return sorted(
                {self.draw(key, 0) for key in range(_PLAIN_TEXTS)},
                key=lambda text: (not text, len(text), text),
            )
        texts = list(islice(simplest(self.dfa, self._upper), 3 * _PLAIN_TEXTS))
        # The first character is what most often decides whether a text fits after its neighbour.
        openings = {text[:1]: text for text in reversed(texts)}
        return list(dict.fromkeys([*texts[:2], *sorted(openings.values(), key=texts.index), *texts]))[
            :_PLAIN_TEXTS
        ]

    @property
    def is_varied(self) -> bool:
        """Whether there are several texts that differ in more than their case."""
        return len({text.lower() for text in self.plain}) > 1

    def has(self, text: str) -> bool:
        """Whether a text is among them, as far as an automaton can tell."""
        return bool(self) and not self.loose and self.automaton.accepts(text)

    def match_end(self, text: str, begin: int) -> int:
        """Where the engine's own match ends, or -1."""
        if (only := self._literal) is not None:
            return begin + len(only) if text.startswith(only, begin) else -1
        # The engine can take exponential time to fail, so it is asked only what no automaton can tell.
        end = self.automaton.end(text, begin, not self.exact) if self else -1
        if end < 0 or self.exact:
            return end
        match = self.compiled.match(text, begin)
        return match.end() if match else -1

    def settles(self, text: str, begin: int) -> bool:
        """Whether the match, or the lack of one, is the same with any text around. False proves nothing."""
        if not self or not self.automaton.meets(text[begin:]):
            return True
        state = 0
        for char in text[begin:] if self.exact else ():
            if (edge := self.dfa.edge(state, char)) is None:
                return True
            state = edge[1]
        return self.exact and not self.dfa.edges[state]

    def full_matches(self, text: str, begin: int) -> list[int]:
        """Where each non-empty text ends that the pattern matches whole, with its neighbours hidden."""
        if self._literal is not None:
            return [begin + len(self._literal)] if text.startswith(self._literal, begin) else []
        ends = self.automaton.ends(text, begin)
        return ends if self.exact else [end for end in ends if self.compiled.fullmatch(text[begin:end])]

    @cached_property
    def compiled(self) -> Any:
        assert isinstance(self.source, Pattern)
        return charset.engine(self.source.dialect).compile(self.source.regex, self.source.flags)

    def draw(self, key: int, mood: int) -> str:
        if isinstance(self.source, Pattern) and self.loose:
            return generate(self.source, *self._arguments, key)
        return self.automaton.draw(key, mood)


class Library:
    """One `Texts` for each source of a grammar."""

    def __init__(
        self,
        alphabet: CharSet,
        limits: Limits,
        names: Mapping[Pattern, str],
        pools: Collection[Sequence[str]],
    ) -> None:
        self._alphabet, self._limits, self._names = alphabet, limits, names
        self._fixed = {
            *map(Pattern.of_texts, pools),
            *(Pattern.of_text(text) for pool in pools for text in pool),
        }
        self._texts: dict[tuple[Source, CharSet], Texts] = {}

    def written(self, source: Source) -> Texts:
        """What may be written: the texts within the alphabet, or one that the user fixed."""
        return self._of(source, charset.EVERYTHING if source in self._fixed else self._alphabet)

    def matched(self, source: Source) -> Texts:
        """What a lexer may match, in any alphabet."""
        return self._of(source, charset.UNICODE)

    def _of(self, source: Source, alphabet: CharSet) -> Texts:
        if (source, alphabet) not in self._texts:
            name = self._names.get(source, f"/{source.regex}/") if isinstance(source, Pattern) else ""
            self._texts.setdefault((source, alphabet), Texts(source, alphabet, self._limits, name))
        return self._texts[source, alphabet]
