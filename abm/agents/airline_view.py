"""What an airline is shown, and what it must answer. All arrays are read-only."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from abm.economics.airspace.congestion import Flow, WarmStart
from abm.economics.market import Market
from abm.economics.read_only import ReadOnly, cached_array, read_only
from abm.economics.response import Response, choose_paths, respond
from network.arrays import Array

# The best fare rate can jump at the optimal rate, which a provider with friction only ever nears.
# So profits within this share of the market's sales count as a tie, which goes the provider's way.
INDIFFERENCE = 2e-7


class Plan(NamedTuple):
    """The fares and flights that an airline means to offer in a round.

    Attributes:
        fares: What a passenger pays, tax included, of shape (routes,). Where business and leisure
            have their own demand curves, the shape is (2, routes), with business first.
        flights: The flights per period, of shape (routes,). Zero closes a route.
    """

    fares: Array
    flights: Array


@dataclass(frozen=True, eq=False)
class AirlineResult(ReadOnly):
    """An airline's own figures for a finished round, by route.

    Attributes:
        fares: As in its `Plan`.
        flights: Those that it flew.
        seats: Those that it offered.
        passengers: Those who booked.
        spill: Those who found no seat.
        profit: Sales less taxes, the cost of flying and all charges, before fixed costs.
    """

    fares: Array
    flights: Array
    seats: Array
    passengers: Array
    spill: Array
    profit: Array

    @property
    def load_factor(self) -> Array:
        """The share of the seats that were sold, or zero where there were none."""
        sold = np.zeros(len(self.seats))
        return np.divide(self.passengers, self.seats, out=sold, where=self.seats > 0)


@dataclass(frozen=True, eq=False)
class AirlineView(ReadOnly):
    """A round as an airline sees it when it plans. Costs and demand are those that it believes.

    Attributes:
        round: This round's number.
        route_names: ORIGIN-DESTINATION, in the order of every array by route.
        rates: The rates that the providers have posted.
        last: Its own figures for the round before, or None in round 0.
    """

    round: int
    route_names: Sequence[str]
    rates: Array
    last: AirlineResult | None
    belief: Market = field(repr=False)
    expected_delays: Array | None = field(default=None, repr=False)  # None: the true ones
    warm_start: WarmStart | None = field(default=None, repr=False)

    @property
    def block_hours(self) -> Array:
        """The hours of a flight on each route."""
        return self.belief.airlines.block_hours

    @property
    def seats(self) -> Array:
        """The seats on a flight."""
        return self.belief.airlines.seats

    @property
    def load(self) -> Array:
        """The passengers that a flight is planned for."""
        return self.belief.airlines.load

    @property
    def flight_cost(self) -> Array:
        """The cost of a flight, without charges."""
        return self.belief.airlines.flight_cost

    @cached_array
    def charges(self) -> Array:
        """A flight's fee or, with zones, its fees with the expected costs of delay and detours."""
        return self.flow.charge

    def demand_at(self, fares: ArrayLike) -> Array:
        """The people whom it expects to want to fly at these fares, on a schedule to match."""
        demand = self.belief.demand
        fares = np.broadcast_to(np.asarray(fares, dtype=float), demand.as_curves.fare.shape)
        return demand.at(fares, np.zeros(len(self.load))) / (1 - demand.frequency_share)

    @cached_property
    def flow(self) -> Flow:
        """Its choice of paths."""
        return choose_paths(self.belief, self.rates, self.warm_start, self.expected_delays)

    @cached_property
    def best_response(self) -> Response:
        """The plan with the highest profit, if its beliefs are true."""
        best = respond(self.belief, self.rates, flow=self.flow, indifference=INDIFFERENCE)
        for array in (best.fares, best.flights):
            read_only(array)
        return best
