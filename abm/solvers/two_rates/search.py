"""Two rates, as in the `faa` scheme.

Any fixed mix of the two is a one-rate problem with a global optimum, which leaves the mix to
search. `bound` branches on it for a bound, and names the mixes worth trying. Where that stops
short, a second bound may help: a fee of its own on each route can do all that two rates can.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from abm.economics.goal import Goal
from abm.economics.market import Market
from abm.economics.tariff import Tariff
from abm.solvers.golden_section import scan
from abm.solvers.incumbent import Incumbent, Rank
from abm.solvers.one_rate.search import solve_one_rate
from abm.solvers.two_rates.bound import CLOSED_GAP, bound_two_rates
from network.arrays import Array


def solve_two_rates(
    market: Market, goal: Goal, bound_with_route_fees: Callable[[Market], float]
) -> Incumbent:
    """Search the mix of the two rates. If only one is ever charged, the answer is exact."""
    tariff = market.tariff
    assert tariff.units is not None
    units, incumbent = tariff.units, Incumbent(market, goal)
    charged = units.any(axis=0) & (tariff.ceiling > 0)
    if not charged.all():
        incumbent.bound = _along(incumbent, charged.astype(float), goal)[0].bound
        return incumbent

    per_fee = 1 / units.mean(axis=0)
    nearest = Goal.best_for_provider(market) if "ats_return" in goal.floors else None

    ranks: dict[float, Rank] = {}  # by the second rate's share of the mean fee

    def rank_at(share: float) -> Rank:
        if share not in ranks:
            mix = per_fee * [1 - share, share]
            rank = _along(incumbent, mix, goal)[1]
            if rank is None and nearest:
                rank = _along(incumbent, mix, nearest)[1]
            rank = rank or _along(incumbent, mix, Goal("airline_return", {}))[1]
            ranks[share] = rank or (-np.inf, 0.0, 0.0)
        return ranks[share]

    def try_within(corners: Array) -> None:
        fees = corners[corners.any(axis=1)] / per_fee
        shares = fees[:, 1] / fees.sum(axis=1)
        low, high = shares.min(initial=1.0), shares.max(initial=0.0)
        if low <= high and not any(low <= tried <= high for tried in ranks):
            rank_at(float(shares.mean()))

    for share in np.linspace(0, 1, 25).tolist():
        rank_at(share)
    incumbent.bound = bound_two_rates(incumbent, try_within)
    if incumbent.bound == -np.inf:
        return incumbent
    # Even a proved optimum is flat, and its rates need closing in on.
    scan(rank_at, list(ranks), peaks=1 if incumbent.within(incumbent.bound, CLOSED_GAP) else 2)
    if not incumbent.within(incumbent.bound, CLOSED_GAP):
        most = (units * np.where(units > 0, tariff.ceiling, 0.0)).sum(axis=1)
        free = Tariff(None, market.airlines.block_hours, max_fee=np.minimum(tariff.max_fee, most))
        incumbent.bound = min(incumbent.bound, bound_with_route_fees(replace(market, tariff=free)))
    return incumbent


def _along(incumbent: Incumbent, mix: Array, goal: Goal) -> tuple[Incumbent, Rank | None]:
    """Solve for the level of a fixed mix, and offer the result."""
    tariff = incumbent.market.tariff
    assert tariff.units is not None
    cap = np.divide(tariff.max_rate, mix, out=np.full(2, np.inf), where=mix > 0).min()
    single = replace(tariff, units=(tariff.units @ mix)[:, None], pattern=np.ones(1), max_rate=cap)
    level = solve_one_rate(replace(incumbent.market, tariff=single), goal)
    incumbent.cuts += level.cuts
    return level, None if level.best is None else incumbent.evaluate(level.best.rates[0] * mix)
