"""Cost recovery on a traffic plan, as in Regulation (EU) 2019/317, Articles 25 to 28."""

import math

import numpy as np

from abm.agents.policies.cost_recovery import revenue_needed
from abm.agents.policies.policy import Policy, PolicySettings
from abm.agents.provider_view import Observation, ProviderMarket, ProviderView
from network.arrays import Array

DEAD_BAND, OUTER_BAND, PROVIDER_SHARE = 0.02, 0.10, 0.30


def borne_by_provider(deviation: float) -> float:
    """The part of a relative deviation from plan that the provider keeps: 4.4% at the most."""
    size = min(abs(deviation), OUTER_BAND)
    shared = max(0.0, size - DEAD_BAND)
    return math.copysign(size - shared + PROVIDER_SHARE * shared, deviation)


def _cost_base(market: ProviderMarket, plan: Observation) -> float:
    """What the rates must raise on the planned traffic, at one round's costs."""
    # Flights may since have changed paths, so that round's cost per unit goes on the planned units.
    on_its_paths = market.tariff.traffic_units @ plan.flights or np.inf
    cost = market.service_cost @ plan.flights * (market.units_billed(plan) / on_its_paths)
    return revenue_needed(market, plan, float(cost))


class RiskSharing(Policy):
    """rate = (determined costs + carry-over) / planned units. The first plan is round 0's traffic.

    Whatever round n's rates raise short of the provider's due, or beyond it, is carried into the
    rate of round n + 2, or in equal parts into `spread` rounds from then.

    Args:
        reference_rounds: The length of a reference period, for which the plan and the determined
            costs stay fixed (Article 28). Without one the plan stays, and costs pass through.
        exempt_share: The share of the determined costs that bears no traffic risk.
    """

    def __init__(
        self, spread: int = 1, reference_rounds: int | None = None, exempt_share: float = 0.0
    ) -> None:
        self.reference_rounds, self.exempt_share = reference_rounds, exempt_share
        self.plan: Observation | None = None
        self.planned_units = 1.0
        self.owed = np.zeros(spread + 1)  # to the rates of the coming rounds, in money
        self.determined = self.carried = self.risk = 0.0
        self.revision_due = 0.0  # grows through a period, if the next plan is to differ
        self.set_the_rate = False  # It does not while a rate is held.

    @classmethod
    def from_settings(cls, settings: PolicySettings) -> "RiskSharing":
        """Take the spread, the reference period and the exempt share from `[ats]`."""
        return cls(settings.carry_over_rounds, settings.reference_rounds, settings.exempt_share)

    def target(self, view: ProviderView) -> Array:
        """With no planned traffic to charge, the rates stay where they are."""
        if self.plan is None or not (units := view.market.units_billed(self.plan)):
            return view.last.rates
        self.planned_units, self.set_the_rate = units, True
        costs_of = self.plan.market if self.reference_rounds else view.market
        self.determined = _cost_base(costs_of, self.plan)
        self.carried, self.owed = float(self.owed[0]), np.append(self.owed[1:], 0.0)
        return view.market.tariff.pattern * ((self.determined + self.carried) / units)

    def expected_units(self, view: ProviderView, rates: Array) -> float:
        """The plan."""
        return self.planned_units if self.plan else np.nan

    def observe(self, outcome: Observation) -> None:
        """Settle a round against the plan, and make a new plan at the end of a period."""
        if self.set_the_rate:
            deviation = outcome.units / self.planned_units - 1
            self.risk = (1 - self.exempt_share) * borne_by_provider(deviation)
            raised = outcome.totals.fees - (outcome.market.tariff.base * outcome.flights).sum()
            due = self.determined * (1 + self.risk) + self.carried
            self.owed[1:] += (due - raised) / (len(self.owed) - 1)
        self.set_the_rate = False
        period = self.reference_rounds
        if outcome.units and (outcome.round % period == 0 if period else outcome.round == 0):
            self.plan, self.planned_units = outcome, outcome.units
        if period and self.plan and outcome.units:
            now, planned = (_cost_base(x.market, x) for x in (outcome, self.plan))
            change = abs(now - planned) + planned * abs(outcome.units / self.plan.units - 1)
            self.revision_due = change * (outcome.round % period) / period

    def notes(self) -> dict[str, float]:
        """The carry-over in this round's rate, and the provider's share of the traffic risk."""
        return {
            "determined_cost": self.determined,
            "carry_over": self.carried,
            "traffic_risk": self.risk,
        }

    @property
    def memory(self) -> Array:
        """The carry-overs on their way and any revision of the plan, per planned unit."""
        revision = [self.revision_due] if self.reference_rounds else []
        per_unit: Array = np.array([self.carried, *self.owed, *revision]) / self.planned_units
        return per_unit

    @memory.setter
    def memory(self, values: Array) -> None:
        money = values * self.planned_units
        self.carried, self.owed = money[0], money[1 : 1 + len(self.owed)]
