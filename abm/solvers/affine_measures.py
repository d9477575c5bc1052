"""While a market is open, its fare and its surplus per passenger are affine in a rate z.

So under curved demand every measure is a constant plus Σ q(z)·(A + B·z) over the markets.
"""

from typing import NamedTuple

import numpy as np

from abm.economics.accounts import Totals
from abm.economics.cournot import cournot_position
from abm.economics.goal import Goal
from abm.economics.market import Market
from network.arrays import Array


class Affine(NamedTuple):
    """Each market is at y = `start` − `fall`·z on its curve. `each` holds A and B by measure."""

    start: Array
    fall: Array
    constant: Array
    each: Array


def affine(market: Market, goal: Goal, units_per_flight: Array | float) -> Affine:
    """The goal's measures, where a flight pays the rate for this many units."""
    curves, tariff, load = market.demand.as_curves, market.tariff, market.airlines.load
    units = units_per_flight / load
    at_no_cost, per_cost = cournot_position(market)
    start = at_no_cost - per_cost * (market.cost_before_fees + tariff.base) / load
    fall = per_cost * units
    fares, rise = curves.fare_at(start), curves.fare * fall / curves.elasticity
    each_at_zero = Totals(
        passengers=np.ones(fares.shape),
        sales=fares,
        tax=market.taxes.on(fares, 1.0),
        fees=tariff.base / load,
        flying_cost=market.airlines.flight_cost / load,
        service_cost=market.providers.cost_per_flight / load,
        consumer_surplus=curves.mean_surplus(start),
    )
    each_per_rate = Totals(
        passengers=np.zeros(fares.shape),
        sales=rise,
        tax=market.taxes.ticket * rise,
        fees=units,
        consumer_surplus=-rise * (curves.curvature / (1 + curves.curvature)),
    )
    each = np.array([goal.scaled(market, totals) for totals in (each_at_zero, each_per_rate)])
    return Affine(start, fall, np.array(goal.scaled(market, Totals(one=1.0))), each)
