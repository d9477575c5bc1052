"""The airspace, and the assignment of one period's flights to its paths."""

from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from abm.economics.airspace.congestion import (
    Congestion,
    FlightDemand,
    Flow,
    WarmStart,
    user_equilibrium,
)
from abm.economics.airspace.route_choice import LogitRouteChoice, RouteChoice, SinglePath
from abm.economics.providers import Providers
from abm.economics.tariff import Tariff
from network.arrays import Array


@dataclass(frozen=True, eq=False)
class Airspace:
    """The routes' paths and the zones' delay curves. By default: one path, one zone, no delay."""

    paths: RouteChoice = field(default_factory=SinglePath)
    congestion: Congestion = field(default_factory=Congestion)

    @property
    def logit(self) -> LogitRouteChoice | None:
        """The choice among paths, if the market has a zones table."""
        return self.paths if isinstance(self.paths, LogitRouteChoice) else None

    def flow(
        self,
        tariff: Tariff,
        rates: Array,
        flight_demand: FlightDemand,
        start: WarmStart | None = None,
        delays: Array | None = None,
    ) -> Flow:
        """The airlines' paths at these rates: the user equilibrium, unless they expect `delays`."""
        flow_at = partial(Flow, self.paths, flight_demand, tariff.fees(rates))
        if delays is not None:
            return flow_at(delays)
        return user_equilibrium(flow_at, self.congestion, tariff.by_column(rates), start)


@dataclass(frozen=True, eq=False)
class Assignment:
    """Flights by route on the paths of a `flow`, and what they pay at the `rates`.

    The flights may differ from those that the flow was planned for, and then so do the delays.
    """

    airspace: Airspace
    tariff: Tariff
    rates: Array
    flow: Flow
    flights: Array

    def mean(self, by_path: Array) -> Array:
        """By route, the mean of a figure over the flights."""
        return self.airspace.paths.mean(self.flow.shares, by_path)

    @cached_property
    def fees(self) -> Array:
        """By route, what a mean flight pays to the providers."""
        return self.mean(self.flow.fees)

    @cached_property
    def units(self) -> Array:
        """Service units by zone."""
        return self.airspace.paths.zone_units(self.flow.shares, self.flights)

    @property
    def delays(self) -> Array:
        """By zone, the cost of delay per service unit that these flights meet."""
        return self.airspace.congestion.delays(self.units)

    @cached_property
    def units_per_flight(self) -> Array:
        """By route, the units that all providers together bill a mean flight, such as its hours."""
        return self.mean(self.tariff.traffic_units)

    @property
    def traffic_units(self) -> float:
        """Those units, summed over the flights."""
        return float(self.units_per_flight @ self.flights)

    @property
    def charges(self) -> Array:
        """By route, all that a flight bears: fees, outside fees, delay and the cost of detours."""
        charges: Array = self.flow.charge + self.mean_units @ (self.delays - self.flow.delays)
        return charges

    @property
    def total_charge(self) -> float:
        """The sum of the `charges` over all flights, which needs no figures by route and zone."""
        unexpected = (self.delays - self.flow.delays) @ self.units
        return float(self.flow.charge @ self.flights + unexpected)

    @cached_property
    def mean_units(self) -> Array:
        """The service units of a mean flight, of shape (routes, zones)."""
        paths = self.airspace.logit
        return paths.mean_units(self.flow.shares) if paths else np.zeros((len(self.flights), 1))

    def tariff_of(self, provider: int, tariff: Tariff) -> Tariff:
        """One provider's own part of a tariff, by route, for a mean flight on these paths."""
        if tariff.rate_of is None:  # The tariff is all this provider's, and already by route.
            return tariff
        units = self.mean_units[:, tariff.rate_of == provider].sum(axis=1, keepdims=True)
        return Tariff(units, np.ones(1), max_rate=float(tariff.ceiling[provider]))

    def zone_returns(self, providers: Providers) -> Array:
        """Each zone's fees less its costs."""
        if self.tariff.rate_of is None:
            revenue = self.fees @ self.flights
        else:
            revenue = self.tariff.by_column(self.rates) * self.units
        costs = providers.variable_cost(self.flights, self.units) + providers.fixed_cost
        returns: Array = revenue - costs
        return returns
