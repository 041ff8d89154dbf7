"""The natural distribution: readable, structured words of exactly the size drawn.

It is a weighted grammar on the usual table and walk. The weights are the grammar's own probabilities, or
are learned from examples, or else are a prior that is tuned for the sizes. The user's weights multiply
them. A word with several derivations has the weight of them all. Every word has some chance, unless a
weight or a probability of 0 bans it.
"""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from gramsample import pipeline
from gramsample.collector import collector_paused
from gramsample.engine.sizes import DEFAULT_WIDTH, SizeRange
from gramsample.grammar.cfg import Cfg
from gramsample.grammar.shortest import shortest_lengths
from gramsample.grammar.weighted import weighted_form
from gramsample.sampling.natural.counts import Counts, Keys
from gramsample.sampling.natural.examples import example_trees
from gramsample.sampling.natural.learned import LearnedWriter, matching_keys
from gramsample.sampling.natural.lexical import Lexical, with_all_states
from gramsample.sampling.natural.model import Model
from gramsample.sampling.natural.prior import RARITY, Prior
from gramsample.sampling.natural.roles import Role
from gramsample.sampling.natural.rules import RuleWriter
from gramsample.sampling.natural.spaces import Spaces
from gramsample.sampling.natural.spellings import (
    LetterSpellings,
)
from gramsample.sampling.natural.tuning import Tuner
from gramsample.sampling.natural.whole_words import whole_words
from gramsample.sampling.steering import Steering
from gramsample.sampling.weighted import WeightedWords
from gramsample.text.model import Grammar
from gramsample.text.speller import Language
from gramsample.trees.building import TreeBuilder
from gramsample.trees.parsing import parser_of

_KEPT_MODELS = 4  # A test makes many samplers of one grammar, and a learned model is large.
_MOST_STATES, _LEAST_STATES = 4000, 300  # Contexts. Between these, the table takes under a second.
_STATES_BY_AREA = 1e8  # Contexts times the square of the size.
_LETTERS_A_TOKEN = {"char": 2.5, "token": 1}


@lru_cache(_KEPT_MODELS)
def natural_words(grammar: Grammar, steering: Steering, sizes: SizeRange) -> WeightedWords:
    language = pipeline.language(grammar, steering.weights)
    if grammar.unit == "char":
        language = replace(language, cfg=with_all_states(language.cfg))
    with collector_paused():
        prior, size = Prior(grammar, language), _usual_size(language.cfg, sizes)
        model = _model(grammar, language, prior, steering, size)
        cfg, vocabulary = model.finished()
        probabilities = np.array(model.probabilities)
        if cfg.rules and (steering.examples or not grammar.probabilities):
            roles = [Role.CHOICE if origin < 0 else prior.roles[origin] for origin in model.origins]
            tuner = Tuner(cfg, model.probabilities, roles, size, _LETTERS_A_TOKEN[grammar.unit])
            probabilities = tuner.stretched() if steering.examples else tuner.even()
        program, factors = weighted_form(cfg, (probabilities * model.weights).tolist(), grammar.limits)
    words = WeightedWords(program, cfg.letter_weights(), factors, sizes)
    words.vocabulary = vocabulary
    return words


def _usual_size(cfg: Cfg, sizes: SizeRange) -> float:
    """Above the middle of the range, since a word too short for its size looks worse than one too long."""
    least = max(sizes.least, shortest_lengths(len(cfg.names), len(cfg.letters), cfg.rules)[cfg.start] or 0)
    return max((least + 2 * (least + DEFAULT_WIDTH if sizes.most is None else sizes.most)) / 3, 1)


def _model(grammar: Grammar, language: Language, prior: Prior, steering: Steering, size: float) -> Model:
    cfg, spellings = language.cfg, LetterSpellings(grammar, language, steering.dictionary, words=True)
    model, probabilities = Model(cfg, spellings.usual), prior.probabilities(RARITY[steering.style or "tidy"])
    lexical = Lexical(grammar, cfg, language.speller) if grammar.unit == "char" else None
    words = whole_words(grammar, lexical, steering) if lexical else {}
    if not steering.examples:
        spaces = Spaces(lexical, prior.symbols) if lexical and not grammar.probabilities else None
        RuleWriter(model, probabilities, words, spaces).run()
        return model
    if lexical:
        builder: TreeBuilder = lexical.parser
        keys = parsed = Keys(range(len(cfg.rules)), range(len(cfg.names)))
    else:
        builder = (parser := parser_of(grammar)).builder
        keys, parsed = matching_keys(grammar, cfg, parser.productions, builder.cfg.names)
    pairs = zip(builder.cfg.rules, builder.rule_labels, strict=True)
    lists = {head for (head, body, _), label in pairs if label.name is None and body[:1] == (head,)}
    counts = Counts(example_trees(grammar, steering.examples, lexical), parsed, lists, set(words), lexical)
    most = int(np.clip(_STATES_BY_AREA / size**2, _LEAST_STATES, _MOST_STATES))
    LearnedWriter(
        model,
        probabilities,
        words,
        grammar=grammar,
        counts=counts,
        keys=keys,
        spellings=spellings,
        most_states=most,
    ).run()
    return model
