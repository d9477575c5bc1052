"""The subproblem: fees by route that make the airlines choose a given fare rate p.

The variables are the fee slopes y of the package's docstring. Among all y with the same sum and the
same total fees T(p), those pushed out to the lowest and highest choke rates give the airlines the
least gain from deviating to a higher fare rate. Closed routes take the largest y that they can,
which deters a deviation to a lower one.

So the linear programme reduces to two numbers: the `total` slope on open routes, and the part of
it, `top_slope`, on those with the highest choke rates. Routes are filled greedily from both ends,
as in a continuous knapsack. Constraint generation finds each number: take the airlines' most
profitable deviation, adjust the number until that no longer pays, and repeat.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from abm.economics.market import Market
from abm.economics.quadratics import evaluate, suffix_sums
from abm.economics.uniform_fare import IndependentArcs
from network.arrays import Array

GAIN_TOLERANCE = 5e-14  # a gain below this share of the money scale is rounding error
MAX_CUTS = 40  # each cut is a step of Newton's method, so a handful is the rule


class FareRateTarget(NamedTuple):
    """A fare rate to induce, with the range of total fee slope that makes it a local optimum.

    The range is one point, except at a kink of the airlines' profit. Routes before `first_open`, in
    the order of rising choke rate, are closed.
    """

    fare_rate: float
    first_open: int
    min_slope: float
    max_slope: float


class Allocation(NamedTuple):
    """A solution of the subproblem.

    Attributes:
        fees: The fee per flight on each route, in the market's order.
        top_slope: The total fee slope that was filled in from the highest choke rate down.
        deviations: The fare rates whose incentive constraints bind or cannot be met.
    """

    fees: Array
    top_slope: float
    deviations: list[float]


@dataclass(frozen=True, eq=False)
class FeeAllocation:
    """Solves the subproblem for one market. Arrays by route are in order of rising choke rate."""

    market: Market

    @cached_property
    def arcs(self) -> IndependentArcs:
        """The intervals of p on which the airlines' profit is one quadratic."""
        return IndependentArcs(self.market)

    @cached_property
    def gross(self) -> Array:
        """G, the airlines' profit before fees, as polynomials in p of shape (3, arcs)."""
        return self.arcs.profit(0.0)

    @cached_property
    def slope_caps(self) -> Array:
        """Each route's largest fee slope: that of its fee cap, or G's steepest fall if less."""
        arcs = self.arcs
        steepest = max(0.0, float(np.max(-self.gross[1] - 2 * self.gross[2] * arcs.end)))
        slope_caps: Array = np.minimum(
            self.market.tariff.ceiling[arcs.order] * arcs.flight_slope, steepest
        )
        return slope_caps

    @cached_property
    def cap_sums(self) -> Array:
        """The sum of the slope caps from each route to the last, with a final zero."""
        return np.append(suffix_sums(self.slope_caps), 0.0)

    @cached_property
    def cap_moments(self) -> Array:
        """The same sums of slope cap × choke rate."""
        return np.append(suffix_sums(self.slope_caps * self.arcs.choke), 0.0)

    def gross_at(self, fare_rate: float) -> float:
        """G at one fare rate."""
        arc = np.searchsorted(self.arcs.end[:-1], fare_rate)
        return float(evaluate(self.gross[:, arc], fare_rate))

    def fees_for(self, target: FareRateTarget, total_fees: float) -> Allocation:
        """Fees that induce the target fare rate, with a total as near to `total_fees` as possible.

        If no fees induce it, `deviations` includes a fare rate that the airlines would prefer.
        """
        total, down = self._min_total_slope(target)
        top_slope = self._max_top_slope(target, total, np.inf, total_fees)
        # The tolerance keeps a deviation that only breaks even from lowering the top slope.
        gross, up = (
            self.gross_at(target.fare_rate) + GAIN_TOLERANCE / 2 * self.market.money_scale,
            [],
        )
        for _ in range(MAX_CUTS):
            slopes = self._slopes(target, total, top_slope)
            rate, gain = self._best_deviation(target, slopes, target.fare_rate, np.inf)
            if not gain:
                break
            up = [rate]
            lower = self._max_top_slope(target, total, rate, gross - self.gross_at(rate))
            if lower >= top_slope:
                break
            top_slope = lower
        fees = np.empty_like(slopes)
        fees[self.arcs.order] = slopes / self.arcs.flight_slope
        return Allocation(fees, top_slope, down + up)

    def _min_total_slope(self, target: FareRateTarget) -> tuple[float, list[float]]:
        """The least total slope that deters deviations to lower rates, and the last one, if any."""
        total, down = max(0.0, target.min_slope), []
        for _ in range(MAX_CUTS):
            slopes = self._slopes(target, total, 0.0)
            rate, gain = self._best_deviation(target, slopes, 0.0, target.fare_rate)
            if not gain:
                break
            down = [rate]
            if total >= target.max_slope:
                break
            total = min(target.max_slope, total + gain / (target.fare_rate - rate))
        return total, down

    def _slopes(self, target: FareRateTarget, total: float, top_slope: float) -> Array:
        """The fee slopes by route, with closed routes at their caps.

        Open routes are filled with `top_slope` from the highest choke rate down, and with the rest
        of `total` from the lowest up.
        """
        slopes, slope_caps = self.slope_caps.copy(), self.slope_caps[target.first_open :]
        from_top = np.maximum(0.0, top_slope - self.cap_sums[target.first_open + 1 :])
        # A remainder that is only rounding error must not become a fee.
        rest = total - top_slope if total - top_slope > GAIN_TOLERANCE * total else 0.0
        from_bottom = np.maximum(0.0, rest - (np.cumsum(slope_caps) - slope_caps))
        slopes[target.first_open :] = np.minimum(from_top + from_bottom, slope_caps)
        return slopes

    def _best_deviation(
        self, target: FareRateTarget, slopes: Array, lowest: float, highest: float
    ) -> tuple[float, float]:
        """The separation oracle: the airlines' best fare rate from `lowest` to `highest`.

        Returns that rate and their gain over the target, which is zero if it is within tolerance.
        """
        arcs, fare_rate = self.arcs, target.fare_rate
        moment, slope = suffix_sums(np.array([slopes * arcs.choke, slopes]))[:, arcs.first_open]
        profit = np.array([self.gross[0] - moment, self.gross[1] + slope, self.gross[2]])
        start, end = np.maximum(arcs.start, lowest), np.minimum(arcs.end, highest)
        rates = np.clip(-profit[1] / (2 * profit[2]), start, end)
        earned = np.where(start < end, evaluate(profit, rates), -np.inf)
        paid = slopes[target.first_open :] @ (arcs.choke[target.first_open :] - fare_rate)
        rate, gain = rates[earned.argmax()], earned.max() - (self.gross_at(fare_rate) - paid)
        profitable = gain > GAIN_TOLERANCE * self.market.money_scale and rate != fare_rate
        return float(rate), float(gain) if profitable else 0.0

    def _max_top_slope(
        self, target: FareRateTarget, total: float, rate: float, saving: float
    ) -> float:
        """The largest top slope for which T(p) − T(`rate`) is at most `saving`.

        That difference is the fees that a deviation to `rate` saves. It is increasing and piecewise
        linear in the top slope, so interpolation inverts it.
        """
        caps = self.slope_caps[target.first_open :]
        saved = caps * (np.minimum(self.arcs.choke[target.first_open :], rate) - target.fare_rate)
        up, saved_up, down, saved_down = (
            np.append(0.0, np.cumsum(terms)) for terms in (caps, saved, caps[::-1], saved[::-1])
        )
        limit = max(0.0, min(target.max_slope, down[-1]))
        knots = np.unique(np.clip(np.concatenate([down, total - up]), 0.0, limit))
        savings = np.interp(knots, down, saved_down) + np.interp(total - knots, up, saved_up)
        return float(np.interp(saving, np.maximum.accumulate(savings), knots))
