"""How a provider's measures move with its rate, once flights and delays have adjusted.

Each measure is at most its tangent in the flows, Σ a·Δq + Σ t·ΔU, with a weight a on each market's
passengers and t on each zone's units. A return is linear in the flows, and surplus is concave.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from abm.economics.airspace.congestion import Flow, sensitivity_of
from abm.economics.airspace.zones import Airspace
from abm.economics.curves import Sales, by_route
from abm.economics.market import Market
from abm.economics.routing import sales_at
from network.arrays import Array


class Weights(NamedTuple):
    """a and t."""

    passengers: Array
    units: Array


@dataclass(frozen=True, eq=False)
class OperatingPoint:
    """The market at one rate for each provider."""

    market: Market
    airspace: Airspace
    rates: Array
    flow: Flow

    @cached_property
    def sales(self) -> Sales:
        """Fares and passengers."""
        return sales_at(self.market, self.flow.split.charge)

    @cached_property
    def units(self) -> Array:
        """Each provider's service units."""
        return self.airspace.by_provider(self.flow.units)

    @cached_property
    def returns(self) -> Array:
        """Each provider's return."""
        return self.airspace.returns(self.rates, self.flow.units)

    @cached_property
    def markup(self) -> Array:
        """A passenger's fare, less the airlines' cost of carrying them, taxes aside."""
        market = self.market
        markup: Array = (
            self.sales.fares - (market.flight_cost + self.flow.split.charge) / market.load
        )
        return markup

    @property
    def airline_return(self) -> float:
        """The airlines' return."""
        market, (fares, passengers, _) = self.market, self.sales
        each = self.markup - market.tax * fares - market.levy
        return float(np.vdot(each, passengers)) - market.airline_fixed_cost

    @property
    def total_surplus(self) -> float:
        """Consumer surplus, all returns and the tax."""
        market, passengers = self.market, self.sales.passengers
        earned = float(np.vdot(self.markup, passengers)) - market.airline_fixed_cost
        return market.demand.surplus(passengers) + earned + float(self.returns.sum())

    def return_weights(self, provider: int) -> Weights:
        """A provider gains its margin on each unit in its own zones."""
        airspace = self.airspace
        margin = (self.rates[provider] - airspace.variable_cost) * (airspace.provider == provider)
        return Weights(np.zeros(self.markup.shape), margin)

    @cached_property
    def surplus_weights(self) -> Weights:
        """Society gains every markup and margin, and loses the delay that a unit causes others."""
        airspace = self.airspace
        margin = self.rates[airspace.provider] - airspace.variable_cost
        return Weights(self.markup, margin - airspace.congestion.power * self.flow.delays)

    @cached_property
    def sensitivity(self) -> Array:
        """H, the units lost per unit of price if delays stayed as they are."""
        return sensitivity_of(self.airspace.paths, self.flow)

    @cached_property
    def steepness(self) -> Array:
        """dD/dU by zone."""
        return self.airspace.congestion.steepness(self.flow.units)

    def with_delays(self, losses: Array) -> Array:
        """Losses per unit of each zone's price, less what comes back as delays ease."""
        system = np.eye(len(self.steepness)) + self.sensitivity * self.steepness
        return np.linalg.solve(system, losses)

    def losses(self, weights: Weights) -> Array:
        """What the tangent loses per unit rise of each zone's rate."""
        direct = self.sensitivity @ weights.units
        if weights.passengers.any():
            paths, per_flight = self.airspace.paths, by_route(weights.passengers * self.sales.lost)
            direct = direct + paths.zone_units(
                self.flow.split.shares, per_flight / self.market.load
            )
        return self.with_delays(direct)

    def return_slope(self, provider: int) -> float:
        """The derivative of a provider's return in its own rate."""
        losses = self.airspace.by_provider(self.losses(self.return_weights(provider)))
        return float(self.units[provider] - losses[provider])

    @cached_property
    def surplus_slopes(self) -> Array:
        """The derivative of total surplus in each provider's rate."""
        return -self.airspace.by_provider(self.losses(self.surplus_weights))
