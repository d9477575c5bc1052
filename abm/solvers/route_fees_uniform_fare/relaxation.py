"""The master problem: cuts on the total fees T(p), which bound the goal at every fare rate p.

Let Π = G(p) − T(p) be the airlines' profit. K(r) = Π + T(r) is the break-even curve: the gross
profit at which a deviation to r would pay as well as p does. Incentive compatibility is K ≥ G
everywhere. Whatever the fees, K is convex and decreasing, and it lies below two curves:

- `_max_break_even`. K passes through G(p) with slope −W, where W is the total fee slope on open
  routes, and curves upwards no faster than if every route on the way were at its cap.
- Π + `_fees_at_caps`, since no route's fee slope exceeds its cap.

So for any a < r ≤ b, G(r) is at most the chord from the first curve at a to the second at b. That
is the cut for a deviation to r. It is a quadratic in p and is valid at every p. It is tight at a p
where a and b are the choke rates of the routes that the best allocation leaves partly filled.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from abm.economics.accounts import Totals
from abm.economics.goal import Goal
from abm.economics.quadratics import evaluate
from abm.solvers.piecewise_quadratic import Pieces
from abm.solvers.route_fees_uniform_fare.cells import Cells
from abm.solvers.route_fees_uniform_fare.fee_allocation import Allocation, FeeAllocation
from network.arrays import Array

ROUNDING = 1e-14  # each limit is loosened by this share of the money scale
ONE = np.array([[1.0], [0.0], [0.0]])  # the constant polynomial


@dataclass(frozen=True, eq=False)
class Relaxation:
    """Builds the master problem's cells for one market and goal, and adds cuts to them.

    Its private methods return one polynomial in p per cell, of shape (3, cells), unless they say
    otherwise. A `near` argument is the fare rate at which a cut is to be tightest.
    """

    allocation: FeeAllocation
    goal: Goal

    def whole(self) -> Cells:
        """The first relaxation: p need only be a local optimum at which the floors are met."""
        cells = self._where_slope_fits(self._arcs_and_kinks())
        middle = (cells.start + cells.end) / 2
        cells = replace(
            cells,
            min_fees=self._lower_limit(cells, middle),
            max_fees=self._upper_limit(cells, middle),
        )
        for slack, effect in zip(self._measures[1:], self._per_fee[1:], strict=True):
            limited = cells.at_least if effect > 0 else cells.at_most
            cells = limited(-slack[:, cells.arc] / effect, self._rounding)
        return cells

    def tightened(self, cells: Cells, fare_rate: float, allocated: Allocation) -> Cells:
        """Add the cuts that are tight at a fare rate, given the subproblem's solution there."""
        for deviation in allocated.deviations:
            cells = self._feasibility_cut(cells, fare_rate, deviation)
            cells = cells.at_most(
                self._incentive_cut(cells, fare_rate, deviation, allocated.top_slope),
                self._rounding,
            )
        cells = cells.at_least(self._lower_limit(cells, fare_rate), self._rounding)
        return cells.at_most(self._upper_limit(cells, fare_rate), self._rounding)

    def pieces(self, cells: Cells) -> Pieces:
        """The master problem as a piecewise quadratic in p, with one piece per cell.

        T(p) is at its upper limit if fees raise the objective, and otherwise at its lower one. The
        only constraint is that the two limits do not cross.
        """
        scale, objective_per_fee = self.allocation.market.money_scale, self._per_fee[0]
        fees = cells.max_fees if objective_per_fee * scale > 1e-9 else cells.min_fees
        objective = self._measures[0][:, cells.arc] + objective_per_fee * fees
        rows = np.array([objective, (cells.max_fees - cells.min_fees) / scale, fees])
        return Pieces(cells.start, cells.end, rows)

    @cached_property
    def _measures(self) -> list[Array]:
        """The objective and each floor's slack on each arc, with no fees."""
        return self.goal.scaled(self.allocation.market, self.allocation.arcs.totals())

    @cached_property
    def _per_fee(self) -> list[float]:
        """What one unit of money in fees adds to the objective and to each slack, as numbers."""
        return self.goal.scaled(self.allocation.market, Totals(fees=1.0))

    @cached_property
    def _rounding(self) -> float:
        return ROUNDING * self.allocation.market.money_scale

    def _arcs_and_kinks(self) -> Cells:
        """One cell for each arc and each kink, with the range of W that makes p a local optimum.

        On an arc the first-order condition is W = −G′(p). At a kink the one-sided derivatives give
        a range. The limits on T(p) are left at zero.
        """
        arcs, gross, cap_sums = (
            self.allocation.arcs,
            self.allocation.gross,
            self.allocation.cap_sums,
        )
        each = np.arange(len(arcs.end))
        minus_derivative = np.array([-gross[1], -2 * gross[2], 0 * gross[2]])
        kinks = np.append(arcs.start[0], arcs.end)
        first_open = np.searchsorted(arcs.choke, kinks, side="right")
        closing = cap_sums[arcs.first_open] - cap_sums[first_open[1:]]
        min_slope = np.append(0.0, np.maximum(0.0, evaluate(minus_derivative, arcs.end) - closing))
        max_slope = np.append(evaluate(minus_derivative, arcs.start), 0.0)
        unknown = np.zeros((3, len(each) + len(kinks)))
        return Cells(
            start=np.append(arcs.start, kinks),
            end=np.append(arcs.end, kinks),
            arc=np.concatenate([each, [0], each]),
            first_open=np.append(arcs.first_open, first_open),
            min_slope=np.hstack(
                [minus_derivative, ONE * np.where(kinks > kinks[0], min_slope, 0.0)]
            ),
            max_slope=np.hstack(
                [minus_derivative, ONE * np.where(kinks < kinks[-1], max_slope, 0.0)]
            ),
            min_fees=unknown,
            max_fees=unknown,
        )

    def _where_slope_fits(self, cells: Cells) -> Cells:
        """The parts of the cells in which some W ≥ 0 in its range fits within the routes' caps."""
        rounding = self._rounding / self.allocation.arcs.end[-1]
        cells = cells.where(cells.min_slope, rounding)
        cells = cells.where(cells.max_slope - cells.min_slope, rounding)
        return cells.where(
            ONE * self.allocation.cap_sums[cells.first_open] - cells.min_slope, rounding
        )

    def _lower_limit(self, cells: Cells, near: Array | float) -> Array:
        """A lower limit on T(p), from Π ≤ K(a). It is met by filling the lowest choke rates."""
        a = self._bottom_rate(cells, near, 0.0)
        lowest: Array = self.allocation.gross[:, cells.arc] - self._max_break_even(cells, a)
        return lowest

    def _upper_limit(self, cells: Cells, near: Array | float) -> Array:
        """The upper limit T(p) ≤ W·(b − p) + T(b), met by filling the highest choke rates."""
        slope = evaluate(cells.max_slope, np.clip(near, cells.start, cells.end))
        b = np.maximum(self._top_rate(slope), cells.end)
        highest: Array = _times_distance(cells.max_slope, b) + ONE * self._fees_at_caps(b)
        return highest

    def _incentive_cut(
        self, cells: Cells, near: float, deviation: float, top_slope: float
    ) -> Array:
        """The upper limit on T(p) that deters a deviation to a higher fare rate.

        Cells to which the chord does not apply keep the limit that they have.
        """
        a, b = (
            self._bottom_rate(cells, near, top_slope),
            np.maximum(self._top_rate(top_slope), deviation),
        )
        extrapolation = np.divide(b - a, deviation - a, out=np.zeros_like(a), where=a < deviation)
        at_a = self._max_break_even(cells, a)
        at_b = at_a + extrapolation * (
            ONE * (self.allocation.gross_at(deviation) - self._rounding) - at_a
        )
        profit = at_b - ONE * self._fees_at_caps(b)
        return np.where(a < deviation, self.allocation.gross[:, cells.arc] - profit, cells.max_fees)

    def _feasibility_cut(self, cells: Cells, near: float, deviation: float) -> Cells:
        """The parts of the cells in which some fees can deter a deviation to this fare rate.

        At a kink above that rate, the least W is raised as far as it takes.
        """
        a = np.minimum(self._bottom_rate(cells, near, 0.0), deviation)
        slack = self._max_break_even(cells, a) - ONE * self.allocation.gross_at(deviation)
        kink_above = (cells.start == cells.end) & (cells.start > deviation)
        shortfall = np.maximum(0.0, -evaluate(slack, cells.start) - self._rounding)
        extra_slope = np.divide(
            shortfall, cells.start - deviation, out=np.zeros_like(shortfall), where=kink_above
        )
        cells = replace(cells, min_slope=cells.min_slope + ONE * extra_slope)
        cells = cells.where(np.where(kink_above, 0.0, slack), self._rounding)
        return self._where_slope_fits(cells) if extra_slope.any() else cells

    def _max_break_even(self, cells: Cells, rate: Array) -> Array:
        """An upper limit on K(rate): G(p) − W·(rate − p), plus what routes between add at most."""
        allocation = self.allocation
        stop = np.searchsorted(allocation.arcs.choke, rate)
        slope, moment = (
            sums[cells.first_open] - sums[stop]
            for sums in (allocation.cap_sums, allocation.cap_moments)
        )
        line = allocation.gross[:, cells.arc] - _times_distance(cells.min_slope, rate)
        curve: Array = line + ONE * (rate * slope - moment)
        return curve

    def _fees_at_caps(self, rate: Array) -> Array:
        """The value of T at each given fare rate, with every route's fee slope at its cap."""
        allocation = self.allocation
        first = np.searchsorted(allocation.arcs.choke, rate, side="right")
        fees: Array = allocation.cap_moments[first] - rate * allocation.cap_sums[first]
        return fees

    def _bottom_rate(self, cells: Cells, near: Array | float, top_slope: float) -> Array:
        """By cell, the choke rate a that W − `top_slope` reaches when filled from the lowest up."""
        choke, cap_sums = self.allocation.arcs.choke, self.allocation.cap_sums
        slope = evaluate(cells.min_slope, np.clip(near, cells.start, cells.end)) - top_slope
        route = np.searchsorted(-cap_sums, slope - cap_sums[cells.first_open]) - 1
        route = np.minimum(np.maximum(route, cells.first_open), len(choke) - 1)
        return np.where(slope > 0, choke[route], cells.end)

    def _top_rate(self, slope: Array | float) -> Array:
        """The choke rate b that a slope reaches when filled from the highest down, or 0 if none."""
        unfilled = np.searchsorted(-self.allocation.cap_sums[:-1], -slope, side="right")
        return np.where(unfilled > 0, self.allocation.arcs.choke[unfilled - 1], 0.0)


def _times_distance(slope: Array, rate: Array) -> Array:
    """The polynomial of slope × (rate − p), for a slope that is affine in p."""
    return np.array([slope[0] * rate, slope[1] * rate - slope[0], -slope[1]])
