"""The airlines' profit when every fare is block hours × one fare rate p [37–51].

A route closes once p passes its choke rate a/(bL). Between two neighbouring choke rates every
total is a quadratic in p, and each such stretch is called an arc.
"""

from dataclasses import dataclass

import numpy as np

from abm.economics.accounts import Totals
from abm.economics.market import Market
from abm.economics.quadratics import evaluate, suffix_sums
from network.arrays import Array


@dataclass(frozen=True, eq=False)
class Arcs:
    """The arcs in rising order of p. Polynomials have shape (3, arcs), constant first."""

    market: Market
    order: Array  # routes by rising choke rate
    choke: Array  # their choke rates, in that order
    steepness: Array  # their flights lost per unit of p, in that order
    first_open: Array  # per arc, the position in `order` from which routes are open
    start: Array
    end: Array

    @classmethod
    def of(cls, market: Market) -> "Arcs":
        """Sort the routes, and leave out the fare rates at which the fleet is too small."""
        hours = market.block_hours
        choke = market.demand.choke / hours
        order = np.argsort(choke, kind="stable")
        choke, steepness = choke[order], (market.demand.slope * hours / market.load)[order]
        hours_lost = hours[order] * steepness
        lowest = (suffix_sums(hours_lost * choke) - market.fleet_hours) / suffix_sums(hours_lost)
        start = np.maximum(np.append(0.0, choke[:-1]), lowest.max())
        first_open = np.flatnonzero(start < choke)
        if not first_open.size:
            first_open = np.array([market.size - 1])
        end = choke[first_open]
        return cls(
            market, order, choke, steepness, first_open, np.minimum(start[first_open], end), end
        )

    def per_flight(self, amount: Array | float) -> Array:
        """The polynomial of Σ amount × flights."""
        weight = np.broadcast_to(amount, self.order.shape)[self.order] * self.steepness
        sums = suffix_sums(np.array([weight * self.choke, -weight, np.zeros_like(weight)]))
        return sums[:, self.first_open]

    def share_of_sales(self, share: Array | float) -> Array:
        """The polynomial of Σ share × fare × passengers."""
        market = self.market
        return np.roll(self.per_flight(share * market.load * market.block_hours), 1, axis=0)

    def profit(self, fees: Array | float) -> Array:
        """The polynomial of what the airlines maximise."""
        market = self.market
        return self.share_of_sales(market.kept) - self.per_flight(market.flight_cost + fees)

    def totals(self) -> Totals:
        """The polynomials of the totals, with no fees."""
        market = self.market
        surplus = (market.load * market.block_hours)[self.order] * self.steepness / 2
        terms = np.array([surplus * self.choke**2, -2 * surplus * self.choke, surplus])
        return Totals(
            one=np.array([[1.0], [0.0], [0.0]]),
            passengers=self.per_flight(market.load),
            sales=self.share_of_sales(1.0),
            tax=self.share_of_sales(market.tax),
            fees=np.zeros((3, len(self.end))),
            flying_cost=self.per_flight(market.flight_cost),
            service_cost=self.per_flight(market.service_cost),
            consumer_surplus=suffix_sums(terms)[:, self.first_open],
        )

    def peaks(self, fees: Array) -> tuple[Array, Array, Array]:
        """The fare rates at which profit is locally highest, that profit, and μ at each."""
        profit = self.profit(fees)
        top = -profit[1] / (2 * profit[2])
        falls_after = np.append(top[1:] <= self.start[1:], True)
        is_peak = np.where(top >= self.end, falls_after, top > self.start)
        fleet_full = top[0] <= self.start[0]
        is_peak[0] |= fleet_full
        rate = np.clip(top, self.start, self.end)
        fleet_price = np.zeros_like(rate)
        if fleet_full:
            hours_freed = -self.per_flight(self.market.block_hours)[1, 0]
            fleet_price[0] = -2 * profit[2, 0] * (self.start[0] - top[0]) / hours_freed
        return rate[is_peak], evaluate(profit, rate)[is_peak], fleet_price[is_peak]

    def flights(self, fare_rate: float) -> Array:
        """Flights on each route at a fare rate, in the market's order."""
        flights = np.empty_like(self.choke)
        flights[self.order] = self.steepness * np.maximum(0.0, self.choke - fare_rate)
        return flights
