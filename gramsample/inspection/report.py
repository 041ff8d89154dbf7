"""The facts as text for a terminal."""

import sys
import textwrap
from collections.abc import Iterator, Sequence
from decimal import MAX_EMAX, ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal

from gramsample.engine.result import Count
from gramsample.errors import listed, worded
from gramsample.inspection.counts import Record, spread
from gramsample.program.model import UNBOUNDED

_WIDTH, _MARGIN = 100, " " * 13  # The margin holds the longest label.
_NAMES, _PRODUCTIONS = 30, 10  # So that the report fits a screen. `--json` cuts nothing short.


def grammar_report(name: str, facts: Record, rows: list[Record], largest_tried: int) -> Iterator[str]:
    rules, terminals = len(facts["rules"]), len(facts["terminals"])
    parts = {"rule": rules, "production": facts["productions"], "terminal": terminals}
    yield _field("Grammar", f"{name}, from {facts['start']}")
    yield _field("", ", ".join(_counted(count, noun) for noun, count in parts.items()))
    yield from (_field("Condition", text) for text in facts.get("conditions", ()))
    yield _field("Rules", _listed(facts["rules"]))
    yield _field("Unreachable", _listed(facts["unreachable_rules"]))
    dead = facts["dead_productions"]
    whole = f", including every production of {_listed(facts['dead_rules'])}" if facts["dead_rules"] else ""
    yield _field("Dead", f"no word uses {_counted(len(dead), 'production')}{whole}" if dead else "none")
    yield from (f"{_MARGIN}{each['production']}  ({each['reason']})" for each in dead[:_PRODUCTIONS])
    if len(dead) > _PRODUCTIONS:
        yield _MARGIN + worded("... --json lists them all")
    yield _field("Sizes", _sizes(facts))
    yield from _ambiguity(facts["ambiguity"], largest_tried)
    if "lost_word" in facts:
        yield from _conflicts(facts["lost_word"])
    if rows:
        yield ""
        yield from _table([row for row in rows if row["size"] in spread(facts["sizes"])], facts["seed"])


def _sizes(facts: Record) -> str:
    shortest, longest = facts["shortest"], facts["longest"]
    unit = "tokens" if facts["unit"] == "token" else "characters"
    end = "with no longest word" if longest is None else f"up to {longest:,}"
    if shortest is None:
        return "there is no word"
    if not facts["sizes"]:
        span = f"at least {shortest:,} {unit}" if shortest >= UNBOUNDED else f"{shortest:,} {unit}, {end}"
        return f"from {span}; too long to count here"
    beyond = "" if facts["counted_to"] == longest else f" and beyond, {end}"
    return f"in {unit}: {ranges(facts['sizes'])}{beyond}"


def ranges(sizes: list[int]) -> str:
    """Such as `1, 3..9, 11, 13, ..., 49`."""
    parts, first = [], 0
    while first < len(sizes):
        last, step = first, sizes[min(first + 1, len(sizes) - 1)] - sizes[first]
        while last + 1 < len(sizes) and sizes[last + 1] - sizes[last] == step:
            last += 1
        if step == 1 and last - first > 1:
            parts.append(f"{sizes[first]}..{sizes[last]}")
        elif last - first > 3:
            parts.append(f"{sizes[first]}, {sizes[first + 1]}, ..., {sizes[last]}")
        else:
            parts.append(str(sizes[last := first]))
        first = last + 1
    return ", ".join(parts)


def _ambiguity(ambiguity: Record, largest: int) -> Iterator[str]:
    if ambiguity["proof"]:
        yield _field("Ambiguity", f"proved absent: {ambiguity['proof']}")
    elif witness := ambiguity["witness"]:
        word = "a word" if witness["text"] is None else repr(witness["text"])
        size, rule = witness["size"], witness["rule"]
        yield _field("Ambiguity", f"shown: {word} (size {size}) has two derivations in {rule}")
        yield from (_field(f"{number:11}.", each) for number, each in enumerate(witness["derivations"], 1))
    else:
        tried = ambiguity["words_tried"]
        where = f"in {_counted(tried, 'word')} of up to size {largest}" if tried else "(no word was tried)"
        yield _field("Ambiguity", f"not seen {where}, and not proved absent")


