"""Try the fare rate with the highest bound, tighten the bound there, and repeat."""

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
from abm.solvers.piecewise_quadratic import NOISE, best_point
from abm.solvers.route_fees_uniform_fare.cells import Cells
from abm.solvers.route_fees_uniform_fare.fee_allocation import FeeAllocation
from abm.solvers.route_fees_uniform_fare.relaxation import Relaxation

CLOSED_GAP = 1e-12  # far past a proof, since the rates err by the root of the gap
MAX_TRIALS = 200
GRID = 160  # fare rates tried under cross effects, besides the kinks


def solve_route_fees_uniform_fare(market: Market, goal: Goal) -> Incumbent:
    """Find the best fee on each route under a mean fare rate."""
    incumbent = Incumbent(market, goal)
    incumbent.evaluate(np.zeros(market.size))
    if market.lines.matrix is None:
        _branch_and_cut(incumbent)
    else:
        _search_linked(incumbent)
    _lower_idle_fees(incumbent)
    return incumbent


def _branch_and_cut(incumbent: Incumbent) -> None:
    """Tighten the relaxation until fees attain its optimum, or rounding leaves nothing to cut."""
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
            (trial := (cells.stay(best.piece, best.point), best.fees)) in tried
        ):
            return [Node(best.value)]
        tried.add(trial)
        allocated = allocation.best_for(*trial)
        incumbent.evaluate(allocated.fees)
        # Among equally good fees the least win, so the total must be attained too.
        overcharged = incumbent.best.totals.fees - best.fees if incumbent.best else np.inf
        if incumbent.within(best.value, CLOSED_GAP) and overcharged <= NOISE * market.money_scale:
            return [Node(best.value)]
        hopeful = cells.take(pieces.bounds() > incumbent.value - NOISE)
        return [Node(best.value, relaxation.tightened(hopeful, best.point, allocated))]

    tree = BranchAndBound([Node(np.inf, relaxation.whole())], MAX_TRIALS)
    tree.search(cut, is_settled=lambda bound: False)
    incumbent.bound = max(tree.bound, incumbent.value)


def _search_linked(incumbent: Incumbent) -> None:
    """Under cross effects T need not be convex, so there are only guesses, and no bound.

    They are the best rate per hour, and the corners of independent routes that behave as the
    linked ones do until one closes.
    """
    market, goal = incumbent.market, incumbent.goal
    demand, hours, tariff = market.lines, market.airlines.block_hours, market.tariff
    assert demand.matrix is not None
    hourly = replace(
        tariff, units=hours[:, None], pattern=np.ones(1), max_rate=np.inf, max_fee=tariff.ceiling
    )
    if found := solve_one_rate(replace(market, tariff=hourly), goal).best:
        incumbent.evaluate(found.fees)

    unlinked = replace(market, demand=LinearDemand(demand.intercept, demand.matrix @ hours / hours))
    allocation = FeeAllocation(unlinked)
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
        wanted = evaluate(pieces.rows[-1, :, cell], fare_rate)
        return incumbent.evaluate(allocation.best_for(cells.stay(cell, fare_rate), wanted).fees)

    rank_at(relaxed.point)
    if not incumbent.within(relaxed.value, 1e-9):
        hopeful = pieces.take(pieces.bounds() > incumbent.value)
        even = np.linspace(hopeful.start.min(), hopeful.end.max(), GRID)
        scan(rank_at, np.concatenate([even, hopeful.start, hopeful.end, [relaxed.point]]).tolist())


def _lower_idle_fees(incumbent: Incumbent) -> None:
    """Bring the fees of closed routes down to their break-even, if the outcome stays the same."""
    best, market = incumbent.best, incumbent.market
    if best is None:
        return
    modest = Incumbent(market, incumbent.goal)
    lowered = np.minimum(best.rates, np.maximum(market.closing_fee, 0.0))
    modest.evaluate(np.where(best.flights > 0, best.rates, lowered))
    if modest.value >= incumbent.value - 1e-14:
        incumbent.best = modest.best
