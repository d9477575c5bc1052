"""Today's practice: spread the costs over last round's traffic."""

import numpy as np

from abm.agents.policies.policy import Policy, PolicySettings
from abm.agents.provider_view import Observation, ProviderMarket, ProviderView
from network.arrays import Array

MAX_GROWTH = 10.0  # in one round, up or down, that a forecast takes for a trend
DESERTED = 1e-9  # Below this share of its most units, a provider has no traffic left to charge.


def revenue_needed(market: ProviderMarket, traffic: Observation, service_cost: float) -> float:
    """The cost base: what the rates must raise on some traffic for the provider to earn its floor.

    Costs and taxes are this round's. `service_cost` is the variable cost of that traffic.
    """
    sales = np.where(traffic.flights > 0, traffic.fares * traffic.passengers, 0.0)
    without_rates = traffic.totals._replace(
        fees=float((market.tariff.base * traffic.flights).sum()),
        service_cost=service_cost,
        tax=float(market.supply.taxes.on(sales, traffic.passengers).sum()),
    )
    return max(0.0, market.ats_floor - market.own_return(without_rates))


class CostRecovery(Policy):
    """rate = (costs + `min_return` − other income) / forecast traffic units.

    The forecast is last round's units, times their latest growth to the power of `trend`.
    """

    def __init__(self, trend: float = 0.0) -> None:
        self.trend = trend
        self.forecast = self.units_before = self.most_units = 0.0
        self.rate_per_unit = 0.0  # puts `units_before` on the scale of a rate

    @classmethod
    def from_settings(cls, settings: PolicySettings) -> "CostRecovery":
        """Follow the trend as far as `ats.trend` says."""
        return cls(settings.trend)

    def target(self, view: ProviderView) -> Array:
        """With no traffic left to charge, the rates stay where they are."""
        market, tariff, flights = view.market, view.market.tariff, view.last.flights
        units = float(tariff.traffic_units @ flights)
        growth = units / self.units_before if self.units_before > 0 else 1.0
        self.forecast = units * min(max(growth, 1 / MAX_GROWTH), MAX_GROWTH) ** self.trend
        self.units_before, self.most_units = units, max(self.most_units, units)
        if units <= DESERTED * self.most_units:
            return view.last.rates
        rate: float = (
            revenue_needed(market, view.last, float(market.service_cost @ flights)) / self.forecast
        )
        self.rate_per_unit = self.rate_per_unit or (rate or 1.0) / units
        return tariff.pattern * rate

    def expected_units(self, view: ProviderView, rates: Array) -> float:
        """The forecast, which takes no account of the new rate."""
        return self.forecast

    @property
    def memory(self) -> Array:
        """The units that the next growth is measured from, if a trend is followed."""
        return np.array([self.units_before * self.rate_per_unit] if self.trend else [])

    @memory.setter
    def memory(self, values: Array) -> None:
        if self.trend and self.rate_per_unit:
            self.units_before = float(values[0]) / self.rate_per_unit
