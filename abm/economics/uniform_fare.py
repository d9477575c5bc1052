"""The airlines' best response under a uniform fare: block hours × one fare rate p [37–51].

A route closes once p passes its choke rate a/(bL). Between two neighbouring choke rates the same
routes are open, so every total is a quadratic in p. Each such interval is called an arc. Profit is
concave on an arc, but not across arcs, so the best response compares all local maxima. The fare
rate is in money per passenger and block hour.
"""

from abc import ABC, abstractmethod
from functools import lru_cache

import numpy as np

from abm.economics.accounts import Totals
from abm.economics.market import Market
from abm.economics.quadratics import evaluate, suffix_sums
from network.arrays import Array


class ProfitArcs(ABC):
    """The market's totals as piecewise quadratics in the fare rate p.

    Polynomials have shape (3, arcs), with the constant first and the arcs in rising order of p.

    Attributes:
        start: The lowest p of each arc. The first is the least at which the fleet is large enough.
        end: The highest p of each arc, at which a route closes.
        first_open: For each arc, how many routes have closed before it.
    """

    def __init__(self, market: Market, choke_rates: Array) -> None:
        """Make the arcs between sorted choke rates, without any p that overfills the fleet."""
        self.market, self.first_open = market, np.arange(market.size)
        hours = self.per_flight(market.airlines.block_hours)
        fits_from = (hours[0] - market.airlines.fleet_hours) / -hours[1]
        lowest = fits_from[np.argmax(np.append(fits_from[:-1] <= choke_rates[:-1], True))]
        start = np.maximum(np.append(0.0, choke_rates[:-1]), lowest)
        self.first_open = (
            np.flatnonzero(start < choke_rates)
            if (start < choke_rates).any()
            else self.first_open[-1:]
        )
        self.end = choke_rates[self.first_open]
        self.start = np.minimum(start[self.first_open], self.end)

    @abstractmethod
    def per_flight(self, amount: Array | float) -> Array:
        """The polynomial of Σ amount × flights, for an amount per flight on each route."""

    @abstractmethod
    def consumer_surplus(self) -> Array:
        """The polynomial of the consumer surplus on all routes."""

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
        """The polynomial of the profit that airlines maximise, at these fees per flight."""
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
        """The local maxima of the airlines' profit, given the fee per flight on each route.

        Returns three arrays with an entry for each maximum: its fare rate, its profit, and the
        shadow price μ of a fleet hour, which is zero unless the fleet limit binds there.
        """
        profit = self.profit(fees)
        stationary = -profit[1] / (2 * profit[2])
        falls_after = np.append(stationary[1:] <= self.start[1:], True)
        is_peak = np.where(stationary >= self.end, falls_after, stationary > self.start)
        fleet_full = stationary[0] <= self.start[0]
        is_peak[0] |= fleet_full
        rate = np.clip(stationary, self.start, self.end)
        fleet_price = np.zeros_like(rate)
        if fleet_full:
            hours_freed = -self.per_flight(self.market.airlines.block_hours)[1, 0]
            fleet_price[0] = -2 * profit[2, 0] * (self.start[0] - stationary[0]) / hours_freed
        return rate[is_peak], evaluate(profit, rate)[is_peak], fleet_price[is_peak]


class IndependentArcs(ProfitArcs):
    """The arcs without cross effects, on which totals are cumulative sums over sorted routes.

    Attributes:
        order: The routes' indices, by rising choke rate.
        choke: Their choke rates, in that order.
        flight_slope: The flights that each loses per unit of p, in that order.
    """

    def __init__(self, market: Market) -> None:
        hours = market.airlines.block_hours
        self.order = np.argsort(market.lines.choke / hours, kind="stable")
        self.choke = (market.lines.choke / hours)[self.order]
        self.flight_slope = (market.lines.slope * hours / market.airlines.load)[self.order]
        super().__init__(market, self.choke)

    def per_flight(self, amount: Array | float) -> Array:
        slopes = (
            amount[self.order] if isinstance(amount, np.ndarray) else amount
        ) * self.flight_slope
        sums = suffix_sums(np.array([slopes * self.choke, -slopes, 0 * slopes]))
        return sums[:, self.first_open]

    def consumer_surplus(self) -> Array:
        half = (
            (self.market.airlines.load * self.market.airlines.block_hours)[self.order]
            * self.flight_slope
            / 2
        )
        terms = np.array([half * self.choke**2, -2 * half * self.choke, half])
        return suffix_sums(terms)[:, self.first_open]

    def flights(self, fare_rate: float) -> Array:
        flights = np.empty_like(self.choke)
        flights[self.order] = self.flight_slope * np.maximum(0.0, self.choke - fare_rate)
        return flights


class CrossEffectArcs(ProfitArcs):
    """The arcs with cross effects, where a closed route diverts no more passengers to the others.

    Its fare then counts as the one at which its demand is just zero (its virtual price), and
    substituting that is one step of Gaussian elimination on the demand system. Once j routes have
    closed, the flights by route are row j of `flight_intercept` − p·`flight_slope`.
    """

    def __init__(self, market: Market) -> None:
        assert market.lines.matrix is not None
        matrix, size = market.lines.matrix.copy(), market.size
        lines = np.array([market.lines.intercept, matrix @ market.airlines.block_hours])
        self.flight_intercept, self.flight_slope = np.zeros((2, size, size))
        choke_rates, is_open = np.zeros(size), np.ones(size, dtype=bool)
        for arc in range(size):
            self.flight_intercept[arc], self.flight_slope[arc] = (
                lines * is_open / market.airlines.load
            )
            chokes = np.divide(lines[0], lines[1], out=np.full(size, np.inf), where=is_open)
            route = chokes.argmin()
            choke_rates[arc], is_open[route] = chokes[route], False
            multipliers = is_open * matrix[:, route] / matrix[route, route]
            lines = lines - np.outer(lines[:, route], multipliers)
            linked = np.flatnonzero(multipliers)
            matrix[linked] -= np.outer(multipliers[linked], matrix[route])
        super().__init__(market, np.maximum.accumulate(choke_rates))

    def per_flight(self, amount: Array | float) -> Array:
        amounts = np.broadcast_to(amount, self.market.size)
        sums = np.array(
            [self.flight_intercept @ amounts, -self.flight_slope @ amounts, 0 * amounts]
        )
        return sums[:, self.first_open]

    def consumer_surplus(self) -> Array:
        flight_intercept, flight_slope = (
            self.flight_intercept[self.first_open],
            self.flight_slope[self.first_open],
        )
        pairs = (
            (flight_intercept, flight_intercept / 2),
            (flight_intercept, -flight_slope),
            (flight_slope, flight_slope / 2),
        )
        return np.array(
            [(left @ self.market.revenue_curvature * right).sum(axis=1) for left, right in pairs]
        )

    def flights(self, fare_rate: float) -> Array:
        arc = self.first_open[min(int(np.searchsorted(self.end, fare_rate)), len(self.end) - 1)]
        flights = self.flight_intercept[arc] - fare_rate * self.flight_slope[arc]
        return np.where(flights > 1e-13 * self.flight_intercept[arc], flights, 0.0)


@lru_cache(maxsize=2)
def profit_arcs(market: Market) -> ProfitArcs:
    """The market's arcs. A search asks for them at every step, so the last two are kept."""
    return IndependentArcs(market) if market.lines.matrix is None else CrossEffectArcs(market)
