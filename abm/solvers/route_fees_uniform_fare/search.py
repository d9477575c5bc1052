"""The cutting-plane loop for a fee per route under a uniform fare.

Each iteration takes the fare rate that is best in the master problem, solves the subproblem there
for feasible fees, and adds the cuts that result. With cross effects there is only a heuristic.
"""

from dataclasses import replace

import numpy as np

from abm.economics.demand import LinearDemand
from abm.economics.goal import Goal
from abm.economics.market import Market
from abm.economics.quadratics import evaluate
from abm.solvers.branch_and_bound import BranchAndBound, Node
from abm.solvers.golden_section import scan
from abm.solvers.incumbent import Incumbent, Rank
from abm.solvers.one_rate.search import solve_one_rate
from abm.solvers.piecewise_quadratic import TOLERANCE, best_point
from abm.solvers.route_fees_uniform_fare.cells import Cells
from abm.solvers.route_fees_uniform_fare.fee_allocation import FeeAllocation
from abm.solvers.route_fees_uniform_fare.relaxation import Relaxation

CLOSED_GAP = 1e-12  # far below what a proof needs, since the rates err by the gap's square root
MAX_TRIALS = 200
GRID = 160  # fare rates tried under cross effects, besides the kinks


def solve_route_fees_uniform_fare(market: Market, goal: Goal) -> Incumbent:
    """Find the best fee on each route when every fare is block hours × one fare rate."""
    incumbent = Incumbent(market, goal)
    incumbent.evaluate(np.zeros(market.size))
    if market.lines.matrix is None:
        _branch_and_cut(incumbent)
    else:
        _search_with_cross_effects(incumbent)
    _lower_closed_route_fees(incumbent)
    return incumbent


def _branch_and_cut(incumbent: Incumbent) -> None:
    """Add cuts until feasible fees attain the master problem's bound, or a trial point repeats."""
    market = incumbent.market
    allocation = FeeAllocation(market)
    relaxation = Relaxation(allocation, incumbent.goal)
    tried = set()

    def cut(parts: list[Cells], _bounds: list[float]) -> list[Node[Cells]]:
        """One node holds all the cells, since each cut tightens them all."""
        [cells] = parts
        pieces = relaxation.pieces(cells)
        best, cuts = best_point(pieces)
        incumbent.cuts += cuts
        if best.value == -np.inf or (
            (trial := (cells.target_at(best.piece, best.point), best.fees)) in tried
        ):
            return [Node(best.value)]
        tried.add(trial)
        allocated = allocation.fees_for(*trial)
        incumbent.evaluate(allocated.fees)
        # Among equally good fees the least win, so the total must be attained too.
        excess_fees = incumbent.best.totals.fees - best.fees if incumbent.best else np.inf
        if (
            incumbent.within(best.value, CLOSED_GAP)
            and excess_fees <= TOLERANCE * market.money_scale
        ):
            return [Node(best.value)]
        promising = cells.take(pieces.bounds() > incumbent.value - TOLERANCE)
        return [Node(best.value, relaxation.tightened(promising, best.point, allocated))]

    tree = BranchAndBound([Node(np.inf, relaxation.whole())], MAX_TRIALS)
    tree.search(cut, is_settled=lambda bound: False)
    incumbent.bound = max(tree.bound, incumbent.value)


def _search_with_cross_effects(incumbent: Incumbent) -> None:
    """A heuristic for cross effects, under which the total fees need not be convex in p.

    It tries the best rate per block hour. It then drops the cross effects, in such a way that
    demand is the same until a route closes, and tries that market's subproblem over a grid of fare
    rates. It gives no bound.
    """
    market, goal = incumbent.market, incumbent.goal
    demand, hours, tariff = market.lines, market.airlines.block_hours, market.tariff
    assert demand.matrix is not None
    hourly = replace(
        tariff, units=hours[:, None], pattern=np.ones(1), max_rate=np.inf, max_fee=tariff.ceiling
    )
    if found := solve_one_rate(replace(market, tariff=hourly), goal).best:
        incumbent.evaluate(found.fees)

    independent = replace(
        market, demand=LinearDemand(demand.intercept, demand.matrix @ hours / hours)
    )
    allocation = FeeAllocation(independent)
    relaxation = Relaxation(allocation, goal)
    cells = relaxation.whole()
    pieces = relaxation.pieces(cells)
    relaxed, cuts = best_point(pieces)
    incumbent.cuts += cuts
    if relaxed.value == -np.inf:
        return

    def rank_at(fare_rate: float) -> Rank:
        # The nearest cell, and the last of them so that a kink comes before its arcs.
        distance = np.abs(np.clip(fare_rate, cells.start, cells.end) - fare_rate)
        cell = int(np.flatnonzero(distance == distance.min())[-1])
        fare_rate = float(np.clip(fare_rate, cells.start[cell], cells.end[cell]))
        total_fees = evaluate(pieces.rows[-1, :, cell], fare_rate)
        return incumbent.evaluate(
            allocation.fees_for(cells.target_at(cell, fare_rate), total_fees).fees
        )

    rank_at(relaxed.point)
    if not incumbent.within(relaxed.value, 1e-9):
        promising = pieces.take(pieces.bounds() > incumbent.value)
        even = np.linspace(promising.start.min(), promising.end.max(), GRID)
        scan(
            rank_at,
            np.concatenate([even, promising.start, promising.end, [relaxed.point]]).tolist(),
        )


def _lower_closed_route_fees(incumbent: Incumbent) -> None:
    """Lower each closed route's fee to its closing fee, if that leaves the objective as high."""
    best, market = incumbent.best, incumbent.market
    if best is None:
        return
    trial = Incumbent(market, incumbent.goal)
    lowered = np.minimum(best.rates, np.maximum(market.closing_fee, 0.0))
    trial.evaluate(np.where(best.flights > 0, best.rates, lowered))
    if trial.value >= incumbent.value - 1e-14:
        incumbent.best = trial.best
