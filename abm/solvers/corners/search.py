"""Solve the relaxation, and search the fare rate only if the airlines would jump away from it."""

from dataclasses import replace

import numpy as np

from abm.economics.accounts import Totals, add_up
from abm.economics.goal import Goal
from abm.economics.market import Demand, Market
from abm.solvers.attempt import Attempt, Rank
from abm.solvers.corners.loading import Loading
from abm.solvers.corners.relaxation import relaxed_pieces
from abm.solvers.one_rate.search import solve_one_rate
from abm.solvers.pieces import best_point
from abm.solvers.scan import scan

GRID = 160  # fare rates tried, among those whose bound could still win


def solve_corners(market: Market, goal: Goal) -> Attempt:
    """Find the best fee on each route under a mean fare rate."""
    loading = Loading(_unlinked(market))
    pieces = relaxed_pieces(loading, goal)
    relaxed, cuts = best_point(pieces)
    attempt = Attempt(market, goal, bound=relaxed.value, cuts=cuts)
    if market.demand.matrix is not None:
        attempt.bound = np.inf
        hourly = replace(
            market.tariff,
            units=market.block_hours[:, None],
            pattern=np.ones(1),
            max_rate=np.inf,
            max_fee=market.tariff.ceiling,
        )
        if found := solve_one_rate(replace(market, tariff=hourly), goal).best:
            attempt.offer(found.fees)
    if relaxed.value == -np.inf:
        return attempt

    def rank_at(fare_rate: float) -> Rank:
        fees, used = loading.best_for(fare_rate, _wanted(loading, goal, fare_rate))
        attempt.cuts += used
        return attempt.offer(fees)

    attempt.offer(np.zeros(market.size))
    rank_at(relaxed.point)
    if not attempt.within(relaxed.value, 1e-9):
        hopeful = pieces.take(pieces.bounds() > attempt.value)
        edges = np.unique(np.concatenate([hopeful.start, hopeful.end, [relaxed.point]]))
        kinks = np.unique(hopeful.start[hopeful.start == hopeful.end])
        spread = [points[:: len(points) // GRID + 1] for points in (edges, kinks)]
        scan(rank_at, np.concatenate([*spread, [relaxed.point, edges[-1]]]).tolist())
    _lower_idle_fees(attempt)
    return attempt


def _unlinked(market: Market) -> Market:
    """Independent routes that behave as the linked ones do until one closes. It bounds nothing."""
    demand, hours = market.demand, market.block_hours
    if demand.matrix is None:
        return market
    return replace(market, demand=Demand(demand.intercept, demand.matrix @ hours / hours))


def _wanted(loading: Loading, goal: Goal, fare_rate: float) -> float:
    """The total fees that the goal asks for at a fare rate: the least, unless it gains by more."""
    market, flights = loading.market, loading.arcs.flights(fare_rate)
    totals = add_up(
        market, 0 * flights, fare_rate * market.block_hours, flights, market.load * flights
    )
    _, *slacks = goal.scaled(market, totals)
    worth, *effects = goal.scaled(market, Totals(fees=1.0))
    limits = [(effect, -slack / effect) for slack, effect in zip(slacks, effects, strict=True)]
    if worth * market.money_scale > 1e-9:
        return float(min((limit for effect, limit in limits if effect < 0), default=np.inf))
    return float(max((limit for effect, limit in limits if effect > 0), default=0.0))


def _lower_idle_fees(attempt: Attempt) -> None:
    """Bring the fees of closed routes down to their break-even, if the outcome stays the same."""
    best, market = attempt.best, attempt.market
    if best is None:
        return
    modest = Attempt(market, attempt.goal)
    lowered = np.minimum(best.rates, np.maximum(market.closing_fee, 0.0))
    modest.offer(np.where(best.flights > 0, best.rates, lowered))
    if modest.value >= attempt.value - 1e-14:
        attempt.best = modest.best
