"""Policies that know demand and solve the provider's problem."""

from dataclasses import replace

import numpy as np

from abm.agents.policies.policy import Policy, PolicySettings, View
from abm.economics.response import units_at
from abm.solvers.solve import best_rates
from network.arrays import Array


class Informed(Policy):
    """Heads for the optimum or, in an infeasible market, for the nearest that it can get."""

    sees_demand = True

    def target(self, view: View) -> Array:
        """The optimal rates."""
        return best_rates(view.market)

    def expected_units(self, view: View, rates: Array) -> float:
        """The units at rest. It does not allow for the others' frictions."""
        return units_at(view.market, rates)


class PriceCap(Informed):
    """Informed, under a cap on every rate that falls by a share in each of some rounds."""

    def __init__(self, cap: float, fall: float, falls: int) -> None:
        self.cap, self.fall, self.falls = cap, fall, falls
        self.falling = True

    @classmethod
    def from_settings(cls, terms: PolicySettings) -> "PriceCap":
        """Start at `ats.price_cap`, and fall by `ats.cap_fall` for `ats.cap_rounds`."""
        return cls(terms.price_cap, terms.cap_fall, terms.cap_rounds)

    def target(self, view: View) -> Array:
        """The optimal rates under this round's cap."""
        self.falling = bool(self.fall) and view.round <= 1 + self.falls
        if self.falling and view.round > 1:
            self.cap *= 1 - self.fall
        tariff = view.market.tariff
        capped = replace(tariff, max_rate=np.minimum(tariff.max_rate, self.cap))
        return super().target(replace(view, market=replace(view.market, tariff=capped)))

    def move(self, view: View, target: Array, adjustment: float) -> Array:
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
