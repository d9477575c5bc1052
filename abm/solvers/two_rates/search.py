"""Two rates under linear demand, as in the `faa` scheme, with a proof.

Any fixed mix of the two is a one-rate problem with a global optimum, which leaves the mix to
search. `bound` branches on it, and names the mixes worth trying.
"""

import numpy as np

from abm.economics.goal import Goal
from abm.economics.market import Market
from abm.solvers.golden_section import scan
from abm.solvers.incumbent import Incumbent, Rank
from abm.solvers.several_rates import best_along
from abm.solvers.two_rates.bound import CLOSED_GAP, bound_two_rates
from network.arrays import Array


def solve_two_rates(market: Market, goal: Goal) -> Incumbent:
    """Search the mix of two rates, each of which some route pays."""
    incumbent, per_fee = Incumbent(market, goal), 1 / market.tariff.units.mean(axis=0)
    ranks: dict[float, Rank] = {}  # by the second rate's share of the mean fee

    def rank_at(share: float) -> Rank:
        if share not in ranks:
            ranks[share] = best_along(incumbent, per_fee * [1 - share, share])[0]
        return ranks[share]

    def try_within(vertices: Array) -> None:
        fees = vertices[vertices.any(axis=1)] / per_fee
        shares = fees[:, 1] / fees.sum(axis=1)
        low, high = shares.min(initial=1.0), shares.max(initial=0.0)
        if low <= high and not any(low <= tried <= high for tried in ranks):
            rank_at(float(shares.mean()))

    for share in np.linspace(0, 1, 25).tolist():
        rank_at(share)
    incumbent.bound = bound_two_rates(incumbent, try_within)
    if incumbent.bound > -np.inf:  # Even a proved optimum is flat, and needs closing in on.
        scan(rank_at, list(ranks), peaks=1 if incumbent.within(incumbent.bound, CLOSED_GAP) else 2)
    return incumbent
