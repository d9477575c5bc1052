"""Pick the method that suits a market, and say exactly what it proved."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from abm.economics.accounts import OBJECTIVES, Measure, measure
from abm.economics.goal import Goal, scale_of
from abm.economics.market import Market
from abm.economics.response import Response, respond, routed
from abm.solvers.incumbent import Incumbent, relative_gap
from abm.solvers.nash.equilibrium import best_response, nash_equilibrium
from abm.solvers.one_rate.search import solve_one_rate
from abm.solvers.route_fees.curved_demand import solve_route_fees_curved
from abm.solvers.route_fees.search import solve_route_fees
from abm.solvers.route_fees_uniform_fare.search import solve_route_fees_uniform_fare
from abm.solvers.two_rates.search import solve_two_rates
from network.arrays import Array

PROOF = 1e-6  # the largest gap that still counts as optimal


@dataclass(frozen=True, eq=False)
class Solution:
    """The outcome of the provider's problem.

    In an infeasible market `response` is the nearest that the provider can come, `unmet` is the
    floor that it misses there, and `proved` says whether a bound rules out every other choice.
    """

    status: Literal["optimal", "feasible", "infeasible"]
    response: Response
    objective: float
    bound: float | None = None
    gap: float | None = None
    cuts: int = 0
    unmet: Measure | None = None
    proved: bool = True
    provider: int = 0  # among several, the one that misses its floor or that can gain the most
    gain: float = 0.0  # what that one was found to gain, relatively, by moving alone

    @property
    def is_resting_point(self) -> bool:
        """Whether a run could come to rest at these rates, and be measured against them."""
        return self.status != "infeasible" and self.gain <= PROOF


def solve(market: Market, prove: bool = True) -> Solution:
    """Solve the provider's problem. Every answer has been replayed through the airlines.

    Among many providers the proof takes far longer than the answer, and may be left out.
    """
    if market.airspace:
        return _among_providers(market, prove)
    goal = Goal.of(market)
    incumbent = search(market, goal)
    if incumbent.best is None:
        return _nearest(market, proved=incumbent.bound == -np.inf)
    objective = float(measure(market, goal.objective, incumbent.best.totals))
    if incumbent.bound == np.inf:
        return Solution("feasible", incumbent.best, objective, cuts=incumbent.cuts)
    gap = float(relative_gap(incumbent.value, incumbent.bound))
    bound = max(objective, float(incumbent.bound) * scale_of(market, goal.objective))
    status: Literal["optimal", "feasible"] = "optimal" if gap <= PROOF else "feasible"
    return Solution(status, incumbent.best, objective, bound, gap, incumbent.cuts)


def best_rates(market: Market) -> Array:
    """What an optimising provider posts: the optimum, or else the nearest that it can get."""
    return best_response(market) if market.seat else solve(market).response.rates


def search(market: Market, goal: Goal) -> Incumbent:
    """Pursue any goal with the method for the market's scheme and fares."""
    units = market.tariff.units
    if units is None and market.demand.curves:
        return solve_route_fees_curved(market, goal)
    if units is None:
        method = solve_route_fees_uniform_fare if market.fares == "mean_rate" else solve_route_fees
        return method(market, goal)
    if units.shape[1] == 1:
        return solve_one_rate(market, goal)
    return solve_two_rates(market, goal, _bound)


def _bound(market: Market, goal: Goal) -> float:
    return search(market, goal).bound


def _among_providers(market: Market, prove: bool) -> Solution:
    """The gap is the most that any provider could gain alone, and the bound adds that share.

    The objective is the one that all providers have or, if they differ, total surplus.
    """
    at, deviations = candidate = nash_equilibrium(market, prove)
    response, cuts = (
        routed(market, at.rates, at.flow),
        sum(deviation.cuts for deviation in deviations),
    )
    gap = max(deviation.gap for deviation in deviations)
    for provider, deviation in enumerate(deviations):
        if deviation.unmet:
            best = deviation.best
            reached = (
                best.returns[provider] if deviation.unmet == "ats_return" else best.airline_return
            )
            proved = deviation.gap < np.inf and candidate.gain <= PROOF
            return Solution(
                "infeasible",
                response,
                reached,
                unmet=deviation.unmet,
                proved=proved,
                provider=provider,
            )
    goals = {OBJECTIVES[owner] for owner in at.airspace.ownership}
    objective = measure(
        market, goals.pop() if len(goals) == 1 else "total_surplus", response.totals
    )
    return Solution(
        "optimal" if gap <= PROOF else "feasible",
        response,
        objective,
        bound=objective + gap * abs(objective) if gap < np.inf else None,
        gap=gap if gap < np.inf else None,
        cuts=cuts,
        provider=int(np.argmax([deviation.gain for deviation in deviations])),
        gain=candidate.gain,
    )


def _nearest(market: Market, proved: bool) -> Solution:
    """The provider's best return under the airlines' floor, or else the airlines' best return."""
    unmet: Measure = "ats_return"
    nearest = None
    if market.ownership != "private":
        nearest = search(market, Goal.best_for_provider(market)).best
    if nearest is None:
        unmet = "airline_return"
        nearest = search(market, Goal(unmet, {})).best
    nearest = nearest or respond(market, np.zeros(len(market.tariff.pattern)))
    reached = float(measure(market, unmet, nearest.totals))
    return Solution("infeasible", nearest, reached, unmet=unmet, proved=bool(proved))
