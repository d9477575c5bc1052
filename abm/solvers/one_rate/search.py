"""Choose the method for a single rate, by the kind of demand, the fares and the fleet."""

import numpy as np

from abm.economics.accounts import Totals
from abm.economics.cournot import cournot_flights
from abm.economics.goal import Goal
from abm.economics.market import Market
from abm.solvers.incumbent import Incumbent
from abm.solvers.one_rate.closures import Closures
from abm.solvers.one_rate.coupled_routes import traced_pieces
from abm.solvers.one_rate.independent_routes import solve_independent_routes
from abm.solvers.one_rate.uniform_fare import uniform_fare_pieces
from abm.solvers.piecewise_quadratic import Pieces, best_point
from network.arrays import Array


def solve_one_rate(market: Market, goal: Goal) -> Incumbent:
    """Find the best rate and a bound. With linear demand the search is exact, so the two agree."""
    if not market.is_linear:
        return solve_independent_routes(market, goal)
    best, cuts = best_point(_pieces(market, goal))
    incumbent = Incumbent(market, goal, bound=best.value, cuts=cuts)
    if best.value > -np.inf:
        incumbent.evaluate(np.array([best.point]))
    return incumbent


def _pieces(market: Market, goal: Goal) -> Pieces:
    """The measures and the total fees as piecewise quadratics in the rate, for linear demand.

    Without cross effects a higher rate means fewer flights, so the fleet can be full only at the
    lowest rates. Those are traced, and the rest are found by sorting.
    """

    def measures(totals: Totals) -> list[Array]:
        return [*goal.scaled(market, totals), totals.fees]

    tariff = market.tariff
    assert tariff.units is not None
    cap = float(tariff.ceiling[0])
    if market.airlines.fares == "mean_rate":
        return uniform_fare_pieces(market, measures, cap)

    units = tariff.units[:, 0]
    closing = np.divide(
        market.closing_fee - tariff.base, units, out=np.zeros(market.size), where=units > 0
    )
    end = min(cap, max(0.0, float(closing.max())))
    if market.lines.matrix is not None:
        return traced_pieces(market, measures, end)
    if (
        market.airlines.fleet_hours == np.inf
        or not cournot_flights(market, tariff.fees(np.zeros(1)))[1]
    ):
        return Closures(market, measures).pieces(0.0, end)
    full = traced_pieces(market, measures, end)
    if full.end[-1] >= end:
        return full
    return Pieces.joined([full, Closures(market, measures).pieces(float(full.end[-1]), end)])
