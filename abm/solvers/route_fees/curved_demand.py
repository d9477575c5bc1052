"""A fee per route when demand is curved: multipliers on the floors, and each route by itself.

A market adds q(v)·(A + B·v) to the weighted sum of the measures, and its slope in the fee v is
dq/dy times a line in v. So one curve has its peak in closed form, and so have two straight ones.
For two bent ones the peak is found by iteration, which gives good fees but no bound.
"""

from functools import partial

import numpy as np

from abm.economics.goal import Goal
from abm.economics.market import Market
from abm.solvers.affine_measures import Affine, affine
from abm.solvers.ellipsoid import bisect
from abm.solvers.incumbent import Incumbent
from abm.solvers.route_fees.lagrangian_dual import relax
from abm.solvers.route_fees.region import Point
from network.arrays import Array

ITERATIONS = 12


def solve_route_fees_curved(market: Market, goal: Goal) -> Incumbent:
    """Find the best fee on each route."""
    measures, curves = affine(market, goal, 1.0), market.demand.as_curves
    exact = curves.curvature == 1 or not market.demand.segmented
    relaxed = relax(partial(_best_fees, market, measures), len(measures.constant), -np.inf)
    incumbent = Incumbent(market, goal, bound=relaxed.bound if exact else np.inf, cuts=relaxed.cuts)
    if relaxed.blend is None:
        return incumbent
    mean = relaxed.blend.x
    if incumbent.evaluate(mean)[0] == 0:
        return incumbent

    # Where a route's best fee jumps, the mean can miss a floor. Move it towards fees that do not.
    def side(safe: Array, share: float) -> float:
        return 1.0 if incumbent.evaluate(mean + share * (safe - mean))[0] < 0 else -1.0

    for safe in (*(point.x for point in relaxed.blend.points), 0 * mean):
        if incumbent.evaluate(safe)[0] == 0:
            incumbent.cuts += bisect(partial(side, safe), 0.0, 1.0, 1e-9).cuts
    return incumbent


def _best_fees(market: Market, measures: Affine, weights: Array, _with_fees: bool) -> Point:
    """The fees that maximise a weighted sum of the measures, among each route's few candidates."""
    curves, (start, fall, constant, each) = market.demand.as_curves, measures
    at_zero, per_fee = np.tensordot(weights, each, (0, 1))
    height = per_fee * (1 + curves.curvature * start) - fall * at_zero
    tilt = fall * per_fee * (1 + curves.curvature)
    closing = np.atleast_2d(np.maximum(0.0, (start - curves.end) / fall))
    top = np.minimum(market.tariff.ceiling, closing.max(axis=0))

    def peak(height: Array, tilt: Array) -> Array:
        return np.clip(np.divide(height, tilt, out=np.zeros(tilt.shape), where=tilt > 0), 0.0, top)

    candidates = [0 * top, *np.atleast_2d(peak(height, tilt)), *np.minimum(closing, top)]
    if market.demand.segmented:
        both, growth = closing.min(axis=0) * (1 - 1e-9), curves.passengers
        for _ in range(1 if curves.curvature == 1 else ITERATIONS):
            joint = np.minimum(both, peak((growth * height).sum(0), (growth * tilt).sum(0)))
            growth = curves.along(start - fall * joint)[1]
        candidates.append(joint)
    worth = [
        np.atleast_2d(curves.along(start - fall * fee)[0] * (at_zero + per_fee * fee)).sum(axis=0)
        for fee in candidates
    ]
    fees = np.choose(np.argmax(worth, axis=0), candidates)
    passengers = curves.along(start - fall * fees)[0]
    values = np.tensordot(each[0] + each[1] * fees, passengers, passengers.ndim)
    return Point(constant + values, fees, 0.0)
