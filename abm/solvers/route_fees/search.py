"""Branch and bound over regions of schedules.

Nearly always the first dual bound is attained and there is nothing to branch on. A gap is left
when the airlines' floor makes the Lagrangian convex, or when the fleet is full.
"""

import heapq
from dataclasses import replace
from itertools import count

import numpy as np

from abm.economics.accounts import Totals, measure
from abm.economics.cournot import best_flights, margin_used, sales_eroded
from abm.economics.goal import Goal
from abm.economics.market import Market
from abm.solvers.incumbent import Incumbent
from abm.solvers.quadratic_forms import Forms
from abm.solvers.route_fees.cross_effects import CrossEffectRegion
from abm.solvers.route_fees.independent_routes import Box
from abm.solvers.route_fees.lagrangian_dual import Relaxed, relax
from abm.solvers.route_fees.region import ConvexCombination, Region
from network.arrays import Array

CLOSED_GAP = 1e-8  # a region that cannot improve on the best by more is done


def solve_route_fees(market: Market, goal: Goal) -> Incumbent:
    """Find the best fee on each route, and among equally good ones the least total fees."""
    routes_worth = market.size if market.demand.matrix is None else market.size**2
    incumbent = _branch_and_bound(
        Incumbent(market, goal), max(6, min(400, 400_000 // routes_worth))
    )
    best = incumbent.best
    if best is None or market.block_hours @ best.flights < market.fleet_hours * (1 - 1e-9):
        return incumbent

    # With a full fleet, fees that rise with block hours only move money [60–62].
    reached = float(measure(market, goal.objective, best.totals))
    cheapest = Goal("fees", {**goal.floors, goal.objective: reached}, sign=-1.0)
    least = Incumbent(market, cheapest)
    least.evaluate(best.rates)
    spare = best.totals.fees
    if "ats_return" in cheapest.floors:
        spare = measure(market, "ats_return", best.totals) - cheapest.floors["ats_return"]
    if spare > 0 and market.fleet_hours > 0:
        per_hour = (best.fees / market.block_hours)[best.flights > 0].min()
        least.evaluate(best.rates - min(per_hour, spare / market.fleet_hours) * market.block_hours)
    seats_per_hour = np.round(np.log(market.load / market.block_hours), 10)
    if goal.objective == "passengers" and len(np.unique(seats_per_hour)) < market.size:
        _branch_and_bound(least, 12)  # Routes with equal seats per hour can trade flights.
    return replace(incumbent, best=least.best, cuts=incumbent.cuts + least.cuts)


def _branch_and_bound(incumbent: Incumbent, most_regions: int) -> Incumbent:
    """Refine the region with the highest bound first, until none can improve on the best."""
    market, goal = incumbent.market, incumbent.goal

    def measures(totals: Totals) -> list[Array]:
        return goal.scaled(market, totals)

    forms, highest_price = Forms.whole(market, measures), 0.0
    if market.fleet_hours < np.inf:
        highest_price = best_flights(market, np.zeros(market.size))[1]
    if highest_price:
        hours = max(market.fleet_hours, 1e-9)
        forms = forms.with_row(-market.block_hours / hours, market.fleet_hours / hours)
    linked = market.demand.matrix is not None
    if linked or highest_price:
        incumbent.evaluate(np.zeros(market.size))

    ticket = count()
    queue: list[tuple[float, int, Region, tuple[int, ...]]] = [
        (-np.inf, next(ticket), region, ())
        for region in (CrossEffectRegion if linked else Box).whole(market, highest_price)
    ]
    settled = -np.inf  # the highest bound among the regions that are done
    for visit in range(most_regions):
        if not queue or incumbent.within(-queue[0][0], CLOSED_GAP):
            break
        inherited, _, region, active = heapq.heappop(queue)
        relaxed = _explore(incumbent, region, forms, active, incumbent.value)
        bound = min(relaxed.bound, -inherited)
        parts: list[Region] = []
        if relaxed.blend and not incumbent.within(bound, CLOSED_GAP):
            parts = region.split(relaxed.blend)
            steps = 1 if parts and visit >= 2 else 40  # A good start prunes the most.
            _repair(incumbent, region, forms, relaxed.blend.dealt(), steps)
            if not incumbent.within(bound, CLOSED_GAP):
                _repair(incumbent, region, forms, relaxed.blend, steps)
        if not parts:
            settled = max(settled, bound)
        for part in parts:
            heapq.heappush(queue, (-bound, next(ticket), part, relaxed.active))
    incumbent.bound = max(settled, incumbent.value, *(-entry[0] for entry in queue))
    return incumbent


def _explore(
    incumbent: Incumbent, region: Region, forms: Forms, active: tuple[int, ...], cutoff: float
) -> Relaxed:
    """Bound a region, and offer the fees that would bring its blend about."""
    relaxed = relax(region.maximiser(forms), len(forms.constant), cutoff, active, region.fleet_full)
    incumbent.cuts += relaxed.cuts
    if relaxed.blend:
        incumbent.evaluate(_fees_for(incumbent.market, region, relaxed.blend))
    return relaxed


def _fees_for(market: Market, region: Region, blend: ConvexCombination) -> Array:
    """The airlines' first-order condition gives the fees, v = m − D·f − μL."""
    fees = market.closing_fee - margin_used(market, region.flights(blend.x))
    if blend.fleet_price:
        fees -= blend.fleet_price * market.block_hours
    fees[fees <= 1e-14 * market.revenue_intercept] = 0.0
    return fees


def _repair(
    incumbent: Incumbent, region: Region, forms: Forms, blend: ConvexCombination, steps: int
) -> None:
    """Look for true schedules near a blend, with each convex form replaced by its tangent.

    A tangent lies below a convex form, so whatever meets the tangent's floor meets the real one.
    """
    market, reached = incumbent.market, -np.inf
    for _ in range(steps):
        nearby = region.around(blend)
        if nearby is None:
            return
        flights = region.flights(blend.x)
        eroded = sales_eroded(market, flights)
        convex = np.maximum(forms.square, 0.0)
        tangents = Forms(
            forms.linear + 2 * convex * eroded,
            forms.square - convex,
            forms.rent,
            forms.constant - (convex * eroded) @ flights,
        )
        found = _explore(
            incumbent, nearby, tangents, (), incumbent.value if steps == 1 else reached
        )
        if found.blend is None or found.bound <= reached + 1e-10:
            return
        blend, reached = found.blend, found.bound
