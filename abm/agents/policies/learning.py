"""A provider that knows costs and how airlines behave, and must find demand out."""

from dataclasses import replace

import numpy as np

from abm.agents.policies.belief import Belief
from abm.agents.policies.policy import Observation, Policy, Terms, View
from abm.solvers.solve import solve
from network.arrays import Array

CAUTION = {1: 0.05, 2: 0.1}  # by round, the most of the way to its target that it dares to go
LEAST_PROBE = 1e-4  # of a flight's sales


class Learning(Policy):
    """Solves the provider's problem on its belief, after two small moves that reveal the slopes."""

    def __init__(self, prior_slopes: Array) -> None:
        self.belief = Belief(prior_slopes)

    @classmethod
    def from_terms(cls, terms: Terms) -> "Learning":
        """Start from the prior's slopes."""
        return cls(terms.prior_slopes)

    def observe(self, outcome: Observation) -> None:
        """Refit the belief."""
        self.belief.update(outcome)

    def target(self, view: View) -> Array:
        """The rates that would be best if the belief were true."""
        if not (view.last.flights > 0).any() and not self.belief.fitted.any():
            return np.zeros_like(view.last.rates)  # Only lower rates can show it any demand.
        return solve(replace(view.market, demand=self.belief.demand())).response.rates

    def move(self, view: View, target: Array, adjustment: float) -> Array:
        """Early on, move every rate a little, even one that looks right as it is."""
        last, tariff = view.last, view.market.tariff
        if view.round not in CAUTION or not (units := tariff.units_flown(last.flights)):
            return super().move(view, target, adjustment)
        step = min(adjustment, CAUTION[view.round]) * (target - last.rates)
        probe = np.minimum(
            LEAST_PROBE * last.totals.sales / units * tariff.pattern, tariff.ceiling / 2
        )
        probe = np.where(last.rates + probe > tariff.ceiling, -probe, probe)
        posted: Array = last.rates + np.where(np.abs(step) > np.abs(probe), step, probe)
        return posted
