"""Demand curves read from the airlines' fares, by a provider that knows how they are set.

Two points of traffic give no slope where demand is curved, or where airlines are still working out
the size of the market. Fares do. With w the airlines' cost per passenger over τ, N competitors
set fare − w = fare/(N·e), which gives the elasticity, and pass on N/(N + δ) of a change in w, which
gives the curvature.
"""

from dataclasses import replace

import numpy as np

from abm.agents.provider_view import Observation
from abm.economics.demand import CurvedDemand, Demand, LinearDemand, by_route, fare_by_route
from network.arrays import Array

MIN_MOVE = 1e-8  # a smaller relative change of fare says nothing about the curvature


class Markups:
    """Each curve passes through its market's latest fare and planned passengers.

    Until fares have moved the curvature is unknown, and the belief is lines with the prior slopes.
    """

    def __init__(self, prior_slopes: Array) -> None:
        self.prior_slopes = prior_slopes
        self.curves: CurvedDemand | None = None
        self.last_fares = self.last_costs = np.zeros(0)
        self.largest_move = MIN_MOVE

    @property
    def fitted(self) -> Array:
        """Whether the prior has been dropped, which happens on all routes at once."""
        return np.array(self.largest_move > MIN_MOVE)

    def needs_time(self, last: Observation) -> bool:
        """Never, since fares respond at once."""
        return False

    def update(self, seen: Observation) -> None:
        """Refit to one more round."""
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

        # A market that is closed against expectation is taken to end just at this cost.
        ending = np.maximum(costs, 1e-9)
        surprising = ~is_open & (before.fare_at(np.array(before.end)) > ending * (1 + 1e-9))

        def updated(shown: Array, doubtful: Array | float, earlier: Array | float) -> Array:
            return np.where(usable, shown, np.where(surprising, doubtful, earlier))

        self.curves = CurvedDemand(
            updated(planned, self.prior_slopes * ending / 2, before.passengers),
            updated(fares, ending / 2, before.fare),
            updated(elasticity, -before.end, before.elasticity),
            before.curvature,
        )

    def demand(self) -> Demand:
        """The believed demand."""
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
        """From the largest change of a fare so far, which has the least rounding in it."""
        if not self.last_fares.size:
            return before.curvature
        moves = np.nan_to_num(np.abs(fares / self.last_fares - 1))
        if moves.max() <= self.largest_move:
            return before.curvature
        self.largest_move = float(moves.max())
        rise = np.where(moves > 0, fares - self.last_fares, np.nan)
        curvature = float(
            (competitors * ((costs - self.last_costs) / rise - 1)).flat[moves.argmax()]
        )
        rounding = 1e-13 * float(np.max(competitors)) / self.largest_move
        return 1.0 if abs(curvature - 1) < rounding else max(0.0, curvature)
