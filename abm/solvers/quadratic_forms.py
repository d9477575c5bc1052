"""The single-level reformulation for linear demand and a fare per route.

The airlines' first-order condition gives the fees that induce the flights f: v = m − D·f − μL, in
the notation of `Market`. Substituting it for v makes every measure a quadratic in the flights:

    linear·f + square·(fᵀRf) + rent·μF + constant

μF is the scarcity rent of the fleet: the shadow price of a block hour times the hours available.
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
    """The coefficients of the measures as quadratics in the flights, with one row per measure.

    Attributes:
        linear: The coefficients of f, of shape (measures, routes).
        square: Those of fᵀRf, of shape (measures, 1), or (measures, routes) if routes differ in tax
            or competitors. A measure is concave where this is negative.
        rent: Those of μF, of shape (measures,).
        constant: The values when nobody flies, of shape (measures,).
    """

    linear: Array  # (measures, routes)
    square: Array  # (measures, 1) or (measures, routes)
    rent: Array
    constant: Array

    @classmethod
    def of(
        cls, market: Market, measures: Callable[[Totals], list[Any]], routes: Any = slice(None)
    ) -> "Forms":
        """Work out the coefficients, for all routes or for the slice `routes`.

        `measures` maps `Totals` to a list of measures, and must be linear in the totals.
        """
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
        """Like `of` for all routes, but a block at a time on large networks, which is faster."""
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
        """A copy with one more row, for the affine function linear·f + constant."""
        return Forms(
            np.vstack([self.linear, linear]),
            np.vstack([self.square, np.zeros(self.square.shape[1])]),
            np.append(self.rent, 0.0),
            np.append(self.constant, constant),
        )
