"""A market as arrays, one entry per domestic route. `docs/model.md` has the notation."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np

from abm.economics.airspace.zones import Airspace, Seat
from abm.economics.airspace.zones import Ownership as Ownership
from abm.economics.curves import Curves, by_route
from network.arrays import Array

Fares = Literal["per_route", "mean_rate"]


@dataclass(frozen=True, eq=False)
class Demand:
    """Passengers q = max(0, a − S·fare), where S is diag(b) unless `matrix` gives it whole.

    Demand that rises with frequency is held in reduced form: a and b already include the
    feedback, and `frequency_share` is the share of filled seats that the schedule itself draws.

    Where `curves` are given, they are the demand. The line is then only each route's tangent at
    today's fare, which gives a sense of scale.
    """

    intercept: Array
    slope: Array
    matrix: Array | None = None
    frequency_share: Array | float = 0.0
    curves: Curves | None = None

    @classmethod
    def curved(cls, curves: Curves) -> "Demand":
        """The demand with these curves."""
        slope = by_route(curves.elasticity * curves.passengers / curves.fare)
        intercept = by_route((1 + curves.elasticity) * curves.passengers)
        return cls(intercept, np.where(slope > 0, slope, 1.0), curves=curves)

    @property
    def segmented(self) -> bool:
        """Whether business and leisure have their own curves and fares."""
        return self.curves is not None and self.curves.fare.ndim == 2

    @cached_property
    def as_curves(self) -> Curves:
        """Independent routes' demand in the general form. A line is taken at its midpoint."""
        middle = np.where(self.intercept > 0, self.choke / 2, 1.0)
        return self.curves or Curves(self.intercept / 2, middle, 1.0, 1.0)

    @cached_property
    def inverse(self) -> Array:
        """S⁻¹, for a demand with cross effects."""
        assert self.matrix is not None
        return np.linalg.inv(self.matrix)

    def fare_drop(self, passengers: Array) -> Array:
        """How far below the choke fares the fares must be to draw these passengers: S⁻¹q."""
        drop: Array = passengers / self.slope if self.matrix is None else self.inverse @ passengers
        return drop

    @cached_property
    def choke(self) -> Array:
        """The fares at which nobody flies."""
        return self.fare_drop(self.intercept)

    def at(self, fares: Array, planned: Array) -> Array:
        """People who want to fly at these fares, when the schedule is made for `planned`."""
        if self.curves:
            return self.curves.at(fares)
        lost = self.slope * fares if self.matrix is None else self.matrix @ fares
        share = self.frequency_share
        wanted: Array = np.maximum(0.0, (1 - share) * (self.intercept - lost) + share * planned)
        return wanted

    def surplus(self, passengers: Array) -> float:
        """The area between the demand curves and the fares that would draw these passengers."""
        if self.curves:
            return float(self.curves.surplus(passengers).sum())
        return float(passengers @ self.fare_drop(passengers)) / 2

    def surplus_by_route(self, passengers: Array) -> Array:
        """The same, in the shape of `passengers`."""
        if self.curves:
            return self.curves.surplus(passengers)
        each: Array = passengers * self.fare_drop(passengers) / 2
        return each

    def scaled(self, factors: Array) -> "Demand":
        """More or fewer passengers at every fare. Zero empties a route, and keeps its slope."""
        if self.curves:
            return Demand.curved(self.curves.scaled(factors))
        steeper = np.where(factors > 0, factors, 1.0)
        matrix = None if self.matrix is None else self.matrix * steeper[:, None]
        return Demand(self.intercept * factors, self.slope * steeper, matrix, self.frequency_share)


@dataclass(frozen=True, eq=False)
class Tariff:
    """Fee per flight v = base + B·z, for rates z in [0, `max_rate`] with v at most `max_fee`.

    `units` is B, of shape (routes, rates). None stands for the identity: a rate per route.
    `pattern` is the mix of rates that policies scale when they set only the level of charges.
    """

    units: Array | None
    pattern: Array
    base: Array | float = 0.0
    max_rate: Array | float = np.inf
    max_fee: Array | float = np.inf

    def fees(self, rates: Array) -> Array:
        """The fee per flight on each route."""
        return self.base + (rates if self.units is None else self.units @ rates)

    def units_flown(self, flights: Array) -> float:
        """What these flights would pay at the rates in `pattern`, the base fee aside."""
        return float((self.fees(self.pattern) - self.base) @ flights)

    @cached_property
    def ceiling(self) -> Array:
        """The highest value of each rate, with the others at zero."""
        room = np.subtract(self.max_fee, self.base)
        if self.units is not None:
            limits = np.full(self.units.shape, np.inf)
            np.divide(room[..., None], self.units, out=limits, where=self.units > 0)
            room = limits.min(axis=0)
        return np.broadcast_to(np.minimum(self.max_rate, room), self.pattern.shape)

    def allowed(self, rates: Array) -> Array:
        """These rates, lowered as far as the caps demand."""
        rates = np.clip(rates, 0.0, self.ceiling)
        if self.units is not None and len(rates) > 1:
            charged, room = self.units @ rates, np.subtract(self.max_fee, self.base)
            over = charged > room
            if over.any():
                rates = rates * np.min(np.broadcast_to(room, over.shape)[over] / charged[over])
        return rates


