"""A market's zones and their providers, and what flights through them pay."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from abm.economics.airspace.congestion import Congestion, Flow
from abm.economics.airspace.route_choice import LogitRouteChoice
from network.arrays import Array

Ownership = Literal["public", "private", "welfare"]


@dataclass(frozen=True, eq=False)
class Airspace:
    """`provider` and the costs are by zone. `ownership`, `floor` and `today` are by provider."""

    paths: LogitRouteChoice
    congestion: Congestion
    provider: Array
    variable_cost: Array  # per service unit
    fixed_cost: Array
    ownership: tuple[Ownership, ...]
    floor: Array
    today: Array  # the rates that the search for an equilibrium starts from
    expected_delays: Array | None = None  # what airlines route on, if not on the true delays

    @property
    def providers(self) -> int:
        """How many there are."""
        return len(self.ownership)

    def by_provider(self, by_zone: Array) -> Array:
        """An amount summed over each provider's zones."""
        return np.bincount(self.provider, by_zone, self.providers)

    def returns(self, rates: Array, units: Array) -> Array:
        """Each provider's return, from its rate and its zones' units."""
        return self.by_provider(
            (rates[self.provider] - self.variable_cost) * units - self.fixed_cost
        )


@dataclass(frozen=True, eq=False)
class Routing:
    """Flights on their paths at the providers' `rates`. They may differ from those planned."""

    airspace: Airspace
    rates: Array
    plan: Flow
    flights: Array

    @cached_property
    def mean_units(self) -> Array:
        """The units of a mean flight, of shape (routes, zones)."""
        return self.airspace.paths.mean_units(self.plan.split.shares)

    @cached_property
    def units(self) -> Array:
        """Service units by zone."""
        units: Array = self.flights @ self.mean_units
        return units

    @cached_property
    def delays(self) -> Array:
        """The cost of delay per service unit, by zone."""
        return self.airspace.congestion.delays(self.units)

    @cached_property
    def fees(self) -> Array:
        """What a mean flight on each route pays to the providers."""
        fees: Array = self.mean_units @ self.rates[self.airspace.provider]
        return fees

    @cached_property
    def other_charges(self) -> dict[str, Array]:
        """The rest of a mean flight's charge. The routing cost is that of avoiding the others."""
        paths, (shares, charge) = self.airspace.paths, self.plan.split
        outside = paths.total(shares * paths.outside_fees)
        routing = charge - self.fees - outside - self.mean_units @ self.plan.delays
        return {
            "outside_fee": outside,
            "delay_cost": self.mean_units @ self.delays,
            "routing_cost": np.maximum(routing, 0.0),
        }

    @cached_property
    def detour_km(self) -> Array:
        """How much further a mean flight on each route flies than on the shortest path."""
        paths = self.airspace.paths
        return paths.total(self.plan.split.shares * paths.extra_km)


class Seat(NamedTuple):
    """One provider's place in the sky: its number, and the routing at everyone's last rates."""

    provider: int
    routing: Routing

    def rates_with(self, own: float) -> Array:
        """Everyone's rates, if this provider alone changes its own."""
        rates = self.routing.rates.copy()
        rates[self.provider] = own
        return rates
