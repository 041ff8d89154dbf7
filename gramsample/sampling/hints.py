"""Advice for a user whose samples will be hard to read."""

import numpy as np

from gramsample.program.keys import derive, mixed
from gramsample.sampling.drawer import Drawer
from gramsample.text.model import Grammar

_MOST_PROBES, _PROBED_LETTERS = 32, 2000  # Enough to tell a share roughly, and no cost beside the samples.
_LEAST_SHARE = 0.1  # A text in which one character in ten is obscure already looks like noise.


def hint_for(drawer: Drawer, sample: int) -> str | None:
    """The language's hint, if words of these sizes bear it out. They come from the pools of this sample."""
    request = drawer.request
    if not isinstance(request.source, Grammar) or request.steering.distribution != "uniform":
        return None
    # The paper's algorithm takes too long over a word to draw any that were not asked for.
    if not (hint := drawer.language.hint) or request.method == "paper":
        return hint
    from gramsample.language.characters import BIG_CLASS

    probes = min(_PROBED_LETTERS // (int(drawer.words.sizes[-1]) + 1) + 1, _MOST_PROBES)
    keys = mixed(np.arange(probes, dtype=np.uint64), derive(0, "hint"))
    letters = drawer.words.draw(sample, keys, mixed(keys, 1)).letters
    is_big = np.array([letter.members >= BIG_CLASS for letter in drawer.language.cfg.letters])
    return hint if is_big[letters].sum() > _LEAST_SHARE * len(letters) else None
