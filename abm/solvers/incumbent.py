"""The incumbent: the best feasible solution that a search has found, with an upper bound.

A solver only proposes rates. Each proposal is judged by the airlines' true best response, so an
error in a relaxation cannot make infeasible rates look feasible.
"""

from dataclasses import dataclass

import numpy as np

from abm.economics.goal import Goal
from abm.economics.market import Market
from abm.economics.response import Response, respond
from network.arrays import Array

Rank = tuple[float, float, float]  # a sort key from `Goal.rank`: higher is better
MIN_VALUE = 1e-5  # on the goal's scale: lets an optimum near zero have a finite relative gap


@dataclass(eq=False)
class Incumbent:
    """The best feasible response found so far, and an upper bound on the optimum.

    Attributes:
        best: The airlines' response to the best rates, or None if no feasible rates are known.
        value: Its objective, on the scale of `Goal.scaled`.
        bound: On the same scale. −∞ proves that nothing is feasible, and +∞ proves nothing.
        cuts: The iterations of the ellipsoid method so far.
    """

    market: Market
    goal: Goal
    best: Response | None = None
    value: float = -np.inf
    bound: float = np.inf
    cuts: int = 0

    def evaluate(self, rates: Array) -> Rank:
        """Find the airlines' response to these rates, and keep it if it is the best feasible one.

        The rates are first clipped to the tariff's limits. Returns the response's `Goal.rank`,
        whose first entry is zero exactly when every floor is met.
        """
        market, goal = self.market, self.goal
        response = respond(market, market.tariff.allowed(rates), goal)
        rank = goal.rank(market, response.totals)
        if rank[0] == 0 and (self.best is None or rank > goal.rank(market, self.best.totals)):
            self.best, self.value = response, goal.scaled(market, response.totals)[0]
        return rank

    def within(self, bound: float, gap: float) -> bool:
        """Whether `bound` exceeds the best value by at most the relative `gap`.

        With no feasible solution yet, this holds only for a bound of −∞.
        """
        if self.best is None:
            return bound == -np.inf
        return relative_gap(self.value, bound) <= gap


def relative_gap(value: float, bound: float) -> float:
    """The optimality gap as a share of |value|, or of `MIN_VALUE` if that is larger."""
    return max(0.0, bound - value) / max(abs(value), MIN_VALUE)
