"""What a provider's policy is shown. All arrays are read-only."""

from dataclasses import dataclass, field, fields, replace
from weakref import WeakKeyDictionary

import numpy as np

from abm.economics.accounts import Totals, provider_return
from abm.economics.airspace.assignment import Assignment
from abm.economics.demand import Demand, LinearDemand
from abm.economics.market import Market, SupplySide
from abm.economics.providers import Ownership
from abm.economics.read_only import ReadOnly
from abm.economics.tariff import Tariff
from abm.solvers.solve import best_rates, response_to
from network.arrays import Array


@dataclass(frozen=True, eq=False)
class ProviderMarket(ReadOnly):
    """The market as one provider knows it: its own terms, and what is common knowledge.

    Attributes:
        ownership: Its owner, which sets its goal.
        ats_floor: The least return that it must earn.
        ats_fixed_cost: Its fixed cost.
        service_cost: By route, what a flight costs it on last round's paths.
        tariff: Its own rates' caps and, by route, the units that it bills on those paths.
        demand: The true demand if its policy `sees_demand`. Otherwise every figure is NaN.
        supply: The costs, taxes and rules of the whole market.
    """

    ownership: Ownership
    ats_floor: float
    ats_fixed_cost: float
    service_cost: Array
    tariff: Tariff
    demand: Demand
    supply: SupplySide = field(repr=False)
    provider: int = field(repr=False)  # its number
    posted: Array = field(repr=False)  # last round's rates of all providers
    zone_units: Array = field(repr=False)  # and the service units in all zones

    @classmethod
    def of(
        cls, market: Market, provider: int, last: Assignment, sees_demand: bool
    ) -> "ProviderMarket":
        """Take from the true market, and from last round's flights, only what it may know."""
        if last.tariff is not market.tariff:  # A shock has changed what those flights would pay.
            last = replace(last, tariff=market.tariff)
        providers, unknown = market.providers, np.broadcast_to(np.nan, market.size)
        zones = providers.of_zone == provider
        per_flight = last.mean_units[:, zones] @ providers.cost_per_unit[zones]
        return cls(
            ownership=providers.ownership[provider],
            ats_floor=float(providers.floor[provider]),
            ats_fixed_cost=float(providers.fixed_cost[zones].sum()),
            service_cost=providers.cost_per_flight + per_flight,
            tariff=last.tariff_of(provider),
            demand=market.demand if sees_demand else LinearDemand(unknown, unknown),
            supply=market.supply_side,
            provider=provider,
            posted=last.rates,
            zone_units=last.units,
        )

    @property
    def airline_floor(self) -> float:
        """The least return that the airlines accept."""
        return self.supply.airlines.floor

    @property
    def block_hours(self) -> Array:
        """The hours of a flight on each route."""
        return self.supply.airlines.block_hours

    @property
    def load(self) -> Array:
        """The passengers that a flight is planned for."""
        return self.supply.airlines.load

    @property
    def flight_cost(self) -> Array:
        """The airlines' cost of a flight, without charges."""
        return self.supply.airlines.flight_cost

    def own_return(self, totals: Totals) -> float:
        """Its return, from totals that hold its own fees and variable costs."""
        return float(provider_return(self.supply, totals, self.ats_fixed_cost))

    def units_billed(self, traffic: "Observation") -> float:
        """The units that it would now bill for an earlier round's flights, on their paths."""
        supply = self.supply
        if supply.tariff.units is traffic.market.supply.tariff.units:
            return traffic.units
        own = np.zeros((len(supply.providers), len(self.tariff.pattern)))
        own[self.provider] = self.tariff.pattern
        by_route = supply.airspace.paths.mean(
            traffic.path_shares, supply.tariff.billed(own.ravel())
        )
        return float(by_route @ traffic.flights)

    def best_rates(self, demand: Demand, cap: float = np.inf) -> Array:
        """Its best rates on this demand and under a further `cap`, if the others keep theirs."""
        market = self._believed(demand)
        if cap < np.inf:
            market = market.changed("tariff", max_rate=np.minimum(market.tariff.max_rate, cap))
        return best_rates(market, self.provider, self.posted, self.zone_units)

    def units_at(self, demand: Demand, rates: Array) -> float:
        """The traffic units that it would bill at rest, on this demand and at these own rates."""
        market, posted = self._believed(demand), self.posted.copy()
        posted.reshape(len(market.providers), -1)[self.provider] = rates
        flown = response_to(market, posted, self.posted, self.zone_units).assignment
        return float(flown.tariff_of(self.provider).traffic_units @ flown.flights)

    def _believed(self, demand: Demand) -> Market:
        """Providers who believe the same get the same object, so its solutions are found once."""
        last = _LAST_BELIEF.get(self.supply)
        if last is None or not _alike(last.demand, demand):
            last = _LAST_BELIEF[self.supply] = self.supply.facing(demand)
        return last


_LAST_BELIEF: "WeakKeyDictionary[SupplySide, Market]" = WeakKeyDictionary()


def _alike(one: Demand, other: Demand) -> bool:
    pairs = ((getattr(one, x.name), getattr(other, x.name)) for x in fields(one))
    return type(one) is type(other) and all(np.array_equal(*pair) for pair in pairs)


@dataclass(frozen=True, eq=False)
class Observation(ReadOnly):
    """What a provider saw in one round. Arrays are by route, except `rates`.

    Attributes:
        rates: Its own.
        fares: The mean fare, or NaN on a closed route.
        held_back: A mask of the routes whose flights were changing as fast as they can.
        totals: The market's totals, with its own fees and costs, and no consumer surplus.
        units: The traffic that it billed, such as flight hours or service units.
        all_units: The same for all providers together.
        segment_fares: The fares, with a row for each segment if there are any.
        segment_passengers: The passengers, likewise.
        planned_cost: What the airlines reckoned that a flight costs, with its charges.
        path_shares: Each path's share of its route's flights.
    """

    round: int
    market: ProviderMarket
    rates: Array
    fares: Array
    flights: Array
    passengers: Array
    held_back: Array
    totals: Totals
    ats_return: float
    airline_return: float
    units: float
    all_units: float
    segment_fares: Array
    segment_passengers: Array
    planned_cost: Array
    path_shares: Array


@dataclass(frozen=True, eq=False)
class ProviderView:
    """A round as a provider sees it when it sets its rates: the market now, and the last round."""

    round: int
    market: ProviderMarket
    last: Observation