def _conflicts(lost: Record | None) -> Iterator[str]:
    if lost is None:
        yield _field(
            "Conflicts", "Lark resolves some, and no word was found that its parser rejects as a result"
        )
        return
    which = "the shortest is" if lost["is_shortest"] else "the shortest found is"
    yield _field(
        "Conflicts",
        f"they make Lark reject some words; {which} {lost['text']!r} ({_counted(lost['size'], 'token')})",
    )
    yield _field("", lost["conflict"])


def _table(rows: list[Record], seed: int) -> Iterator[str]:
    cells = [("Size", "Words", "Derivations", "Guarantee for the words")]
    for row in rows:
        derivations = "infinite" if row["derivations"] is None else _number(row["derivations"])
        words, promise = _count(row) if "count" in row else ("-", "left to count")
        cells.append((str(row["size"]), words, derivations, promise))
    widths = [max(len(row[column]) for row in cells) for column in range(3)]
    for *numbers, promise in cells:
        yield "  ".join([*map(str.rjust, numbers, widths), promise])
    yield from _confidence(rows, seed)


def circuit_report(name: str, facts: Record) -> Iterator[str]:
    variables, shown, model = facts["variables"], facts["shown_variables"], facts["ambiguity"]["model"]
    yield _field("Circuit", name)
    projected = f", projected onto {shown:,}" if shown < variables else ""
    yield _field("Variables", f"{variables:,}{projected}")
    yield _field("Nodes", '{nodes:,}, with {and_gates:,} "and" and {or_gates:,} "or"'.format_map(facts))
    yield _field("Models", "{} ({})".format(*_count(facts["models"])))
    if facts["ambiguity"]["status"] == "absent":
        yield _field("Ambiguity", 'proved absent: no two children of an "or" share a model')
    elif model is None:
        yield _field("Ambiguity", "not seen, and not proved absent")
    else:
        literals = _listed(list(map(str, model))).replace(", ", " ")
        yield _field("Ambiguity", f'shown: two children of an "or" share the model {literals}')
    yield from _confidence([facts["models"]], facts["seed"])


def _confidence(counts: list[Record], seed: int) -> Iterator[str]:
    if any(count.get("guarantee", "exact") != "exact" for count in counts):
        yield f"\nIntervals are at 95% confidence (seed {seed}); gramsample count narrows them."


def _count(count: Record) -> tuple[str, str]:
    """The number and its guarantee. As for `count`, only a terminal gets an estimate cut to its interval."""
    value, low, high = (
        _number(count["count"]),
        _number(count["low"], ROUND_FLOOR),
        _number(count["high"], ROUND_CEILING),
    )
    if count["guarantee"] == "exact":
        return value, "exact"
    if sys.stdout and sys.stdout.isatty():
        estimate, least, most = (int(Decimal(count[key])) for key in ("count", "low", "high"))
        value, low, high = Count(estimate, least, most, count["guarantee"], 0).rounded()
    return value, f"{count['guarantee']}: {low} to {high}"


def _number(digits: str, rounding: str = ROUND_HALF_EVEN) -> str:
    rounded = Context(prec=3, rounding=rounding, Emax=MAX_EMAX).create_decimal(digits)
    return f"{int(digits):,}" if len(digits) <= 12 else f"{rounded:.2e}"


def _counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def _listed(names: Sequence[str]) -> str:
    return listed(names, _NAMES, str) or "none"


def _field(label: str, text: str) -> str:
    indents: Record = {"initial_indent": label.ljust(len(_MARGIN)), "subsequent_indent": _MARGIN}
    return textwrap.fill(text, _WIDTH, break_on_hyphens=False, break_long_words=False, **indents)
