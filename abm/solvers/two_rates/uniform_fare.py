"""The measures as quadratics on a triangle of rates z, when every fare is block hours × p.

This is multiparametric programming. The airlines' best fare rate p is in one of several regimes: at
the stationary point of an arc (see `ProfitArcs`), where it is affine in z, or at a kink between
arcs, where it is constant. Each regime is a local optimum on a polygon of rates, its critical
region, and there every measure is a quadratic in z.

Profit is not concave, so the polygons overlap. Each regime therefore gets its own triangles, with
three incentive constraints besides the floors: it must pay the airlines as well as each of the fare
rates that they choose at the vertices.
"""

import numpy as np

from abm.economics.accounts import Totals
from abm.economics.goal import Goal
from abm.economics.market import Market
from abm.economics.quadratics import evaluate
from abm.economics.uniform_fare import profit_arcs
from abm.solvers.two_rates.triangles import NEXT, Triangles, allowed_rates, clipped, measures
from network.arrays import Array


class UniformFare:
    """The relaxation that `bound_two_rates` uses under a uniform fare.

    Regime 2j + 1 is the stationary point of arc j, and 2j and 2j + 2 are the kinks at its ends.
    """

    def __init__(self, market: Market, goal: Goal) -> None:
        tariff, arcs = market.tariff, profit_arcs(market)
        assert tariff.units is not None
        self.market, self.arcs = market, arcs
        # Polynomials in p have shape (3, arcs), with a last axis for each rate or measure.
        self.gross = arcs.profit(tariff.base)
        self.units = np.stack([arcs.per_flight(column) for column in tariff.units.T], axis=2)
        totals = arcs.totals()._replace(fees=arcs.per_flight(tariff.base))
        self.at_zero = np.stack(measures(market, goal, totals), axis=2)
        self.per_fee = np.array(measures(market, goal, Totals(fees=1.0)))
        # The stationary point of each arc, ignoring its ends, is at p = offset + slope·z.
        self.offset = -self.gross[1] / (2 * self.gross[2])
        self.slope = self.units[1] / (2 * self.gross[2, :, None])
        self.kinks = np.append(arcs.start[0], arcs.end)
        per_passenger = tariff.units / market.airlines.load[:, None]
        self.metric = (per_passenger.T * market.lines.slope) @ per_passenger

    def whole(self) -> Triangles:
        """The root triangles, which cover each regime's critical region.

        Each rate runs up to where every route that pays it closes.
        """
        arcs, slope = self.arcs, self.slope
        to_end = (arcs.end - self.offset)[:, None]
        closing = np.divide(to_end, slope, out=np.zeros_like(slope), where=slope > 0)
        allowed = allowed_rates(self.market.tariff, closing.max(axis=0, initial=0.0))

        def stationary(polygon: Array, arc: int) -> Array:
            fare_rates: Array = self.offset[arc] + polygon @ slope[arc]
            return fare_rates

        polygons, rising = [], allowed  # where profit still rises at the end of the arc before
        for arc, (start, end) in enumerate(zip(arcs.start, arcs.end, strict=True)):
            polygons.append(clipped(rising, start - stationary(rising, arc)))
            above = clipped(allowed, stationary(allowed, arc) - start)
            polygons.append(clipped(above, end - stationary(above, arc)))
            rising = clipped(allowed, stationary(allowed, arc) - end * (1 - 1e-14))
        return Triangles.covering([*polygons, rising])

    def controls(self, triangles: Triangles) -> tuple[Array, Array]:
        """The control values, and the edges' squared lengths in fees, of shape (triangles, 3).

        The control values have shape (measures + 3, triangles, 6), with incentive constraints last.
        """
        vertices, regime = triangles.vertices, triangles.regime[:, None]
        rates = np.hstack([vertices, (vertices + vertices[:, NEXT]) / 2])
        arc = np.maximum(regime - 1, 0) // 2
        stationary = self.offset[arc] + (self.slope[arc] * rates).sum(axis=2)
        fare_rate = np.where(regime % 2, stationary, self.kinks[regime // 2])

        fees = (evaluate(self.units[:, arc], fare_rate[..., None]) * rates).sum(axis=2)
        own = evaluate(self.at_zero[:, arc], fare_rate[..., None]) + fees[..., None] * self.per_fee
        profit = evaluate(self.gross[:, arc], fare_rate) - fees
        incentive_slack = (
            profit[..., None] - self._deviation_profits(vertices, rates)
        ) / self.market.money_scale
        values = np.dstack([own, incentive_slack]).transpose(2, 0, 1)
        values[..., 3:] = 2 * values[..., 3:] - (values[..., :3] + values[..., NEXT]) / 2
        edges = vertices[:, NEXT] - vertices
        return values, (edges @ self.metric * edges).sum(axis=2)

    def _deviation_profits(self, vertices: Array, rates: Array) -> Array:
        """The profit at each of six `rates` from keeping the fare rate that is best at each vertex.

        The result has shape (triangles, 6, 3).
        """
        best_by_arc = np.clip(self.offset + vertices @ self.slope.T, self.arcs.start, self.arcs.end)
        gross, units = (
            evaluate(self.gross, best_by_arc),
            evaluate(self.units, best_by_arc[..., None]),
        )
        best = (gross - (units * vertices[:, :, None]).sum(axis=3)).argmax(axis=2)
        chosen = (*np.indices(best.shape), best)
        profits: Array = gross[chosen][:, None] - rates @ units[chosen].transpose(0, 2, 1)
        return profits
