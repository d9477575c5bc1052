"""The learning provider's estimate of demand, from inverting the airlines' pricing rule.

Secants through observed traffic give no slope where demand is curved, or where airlines are still
learning the size of the market. Markups do. Let w be the airlines' cost per passenger divided by τ,
the share of a fare that they keep. With N Cournot competitors:

- The Lerner index (fare − w)/fare equals 1/(N·e), which gives the elasticity e.
- The pass-through of a change in w to the fare is N/(N + δ), which gives the curvature δ.
"""

from dataclasses import replace

import numpy as np

from abm.agents.provider_view import Observation
from abm.economics.demand import CurvedDemand, Demand, LinearDemand, by_route, fare_by_route
from network.arrays import Array

MIN_FARE_CHANGE = 1e-8  # a smaller relative change of fare says nothing about the curvature


class Markups:
    """An estimated demand curve for each market, through its latest fare and planned passengers.

    All curves share one curvature. It is unknown until some fare has changed, and until then the
    estimate is straight lines with `prior_slopes`, in passengers per unit of fare by route.
    """

    def __init__(self, prior_slopes: Array) -> None:
        self.prior_slopes = prior_slopes
        self.curves: CurvedDemand | None = None
        self.last_fares = self.last_costs = np.zeros(0)
        self.largest_change = MIN_FARE_CHANGE

    @property
    def fitted(self) -> Array:
        """Whether the curvature has been estimated, which replaces the prior on every route."""
        return np.array(self.largest_change > MIN_FARE_CHANGE)

    def needs_time(self, last: Observation) -> bool:
        """Whether to wait for more data. There is never a need, since fares respond at once."""
        return False

    def update(self, seen: Observation) -> None:
        """Update the curves with one round's fares, costs and flights."""
        market, airlines = seen.market.supply, seen.market.supply.airlines
        costs = (
            seen.planned_cost / airlines.load + market.taxes.per_passenger
        ) / market.net_of_tax_share
        is_open = seen.segment_fares > costs + 1e-9 * np.abs(costs)
        fares = np.where(is_open, seen.segment_fares, np.nan)
        unknown = np.full(fares.shape, np.inf)
        before = self.curves or CurvedDemand(np.zeros(fares.shape), unknown, 1.0, 1.0)
        before = replace(
            before, curvature=self._curvature(before, fares, costs, airlines.competitors)
        )
        self.last_fares, self.last_costs = fares, costs

        # The flights show how many passengers are planned for, and bookings how they divide.
        booked = np.where(is_open, seen.segment_passengers, 0.0)
        usable = is_open & ~seen.held_back & (by_route(booked) > 0)
        share = np.divide(booked, by_route(booked), out=np.zeros(fares.shape), where=usable)
        planned = share * seen.flights * airlines.load
        elasticity = fares / (airlines.competitors * (fares - costs))

        # A market that is unexpectedly closed is given a choke fare equal to this cost.
        choke = np.maximum(costs, 1e-9)
        unexpectedly_closed = ~is_open & (before.fare_at(np.array(before.end)) > choke * (1 + 1e-9))

        def updated(observed: Array, if_closed: Array | float, earlier: Array | float) -> Array:
            return np.where(usable, observed, np.where(unexpectedly_closed, if_closed, earlier))

        self.curves = CurvedDemand(
            updated(planned, self.prior_slopes * choke / 2, before.passengers),
            updated(fares, choke / 2, before.fare),
            updated(elasticity, -before.end, before.elasticity),
            before.curvature,
        )

    def demand(self) -> Demand:
        """The estimated demand."""
        assert self.curves is not None  # Round 0 has been seen.
        curves = replace(self.curves, fare=np.nan_to_num(self.curves.fare, posinf=1.0))
        if not self.fitted:
            fares = fare_by_route(curves.fare, curves.passengers)
            return LinearDemand(
                by_route(curves.passengers) + self.prior_slopes * fares, self.prior_slopes
            )
        return curves.as_lines if curves.curvature == 1 and not curves.segmented else curves

    def _curvature(
        self, before: CurvedDemand, fares: Array, costs: Array, competitors: Array | float
    ) -> float:
        """Estimate δ from the pass-through in the largest relative change of a fare so far.

        The largest change has the least rounding error. A round with none larger leaves δ as it
        was.
        """
        if not self.last_fares.size:
            return before.curvature
        changes = np.nan_to_num(np.abs(fares / self.last_fares - 1))
        if changes.max() <= self.largest_change:
            return before.curvature
        self.largest_change = float(changes.max())
        rise = np.where(changes > 0, fares - self.last_fares, np.nan)
        curvature = float(
            (competitors * ((costs - self.last_costs) / rise - 1)).flat[changes.argmax()]
        )
        rounding = 1e-13 * float(np.max(competitors)) / self.largest_change
        return 1.0 if abs(curvature - 1) < rounding else max(0.0, curvature)
