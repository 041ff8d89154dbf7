"""The facts as text for a terminal."""

import textwrap
from collections.abc import Iterable, Iterator
from decimal import MAX_EMAX, ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context

from gramsample.engine.result import Count
from gramsample.inspection.circuits import CircuitFacts
from gramsample.inspection.counts import spread
from gramsample.inspection.grammars import Ambiguity, GrammarFacts
from gramsample.program.model import UNBOUNDED

_WIDTH = 100
_MARGIN = " " * 13
_NAMES = 30
_PRODUCTIONS = 10


def report_of(facts: GrammarFacts | CircuitFacts) -> str:
    lines = _grammar(facts) if isinstance(facts, GrammarFacts) else _circuit(facts)
    return "\n".join(lines)


def _grammar(facts: GrammarFacts) -> Iterator[str]:
    grammar = facts.grammar
    parts = {"rule": facts.rules, "production": grammar.productions, "terminal": grammar.terminals}
    yield _field("Grammar", f"{grammar.name}, from {grammar.start}")
    yield _field("", ", ".join(_counted(len(each), noun) for noun, each in parts.items()))
    yield _field("Rules", _listed(facts.rules))
    yield _field("Unreachable", _listed(grammar.unused))
    if facts.dead_productions:
        whole = f", among them all of {_listed(facts.dead_rules)}" if facts.dead_rules else ""
        yield _field("Dead", f"no word uses {_counted(len(facts.dead_productions), 'production')}{whole}")
        for production, reason in facts.dead_productions[:_PRODUCTIONS]:
            yield f"{_MARGIN}{production}  ({reason})"
        if len(facts.dead_productions) > _PRODUCTIONS:
            yield f"{_MARGIN}... --json lists them all"
    else:
        yield _field("Dead", "none")
    yield _field("Sizes", _sizes(facts))
    yield from _ambiguity(facts.ambiguity)
    if facts.rows:
        yield ""
        yield from _table(facts)


def _sizes(facts: GrammarFacts) -> str:
    if facts.shortest is None:
        return "there is no word"
    unit = "tokens" if facts.grammar.unit == "token" else "characters"
    end = "with no longest word" if facts.longest is None else f"up to {facts.longest:,}"
    if not facts.rows:
        least = "at least " * (facts.shortest >= UNBOUNDED)
        return (
            f"from {least}{facts.shortest:,} {unit}" + f", {end}" * (not least) + "; too long to count here"
        )
    beyond = f" and beyond, {end}" * (facts.counted_to != facts.longest)
    return f"in {unit}: {ranges([row.size for row in facts.rows])}{beyond}"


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


def _ambiguity(ambiguity: Ambiguity) -> Iterator[str]:
    witness, search = ambiguity.witness, ambiguity.search
    if ambiguity.proof:
        yield _field("Ambiguity", f"proved absent: {ambiguity.proof}")
    elif witness:
        word = "a word" if witness.text is None else repr(witness.text)
        yield _field(
            "Ambiguity", f"shown: {word} (size {witness.size}) has two derivations in {witness.rule}"
        )
        yield from (_field(f"{'':10}{number}.", each) for number, each in enumerate(witness.derivations, 1))
    else:
        tried = (
            f"in {_counted(search.tried, 'word')} of up to size {search.largest}"
            if search.tried
            else "(no word was tried)"
        )
        yield _field("Ambiguity", f"not seen {tried}, and not proved absent")


def _table(facts: GrammarFacts) -> Iterator[str]:
    shown = spread([row.size for row in facts.rows])
    rows = [row for row in facts.rows if row.size in shown]
    cells = [("Size", "Words", "Derivations", "Guarantee for the words")]
    for row in rows:
        derivations = "infinite" if row.derivations is None else _number(row.derivations)
        words, promise = (
            (_number(row.words.value), _promise(row.words)) if row.words else ("-", "left to count")
        )
        cells.append((str(row.size), words, derivations, promise))
    widths = [max(len(row[column]) for row in cells) for column in range(3)]
    for *numbers, promise in cells:
        yield "  ".join([*map(str.rjust, numbers, widths), promise])
    yield from _confidence([row.words for row in rows if row.words], facts.seed)


def _circuit(facts: CircuitFacts) -> Iterator[str]:
    circuit = facts.circuit
    kept = f", projected onto {len(circuit.shown):,}" * (len(circuit.shown) < circuit.variables)
    yield _field("Circuit", circuit.name)
    yield _field("Variables", f"{circuit.variables:,}{kept}")
    yield _field(
        "Nodes", f'{len(circuit.nodes):,}, with {facts.conjunctions:,} "and" and {facts.disjunctions:,} "or"'
    )
    yield _field("Models", f"{_number(facts.models.value)} ({_promise(facts.models)})")
    if facts.deterministic:
        yield _field("Ambiguity", 'proved absent: no two children of an "or" share a model')
    elif facts.shared_model is None:
        yield _field("Ambiguity", "not seen, and not proved absent")
    else:
        model = _listed(map(str, facts.shared_model), " ")
        yield _field("Ambiguity", f'shown: two children of an "or" share the model {model}')
    yield from _confidence([facts.models], facts.seed)


def _confidence(counts: list[Count], seed: int) -> Iterator[str]:
    if any(count.guarantee != "exact" for count in counts):
        yield f"\nIntervals are at 95% confidence (seed {seed}); gramsample count narrows them."


def _promise(count: Count) -> str:
    if count.guarantee == "exact":
        return "exact"
    return f"{count.guarantee}: {_number(count.low, ROUND_FLOOR)} to {_number(count.high, ROUND_CEILING)}"


def _number(number: int, rounding: str = ROUND_HALF_EVEN) -> str:
    if number < 10**12:
        return f"{number:,}"
    return f"{Context(prec=3, rounding=rounding, Emax=MAX_EMAX).create_decimal(number):.2e}"


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _listed(names: Iterable[str], separator: str = ", ") -> str:
    listed = list(names)
    more = f" and {len(listed) - _NAMES:,} more" * (len(listed) > _NAMES)
    return separator.join(listed[:_NAMES]) + more or "none"


def _field(label: str, text: str) -> str:
    first = label.ljust(len(_MARGIN))
    return textwrap.fill(
        text,
        _WIDTH,
        initial_indent=first,
        subsequent_indent=_MARGIN,
        break_on_hyphens=False,
        break_long_words=False,
    )
