"""The natural distribution: readable, structured words of exactly the size drawn.

It is a weighted grammar on the usual table and walk. The weights are the grammar's own probabilities, or
are learned from examples, or else are a prior that is tuned for the sizes. The user's weights multiply
them. A word with several derivations has the weight of them all. Every word has some chance, unless a
weight or a probability of 0 bans it. Conditions are built in last, so they leave the odds between the words
that meet them as they were.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from gramsample.collector import collector_paused
from gramsample.engine.sizes import DEFAULT_WIDTH, SizeRange
from gramsample.grammar.cfg import Cfg
from gramsample.grammar.shortest import shortest_lengths
from gramsample.grammar.weighted import weighted_form
from gramsample.language.build import language_of
from gramsample.language.model import Language
from gramsample.sampling.natural.counts import Counts, Keys
from gramsample.sampling.natural.examples import example_trees
from gramsample.sampling.natural.learned import LearnedWriter
from gramsample.sampling.natural.lexical import Lexical, with_all_states
from gramsample.sampling.natural.model import Model
from gramsample.sampling.natural.prior import Prior
from gramsample.sampling.natural.roles import Role
from gramsample.sampling.natural.rules import RuleWriter
from gramsample.sampling.natural.spaces import Spaces
from gramsample.sampling.natural.spellings import (
    LetterSpellings,
)
from gramsample.sampling.natural.tuning import Tuner
from gramsample.sampling.natural.whole_words import whole_words
from gramsample.sampling.natural.written import Written
from gramsample.sampling.steering import Steering
from gramsample.sampling.weighted import WeightedWords
from gramsample.text.model import Grammar
from gramsample.trees.parsing import parser_of

_KEPT_MODELS = 4  # A test makes many samplers of one grammar, and a learned model is large.
_LETTERS_A_TOKEN = {"char": 2.5, "token": 1}


@lru_cache(_KEPT_MODELS)
def natural_words(grammar: Grammar, steering: Steering, sizes: SizeRange) -> WeightedWords:
    language = language_of(grammar, steering.weights)
    size = _usual_size(language.restricted, sizes)
    with collector_paused():
        model, roles = (_of_characters if grammar.unit == "char" else _of_tokens)(
            grammar, language, steering, size
        )
        cfg, vocabulary = model.finished()
        probabilities = np.array(model.probabilities)
        if cfg.rules and (steering.examples or (grammar.unit == "char" and not grammar.probabilities)):
            own = [Role.CHOICE if origin < 0 else roles[origin] for origin in model.origins]
            tuner = Tuner(cfg, model.probabilities, own, size, _LETTERS_A_TOKEN[grammar.unit])
            probabilities = tuner.stretched() if steering.examples else tuner.even()
        weights = (probabilities * model.weights).tolist()
        if language.conditions:
            cfg, origins, _ = language.conditions.built_into_model(
                cfg, model.opened, vocabulary.letters.tolist()
            )
            weights = [weights[at] if at >= 0 else 1 for at in origins]
        program, factors = weighted_form(cfg, weights, grammar.limits)
    words = WeightedWords(program, cfg.letter_weights(), factors, sizes)
    words.vocabulary = vocabulary
    return words


def _usual_size(cfg: Cfg, sizes: SizeRange) -> float:
    """Above the middle of the range, since a word too short for its size looks worse than one too long."""
    least = max(sizes.least, shortest_lengths(len(cfg.names), len(cfg.letters), cfg.rules)[cfg.start] or 0)
    return max((least + 2 * (least + DEFAULT_WIDTH if sizes.most is None else sizes.most)) / 3, 1)


def _copies(language: Language) -> float:
    return max(len(language.restricted.rules) / (len(language.cfg.rules) or 1), 1)


def _of_tokens(
    grammar: Grammar, language: Language, steering: Steering, size: float
) -> tuple[Model, Sequence[Role]]:
    """The model, which is tuned unless it has examples, and the role of each of the language's rules."""
    written = Written(grammar, language.cfg)
    prior = Prior(written.grammar, replace(language, cfg=written.cfg))
    own = prior.probabilities(steering.style)
    if not grammar.probabilities:
        own = Tuner(written.cfg, own, prior.roles, size, 1).even().tolist()
    probabilities = [1 if key < 0 else own[key] for key in written.keys.rules]
    spellings = LetterSpellings(grammar, language, steering.dictionary, words=True)
    model = Model(language.cfg, spellings.usual, language.conditions.nodes if language.conditions else ())
    if steering.examples:
        parser = parser_of(grammar)
        keys = written.keys_of(parser.productions, parser.builder.cfg.names)
        counts = Counts(example_trees(grammar, steering.examples, None), keys, parser.builder, set(), None)
        LearnedWriter(
            model, probabilities, {}, grammar, counts, written.keys, spellings, size, _copies(language)
        ).run()
    else:
        RuleWriter(model, probabilities, {}).run()
    return model, [Role.CHOICE if key < 0 else prior.roles[key] for key in written.keys.rules]


def _of_characters(
    grammar: Grammar, language: Language, steering: Steering, size: float
) -> tuple[Model, Sequence[Role]]:
    """The model, which is still to be tuned with its whole words, and the roles."""
    copies, language = _copies(language), replace(language, cfg=(cfg := with_all_states(language.cfg)))
    prior, lexical = Prior(grammar, language), Lexical(grammar, language)
    probabilities, words = prior.probabilities(steering.style), whole_words(grammar, lexical, steering)
    spellings = LetterSpellings(grammar, language, ())
    model = Model(cfg, spellings.usual, language.conditions.nodes if language.conditions else ())
    if steering.examples:
        keys = Keys(range(len(cfg.rules)), range(len(cfg.names)))
        counts = Counts(
            example_trees(grammar, steering.examples, lexical), keys, lexical.parser, set(words), lexical
        )
        LearnedWriter(model, probabilities, words, grammar, counts, keys, spellings, size, copies).run()
    else:
        RuleWriter(
            model, probabilities, words, None if grammar.probabilities else Spaces(lexical, prior.symbols)
        ).run()
    return model, prior.roles
