"""Policies that know demand and solve the provider's problem."""

import numpy as np

from abm.agents.policies.policy import Policy, PolicySettings
from abm.agents.provider_view import ProviderView
from network.arrays import Array


class Informed(Policy):
    """Heads for the optimum or, in an infeasible market, for the nearest that it can get."""

    sees_demand = True

    def target(self, view: ProviderView) -> Array:
        """The optimal rates."""
        return view.market.best_rates(view.market.demand)

    def expected_units(self, view: ProviderView, rates: Array) -> float:
        """The units at rest. It does not allow for the others' frictions."""
        return view.market.units_at(view.market.demand, rates)


class PriceCap(Informed):
    """Informed, under a cap on every rate that falls by a share in each of some rounds."""

    def __init__(self, cap: float, fall: float, falls: int) -> None:
        self.cap, self.fall, self.falls = cap, fall, falls
        self.falling = True

    @classmethod
    def from_settings(cls, settings: PolicySettings) -> "PriceCap":
        """Start at `ats.price_cap`, and fall by `ats.cap_fall` for `ats.cap_rounds`."""
        return cls(settings.price_cap, settings.cap_fall, settings.cap_rounds)

    def target(self, view: ProviderView) -> Array:
        """The optimal rates under this round's cap."""
        self.falling = bool(self.fall) and view.round <= 1 + self.falls
        if self.falling and view.round > 1:
            self.cap *= 1 - self.fall
        return view.market.best_rates(view.market.demand, self.cap)

    def move(self, view: ProviderView, target: Array, adjustment: float) -> Array:
        """Friction is no excuse for breaking the cap."""
        return np.minimum(super().move(view, target, adjustment), self.cap)

    def notes(self) -> dict[str, float]:
        """The cap in force."""
        return {"price_cap": self.cap}

    @property
    def memory(self) -> Array:
        """The cap: while it falls, the run is not at rest."""
        return np.array([self.cap] if self.falling else [])

    @memory.setter
    def memory(self, values: Array) -> None:
        self.cap = float(values[0]) if len(values) else self.cap
