"""`count`: the number of words of a size, or of models."""

import os

from gramsample import pipeline
from gramsample.circuit.model import Circuit
from gramsample.counting.engine import count_words
from gramsample.counting.result import Count
from gramsample.errors import OptionError, check_fraction, check_integer
from gramsample.grammar.model import Grammar
from gramsample.methods import paper_overrides
from gramsample.program.keys import chosen_seed

_MOST_DEFAULT_JOBS = 4


def count(
    source: Grammar | Circuit,
    /,
    *,
    size: int | None = None,
    epsilon: float = 0.1,
    delta: float = 0.05,
    method: str = "auto",
    seed: int | None = None,
    jobs: int | None = None,
    n_s: int | None = None,
    n_t: int | None = None,
    threshold: int | None = None,
) -> Count:
    """Count the distinct words of a grammar that have this size, or the models of a circuit.

    Args:
        size: In the grammar's unit. A circuit takes none.
        epsilon: The relative error to aim for, where the count is not exact.
        delta: The probability of missing that aim.
        method: `auto` takes the strongest guarantee within reach. `fpras` uses checkpoints on the
            grammar as written. `paper` is the paper's algorithm as printed, for reference.
        seed: Repeats a result. By default one is chosen, and given in the result.
        jobs: Threads for an `empirical` count; by default up to four. The result does not depend on it.
        n_s, n_t, threshold: For `method="paper"`, values in place of the paper's own.
    """
    pipeline.check_source(source)
    check_fraction("epsilon", epsilon)
    check_fraction("delta", delta)
    overrides = paper_overrides(method, n_s=n_s, n_t=n_t, threshold=threshold)
    seed = chosen_seed(seed)
    jobs = min(os.cpu_count() or 1, _MOST_DEFAULT_JOBS) if jobs is None else jobs
    check_integer("jobs", jobs, least=1)
    if isinstance(source, Circuit):
        if size is not None:
            raise OptionError(f"size={size!r} does not apply to a circuit; leave it out")
        size = len(source.shown)
    elif size is None:
        raise OptionError(f"{source.name}: a size is needed to count words; give one, as in --size 20")
    else:
        check_integer("size", size)
        source.limits.check("size", size, "the size asked for")
    program = pipeline.program(source, method)
    if method == "paper":
        from gramsample.counting import paper

        return paper.count(program, size, epsilon=epsilon, delta=delta, seed=seed, **overrides)
    return count_words(
        program, size, epsilon=epsilon, delta=delta, seed=seed, shortcuts=method == "auto", jobs=jobs
    )
