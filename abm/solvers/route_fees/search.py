"""Branch and bound over regions of schedules.

Nearly always the first dual bound is attained and there is nothing to branch on. A gap is left
when the airlines' floor makes the Lagrangian convex, or when the fleet is full.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from abm.economics.accounts import Totals, measure
from abm.economics.cournot import cournot_flights, margin_used, sales_eroded
from abm.economics.goal import Goal
from abm.economics.market import Market
from abm.solvers.branch_and_bound import BranchAndBound, Node
from abm.solvers.incumbent import Incumbent
from abm.solvers.quadratic_forms import Forms
from abm.solvers.route_fees.cross_effects import CrossEffectRegion
from abm.solvers.route_fees.curved_demand import solve_route_fees_curved
from abm.solvers.route_fees.independent_routes import Box
from abm.solvers.route_fees.lagrangian_dual import Relaxed, relax
from abm.solvers.route_fees.region import ConvexCombination, Region
from network.arrays import Array

CLOSED_GAP = 1e-8  # a region that cannot improve on the best by more is done

_Part = tuple[Region, tuple[int, ...]]  # a region, and the constraints that bound its parent


def solve_route_fees(market: Market, goal: Goal) -> Incumbent:
    """Find the best fee on each route, and among equally good ones the least total fees."""
    if not market.is_linear:
        return solve_route_fees_curved(market, goal)
    routes_worth = market.size if market.lines.matrix is None else market.size**2
    incumbent = _branch_and_bound(
        Incumbent(market, goal), max(6, min(400, 400_000 // routes_worth))
    )
    best = incumbent.best
    if best is None or market.airlines.block_hours @ best.flights < market.airlines.fleet_hours * (
        1 - 1e-9
    ):
        return incumbent

    # With a full fleet, fees that rise with block hours only move money [60–62].
    reached = float(measure(market, goal.objective, best.totals))
    cheapest = Goal("fees", {**goal.floors, goal.objective: reached}, sign=-1.0)
    least = Incumbent(market, cheapest)
    least.evaluate(best.rates)
    spare = best.totals.fees
    if "ats_return" in cheapest.floors:
        spare = measure(market, "ats_return", best.totals) - cheapest.floors["ats_return"]
    if spare > 0 and market.airlines.fleet_hours > 0:
        per_hour = (best.fees / market.airlines.block_hours)[best.flights > 0].min()
        least.evaluate(
            best.rates
            - min(per_hour, spare / market.airlines.fleet_hours) * market.airlines.block_hours
        )
    seats_per_hour = np.round(np.log(market.airlines.load / market.airlines.block_hours), 10)
    if goal.objective == "passengers" and len(np.unique(seats_per_hour)) < market.size:
        _branch_and_bound(least, 12)  # Routes with equal seats per hour can trade flights.
    return replace(incumbent, best=least.best, cuts=incumbent.cuts + least.cuts)


def _branch_and_bound(incumbent: Incumbent, max_regions: int) -> Incumbent:
    """Refine the region with the highest bound first, until none can improve on the best."""
    market, goal = incumbent.market, incumbent.goal

    def measures(totals: Totals) -> list[Array]:
        return goal.scaled(market, totals)

    forms, highest_price = Forms.whole(market, measures), 0.0
    if market.airlines.fleet_hours < np.inf:
        highest_price = cournot_flights(market, np.zeros(market.size))[1]
    if highest_price:
        hours = max(market.airlines.fleet_hours, 1e-9)
        forms = forms.with_row(
            -market.airlines.block_hours / hours, market.airlines.fleet_hours / hours
        )
    linked = market.lines.matrix is not None
    if linked or highest_price:
        incumbent.evaluate(np.zeros(market.size))

    is_settled = partial(incumbent.within, gap=CLOSED_GAP)

    def branch(taken: list[_Part], inherited: list[float]) -> list[Node[_Part]]:
        [(region, active)] = taken
        relaxed = _explore(incumbent, region, forms, active, incumbent.value)
        bound = min(relaxed.bound, *inherited)
        if not relaxed.blend or is_settled(bound):
            return [Node(bound)]
        parts = region.split(relaxed.blend)
        is_early = max_regions - tree.nodes_left <= 2  # A good start prunes the most.
        steps = 40 if is_early or not parts else 1
        _repair(incumbent, region, forms, relaxed.blend.dealt(), steps)
        if not is_settled(bound):
            _repair(incumbent, region, forms, relaxed.blend, steps)
        return [Node(bound, (part, relaxed.active)) for part in parts] or [Node(bound)]

    regions = (CrossEffectRegion if linked else Box).whole(market, highest_price)
    tree = BranchAndBound[_Part]((Node(np.inf, (region, ())) for region in regions), max_regions)
    tree.search(branch, is_settled)
    incumbent.bound = max(tree.bound, incumbent.value)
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
        fees -= blend.fleet_price * market.airlines.block_hours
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
