"""Quadratic overestimators of the measures on a triangle of rates, with a fare per route.

Let f̂ be the linear interpolation of the flights at the vertices. With f̂ for the flights, every
measure is a quadratic on the triangle, and f̂ is exact unless a route closes or the fleet fills
within it.

Otherwise the interpolation error can be bounded. The true flights f maximise a concave quadratic
with curvature D over a convex set, so the response to the fees v is strongly monotone: any two
responses have e = −Δf·Δv − ΔfᵀDΔf ≥ 0. Averaging that between a point and the three vertices gives
(f − f̂)ᵀD(f − f̂) ≤ e/3, for the largest e along an edge. Each measure is raised by the most that
such an error can add to it.
"""

import numpy as np

from abm.economics.accounts import Totals
from abm.economics.cournot import cournot_flights, sales_eroded
from abm.economics.goal import Goal
from abm.economics.market import Market
from abm.solvers.quadratic_forms import Forms
from abm.solvers.two_rates.triangles import NEXT, Triangles, allowed_rates, measures
from network.arrays import Array

# The two vertices of each control value: a vertex with itself, and then the ends of each edge.
FIRST, SECOND = [0, 1, 2, 0, 1, 2], [0, 1, 2, *NEXT]


class RouteFares:
    """The relaxation that `bound_two_rates` uses when each route has its own fare.

    Arrays run over (measures, triangles, vertices, routes), or over some of those in that order.
    """

    def __init__(self, market: Market, goal: Goal) -> None:
        assert market.tariff.units is not None
        self.market, self.units = market, market.tariff.units
        self.before_fees = Forms.of(market, lambda t: measures(market, goal, t._replace(fees=0.0)))
        self.per_fee = np.array(measures(market, goal, Totals(fees=1.0)))
        self.responses: dict[bytes, tuple[Array, float]] = {}
        foc_slope, revenue_curvature = market.foc_slope, market.revenue_curvature
        self.inverse = np.linalg.inv(foc_slope) if foc_slope.ndim == 2 else None
        if self.inverse is not None:
            foc_slope, revenue_curvature = foc_slope.diagonal(), revenue_curvature.diagonal()
        self.own_foc_slope, self.markup = foc_slope, foc_slope / revenue_curvature  # D = markup × R

    def whole(self) -> Triangles:
        """The root triangles. They cover each rate up to where every route that pays it closes."""
        market, units = self.market, self.units
        margin = (market.closing_fee - market.tariff.base)[:, None]
        closing = np.divide(margin, units, out=np.zeros_like(units), where=units > 0)
        return Triangles.covering([allowed_rates(market.tariff, closing.max(axis=0, initial=0.0))])

    def controls(self, triangles: Triangles) -> tuple[Array, Array]:
        """The control values, of shape (measures, triangles, 6), and the edges' squared lengths.

        The lengths, of shape (triangles, 3), are measured in the fees of the routes that are flown.
        """
        forms, fees = self.before_fees, self.market.tariff.base + triangles.vertices @ self.units.T
        responses = [self._response(rates) for rates in triangles.vertices.reshape(-1, 2)]
        flights = np.array([flights for flights, _ in responses]).reshape(fees.shape)
        fleet_full = np.array([price > 0 for _, price in responses]).reshape(-1, 3)

        # Each measure is constant + Σ average × flights, and the average is linear on the triangle.
        price_effect = forms.square[:, None, None] * sales_eroded(self.market, flights)
        average = (
            forms.linear[:, None, None] + price_effect + self.per_fee[:, None, None, None] * fees
        )
        products = average @ flights.transpose(0, 2, 1)
        values = (products[..., FIRST, SECOND] + products[..., SECOND, FIRST]) / 2
        error_bound = self._error_bound(fees, flights, fleet_full, average + price_effect)
        metric = (flights > 0).any(axis=1, keepdims=True) / self.own_foc_slope
        lengths = (metric * (fees[:, NEXT] - fees) ** 2).sum(axis=2)
        return values + (forms.constant[:, None] + error_bound)[..., None], lengths

    def _response(self, rates: Array) -> tuple[Array, float]:
        """The airlines' flights and μ at a vertex, cached since neighbouring triangles share it."""
        key = rates.tobytes()
        if key not in self.responses:
            self.responses[key] = cournot_flights(self.market, self.market.tariff.fees(rates))
        return self.responses[key]

    def _error_bound(
        self, fees: Array, flights: Array, fleet_full: Array, gradient: Array
    ) -> Array:
        """The most that the error in f̂ can add to each measure, of shape (measures, triangles).

        By Cauchy–Schwarz, the first-order part is at most the product of the gradient's norm in D⁻¹
        and the error's norm in D. A convex measure also has a second-order part.
        """
        # Only a route that closes can be in error, unless the fleet or cross effects pass it on.
        inexact = _differ(flights > 0)
        coupled = fleet_full.any(axis=1) | (self.inverse is not None)
        inexact[coupled & (inexact.any(axis=1) | _differ(fleet_full))] = True
        gradient = gradient * inexact[:, None]

        more_flights = (flights[:, NEXT] - flights) * inexact[:, None]
        residual = fees - fees[:, NEXT] - self.markup * sales_eroded(self.market, more_flights)
        error = np.maximum(0.0, (more_flights * residual).sum(axis=2).max(axis=1)) / 3
        scaled_gradient = (
            gradient / self.own_foc_slope if self.inverse is None else gradient @ self.inverse
        )
        squared_norm = np.maximum(0.0, (gradient * scaled_gradient).sum(axis=3).max(axis=2))
        curvature = np.maximum(0.0, self.before_fees.square / self.markup).max(axis=1)
        error_bound: Array = np.sqrt(squared_norm * error) + np.outer(curvature, error)
        return error_bound


def _differ(flags: Array) -> Array:
    """Whether a flag is set at some of a triangle's vertices, but not at all of them."""
    return np.asarray(flags.any(axis=1) & ~flags.all(axis=1))
