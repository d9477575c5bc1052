"""With fares set per route, every measure is a quadratic in the flights.

The airlines' first-order condition gives the fees, v = m − D·f − μL. So each measure equals
linear·f + square·(fᵀRf) + rent·μF + constant, where μF is the value of a full fleet.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from abm.economics.accounts import Totals
from abm.economics.market import Market
from network.arrays import Array

BLOCK = 8192  # routes to work on at a time, so that the work stays in the processor's cache


@dataclass(frozen=True, eq=False)
class Forms:
    """One row per measure. `square` has a single column unless routes differ in tax or rivals."""

    linear: Array  # (measures, routes)
    square: Array  # (measures, 1) or (measures, routes)
    rent: Array
    constant: Array

    @classmethod
    def of(
        cls, market: Market, measures: Callable[[Totals], list[Any]], routes: Any = slice(None)
    ) -> "Forms":
        """Expand measures that are linear in the totals, over some or all of the routes."""
        taxes, airlines = market.taxes, market.airlines
        given = taxes.ticket, taxes.per_passenger, market.net_of_tax_share, airlines.competitors
        tax, per_passenger, net, competitors = (
            amount[routes] if isinstance(amount, np.ndarray) else amount for amount in given
        )
        sales, load = market.revenue_intercept[routes], airlines.load[routes]
        linear = Totals(
            passengers=load,
            sales=sales,
            tax=tax * sales + per_passenger * load if np.any(per_passenger) else tax * sales,
            fees=market.closing_fee[routes],
            flying_cost=airlines.flight_cost[routes],
            service_cost=market.providers.cost_per_flight[routes],
        )
        markup = net * (1 + 1 / competitors)
        square = Totals(sales=-1.0, tax=-tax, fees=-markup, consumer_surplus=0.5)
        squares = np.array(np.broadcast_arrays(*measures(square)))
        return cls(
            np.array(measures(linear)),
            squares.reshape(len(squares), -1),
            np.array(measures(Totals(fees=-1.0))),
            np.array(measures(Totals(one=1.0))),
        )

    @classmethod
    def whole(cls, market: Market, measures: Callable[[Totals], list[Any]]) -> "Forms":
        """The same over all routes, a block at a time if all have the same square."""
        if (
            market.size <= BLOCK
            or np.ndim(market.taxes.ticket)
            or np.ndim(market.airlines.competitors)
        ):
            return cls.of(market, measures)
        first = cls.of(market, measures, slice(1))
        linear = np.empty((len(first.constant), market.size))
        for start in range(0, market.size, BLOCK):
            part = slice(start, start + BLOCK)
            linear[:, part] = cls.of(market, measures, part).linear
        return replace(first, linear=linear)

    def with_row(self, linear: Array, constant: float) -> "Forms":
        """These forms and one more that is linear in the flights."""
        return Forms(
            np.vstack([self.linear, linear]),
            np.vstack([self.square, np.zeros(self.square.shape[1])]),
            np.append(self.rent, 0.0),
            np.append(self.constant, constant),
        )
