"""`from_cfg`: its arguments, and the drawing of one text."""

import json
import os
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from inspect import signature
from typing import Any, Literal, Unpack, overload

import lark
from hypothesis import reject
from hypothesis import strategies as st

from gramsample.engine.sizes import SizeRange
from gramsample.errors import EmptyError, OptionError, warn
from gramsample.formats.loading import listed_conditions
from gramsample.formats.sources import GrammarSource, loaded
from gramsample.limits import KEPT_GRAMMARS
from gramsample.sampling.keywords import SizeKeywords
from gramsample.sampling.request import in_natural_unit
from gramsample.sampling.steering import UNIFORM, Steering, SteeringKeywords, Unstated, steered
from gramsample.text.missing import Missing, why_no_word
from gramsample.text.model import Grammar
from gramsample.text.speller import text_of
from gramsample.text.typed import Text

from .alphabets import characters_of, is_class
from .checking import full_check, spelled_check
from .choices import draw_levels, draw_seed
from .examples import Examples, levels_needed
from .explicit import Explicit, checked_strategies
from .lazy import lazy

_STAND_IN, _STAND_IN_BYTE = "\ufffc", "\x1a"
"""Keeps a declared terminal in the grammar until a value from `explicit` takes its place."""


class StrategyKeywords(SizeKeywords, SteeringKeywords, total=False):
    distribution: str
    start: str | None
    unit: str | None
    where: str | Sequence[str] | None
    explicit: Mapping[str, st.SearchStrategy[str | bytes]] | None
    check: bool | None


@overload
def from_cfg(
    grammar: "GrammarSource[Any] | str", *, alphabet: Literal["bytes"], **options: Unpack[StrategyKeywords]
) -> st.SearchStrategy[bytes]: ...
@overload
def from_cfg(
    grammar: "GrammarSource[Text] | str",
    *,
    alphabet: st.SearchStrategy[str] | Collection[str] | None = ...,
    **options: Unpack[StrategyKeywords],
) -> st.SearchStrategy[Text]: ...
@steered
def from_cfg(
    grammar: "GrammarSource[Any] | str",
    *,
    size: int | None = None,
    min_size: int | None = None,
    max_size: int | None = None,
    start: str | None = None,
    unit: str | None = None,
    where: str | Sequence[str] | None = None,
    alphabet: st.SearchStrategy[str] | Collection[str] | None = None,
    explicit: Mapping[str, st.SearchStrategy[str | bytes]] | None = None,
    distribution: str = UNIFORM,
    check: bool | None = None,
    **options: Unpack[SteeringKeywords],
) -> st.SearchStrategy[Any]:
    """A strategy for the texts of a context-free grammar, ambiguous or not.

    Examples come from gramsample's sampler. They shrink toward fewer and simpler tokens,
    and always stay in the language and within the sizes. Hypothesis adds and repeats some examples
    of its own, so use `gramsample.Sampler` where a guarantee of uniformity matters.

    Args:
        grammar: A grammar from `gramsample.load`, a `lark.Lark`, a path, or Lark source text.
        size, min_size, max_size: A size that has words is picked evenly from the range, and then a word
            of that size. Without an upper end, the range is 50 long.
        start: The rule or terminal to start from.
        unit: What a size counts: `token` (the default for Lark and ANTLR) or `char`.
        where: Conditions, as for `load`, which shrunk examples meet too. They add to those of the grammar.
        alphabet: The characters that may appear: a `characters()` or `sampled_from()` strategy, a union of
            them, a collection of characters, `"unicode"`, `"ascii"` or a class such as `"[a-z ]"`. With
            `"bytes"`, the examples are `bytes`.
        explicit: Maps names of terminals to strategies for their text. Drawn values are used unchanged,
            unless a condition needs another text.
        distribution: `uniform`, `natural` or `cover`, as for `Sampler`. By default it is `uniform` in token
            unit, and in char unit `natural` with the style `mixed`.
        like, weight, dictionary, style, hooks: As for `Sampler`. Hooks also run on every shrunk example.
        check: Give only texts that the grammar's own Lark parser accepts. By default on for a `lark.Lark`,
            though an Earley parser then checks only short texts; the long ones are valid by construction.

    Raises:
        InvalidArgument: On first use, if an argument is wrong or there is no word of these sizes.
    """
    given = locals() | options
    keywords: dict[str, Any] = {name: given.get(name) for name in signature(from_cfg).parameters}
    del keywords["grammar"]
    shown = {name: value for name, value in keywords.items() if not isinstance(value, Unstated)}
    return lazy("from_cfg", grammar, shown, partial(_text_drawer, grammar, **keywords))


