"""Cost recovery on a traffic plan, as in Regulation (EU) 2019/317, Articles 25 and 27."""

import math

import numpy as np

from abm.agents.policies.cost_recovery import revenue_needed
from abm.agents.policies.policy import Policy, PolicySettings
from abm.agents.provider_view import Observation, ProviderView
from network.arrays import Array

DEAD_BAND, OUTER_BAND, PROVIDER_SHARE = 0.02, 0.10, 0.30


def borne_by_provider(deviation: float) -> float:
    """The part of a relative deviation from plan that the provider keeps: 4.4% at the most."""
    size = min(abs(deviation), OUTER_BAND)
    shared = max(0.0, size - DEAD_BAND)
    return math.copysign(size - shared + PROVIDER_SHARE * shared, deviation)


class RiskSharing(Policy):
    """rate = (determined costs + carry-over) / planned units. The plan is round 0's traffic.

    Whatever round n's rates raise short of the provider's due, or beyond it, is carried into the
    rate of round n + 2, or in equal parts into `spread` rounds from then.
    """

    def __init__(self, spread: int = 1) -> None:
        self.plan: Observation | None = None
        self.planned_units = 1.0
        self.owed = np.zeros(spread + 1)  # to the rates of the coming rounds, in money
        self.determined = self.carried = self.risk = 0.0

    @classmethod
    def from_settings(cls, settings: PolicySettings) -> "RiskSharing":
        """Spread each carry-over over `ats.carry_over_rounds`."""
        return cls(settings.carry_over_rounds)

    def target(self, view: ProviderView) -> Array:
        """With no planned traffic to charge, the rates stay where they are."""
        if self.plan is None:
            return view.last.rates
        market, flights = view.market, self.plan.flights
        # Flights may since have changed paths, so today's cost per unit goes on the planned units.
        units_today = market.tariff.traffic_units @ flights or np.inf
        cost = market.service_cost @ flights * (self.planned_units / units_today)
        self.determined = revenue_needed(market, self.plan, cost)
        self.carried, self.owed = float(self.owed[0]), np.append(self.owed[1:], 0.0)
        return view.market.tariff.pattern * ((self.determined + self.carried) / self.planned_units)

    def expected_units(self, view: ProviderView, rates: Array) -> float:
        """The plan."""
        return self.planned_units if self.plan else np.nan

    def observe(self, outcome: Observation) -> None:
        """Make the plan in round 0, and settle each later round against it."""
        tariff, units = outcome.market.tariff, outcome.units
        if outcome.round == 0 and units:
            self.plan, self.planned_units = outcome, units
        elif self.plan is not None:
            self.risk = borne_by_provider(units / self.planned_units - 1)
            raised = outcome.totals.fees - (tariff.base * outcome.flights).sum()
            due = self.determined * (1 + self.risk) + self.carried
            self.owed[1:] += (due - raised) / (len(self.owed) - 1)

    def notes(self) -> dict[str, float]:
        """The carry-over in this round's rate, and the provider's share of the traffic risk."""
        return {
            "determined_cost": self.determined,
            "carry_over": self.carried,
            "traffic_risk": self.risk,
        }

    @property
    def memory(self) -> Array:
        """The carry-overs on their way, per planned unit."""
        per_unit: Array = np.append(self.carried, self.owed) / self.planned_units
        return per_unit

    @memory.setter
    def memory(self, values: Array) -> None:
        self.carried, self.owed = values[0] * self.planned_units, values[1:] * self.planned_units
