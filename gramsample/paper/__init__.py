"""Meel and de Colnet's FPRAS as it is printed, for reference.

The paper's parameters give a proved (epsilon, delta) bound, but can run only where the root is small
enough to list. Smaller ones run the sampling branches, and prove nothing.

From the paper to the code:

- (union, concat) and (+, x) programs, the order of nodes: `Node`, `Node.rank`, in `nodes.py`.
- The (union, concat) program of a grammar: `union_concat`, in `translation.py`.
- Its multilinear homogeneous (+, x) program: `plus_times`, in `translation.py`.
- The (+, x) program of a smooth DNNF: `translate`, in `translation.py`.
- Depth reduction: `reduce_depth`, in `depth.py`.
- Listing, effective height, membership in a support: `Supports`, in `supports.py`.
- `reduce`, `union`, `roundDown`: `reduce`, `union`, `round_down`, in `core.py`.
- `estimateSample` for x and for +: `CoreRun.estimate_sample_times`, `CoreRun.estimate_sample_plus`, in
  `core.py`.
- `countCore`, with theta: `CoreRun.count_core`, in `core.py`.
- `counter`: its constants: `Parameters.of`, in `planning.py`.
- `counter`: its preparation and its median: `plan`, `counter`, in `planning.py`, `core.py`.
- The almost-uniform sampler: `SizeSampler`, in `sampler.py`.

Where the text had to be interpreted:

- L_n is defined by derivation steps. It is read as the words of length n, as the construction shows.
- Acyclic unit rules are kept beside Chomsky's normal form. They only add terms to a union.
- n is the number of variables in one place and the degree in another. The degree is taken, which gives
  the stricter bound on depth.
- kappa appears with n^3 and with (n + 1)^3. The second is taken, as in `counter`.
- Logarithms have no base. It is 2 for the depth, and e for m, which the Hoeffding bound needs.
- Depth reduction is cited, not given. It is that of Valiant, Skyum, Berkowitz and Rackoff. A factor that
  would be too deep is opened once more, which meets 3 ceil(log2 n) but may exceed the cited O(P^2) nodes.
- The depth bound is 0 for n = 1. A sum of variables keeps its one level.
- `counter` always reduces the depth. Here a program that meets the bound is left as it is. So is one whose
  root can be listed, since the count is then exact either way.
- `roundDown` takes a value "smaller than" v, and later "less than or equal to" it. The second is taken.
- The denominators of acceptable values end at 2^n. Here they have no end, since over more than two letters
  a support can be larger.
- The analysis takes n >= 16, and a threshold so high that only listed nodes have p = 1. A lowered threshold
  breaks that. A product of two nodes with p = 1 then gets min(1, 16n / its size), and a root with p = 1
  returns the size of its sample set.
- The median of means can be 0. Its inverse is then infinite, so p is rho, rounded.
- Sample sets that no parent reads are not drawn, and so not compared with theta.
- `reduce` tosses a coin for each monomial. The gaps between kept monomials are drawn instead, which is the
  same distribution.
- The sampler is said to follow from counting. It is the reduction of Jerrum, Valiant and Vazirani: split the
  support, choose a part by its count, and end with a rejection step. It retries where the paper's would
  fail. With an override, each count is one run.
"""

import math
from fractions import Fraction
from random import Random

from gramsample.engine.result import Count
from gramsample.paper.core import counter, slack
from gramsample.paper.planning import Accuracy, Overrides, plan
from gramsample.program.keys import derive
from gramsample.program.model import Program
from gramsample.progress import task


def count(program: Program, size: int, *, epsilon: float, delta: float, seed: int, **overrides: int) -> Count:
    """The number of words of a size. With an override, the interval is the range of the m runs."""
    accuracy = Accuracy(epsilon, delta, Overrides(**overrides))
    planned = plan(program, size, accuracy) if size else None
    if planned is None:
        value = int(size == 0 and program.has_empty_word)
        return Count(value, value, value, accuracy.guarantee(None), seed)
    supports, parameters = planned
    with task("Counting as the paper does") as report:
        estimate, runs = counter(supports, parameters, Random(derive(seed, "paper")), report)
    if supports.root in supports.listed:
        low = high = estimate
    elif accuracy.overrides:
        # Rounding moves all runs the same way, so their spread does not show it.
        rounding = slack(parameters, supports.effective_height[supports.root])
        low, high = min(runs) / rounding, max(runs) * rounding
    else:
        low, high = estimate / (1 + Fraction(epsilon)), estimate / (1 - Fraction(epsilon))
    return Count(round(estimate), math.floor(low), math.ceil(high), accuracy.guarantee(supports), seed)