def _text_drawer(
    source: object,
    *,
    size: int | None,
    min_size: int | None,
    max_size: int | None,
    explicit: object,
    check: object,
    start: object,
    unit: object,
    where: object,
    alphabet: object,
    distribution: str,
    **options: Unpack[SteeringKeywords],
) -> Callable[[st.DrawFn], Any]:
    sizes = SizeRange.of(size, min_size, max_size)
    grammar = _grammar(
        source, start=start, unit=unit, alphabet=alphabet, where=listed_conditions(where) or None
    )
    steering = Steering.of(grammar, distribution, options)
    if not isinstance(distribution, Unstated) or steering.examples:
        grammar = in_natural_unit(grammar, steering)
    elif grammar.unit == "char":
        # A test should still meet odd characters and stray white space.
        steering = replace(steering, distribution="natural", style=steering.style or "mixed")
    strategies = {} if explicit is None else checked_strategies(explicit, grammar)
    declared = [name for name in strategies if grammar.terminals[name].pattern is None]
    if declared:
        stand_in = _STAND_IN_BYTE if grammar.coding.is_bytes else _STAND_IN
        tokens = dict.fromkeys(declared, (stand_in,)) | grammar.given_pools()
        grammar = _grammar(grammar, token=tuple(tokens.items()))
    check_spelled = full_check if check else spelled_check
    if check is None:
        # Only a postlexer can hand a declared terminal to the parser.
        check = isinstance(source, lark.Lark) and not (declared and source.options.postlex is None)
    if not isinstance(check, bool):
        raise OptionError(f"check={check!r} must be True or False")
    rejection = check_spelled(grammar) if check and not declared else None
    advice = _class_advice(grammar, alphabet)
    try:
        examples = _examples(grammar, sizes, steering, rejection)
    except EmptyError as error:
        raise EmptyError(_why_empty(grammar, alphabet, error) + (f"\n{advice}" if advice else "")) from None
    if advice:
        warn(f"{grammar.name}: {advice}")
    own = Explicit(strategies, grammar, examples.language) if strategies else None

    def draw_text(draw: st.DrawFn) -> str:
        seed = draw_seed(draw)
        sample = text = examples.sample(seed).tokens if seed else examples.simplest
        if seed and sample:
            text = examples.reduced(seed, draw_levels(draw, levels_needed(sample)))
        if sample is None or text is None:
            reject()
        if own is None and steering.hooks is None:
            return text_of(text)
        spelled, lexes = own.written(draw, sample, text) if own else (text_of(text), True)
        written = None if spelled is None else examples.hooked(spelled, seed)
        if written is None or (
            check and (check_spelled if lexes else full_check)(grammar)(written) is not None
        ):
            reject()
        return written

    return lambda draw: grammar.coding.given_out(draw_text(draw))


_examples = lru_cache(KEPT_GRAMMARS)(Examples)


def _why_empty(grammar: Grammar, alphabet: object, error: EmptyError) -> str:
    needed = Missing.of(grammar).needed(grammar)
    if needed.declared:
        return f"{why_no_word(grammar, f'explicit={{{needed.declared[0]!r}: st.just(...)}}')}"
    if needed.outside and alphabet is not None:
        # These are the words of `from_lark`, which the tests of those who move from it may look for.
        return f"No start rule {grammar.start!r} is allowed by alphabet={alphabet!r}\n{error}"
    return str(error)


def _class_advice(grammar: Grammar, alphabet: object) -> str | None:
    """If a str was read as a class, and its characters one by one would leave more terminals their text."""
    if not isinstance(alphabet, str) or not is_class(alphabet):
        return None
    one_by_one = replace(grammar, alphabet=characters_of(list(alphabet)))
    if set(Missing.of(grammar).outside) <= set(Missing.of(one_by_one).outside):
        return None
    shown = json.dumps(alphabet, ensure_ascii=False)
    return (
        f"alphabet={shown} is read as a class of characters, without its brackets; "
        f"for each of its characters, as from_lark takes it, pass list({shown})"
    )


def _grammar(source: object, alphabet: object = None, **options: Any) -> Grammar:
    if not isinstance(source, Grammar | lark.Lark | os.PathLike | str):
        raise OptionError(
            f"from_cfg takes a grammar, a lark.Lark, a Path or Lark source text, not {type(source).__name__}"
        )
    if isinstance(source, str) and ":" not in source:
        raise OptionError(f"from_cfg reads a str as Lark source text; for a file, pass Path({source!r})")
    for name in ("start", "unit"):
        if not isinstance(options.get(name), str | None):
            raise OptionError(f"{name}={options[name]!r} must be a str")
    if isinstance(source, Grammar) and options.get("where"):
        options["where"] = (*(condition.text for condition in source.where), *options["where"])
    is_named = alphabet is None or (isinstance(alphabet, str) and alphabet == "bytes")
    grammar = loaded(source, "lark", alphabet=alphabet if is_named else characters_of(alphabet), **options)
    if not isinstance(grammar, Grammar):
        raise OptionError(f"{grammar.name} is a circuit; use from_dnnf")
    return grammar
