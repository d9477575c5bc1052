"""Control values on a triangle of rates z, under a mean fare rate p.

The airlines are in one of a few states: at the top of an arc, where p is linear in z, or at a kink,
where it is constant. Each state is a local optimum for them on a polygon of rates, and there every
measure is a quadratic in z. The polygons overlap, so each state gets its own triangles, with more
floors: it must pay the airlines as well as the fare rates that they choose at the three corners.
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
    """State 2j + 1 is the top of arc j, and states 2j and 2j + 2 are the kinks at its ends."""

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
        # The top of each arc, ignoring its ends, is at p = offset + slope·z.
        self.offset = -self.gross[1] / (2 * self.gross[2])
        self.slope = self.units[1] / (2 * self.gross[2, :, None])
        self.kinks = np.append(arcs.start[0], arcs.end)
        per_passenger = tariff.units / market.airlines.load[:, None]
        self.metric = (per_passenger.T * market.lines.slope) @ per_passenger

    def whole(self) -> Triangles:
        """Each state's polygon, up to the rates that close every route that pays them."""
        arcs, slope = self.arcs, self.slope
        to_end = (arcs.end - self.offset)[:, None]
        closing = np.divide(to_end, slope, out=np.zeros_like(slope), where=slope > 0)
        allowed = allowed_rates(self.market.tariff, closing.max(axis=0, initial=0.0))

        def top(polygon: Array, arc: int) -> Array:
            fare_rates: Array = self.offset[arc] + polygon @ slope[arc]
            return fare_rates

        polygons, rising = [], allowed  # where profit still rises at the end of the arc before
        for arc, (start, end) in enumerate(zip(arcs.start, arcs.end, strict=True)):
            polygons.append(clipped(rising, start - top(rising, arc)))
            above = clipped(allowed, top(allowed, arc) - start)
            polygons.append(clipped(above, end - top(above, arc)))
            rising = clipped(allowed, top(allowed, arc) - end * (1 - 1e-14))
        return Triangles.covering([*polygons, rising])

    def controls(self, triangles: Triangles) -> tuple[Array, Array]:
        """The control values, and each edge's squared length in fees."""
        corners, state = triangles.corners, triangles.state[:, None]
        rates = np.hstack([corners, (corners + corners[:, NEXT]) / 2])
        arc = np.maximum(state - 1, 0) // 2
        top = self.offset[arc] + (self.slope[arc] * rates).sum(axis=2)
        fare_rate = np.where(state % 2, top, self.kinks[state // 2])

        fees = (evaluate(self.units[:, arc], fare_rate[..., None]) * rates).sum(axis=2)
        own = evaluate(self.at_zero[:, arc], fare_rate[..., None]) + fees[..., None] * self.per_fee
        profit = evaluate(self.gross[:, arc], fare_rate) - fees
        lead = (profit[..., None] - self._rival_profits(corners, rates)) / self.market.money_scale
        values = np.dstack([own, lead]).transpose(2, 0, 1)
        values[..., 3:] = 2 * values[..., 3:] - (values[..., :3] + values[..., NEXT]) / 2
        edges = corners[:, NEXT] - corners
        return values, (edges @ self.metric * edges).sum(axis=2)

    def _rival_profits(self, corners: Array, rates: Array) -> Array:
        """What the plan chosen at each corner earns at each of the rates: (triangles, 6, 3)."""
        tops = np.clip(self.offset + corners @ self.slope.T, self.arcs.start, self.arcs.end)
        gross, units = evaluate(self.gross, tops), evaluate(self.units, tops[..., None])
        best = (gross - (units * corners[:, :, None]).sum(axis=3)).argmax(axis=2)
        chosen = (*np.indices(best.shape), best)
        profits: Array = gross[chosen][:, None] - rates @ units[chosen].transpose(0, 2, 1)
        return profits
