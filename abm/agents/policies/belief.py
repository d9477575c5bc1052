"""A demand line for each route, fitted to the fares and flights that the provider has seen."""

import numpy as np

from abm.agents.provider_view import Observation
from abm.economics.demand import Demand, LinearDemand
from network.arrays import Array

MIN_MOVE = 1e-8  # a smaller relative change of fare says nothing about the slope
AGREEMENT = 1e-3


class Belief:
    """Each line passes through the route's latest point, so older data shapes only its slope.

    Two points cannot tell a response to the fare from a shift in demand, so a slope is accepted
    once three points in a row line up. A point off an accepted line means that the market has
    grown or shrunk: the line is scaled to fit, and the points before it count no longer.
    """

    def __init__(self, prior_slopes: Array, may_wait: bool = True) -> None:
        self.may_wait = may_wait
        unknown = np.full(len(prior_slopes), np.nan)
        self.slope = prior_slopes.copy()
        self.fare, self.passengers, self.secant = unknown, unknown, unknown
        self.fitted = np.zeros(len(prior_slopes), dtype=bool)
        self.closed_at = np.full(len(prior_slopes), np.inf)

    def update(self, seen: Observation) -> None:
        """Refit to one more round."""
        passengers = seen.flights * seen.market.load
        usable = (seen.flights > 0) & ~seen.held_back
        rise = seen.fares - self.fare
        moved = usable & (np.abs(rise) > MIN_MOVE * seen.fares)
        secant = np.divide(self.passengers - passengers, rise, out=np.nan * rise, where=moved)
        lined_up = (secant > 0) & (np.abs(secant - self.secant) <= AGREEMENT * secant)

        expected = self.passengers - self.slope * rise
        surprised = usable & (np.abs(passengers - expected) > 1e-11 * self.slope * seen.fares)
        shifted = surprised & self.fitted & ~lined_up & (expected > 1e-6 * self.passengers)
        scale = np.divide(passengers, expected, out=np.ones_like(rise), where=shifted)
        self.slope = np.where(surprised & lined_up, secant, self.slope * scale)

        self.fitted = self.fitted | lined_up
        self.secant = np.where(moved, secant, self.secant)
        self.fare = np.where(usable, seen.fares, self.fare)
        self.passengers = np.where(usable, passengers, self.passengers)
        ends_below = np.minimum(self.closed_at, _fares_refused(seen))
        self.closed_at = np.where(seen.flights > 0, np.inf, ends_below)

    def needs_time(self, last: Observation) -> bool:
        """Whether slow flights hid the response on some route whose slope is still unknown."""
        return self.may_wait and bool((last.held_back & ~self.fitted).any())

    def demand(self) -> Demand:
        """The believed demand. A route never seen open is given the benefit of the doubt."""
        choke = np.fmin(self.fare + self.passengers / self.slope, self.closed_at)
        return LinearDemand(self.slope * np.where(np.isfinite(choke), choke, 0.0), self.slope)


def _fares_refused(seen: Observation) -> Array:
    """For each route, a fare that its demand must end below if it was closed."""
    market, flown = seen.market.supply, (seen.flights > 0) & ~seen.held_back
    if market.airlines.fares == "mean_rate" and flown.any():
        refused: Array = (seen.fares / market.airlines.block_hours)[
            flown
        ].max() * market.airlines.block_hours
        return refused
    if market.airlines.block_hours @ seen.flights >= market.airlines.fleet_hours * (1 - 1e-9):
        return np.full(market.size, np.inf)  # It may only have lost its aircraft to a better route.
    break_even: Array = (seen.planned_cost + market.taxes.per_passenger * market.airlines.load) / (
        market.net_of_tax_share * market.airlines.load
    )
    return break_even
