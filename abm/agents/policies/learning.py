"""A provider that knows costs and how airlines behave, and must find demand out."""

from dataclasses import replace

import numpy as np

from abm.agents.policies.belief import Belief
from abm.agents.policies.markups import Markups
from abm.agents.policies.policy import Observation, Policy, PolicySettings, View
from abm.economics.market import Market
from abm.economics.response import units_at
from abm.solvers.solve import best_rates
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
    def from_settings(cls, terms: PolicySettings) -> "Learning":
        """Start from the prior's slopes."""
        if terms.reads_markups:
            return cls(Markups(terms.prior_slopes))
        return cls(Belief(terms.prior_slopes, terms.may_wait))

    def observe(self, outcome: Observation) -> None:
        """Refit the belief."""
        self.belief.update(outcome)

    def target(self, view: View) -> Array:
        """The rates that would be best if the belief were true."""
        if self.belief.needs_time(view.last):
            return view.last.rates
        if not (view.last.flights > 0).any() and not self.belief.fitted.any():
            return np.zeros_like(view.last.rates)  # Only lower rates can show it any demand.
        return best_rates(self._believed(view))

    def move(self, view: View, target: Array, adjustment: float) -> Array:
        """Early on, move every rate a little, even one that looks right as it is."""
        last, tariff = view.last, view.market.tariff
        if self.belief.needs_time(last):
            return last.rates
        self.moves += 1
        if self.moves > len(CAUTION) or not last.units:
            return super().move(view, target, adjustment)
        step = min(adjustment, CAUTION[self.moves - 1]) * (target - last.rates)
        seat = view.market.seat  # The sales are the whole market's, and so the units must be.
        units = seat.routing.units.sum() if seat else last.units
        probe = MIN_PROBE * last.totals.sales / units * tariff.pattern
        probe = np.minimum(probe, tariff.ceiling / 2)
        probe = np.where(last.rates + probe > tariff.ceiling, -probe, probe)
        posted: Array = last.rates + np.where(np.abs(step) > np.abs(probe), step, probe)
        return posted

    def expected_units(self, view: View, rates: Array) -> float:
        """The units at rest, if the belief were true."""
        return units_at(self._believed(view), rates)

    def _believed(self, view: View) -> Market:
        return replace(view.market, demand=self.belief.demand())
