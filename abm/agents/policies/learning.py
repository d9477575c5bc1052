"""A provider that knows costs and how airlines behave, and must find demand out."""

import numpy as np

from abm.agents.policies.belief import Belief
from abm.agents.policies.markups import Markups
from abm.agents.policies.policy import Policy, PolicySettings
from abm.agents.provider_view import Observation, ProviderView
from network.arrays import Array

CAUTION = (0.05, 0.1)  # in its first moves, the most of the way to its target that it dares to go
MIN_PROBE = 1e-4  # of a flight's sales


class Learning(Policy):
    """Solves the provider's problem on its belief, after two small moves that reveal the slopes.

    It holds its rates while slow fleets hide a response that it has yet to learn from.
    """

    def __init__(self, belief: Belief | Markups) -> None:
        self.belief, self.moves = belief, 0

    @classmethod
    def from_settings(cls, settings: PolicySettings) -> "Learning":
        """Start from the prior's slopes."""
        if settings.reads_markups:
            return cls(Markups(settings.prior_slopes))
        return cls(Belief(settings.prior_slopes, settings.may_wait))

    def observe(self, outcome: Observation) -> None:
        """Refit the belief."""
        self.belief.update(outcome)

    def target(self, view: ProviderView) -> Array:
        """The rates that would be best if the belief were true."""
        if self.belief.needs_time(view.last):
            return view.last.rates
        if not (view.last.flights > 0).any() and not self.belief.fitted.any():
            return np.zeros_like(view.last.rates)  # Only lower rates can show it any demand.
        return view.market.best_rates(self.belief.demand())

    def move(self, view: ProviderView, target: Array, adjustment: float) -> Array:
        """Early on, move every rate a little, even one that looks right as it is."""
        last, tariff = view.last, view.market.tariff
        if self.belief.needs_time(last):
            return last.rates
        self.moves += 1
        if self.moves > len(CAUTION) or not last.units:
            return super().move(view, target, adjustment)
        step = min(adjustment, CAUTION[self.moves - 1]) * (target - last.rates)
        probe = MIN_PROBE * last.totals.sales / last.all_units * tariff.pattern
        probe = np.minimum(probe, tariff.ceiling / 2)
        probe = np.where(last.rates + probe > tariff.ceiling, -probe, probe)
        posted: Array = last.rates + np.where(np.abs(step) > np.abs(probe), step, probe)
        return posted

    def expected_units(self, view: ProviderView, rates: Array) -> float:
        """The units at rest, if the belief were true."""
        return view.market.units_at(self.belief.demand(), rates)
