"""The survey: small passes that are repeated until the table is about right wherever it matters.

The paper corrects every node before its parent uses it, so each child of a union gets its fair share of the
walks. Here a node is corrected only if words visit it, and the visits are known only from the table. That is
safe because the table errs upwards: whatever is overcounted draws the walks, is corrected, and so uncovers
the next part. Take a root with three children, of 100 words each:

                  A        B       C    checkpoints
    learned    10^8     10^5     100    in A
    pass 1      100     10^5     100    in A and B
    pass 2      100      100     100    in A, B and C
    pass 3      100      100     100    the same, so the survey ends

The plan that results has the visits of the last table, and the means and spreads that were measured.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from gramsample import progress
from gramsample.engine.factors import Learned, learn_factors
from gramsample.engine.forecast import FASTER
from gramsample.engine.layout import Node
from gramsample.engine.overlaps import Floats, Indexes
from gramsample.engine.plan import Aim, Plan, Tuning
from gramsample.engine.pools import Pass, run_pass
from gramsample.engine.table import Table
from gramsample.graphs import components, gathered, is_cyclic
from gramsample.program.keys import derive
from gramsample.program.model import UNIT
from gramsample.program.oracle import Oracle

_AIM = Aim(variance=0.3, unseen=0.6)  # Visits need only be right to within a few times.
_SHARE = 4  # A pass of the survey gets at most one part in so many of what a later one does.
_SLACK = 3  # The survey ends with a pass that missed its aim by no more than so many times.
_KEPT = 8  # A part that proves small keeps one walk in so many: enough that it is not overcounted again.
_HOPELESS = 4  # With a larger variance, a pass would make the table worse.
_MOST_PASSES = 10  # Each one corrects all the parts that stand out, so three are usually enough.
_TOO_WIDE = 2.5  # Bands are cut again if they add so many times the variance that they were meant to.
_GAIN = 0.75  # But only while that brings it down to this share: no band can cut one wide union.
_LEAST_SPREAD = 0.05  # Overlap that the trial walks did not meet may still be there.
_FIRST_EFFORT = 0.3  # Of a whole walk's work a letter: shorter words are quicker to parse.
_SPREAD_WALKS = 10  # The spread that was foreseen counts as so many walks.
_MOST_SMOOTHING = 4  # Where weights are tiny, a smoothed mean would hide how much they vary.


def make_plan(
    derivations: Table,
    roots: Sequence[Node],
    key: int,
    oracle: Oracle,
    tuning: Tuning,
    aim: Aim,
    passes: int = 1,
) -> Plan:
    """The roots are of one symbol, shortest first. So many passes with that aim are to follow."""
    learned = learn_factors(
        derivations, roots, key, oracle, tuning.most_listed, aim.variance / passes, aim.work
    )
    plan = _first_plan(learned, roots, roots[-1][1], _disorder(learned.variance, learned.mean), tuning)
    aim = Aim(max(_AIM.variance, _SHARE * aim.variance), _AIM.unseen, aim.work / _SHARE)
    too_wide, narrowed = _TOO_WIDE * tuning.band_variance, math.inf
    for number in range(_MOST_PASSES):
        walks, before = plan.walks(aim), oracle.work
        if plan.variance(walks) > _HOPELESS:
            break
        with progress.task("Correcting the table", FASTER) as update:
            done = run_pass(plan, walks, derive(key, number), oracle, update, smoothed=True)
        foreseen, effort = plan.variance(walks), plan.effort * max(oracle.work - before, 1) / plan.work(walks)
        plan = replace(_revisited(plan, walks, done.table), effort=effort)
        if plan.variance(walks) > _SLACK * max(aim.variance, foreseen):
            continue  # A part has come to light, and until it is corrected the weights above it mean little.
        if plan.band > 1 and too_wide < (disorder := _band_disorder(plan, walks, done)) < _GAIN * narrowed:
            plan, narrowed = _first_plan(learned, roots, plan.band, disorder, tuning), disorder
            continue
        plan = _measured(plan, walks, done)
        better = plan.walks(aim)
        if plan.left_unseen <= _SLACK * max(aim.unseen, plan.unseen(better, better * plan.means)):
            break
    return plan


def _disorder(variance: float, mean: float) -> float:
    """From those of log W. Weights that are all small call for checkpoints as much as uneven ones do."""
    return max(variance, -mean / 2)


def _first_plan(learned: Learned, roots: Sequence[Node], width: int, disorder: float, tuning: Tuning) -> Plan:
    """From the learned table, in which so many letters have that disorder."""
    layout, size = learned.table.layout, roots[-1][1]
    band = math.ceil(width / max(math.ceil(disorder / tuning.band_variance), 1))
    indexes = parts = np.zeros(0, np.int64)
    if band < size:
        layout.program.limits.check(
            "steps", layout.steps, f"the table of estimates for size {size:,}", "ask for a smaller size"
        )
        uses = [
            [part for rule in own for part in rule if part != UNIT]
            for own in layout.program.rules.by_symbol()
        ]
        above_overlap = np.array(gathered(uses, learned.may_overlap.tolist()), np.bool_)
        chosen = above_overlap[layout.symbols] & np.isfinite(learned.table.logs())
        chosen[[layout.index(node) for node in learned.table.lists]] = False
        indexes = layout.in_order(chosen & (layout.lengths <= (size - 1) // band * band))
        parts = _recursions(uses)[layout.symbols[indexes]]
    nodes = np.column_stack([layout.symbols[indexes], layout.lengths[indexes]])
    nodes = np.concatenate([nodes, [roots[-1]]], dtype=np.int32)
    spread = max(math.expm1(min(learned.variance * band / size, 2 * tuning.band_variance) / 2), _LEAST_SPREAD)
    return Plan(
        learned,
        roots,
        band,
        nodes,
        parts=np.unique(np.append(parts, -1), return_inverse=True)[1],
        visits=_visits(learned.table, roots, band, nodes),
        means=np.ones(len(nodes)),
        spreads=np.minimum(nodes[:, 1] / band, 1) * spread,
        least=np.zeros(len(nodes), np.int64),
        effort=learned.work * _FIRST_EFFORT,
    )


def _recursions(uses: Sequence[Sequence[int]]) -> Indexes:
    """By symbol: a number for those that lead to one another, or 0."""
    numbers = np.zeros(len(uses), np.int64)
    for number, group in enumerate(components(uses), 1):
        if is_cyclic(uses, group):
            numbers[group] = number
    return numbers


def _visits(table: Table, roots: Sequence[Node], band: int, nodes: NDArray[np.int32]) -> Floats:
    if len(nodes) == 1:
        return np.ones(1)
    layout, starts = table.layout, np.zeros(table.layout.node_count)
    starts[[layout.index(root) for root in roots]] = 1 / len(roots)
    return np.append(table.push_down(starts, band)[layout.base[nodes[:-1, 0]] + nodes[:-1, 1]], 1)


def _revisited(plan: Plan, walks: Indexes, table: Table) -> Plan:
    visits = _visits(table, plan.roots, plan.band, plan.nodes)
    was_overcounted = _SLACK * plan.by_group(visits) < plan.by_group(plan.visits)
    return replace(plan, visits=visits, least=np.maximum(plan.least, was_overcounted * -(-walks // _KEPT)))


def _measured(plan: Plan, walks: Indexes, done: Pass) -> Plan:
    entries, means = np.repeat(np.arange(len(walks)), walks), plan.smoothed_means(walks, done.sums)
    centres = np.minimum(means[entries], _MOST_SMOOTHING * done.sums[entries] / walks[entries])
    squares = np.bincount(entries, (done.weights / centres - 1) ** 2, len(walks))
    spreads = (plan.by_group(squares) + _SPREAD_WALKS * plan.spreads) / (plan.by_group(walks) + _SPREAD_WALKS)
    return replace(plan, means=means, spreads=spreads, left_unseen=plan.unseen(walks, done.sums))


def _band_disorder(plan: Plan, walks: Indexes, done: Pass) -> float:
    entries, logs = np.repeat(np.arange(len(walks)), walks), np.log(done.weights)
    means = plan.by_group(np.bincount(entries, logs, len(walks)))[entries] / plan.by_group(walks)[entries]
    upper, lengths = 2 * (logs - means).clip(0) ** 2, plan.nodes[entries, 1]
    return _disorder(float(np.average(upper, weights=lengths)), float(np.average(logs, weights=lengths)))
