"""The measures as functions of a rate z, for demand of any curvature.

A market here is one demand curve: a route, or one segment of a route. While it is open, its Cournot
fare and its consumer surplus per passenger are affine in z. So every measure is a constant plus Σ
q(z)·(A + B·z) over the markets, where q is the passengers and A + B·z is what each of them adds.
"""

from typing import NamedTuple

import numpy as np

from abm.economics.accounts import Totals
from abm.economics.cournot import cournot_position
from abm.economics.goal import Goal
from abm.economics.market import Market
from network.arrays import Array


class Affine(NamedTuple):
    """The terms of constant + Σ q(z)·(A + B·z), for every measure.

    Attributes:
        y_at_zero: Each market's position y on its `CurvedDemand` at z = 0, in the curves' shape.
        y_decline: How far y falls per unit of z, in the same shape.
        constant: The measures when nobody flies, of shape (measures,).
        per_passenger: A and B, of shape (2, measures) followed by the curves' shape.
    """

    y_at_zero: Array
    y_decline: Array
    constant: Array
    per_passenger: Array


def affine(market: Market, goal: Goal, units_per_flight: Array | float) -> Affine:
    """Expand the goal's measures in z, where a flight pays z × `units_per_flight`."""
    curves, tariff, load = market.demand.as_curves, market.tariff, market.airlines.load
    units = units_per_flight / load
    at_no_cost, per_cost = cournot_position(market)
    y_at_zero = at_no_cost - per_cost * (market.cost_before_fees + tariff.base) / load
    y_decline = per_cost * units
    fares, pass_through = curves.fare_at(y_at_zero), curves.fare * y_decline / curves.elasticity
    at_zero = Totals(
        passengers=np.ones(fares.shape),
        sales=fares,
        tax=market.taxes.on(fares, 1.0),
        fees=tariff.base / load,
        flying_cost=market.airlines.flight_cost / load,
        service_cost=market.providers.cost_per_flight / load,
        consumer_surplus=curves.mean_surplus(y_at_zero),
    )
    per_rate = Totals(
        passengers=np.zeros(fares.shape),
        sales=pass_through,
        tax=market.taxes.ticket * pass_through,
        fees=units,
        consumer_surplus=-pass_through * (curves.curvature / (1 + curves.curvature)),
    )
    per_passenger = np.array([goal.scaled(market, totals) for totals in (at_zero, per_rate)])
    return Affine(
        y_at_zero, y_decline, np.array(goal.scaled(market, Totals(one=1.0))), per_passenger
    )
