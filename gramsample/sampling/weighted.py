"""Words of a weighted grammar: within its size, a derivation's probability is in proportion to its weight."""

from collections.abc import Sequence

from gramsample.engine.filling import count_table
from gramsample.engine.independent import IndependentWords
from gramsample.engine.layout import layout_of
from gramsample.engine.sizes import SizeRange
from gramsample.errors import OptionError
from gramsample.grammar.weighted import Floats, weighted_form
from gramsample.language.model import Language
from gramsample.program.model import Program
from gramsample.text.model import Grammar
from gramsample.text.style import Vocabulary


class WeightedWords(IndependentWords):
    guarantee: str | None = None
    vocabulary: Vocabulary | None = None
    """If there is one, the words are over its variants."""

    def __init__(self, program: Program, weights: Sequence[float], factors: Floats, sizes: SizeRange) -> None:
        table = count_table(layout_of(program, sizes.top(program)), weights, factors)
        self.sizes = sizes.with_words(table)
        super().__init__(table, self.sizes, sizes.by_words)


def exactly_weighted(grammar: Grammar, language: Language, sizes: SizeRange, method: str) -> WeightedWords:
    """A word's weight is that of its one derivation. With several, it would have none."""
    if method != "auto":
        raise OptionError(f"method={method!r} takes no weights for rules; leave it out")
    if not language.is_proved:
        raise OptionError(
            f"{grammar.name}: the grammar is not proved unambiguous as written, so two derivations of a "
            "word may use a rule a different number of times; a weight for a rule, other than 0, needs "
            "--distribution natural"
        )
    cfg = language.restricted.without_weightless()
    program, factors = weighted_form(cfg, cfg.rule_weights(), grammar.limits)
    words = WeightedWords(program, cfg.letter_weights(), factors, sizes)
    words.guarantee = "exact"
    return words
