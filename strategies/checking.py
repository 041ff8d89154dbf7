"""What `check` asks of a text.

An LALR parser reads every text. Earley's may take seconds over a long one, which Hypothesis's health
check forbids; but it accepts every word of its grammar, and the speller gives only texts that lex
back to their word. So by default it is spared the long texts, unless it rejects one of a set of short
ones, as Lark does at times when ignored text can also be read as a token.
"""

from functools import lru_cache, partial

from gramsample.engine.sizes import SizeRange
from gramsample.errors import EmptyError
from gramsample.language.build import language_of
from gramsample.limits import KEPT_GRAMMARS
from gramsample.sampling.drawer import Drawer, Rejection
from gramsample.sampling.request import Request, checking_parser
from gramsample.sampling.steering import Steering
from gramsample.text.model import Grammar

_SHORT_TEXT = 16  # Characters that Earley parses within a few milliseconds, even in a large grammar.
_TRIALS, _TRIAL_WIDTH = 60, 8
"""The short texts, and how far their sizes range. They take under a second, once for each grammar."""


def full_check(grammar: Grammar) -> Rejection:
    return checking_parser(grammar).rejection


@lru_cache(KEPT_GRAMMARS)
def spelled_check(grammar: Grammar) -> Rejection:
    """For texts that come from the speller."""
    parser = checking_parser(grammar)
    modelled = not (grammar.tokens or grammar.frontend.indentation or parser.runs_user_code)
    if parser.algorithm == "earley" and modelled and _passes_trials(grammar, parser.rejection):
        return partial(_if_short, parser.rejection)
    return parser.rejection


def _passes_trials(grammar: Grammar, rejection: Rejection) -> bool:
    program = language_of(grammar, ()).as_written.program
    if program.start is None:
        return False
    try:
        sizes = SizeRange(0, int(program.shortest[program.start]) + _TRIAL_WIDTH)
        texts = Drawer(Request(grammar, sizes, seed=0, steering=Steering("cover"))).batch(0, _TRIALS).samples
        return all(rejection(text) is None for text in texts)
    except EmptyError:
        return False


def _if_short(rejection: Rejection, text: str) -> str | None:
    return rejection(text) if len(text) <= _SHORT_TEXT else None