@dataclass(frozen=True)
class International:
    """Totals over the international routes, whose flights, passengers and fares are fixed."""

    passengers: float = 0.0
    sales: float = 0.0
    capped_fees: float = 0.0
    public_fees: float = 0.0
    flying_cost: float = 0.0
    fuel_cost: float = 0.0
    service_cost: float = 0.0
    tax: float = 0.0
    tax_to_ats: float = 0.0
    home_share: float = 0.0


@dataclass(frozen=True, eq=False)
class Market:
    """Everything that the provider's problem depends on, for one period.

    With an `airspace` there is a rate per provider, and the provider's figures here are their sums.
    The tariff and the service cost then hold on today's paths, and only give a sense of scale.
    """

    block_hours: Array
    load: Array  # K, passengers on a flight as planned
    seats: Array
    flight_cost: Array
    service_cost: Array
    demand: Demand
    tariff: Tariff
    ownership: Ownership = "public"
    ats_fixed_cost: float = 0.0
    ats_floor: float = 0.0
    fares: Fares = "per_route"
    competitors: Array | float = 1
    tax_aware: bool = True
    fleet_hours: float = np.inf
    airline_fixed_cost: float = 0.0
    airline_floor: float = 0.0
    tax: Array | float = 0.0
    levy: float = 0.0  # the tax per passenger
    tax_to_ats: float = 0.0
    fuel_cost: Array | float = 0.0  # the part of `flight_cost` that is fuel
    international: International = field(default_factory=International)
    airspace: Airspace | None = None
    seat: Seat | None = None  # whose view this is, if it is one provider's among several

    @property
    def size(self) -> int:
        """The number of domestic routes."""
        return len(self.load)

    @property
    def net_of_tax_share(self) -> Array | float:
        """τ, the share of a fare that the airlines reckon with."""
        return 1 - self.tax if self.tax_aware else 1.0

    @property
    def international_fees(self) -> float:
        """What international flights pay: the cap, unless a public provider charges less."""
        abroad = self.international
        return abroad.capped_fees if self.ownership == "private" else abroad.public_fees

    @cached_property
    def cost_before_fees(self) -> Array:
        """What a full flight costs the airlines, with the tax per passenger."""
        return self.flight_cost + self.levy * self.load if self.levy else self.flight_cost

    def under(self, airspace: Airspace) -> "Market":
        """This market under these zones and providers."""
        return replace(
            self,
            airspace=airspace,
            ownership=airspace.ownership[0],
            ats_fixed_cost=float(airspace.fixed_cost.sum()),
            ats_floor=float(airspace.floor.sum()),
        )

    @cached_property
    def without_demand(self) -> "Market":
        """This market as it is shown to an actor that must find demand out."""
        unknown = np.full(self.size, np.nan)
        return replace(self, demand=Demand(unknown, unknown))

    @cached_property
    def revenue_intercept(self) -> Array:
        """P, the sales of a route's first flight. Total sales are P·f − fᵀRf."""
        sales: Array = self.load * self.demand.choke
        return sales

    @cached_property
    def revenue_curvature(self) -> Array:
        """R, how fast more flights erode sales: a vector, or a matrix with cross effects."""
        if self.demand.matrix is None:
            own: Array = self.load * self.load / self.demand.slope
            return own
        scaled: Array = self.demand.inverse * np.outer(self.load, self.load)
        symmetric: Array = (scaled + scaled.T) / 2
        return symmetric

    @cached_property
    def closing_fee(self) -> Array:
        """m, the fee that closes a route when fares are set per route and the fleet is slack."""
        return self.net_of_tax_share * self.revenue_intercept - self.cost_before_fees

    @cached_property
    def foc_slope(self) -> Array:
        """D in the airlines' first-order condition, v + μL = m − D·f."""
        return self.net_of_tax_share * (1 + 1 / self.competitors) * self.revenue_curvature

    @cached_property
    def money_scale(self) -> float:
        """A sum as large as any in the accounts. Tolerances are shares of it."""
        most_sales = float(self.demand.intercept @ self.demand.choke) / 4
        fixed = self.ats_fixed_cost + self.airline_fixed_cost + self.international.sales
        return most_sales + fixed or 1.0

    @cached_property
    def traffic_scale(self) -> float:
        """A passenger count as large as any that the market can reach."""
        return float(self.demand.intercept.sum()) + self.international.passengers or 1.0
