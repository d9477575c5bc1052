"""The airlines' best response under a uniform fare: block hours × one fare rate p [37–51].

A route closes once p passes its choke rate a/(bL). Between two neighbouring choke rates every
total is a quadratic in p, and each such stretch is called an arc.
"""

from abc import ABC, abstractmethod
from functools import lru_cache

import numpy as np

from abm.economics.accounts import Totals
from abm.economics.market import Market
from abm.economics.quadratics import evaluate, suffix_sums
from network.arrays import Array


class ProfitArcs(ABC):
    """The arcs in rising order of p. Polynomials have shape (3, arcs), constant first."""

    def __init__(self, market: Market, closures: Array) -> None:
        """Keep the stretches up to each closure, less those at which the fleet is too small."""
        self.market, self.first_open = market, np.arange(market.size)
        hours = self.per_flight(market.airlines.block_hours)
        fits_from = (hours[0] - market.airlines.fleet_hours) / -hours[1]
        lowest = fits_from[np.argmax(np.append(fits_from[:-1] <= closures[:-1], True))]
        start = np.maximum(np.append(0.0, closures[:-1]), lowest)
        # For each arc, how many routes have closed before it.
        self.first_open = (
            np.flatnonzero(start < closures) if (start < closures).any() else self.first_open[-1:]
        )
        self.end = closures[self.first_open]
        self.start = np.minimum(start[self.first_open], self.end)

    @abstractmethod
    def per_flight(self, amount: Array | float) -> Array:
        """The polynomial of Σ amount × flights."""

    @abstractmethod
    def consumer_surplus(self) -> Array:
        """Its polynomial."""

    @abstractmethod
    def flights(self, fare_rate: float) -> Array:
        """Flights on each route at a fare rate."""

    def share_of_sales(self, share: Array | float) -> Array:
        """The polynomial of Σ share × fare × passengers."""
        market = self.market
        return np.roll(
            self.per_flight(share * market.airlines.load * market.airlines.block_hours), 1, axis=0
        )

    def profit(self, fees: Array | float) -> Array:
        """The polynomial of what the airlines maximise."""
        market = self.market
        return self.share_of_sales(market.net_of_tax_share) - self.per_flight(
            market.cost_before_fees + fees
        )

    def totals(self) -> Totals:
        """The polynomials of the totals, with no fees."""
        market = self.market
        return Totals(
            one=np.array([[1.0], [0.0], [0.0]]),
            passengers=self.per_flight(market.airlines.load),
            sales=self.share_of_sales(1.0),
            tax=self.share_of_sales(market.taxes.ticket)
            + self.per_flight(market.taxes.per_passenger * market.airlines.load),
            fees=np.zeros((3, len(self.end))),
            flying_cost=self.per_flight(market.airlines.flight_cost),
            service_cost=self.per_flight(market.providers.cost_per_flight),
            consumer_surplus=self.consumer_surplus(),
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
            hours_freed = -self.per_flight(self.market.airlines.block_hours)[1, 0]
            fleet_price[0] = -2 * profit[2, 0] * (self.start[0] - top[0]) / hours_freed
        return rate[is_peak], evaluate(profit, rate)[is_peak], fleet_price[is_peak]


class IndependentArcs(ProfitArcs):
    """Independent routes, in `order` of rising choke rate, so that totals are running sums."""

    def __init__(self, market: Market) -> None:
        hours = market.airlines.block_hours
        self.order = np.argsort(market.lines.choke / hours, kind="stable")
        self.choke = (market.lines.choke / hours)[self.order]
        # The flights that each route loses per unit of p.
        self.steepness = (market.lines.slope * hours / market.airlines.load)[self.order]
        super().__init__(market, self.choke)

    def per_flight(self, amount: Array | float) -> Array:
        weight = (amount[self.order] if isinstance(amount, np.ndarray) else amount) * self.steepness
        sums = suffix_sums(np.array([weight * self.choke, -weight, 0 * weight]))
        return sums[:, self.first_open]

    def consumer_surplus(self) -> Array:
        half = (
            (self.market.airlines.load * self.market.airlines.block_hours)[self.order]
            * self.steepness
            / 2
        )
        terms = np.array([half * self.choke**2, -2 * half * self.choke, half])
        return suffix_sums(terms)[:, self.first_open]

    def flights(self, fare_rate: float) -> Array:
        flights = np.empty_like(self.choke)
        flights[self.order] = self.steepness * np.maximum(0.0, self.choke - fare_rate)
        return flights


class CrossEffectArcs(ProfitArcs):
    """Routes with cross effects. Once a route has closed, it sends no more people to the others.

    Its fare then counts as the one at which its demand is just zero, which is a step of Gaussian
    elimination on the demand system. Row j of `level` − p·`steepness` is the flights on arc j.
    """

    def __init__(self, market: Market) -> None:
        assert market.lines.matrix is not None
        matrix, size = market.lines.matrix.copy(), market.size
        lines = np.array([market.lines.intercept, matrix @ market.airlines.block_hours])
        self.level, self.steepness = np.zeros((2, size, size))
        closures, is_open = np.zeros(size), np.ones(size, dtype=bool)
        for arc in range(size):
            self.level[arc], self.steepness[arc] = lines * is_open / market.airlines.load
            chokes = np.divide(lines[0], lines[1], out=np.full(size, np.inf), where=is_open)
            route = chokes.argmin()
            closures[arc], is_open[route] = chokes[route], False
            passed_on = is_open * matrix[:, route] / matrix[route, route]
            lines = lines - np.outer(lines[:, route], passed_on)
            linked = np.flatnonzero(passed_on)
            matrix[linked] -= np.outer(passed_on[linked], matrix[route])
        super().__init__(market, np.maximum.accumulate(closures))

    def per_flight(self, amount: Array | float) -> Array:
        amounts = np.broadcast_to(amount, self.market.size)
        sums = np.array([self.level @ amounts, -self.steepness @ amounts, 0 * amounts])
        return sums[:, self.first_open]

    def consumer_surplus(self) -> Array:
        level, steepness = self.level[self.first_open], self.steepness[self.first_open]
        pairs = (level, level / 2), (level, -steepness), (steepness, steepness / 2)
        return np.array(
            [(left @ self.market.revenue_curvature * right).sum(axis=1) for left, right in pairs]
        )

    def flights(self, fare_rate: float) -> Array:
        arc = self.first_open[min(int(np.searchsorted(self.end, fare_rate)), len(self.end) - 1)]
        flights = self.level[arc] - fare_rate * self.steepness[arc]
        return np.where(flights > 1e-13 * self.level[arc], flights, 0.0)


@lru_cache(maxsize=2)
def profit_arcs(market: Market) -> ProfitArcs:
    """The market's arcs. A search asks for them at every step, so the last two are kept."""
    return IndependentArcs(market) if market.lines.matrix is None else CrossEffectArcs(market)
