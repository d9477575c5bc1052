"""The market at one rate for each provider, with the derivatives that the Nash search needs.

Each measure is at most its tangent in the flows, Σ a·Δq + Σ t·ΔU, with a weight a on each market's
passengers and t on each zone's units. A return is linear in the flows, and surplus is concave.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from abm.economics.accounts import measure
from abm.economics.airspace.congestion import WarmStart
from abm.economics.cournot import Sales, cournot_sales
from abm.economics.demand import by_route
from abm.economics.market import Market
from abm.economics.response import Response, choose_paths, respond
from network.arrays import Array


class Weights(NamedTuple):
    """A measure's gradient in the flows: a by market, and t by zone."""

    passengers: Array
    units: Array


class OperatingPoint:
    """The user equilibrium at some `rates`. Each figure is worked out when it is first needed."""

    def __init__(self, market: Market, rates: Array, start: WarmStart | None = None) -> None:
        assert market.airspace.logit is not None
        self.market, self.rates, self.paths = market, rates, market.airspace.logit
        self.flow = choose_paths(market, rates, start)

    @cached_property
    def sales(self) -> Sales:
        """Fares and passengers."""
        return cournot_sales(self.market, self.flow.charge)

    @cached_property
    def units(self) -> Array:
        """Each provider's service units."""
        return self.market.providers.total(self.flow.units)

    @cached_property
    def margins(self) -> Array:
        """Each zone's rate less its variable cost."""
        margins: Array = (
            self.market.tariff.by_column(self.rates) - self.market.providers.cost_per_unit
        )
        return margins

    @cached_property
    def returns(self) -> Array:
        """Each provider's return."""
        providers = self.market.providers
        return providers.total(self.margins * self.flow.units - providers.fixed_cost)

    @property
    def airline_return(self) -> float:
        """The airlines' return."""
        return float(measure(self.market, "airline_return", self._response.totals))

    @property
    def total_surplus(self) -> float:
        """Consumer surplus, all returns and the tax."""
        return float(measure(self.market, "total_surplus", self._response.totals))

    def return_weights(self, provider: int) -> Weights:
        """A provider gains its margin on each unit in its own zones."""
        own = self.market.providers.of_zone == provider
        return Weights(np.zeros(self.market.demand.as_curves.fare.shape), self.margins * own)

    @cached_property
    def surplus_weights(self) -> Weights:
        """Society gains every markup and margin, and loses the delay that a unit causes others."""
        airlines, power = self.market.airlines, self.market.airspace.congestion.power
        markup = self.sales.fares - (airlines.flight_cost + self.flow.charge) / airlines.load
        return Weights(markup, self.margins - power * self.flow.delays)

    @cached_property
    def delay_slope(self) -> Array:
        """dD/dU by zone."""
        return self.market.airspace.congestion.slope(self.flow.units)

    def with_delays(self, losses: Array) -> Array:
        """Losses per unit of each zone's price, less what comes back as delays ease."""
        system = np.eye(len(self.delay_slope)) + self.flow.sensitivity * self.delay_slope
        return np.linalg.solve(system, losses)

    def losses(self, weights: Weights) -> Array:
        """What the tangent loses per unit rise of each zone's rate."""
        direct = self.flow.sensitivity @ weights.units
        if weights.passengers.any():
            per_flight = by_route(weights.passengers * self.sales.lost) / self.market.airlines.load
            direct = direct + self.paths.zone_units(self.flow.shares, per_flight)
        return self.with_delays(direct)

    def return_slope(self, provider: int) -> float:
        """The derivative of a provider's return in its own rate."""
        losses = self.market.providers.total(self.losses(self.return_weights(provider)))
        return float(self.units[provider] - losses[provider])

    @cached_property
    def surplus_slopes(self) -> Array:
        """The derivative of total surplus in each provider's rate."""
        return -self.market.providers.total(self.losses(self.surplus_weights))

    @cached_property
    def _response(self) -> Response:
        return respond(self.market, self.rates, flow=self.flow)
