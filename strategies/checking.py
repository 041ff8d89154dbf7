"""What `check` asks of a text.

An LALR parser reads every text. Earley's may take seconds over a long one, which Hypothesis's health
check forbids; but it accepts every word of its grammar, and the speller gives only texts that lex
back to their word. So by default it is spared the long texts, unless it rejects one of a set of short
ones, as Lark does at times when ignored text can also be read as a token.
"""

from functools import lru_cache, partial

from gramsample import pipeline
from gramsample.drawing.recipe import checking_frontend
from gramsample.errors import EmptyError
from gramsample.grammar.model import Grammar
from gramsample.sampling.sizes import SizeRange

from .lazy import KEPT_TABLES
from .texts import Rejection, Texts

_SHORT_TEXT = 16
_TRIALS = 60
_TRIAL_WIDTH = 8


def full_check(grammar: Grammar) -> Rejection:
    return checking_frontend(grammar).rejection


@lru_cache(KEPT_TABLES)
def spelled_check(grammar: Grammar) -> Rejection:
    """For texts that come from the speller."""
    frontend = checking_frontend(grammar)
    if frontend.parser != "earley" or grammar.tokens:
        return frontend.rejection
    options = frontend.build().options
    own_code = options.postlex or options.lexer_callbacks or not isinstance(options.lexer, str)
    if own_code or not _passes_trials(grammar, frontend.rejection):
        return frontend.rejection
    return partial(_if_short, frontend.rejection)


def _passes_trials(grammar: Grammar, rejection: Rejection) -> bool:
    program = pipeline.as_written(grammar, ()).program
    if program.start is None:
        return False
    try:
        texts = Texts(
            grammar, SizeRange(0, int(program.shortest[program.start]) + _TRIAL_WIDTH), "cover", None
        )
        return all(rejection(str(texts.sample(seed))) is None for seed in range(_TRIALS))
    except EmptyError:
        return False


def _if_short(rejection: Rejection, text: str) -> str | None:
    return rejection(text) if len(text) <= _SHORT_TEXT else None
