"""A fee per route under curved or segmented demand, by Lagrangian decomposition over the routes.

Each demand curve adds q(v)·(A + B·v) to the Lagrangian, as in `affine_measures`. The derivative of
that in the fee v is dq/dy times an affine function of v. So the best fee has a closed form on a
route with one curve, or with two straight ones. With two curved segments it is found by fixed-point
iteration, which gives good fees but no bound. There is no branching, so a duality gap may remain.
"""

from functools import partial

import numpy as np

from abm.economics.goal import Goal
from abm.economics.market import Market
from abm.solvers.affine_measures import Affine, affine
from abm.solvers.ellipsoid import bisect
from abm.solvers.incumbent import Incumbent
from abm.solvers.route_fees.lagrangian_dual import solve_dual
from abm.solvers.route_fees.region import Point
from network.arrays import Array

ITERATIONS = 12  # of the fixed-point iteration for two curved segments


def solve_route_fees_curved(market: Market, goal: Goal) -> Incumbent:
    """Find the best fee on each route, with the dual bound where that is valid."""
    measures, curves = affine(market, goal, 1.0), market.demand.as_curves
    exact = curves.curvature == 1 or not market.demand.segmented
    dual = solve_dual(partial(_best_fees, market, measures), len(measures.constant), -np.inf)
    incumbent = Incumbent(market, goal, bound=dual.bound if exact else np.inf, cuts=dual.cuts)
    if dual.combination is None:
        return incumbent
    mean = dual.combination.x
    if incumbent.evaluate(mean)[0] == 0:
        return incumbent

    # Where a route's best fee jumps, the mean can miss a floor. Move it towards fees that do not.
    def side(feasible: Array, share: float) -> float:
        return 1.0 if incumbent.evaluate(mean + share * (feasible - mean))[0] < 0 else -1.0

    for feasible in (*(point.x for point in dual.combination.points), 0 * mean):
        if incumbent.evaluate(feasible)[0] == 0:
            incumbent.cuts += bisect(partial(side, feasible), 0.0, 1.0, 1e-9).cuts
    return incumbent


def _best_fees(market: Market, measures: Affine, multipliers: Array, _with_fees: bool) -> Point:
    """Solve the Lagrangian subproblem. The point's x holds the fee per flight on each route.

    A route's candidates are a fee of zero, each curve's stationary point and closing fee, and the
    stationary point with both segments open, all clipped to the cap.
    """
    curves, (y_at_zero, y_decline, constant, per_passenger) = market.demand.as_curves, measures
    at_zero, per_fee = np.tensordot(multipliers, per_passenger, (0, 1))
    intercept = per_fee * (1 + curves.curvature * y_at_zero) - y_decline * at_zero
    decline = y_decline * per_fee * (1 + curves.curvature)
    closing = np.atleast_2d(np.maximum(0.0, (y_at_zero - curves.end) / y_decline))
    max_fee = np.minimum(market.tariff.ceiling, closing.max(axis=0))

    def stationary(intercept: Array, decline: Array) -> Array:
        return np.clip(
            np.divide(intercept, decline, out=np.zeros(decline.shape), where=decline > 0),
            0.0,
            max_fee,
        )

    candidates = [
        0 * max_fee,
        *np.atleast_2d(stationary(intercept, decline)),
        *np.minimum(closing, max_fee),
    ]
    if market.demand.segmented:
        both_open_below, growth = closing.min(axis=0) * (1 - 1e-9), curves.passengers
        for _ in range(1 if curves.curvature == 1 else ITERATIONS):
            joint = np.minimum(
                both_open_below, stationary((growth * intercept).sum(0), (growth * decline).sum(0))
            )
            growth = curves.along(y_at_zero - y_decline * joint)[1]
        candidates.append(joint)
    lagrangian = [
        np.atleast_2d(curves.along(y_at_zero - y_decline * fee)[0] * (at_zero + per_fee * fee)).sum(
            axis=0
        )
        for fee in candidates
    ]
    fees = np.choose(np.argmax(lagrangian, axis=0), candidates)
    passengers = curves.along(y_at_zero - y_decline * fees)[0]
    values = np.tensordot(per_passenger[0] + per_passenger[1] * fees, passengers, passengers.ndim)
    return Point(constant + values, fees, 0.0)
