"""Control values on a triangle of rates, when each route has its own fare.

Let f̂ be the flights interpolated between the corners. With f̂ for the flights, every measure is a
quadratic on the triangle, and f̂ is exact unless a route closes or the fleet fills within it.

Otherwise the true flights f are still near. They maximise a concave quadratic with curvature D
over a convex set, so any two answers have e = −Δf·Δv − ΔfᵀDΔf ≥ 0. Averaging that between a point
and the three corners gives (f − f̂)ᵀD(f − f̂) ≤ e/3, for the largest e along an edge. Each measure
is raised by the most that such an error can add to it.
"""

import numpy as np

from abm.economics.accounts import Totals
from abm.economics.cournot import cournot_flights, sales_eroded
from abm.economics.goal import Goal
from abm.economics.market import Market
from abm.solvers.quadratic_forms import Forms
from abm.solvers.two_rates.triangles import NEXT, Triangles, allowed_rates, measures
from network.arrays import Array

# The two corners of each control value: a corner with itself, and then the ends of each edge.
FIRST, SECOND = [0, 1, 2, 0, 1, 2], [0, 1, 2, *NEXT]


class RouteFares:
    """Arrays run over (measures, triangles, corners, routes), or the last few of those."""

    def __init__(self, market: Market, goal: Goal) -> None:
        assert market.tariff.units is not None
        self.market, self.units = market, market.tariff.units
        self.before_fees = Forms.of(market, lambda t: measures(market, goal, t._replace(fees=0.0)))
        self.per_fee = np.array(measures(market, goal, Totals(fees=1.0)))
        self.answers: dict[bytes, tuple[Array, float]] = {}
        foc_slope, revenue_curvature = market.foc_slope, market.revenue_curvature
        self.inverse = np.linalg.inv(foc_slope) if foc_slope.ndim == 2 else None
        if self.inverse is not None:
            foc_slope, revenue_curvature = foc_slope.diagonal(), revenue_curvature.diagonal()
        self.own_foc_slope, self.markup = foc_slope, foc_slope / revenue_curvature  # D = markup × R

    def whole(self) -> Triangles:
        """All rates, up to those that close every route that pays them."""
        market, units = self.market, self.units
        margin = (market.closing_fee - market.tariff.base)[:, None]
        closing = np.divide(margin, units, out=np.zeros_like(units), where=units > 0)
        return Triangles.covering([allowed_rates(market.tariff, closing.max(axis=0, initial=0.0))])

    def controls(self, triangles: Triangles) -> tuple[Array, Array]:
        """The control values, and each edge's squared length in the fees of routes that fly."""
        forms, fees = self.before_fees, self.market.tariff.base + triangles.corners @ self.units.T
        answers = [self._answer(rates) for rates in triangles.corners.reshape(-1, 2)]
        flights = np.array([flights for flights, _ in answers]).reshape(fees.shape)
        fleet_full = np.array([price > 0 for _, price in answers]).reshape(-1, 3)

        # Each measure is constant + Σ average × flights, and the average is linear on the triangle.
        eroded = forms.square[:, None, None] * sales_eroded(self.market, flights)
        average = forms.linear[:, None, None] + eroded + self.per_fee[:, None, None, None] * fees
        crossed = average @ flights.transpose(0, 2, 1)
        values = (crossed[..., FIRST, SECOND] + crossed[..., SECOND, FIRST]) / 2
        padding = self._padding(fees, flights, fleet_full, average + eroded)
        weight = (flights > 0).any(axis=1, keepdims=True) / self.own_foc_slope
        lengths = (weight * (fees[:, NEXT] - fees) ** 2).sum(axis=2)
        return values + (forms.constant[:, None] + padding)[..., None], lengths

    def _answer(self, rates: Array) -> tuple[Array, float]:
        """The flights and μ at a corner, which neighbouring triangles share."""
        key = rates.tobytes()
        if key not in self.answers:
            self.answers[key] = cournot_flights(self.market, self.market.tariff.fees(rates))
        return self.answers[key]

    def _padding(self, fees: Array, flights: Array, fleet_full: Array, gradient: Array) -> Array:
        """The most that the error in f̂ can add to each measure on each triangle."""
        # Only a route that closes can be in error, unless the fleet or cross effects pass it on.
        unsure = _differ(flights > 0)
        coupled = fleet_full.any(axis=1) | (self.inverse is not None)
        unsure[coupled & (unsure.any(axis=1) | _differ(fleet_full))] = True
        gradient = gradient * unsure[:, None]

        more_flights = (flights[:, NEXT] - flights) * unsure[:, None]
        unexplained = fees - fees[:, NEXT] - self.markup * sales_eroded(self.market, more_flights)
        error = np.maximum(0.0, (more_flights * unexplained).sum(axis=2).max(axis=1)) / 3
        turned = gradient / self.own_foc_slope if self.inverse is None else gradient @ self.inverse
        steepest = np.maximum(0.0, (gradient * turned).sum(axis=3).max(axis=2))
        bend = np.maximum(0.0, self.before_fees.square / self.markup).max(axis=1)
        padding: Array = np.sqrt(steepest * error) + np.outer(bend, error)
        return padding


def _differ(flags: Array) -> Array:
    """Whether a flag is set at some of a triangle's corners, but not at all of them."""
    return np.asarray(flags.any(axis=1) & ~flags.all(axis=1))
