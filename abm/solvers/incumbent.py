"""What each method hands back, and how its proposals are judged."""

from dataclasses import dataclass

import numpy as np

from abm.economics.goal import Goal
from abm.economics.market import Market
from abm.economics.response import Response, respond
from network.arrays import Array

Rank = tuple[float, float, float]
MIN_VALUE = 1e-5


@dataclass(eq=False)
class Incumbent:
    """The best feasible response found so far, and a bound on any other.

    Values and bounds are on the goal's own scale. A bound of −∞ proves that nothing is feasible,
    and +∞ proves nothing.
    """

    market: Market
    goal: Goal
    best: Response | None = None
    value: float = -np.inf
    bound: float = np.inf
    cuts: int = 0

    def evaluate(self, rates: Array) -> Rank:
        """Replay rates through the airlines, keep them if they are the best yet, and rank them."""
        market, goal = self.market, self.goal
        response = respond(market, market.tariff.allowed(rates), goal)
        rank = goal.rank(market, response.totals)
        if rank[0] == 0 and (self.best is None or rank > goal.rank(market, self.best.totals)):
            self.best, self.value = response, goal.scaled(market, response.totals)[0]
        return rank

    def within(self, bound: float, gap: float) -> bool:
        """Whether a bound leaves no more than this relative gap to the best value."""
        if self.best is None:
            return bound == -np.inf
        return relative_gap(self.value, bound) <= gap


def relative_gap(value: float, bound: float) -> float:
    """The gap as a share of the value, or of 1e-5 of the goal's scale if the value is less."""
    return max(0.0, bound - value) / max(abs(value), MIN_VALUE)
