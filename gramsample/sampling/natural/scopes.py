"""Finds the rules without which some production never occurs, as `return` never does without a function.

Such a rule may stand any number of levels further up, so the nearest ancestors cannot tell of it.
"""

from collections.abc import Hashable, Iterable, Sequence

import numpy as np

Use = tuple[int, Hashable, int, float]
"""The bit set of the rules above a node, its nearest context, its production, and a count."""

_MOST_SCOPES = 3  # Each may double the contexts.
_LEAST_EVIDENCE = 4.0  # Uses that were due outside a scope. All are missing by chance once in 50 times.


def telling_scopes(uses: Sequence[Use], bits: Iterable[int]) -> int:
    """The bits of the rules outside which most would be drawn that the examples never have there."""
    if not uses:
        return 0
    numbers: list[dict[Hashable, int]] = [{}, {}, {}]
    above, place, production = (
        np.array([known.setdefault(use[column], len(known)) for use in uses])
        for column, known in enumerate(numbers)
    )
    sets = dict.fromkeys(use[0] for use in uses)
    outside = {bit: np.array([not each & bit for each in sets]) for bit in bits}
    count, chosen = np.array([use[3] for use in uses]), 0
    for _ in range(_MOST_SCOPES):
        total, gains = np.bincount(place, count).clip(1e-9), {}
        for bit, is_outside in outside.items():
            counted = count * is_outside[above]
            due = np.bincount(production, count * (np.bincount(place, counted) / total)[place])
            gains[bit] = due[(np.bincount(production, counted) == 0) & (due >= _LEAST_EVIDENCE)].sum()
        if not any(gains.values()):
            break
        chosen |= (best := max(gains, key=gains.__getitem__))
        place = 2 * place + outside[best][above]
    return chosen
