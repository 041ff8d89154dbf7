"""`shrink`: the user's own failing text, cut down while it fails in the same way."""

from typing import Any

from gramsample.errors import OptionError, ParseError, Verbatim, warn
from gramsample.fuzzing.failure import Failure
from gramsample.fuzzing.grouping import Symptom
from gramsample.fuzzing.options import Target
from gramsample.fuzzing.runner import running
from gramsample.fuzzing.shrinking import Shrinker, cut_text
from gramsample.fuzzing.trial import Trial
from gramsample.language.build import language_of
from gramsample.sampling.hooks import Hooks, Rewriter
from gramsample.text.model import Grammar

_PATIENCE = 10  # The user waits for this one failure, which may be a long file, and can stop with Ctrl-C.


def shrunk(grammar: Grammar, text: str, name: str, target: Target, hooks: Hooks | None) -> Failure[Any]:
    grammar = grammar.unpooled or grammar
    shrinker = Shrinker(grammar, language_of(grammar, ()))
    rewriter = Rewriter(grammar, hooks) if hooks else None
    with running(target) as runner:
        outcome = runner.run(text)
        if outcome.kind == "accepted":
            raise OptionError(
                Verbatim(
                    f"{name}: {target.name} accepts it, so there is no failure to shrink; the target must "
                    "fail by a signal, a timeout, an exception or an exit status other than 0"
                )
            )
        try:
            steps = shrinker.steps(shrinker.reader.tokens(text, name), _PATIENCE)
        except ParseError as error:
            warn(
                f"{name}: it is not in the language, so it is shrunk by deleting lines and "
                f"characters\n{error}"
            )
            steps, rewriter = cut_text(text), None
        trial = Trial(runner, Symptom.of(text, outcome), outcome, grammar, _PATIENCE)
        try:
            trial.shrink(steps, lambda step: rewriter.run(step, 0).text if rewriter else step)
        except KeyboardInterrupt:
            if trial.text == text:
                raise
    if not trial.is_minimal:
        warn(f"{name}: shrunk: {trial.verdict}")
    return trial.failure(0)
