"""The Fuzzing Book's dictionaries, `{"<start>": ["<a> x", ...]}`: as an object, JSON or a Python literal."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from gramsample.errors import SourceError, warn
from gramsample.formats.builder import Builder
from gramsample.formats.expressions import Expression, Reference, literal, sequence
from gramsample.formats.foreign import refuse_schema
from gramsample.formats.notations.literals import python_dictionary
from gramsample.formats.source import Options, Source, place
from gramsample.text.model import Grammar

_NAME = re.compile(r"(<[^<> ]*>)")
_MARKUP = re.compile(r"<(?:\W*|[/!?].*|.*/)>")
_LOOKS_EXTENDED = re.compile(r"\([^()]*<[^()]*\)[?+*](?![^ <(])|<[^<> ]*>[?+*]$")
_COMMENT_LINE = re.compile(r"^[ \t]*+//.*", re.MULTILINE)
_EXAMPLE = '{"<start>": ["<digit>", "<digit><start>"], "<digit>": ["0", "1"]}'


@dataclass(frozen=True)
class Dictionary:
    """Plain data, so that it pickles and does not change with the user's object."""

    source: Source
    rules: dict[str, list[str | list[str]]]
    """An expansion is a text with names in it, or a list of names and texts."""
    probabilities: dict[str, list[float | None]]
    """The option `prob` of each expansion."""

    @property
    def name(self) -> str:
        return self.source.name

    def is_text(self, bracketed: str) -> bool:
        """Whether it has no rule, and is an operator or a tag of the language rather than a misspelt name."""
        if bracketed in self.rules:
            return False
        return bool(_MARKUP.fullmatch(bracketed)) or f"</{bracketed[1:]}" in self._closing_tags

    @cached_property
    def _closing_tags(self) -> set[str]:
        texts = ("".join(expansion) for expansions in self.rules.values() for expansion in expansions)
        return {name for text in texts for name in _NAME.findall(text) if name.startswith("</")}


def read(origin: Source | Dictionary, options: Options) -> Grammar:
    dictionary = origin if isinstance(origin, Dictionary) else copied(_parsed(origin, options), origin)
    total = sum(map(len, dictionary.rules.values()))
    options.limits.check("rules", total, f"{dictionary.name}: the grammar")
    builder = _DictionaryBuilder(dictionary.source, options.limits)
    for name, expansions in dictionary.rules.items():
        for expansion in expansions:
            builder.add(name, _expression(expansion, dictionary))
    builder.state_probabilities(dictionary.probabilities)
    start = builder.start(options.start and builder.bracketed(options.start), ["<start>", "<START>", "start"])
    grammar = builder.grammar(start, {builder.bracketed(name): text for name, text in options.token.items()})
    texts = (text for expansions in dictionary.rules.values() for text in expansions if isinstance(text, str))
    if extended := next((text for text in texts if _LOOKS_EXTENDED.search(text[-1000:])), None):
        warn(
            f"{dictionary.name}: ?, * and + are read as text, as in {extended[-80:]!r}; "
            "if they are operators, apply the book's convert_ebnf_grammar first"
        )
    return grammar


def copied(data: object, source: Source | None = None) -> Dictionary:
    """Checks the shape of a dictionary, and leaves out the options of its expansions but `prob`."""
    source = source or Source("", "<dictionary>")
    if not isinstance(data, Mapping):
        raise SourceError(f"{source.name}: a grammar maps names to lists of expansions, as in {_EXAMPLE}")
    rules: dict[str, list[str | list[str]]] = {}
    probabilities: dict[str, list[float | None]] = {}
    annotated = None
    for name, expansions in data.items():
        if not isinstance(name, str) or not isinstance(expansions, list | tuple) or not expansions:
            raise _error(source, str(name), f"{name!r} must name a list of expansions, as in {_EXAMPLE}")
        rules[name], probabilities[name] = [], []
        for expansion in expansions:
            options: Mapping[Any, Any] = {}
            if (
                isinstance(expansion, list | tuple)
                and len(expansion) == 2
                and isinstance(expansion[1], Mapping)
            ):
                expansion, options = expansion
            prob = options.get("prob")
            prob = prob if isinstance(prob, int | float) and 0 <= prob <= 1 else None
            if any(value is not None and (key != "prob" or prob is None) for key, value in options.items()):
                annotated = annotated or name
            probabilities[name].append(prob)
            parts = expansion if isinstance(expansion, list | tuple) else [expansion]
            if not all(isinstance(part, str) for part in parts):
                raise _error(
                    source, name, f"each expansion of {name!r} must be a string or a list of strings"
                )
            rules[name].append(expansion if isinstance(expansion, str) else list(parts))
    if annotated:
        warn(
            f"{source.name}: options such as 'pre' are ignored, first in {annotated!r}; "
            "only 'prob', from 0 to 1, is supported, so write the others as hooks"
        )
    return Dictionary(source, rules, probabilities)


def _parsed(source: Source, options: Options) -> Any:
    uncommented = _COMMENT_LINE.sub(lambda comment: " " * len(comment[0]), source.text)
    try:
        data = json.loads(uncommented, strict=False, parse_int=float)
    except json.JSONDecodeError as error:
        offset, cause = error.pos, error.msg.removesuffix(" at").removesuffix(" starting")
    except RecursionError:
        raise SourceError(f"{source.name}: it nests too deeply to be a grammar such as {_EXAMPLE}") from None
    else:
        refuse_schema(source, data)
        return data
    try:
        return python_dictionary(source, options.limits)
    except SyntaxError as error:
        lines = source.text.split("\n")[: (error.lineno or 1) - 1]
        reached = min(sum(map(len, lines)) + len(lines) + max((error.offset or 1) - 1, 0), len(source.text))
        # The notation that got further is the one that was meant.
        if reached > offset or source.text[offset : offset + 1] == "'":
            raise source.error(reached, f"bad Python: {error.msg}") from None
        raise source.error(offset, f"bad JSON: {cause[:1].lower()}{cause[1:]}") from None


def _expression(expansion: str | list[str], dictionary: Dictionary) -> Expression:
    if isinstance(expansion, str):
        parts = [(part, index % 2 == 1) for index, part in enumerate(_NAME.split(expansion))]
    else:
        parts = [(part, part in dictionary.rules or bool(_NAME.fullmatch(part))) for part in expansion]
    return sequence(
        Reference(part) if is_name and not dictionary.is_text(part) else literal(part)
        for part, is_name in parts
        if part
    )


def _error(source: Source, word: str, message: str) -> SourceError:
    """At the word's first place, if there is a text and the word is written plainly in it."""
    offset = source.text.find(word)
    return source.error(offset, message) if offset >= 0 else SourceError(f"{source.name}: {message}")


class _DictionaryBuilder(Builder):
    def error(self, reference: Reference, message: str) -> SourceError:
        return _error(self.source, reference.name, message)

    def place(self, reference: Reference) -> str:
        offset = self.source.text.find(reference.name)
        return place(self.source, offset) if offset >= 0 else self.source.name
