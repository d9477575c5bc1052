"""The learning provider's estimate of linear demand, from secants through the points that it saw.

A point is a route's fare and planned passengers in one round. The fit is exact interpolation rather
than regression, since the airlines' plans lie on the demand line.
"""

import numpy as np

from abm.agents.provider_view import Observation
from abm.economics.demand import Demand, LinearDemand
from network.arrays import Array

MIN_FARE_CHANGE = 1e-8  # a smaller relative change of fare says nothing about the slope
SECANT_TOLERANCE = 1e-3  # two secants agree if they differ by at most this share


class Belief:
    """An estimated demand line for each route, through that route's latest point.

    Two points cannot tell a movement along the line from a shift of it, which is the identification
    problem. So a slope is accepted only once three successive points are collinear. A point off an
    accepted line means that the market has grown or shrunk, and the line is scaled to fit.

    Attributes:
        slope: By route, the passengers lost per unit of fare. It starts at `prior_slopes`.
        fare: The fare at the latest usable point, or NaN before there is one.
        passengers: The planned passengers there.
        secant: The slope between the last two points with different fares.
        fitted: A mask of the routes on which a slope has been accepted.
        max_choke: An upper bound on a closed route's choke fare, or ∞.
        may_wait: Whether flights that are held back by their limit on change will catch up.
    """

    def __init__(self, prior_slopes: Array, may_wait: bool = True) -> None:
        self.may_wait = may_wait
        unknown = np.full(len(prior_slopes), np.nan)
        self.slope = prior_slopes.copy()
        self.fare, self.passengers, self.secant = unknown, unknown, unknown
        self.fitted = np.zeros(len(prior_slopes), dtype=bool)
        self.max_choke = np.full(len(prior_slopes), np.inf)

    def update(self, seen: Observation) -> None:
        """Update the lines with one round. Routes that are closed or held back give no point."""
        passengers = seen.flights * seen.market.load
        usable = (seen.flights > 0) & ~seen.held_back
        rise = seen.fares - self.fare
        moved = usable & (np.abs(rise) > MIN_FARE_CHANGE * seen.fares)
        secant = np.divide(self.passengers - passengers, rise, out=np.nan * rise, where=moved)
        collinear = (secant > 0) & (np.abs(secant - self.secant) <= SECANT_TOLERANCE * secant)

        expected = self.passengers - self.slope * rise
        mispredicted = usable & (np.abs(passengers - expected) > 1e-11 * self.slope * seen.fares)
        shifted = mispredicted & self.fitted & ~collinear & (expected > 1e-6 * self.passengers)
        scale = np.divide(passengers, expected, out=np.ones_like(rise), where=shifted)
        self.slope = np.where(mispredicted & collinear, secant, self.slope * scale)

        self.fitted = self.fitted | collinear
        self.secant = np.where(moved, secant, self.secant)
        self.fare = np.where(usable, seen.fares, self.fare)
        self.passengers = np.where(usable, passengers, self.passengers)
        choke_bound = np.minimum(self.max_choke, _choke_bounds(seen))
        self.max_choke = np.where(seen.flights > 0, np.inf, choke_bound)

    def needs_time(self, last: Observation) -> bool:
        """Whether to wait, since the limit on changes in flights hid a slope that is unknown."""
        return self.may_wait and bool((last.held_back & ~self.fitted).any())

    def demand(self) -> Demand:
        """The estimated demand.

        A route that was never seen open is given the highest choke fare that its closure allows, or
        no demand if there is no such bound.
        """
        choke = np.fmin(self.fare + self.passengers / self.slope, self.max_choke)
        return LinearDemand(self.slope * np.where(np.isfinite(choke), choke, 0.0), self.slope)


def _choke_bounds(seen: Observation) -> Array:
    """By route, the upper bound on the choke fare that would follow from its being closed.

    Under a uniform fare it is the fare that the route would have had. Otherwise it is the airlines'
    break-even fare, or ∞ if the fleet is full.
    """
    market, flown = seen.market.supply, (seen.flights > 0) & ~seen.held_back
    if market.airlines.fares == "mean_rate" and flown.any():
        uniform_fares: Array = (seen.fares / market.airlines.block_hours)[
            flown
        ].max() * market.airlines.block_hours
        return uniform_fares
    if market.airlines.block_hours @ seen.flights >= market.airlines.fleet_hours * (1 - 1e-9):
        return np.full(market.size, np.inf)  # It may only have lost its aircraft to a better route.
    break_even: Array = (seen.planned_cost + market.taxes.per_passenger * market.airlines.load) / (
        market.net_of_tax_share * market.airlines.load
    )
    return break_even
