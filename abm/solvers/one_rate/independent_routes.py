"""One provider's rate z when demand is curved.

Every measure is a sum of q(z)·(A + B·z). Between two rates each q keeps close to its chord, which
leaves a quadratic and a small allowance.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from abm.economics.goal import Goal
from abm.economics.market import Market
from abm.economics.response import respond
from abm.solvers.affine_measures import affine
from abm.solvers.incumbent import Incumbent
from abm.solvers.interval_search import Sample, best_rate
from network.arrays import Array

GAP = 2e-7


def solve_independent_routes(market: Market, goal: Goal) -> Incumbent:
    """Find the best rate. The most passengers come with the lowest rate that meets the floors."""
    problem = IndependentRoutes(market, goal)
    found = best_rate(problem, GAP)
    incumbent = Incumbent(market, goal, bound=found.bound, cuts=found.cuts)
    # Where a concave curve ends, traffic falls so steeply that rounding can miss a floor.
    for nudge in (0.0, -1e-13, 1e-13, -1e-10, 1e-10):
        if found.best and not incumbent.best:
            incumbent.evaluate(np.array([found.best.rate * (1 + nudge)]))
    if problem.wants_least and found.bound > -np.inf:
        lowest = respond(market, np.array([max(0.0, -found.bound * problem.typical)]))
        incumbent.bound = goal.scaled(market, lowest.totals)[0]
    return incumbent


class _Traffic(NamedTuple):
    passengers: Array
    lost: Array  # −dq/dz
    sums: Array  # Σ q·A and Σ q·B, of shape (2, measures)


class IndependentRoutes:
    """The goal's measures. Arrays by market are flat, with any segments one after the other."""

    def __init__(self, market: Market, goal: Goal) -> None:
        assert market.tariff.units is not None
        self.curves, self.wants_least = market.demand.as_curves, goal.objective == "passengers"
        self.start, self.fall, self.constant, each = affine(market, goal, market.tariff.units[:, 0])
        self.each = each.reshape(2, len(self.constant), -1)
        self.steepness = np.abs(self.each[1])
        charged = self.fall > 0
        ends = (self.start - self.curves.end)[charged] / self.fall[charged]
        self.top = min(float(market.tariff.ceiling[0]), float(ends.max(initial=0.0)))
        self.typical = 1 / float(self.fall.mean()) / 10 if charged.any() else 1.0

    def at(self, rate: float) -> Sample:
        """The measures at a rate."""
        passengers, growth = self.curves.along(self.start - self.fall * rate)
        sums = self.each @ passengers.ravel()
        values = (self.constant + sums[0] + rate * sums[1]).tolist()
        if self.wants_least:
            values[0] = -rate / self.typical
        return Sample(
            rate, values, _Traffic(passengers.ravel(), (growth * self.fall).ravel(), sums)
        )

    def slope(self, sample: Sample) -> float:
        """The objective's derivative."""
        if self.wants_least:
            return -1 / self.typical
        traffic: _Traffic = sample.detail
        at_zero, per_rate = self.each[:, 0] @ traffic.lost
        return float(traffic.sums[1, 0] - at_zero - sample.rate * per_rate)

    def ceilings(self, left: Sample, right: Sample) -> Iterator[Array]:
        """A convex or concave q strays from its chord by at most a quarter of width × |Δslope|."""
        first, last, width = left.detail, right.detail, right.rate - left.rate
        drop = first.passengers - last.passengers
        stray = np.abs(first.lost - last.lost)
        stray *= width / 4
        np.minimum(drop, stray, out=stray)
        start, allowance = first.sums, np.zeros(len(self.constant))
        if self.curves.curvature > 1:  # A concave curve that closes on the way is neither.
            closing = np.flatnonzero((last.passengers == 0) & (drop > 0))
            each, stray[closing] = self.each[:, :, closing], 0.0
            start = start - each @ drop[closing]
            most = np.maximum(each[0] + left.rate * each[1], each[0] + right.rate * each[1])
            allowance += np.maximum(most, 0.0) @ drop[closing]
        straying = np.flatnonzero(stray) if self.curves.curvature == 1 else slice(None)
        at_zero, per_rate = self.each[:, :, straying]
        middle = (left.rate + width / 2) * per_rate
        middle += at_zero  # Copies of these arrays are most of the time on large networks.
        allowance += np.abs(middle, out=middle) @ stray[straying]
        allowance += self.steepness[:, straying] @ stray[straying] * (width / 2)

        change = (last.sums - start) / width
        constant = self.constant + start[0] + left.rate * start[1] + allowance
        rows = np.column_stack([constant, start[1] + change[0] + left.rate * change[1], change[1]])
        if self.wants_least:
            rows[0] = left.values[0], -1 / self.typical, 0.0
        yield rows
