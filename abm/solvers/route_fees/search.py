"""Branch and bound for a fee per route, with a Lagrangian dual bound at each node.

Nearly always there is no duality gap at the root, and so nothing to branch on. A gap can remain
when the airlines' floor, which is reverse convex, makes the Lagrangian convex, or when the fleet is
full. The convex-concave procedure then supplies feasible solutions while the search branches.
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
from abm.solvers.route_fees.lagrangian_dual import DualSolution, solve_dual
from abm.solvers.route_fees.region import ConvexCombination, Region
from network.arrays import Array

CLOSED_GAP = 1e-8  # a node is pruned once its bound is within this relative gap of the incumbent

_Part = tuple[Region, tuple[int, ...]]  # a region, and the active constraints of its parent


def solve_route_fees(market: Market, goal: Goal) -> Incumbent:
    """Find the best fee on each route, and among equally good ones the least total fees."""
    if not market.is_linear:
        return solve_route_fees_curved(market, goal)
    work_per_node = market.size if market.lines.matrix is None else market.size**2
    incumbent = _branch_and_bound(
        Incumbent(market, goal), max(6, min(400, 400_000 // work_per_node))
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
    """Improve the incumbent and set its bound, by best-first search of at most `max_regions`."""
    market, goal = incumbent.market, incumbent.goal

    def measures(totals: Totals) -> list[Array]:
        return goal.scaled(market, totals)

    forms, highest_price = Forms.whole(market, measures), 0.0
    if market.airlines.fleet_hours < np.inf:
        highest_price = cournot_flights(market, np.zeros(market.size))[1]
        if market.lines.matrix is not None:
            # A fee can divert passengers to longer routes, and so raise μ. No open route pays more.
            highest_price = max(
                0.0, float(np.max(market.closing_fee / market.airlines.block_hours))
            )
    if highest_price:
        hours = max(market.airlines.fleet_hours, 1e-9)
        forms = forms.with_row(
            -market.airlines.block_hours / hours, market.airlines.fleet_hours / hours
        )
    has_cross_effects = market.lines.matrix is not None
    if has_cross_effects or highest_price:
        incumbent.evaluate(np.zeros(market.size))

    is_settled = partial(incumbent.within, gap=CLOSED_GAP)

    def branch(taken: list[_Part], inherited: list[float]) -> list[Node[_Part]]:
        [(region, active)] = taken
        dual = _bound_region(incumbent, region, forms, active, incumbent.value)
        bound = min(dual.bound, *inherited)
        if not dual.combination or is_settled(bound):
            return [Node(bound)]
        parts = region.split(dual.combination)
        is_early = max_regions - tree.nodes_left <= 2  # A good start prunes the most.
        steps = 40 if is_early or not parts else 1
        _convex_concave_procedure(incumbent, region, forms, dual.combination.rounded(), steps)
        if not is_settled(bound):
            _convex_concave_procedure(incumbent, region, forms, dual.combination, steps)
        return [Node(bound, (part, dual.active)) for part in parts] or [Node(bound)]

    regions = (CrossEffectRegion if has_cross_effects else Box).whole(market, highest_price)
    tree = BranchAndBound[_Part]((Node(np.inf, (region, ())) for region in regions), max_regions)
    tree.search(branch, is_settled)
    incumbent.bound = max(tree.bound, incumbent.value)
    return incumbent


def _bound_region(
    incumbent: Incumbent, region: Region, forms: Forms, active: tuple[int, ...], cutoff: float
) -> DualSolution:
    """Solve a region's dual, and evaluate the fees that would induce the recovered schedule."""
    dual = solve_dual(
        region.maximiser(forms), len(forms.constant), cutoff, active, region.fleet_full
    )
    incumbent.cuts += dual.cuts
    if dual.combination:
        incumbent.evaluate(_fees_for(incumbent.market, region, dual.combination))
    return dual


def _fees_for(market: Market, region: Region, combination: ConvexCombination) -> Array:
    """The fees per flight that induce a schedule: v = m − D·f − μL, or zero if that is negative."""
    fees = market.closing_fee - margin_used(market, region.flights(combination.x))
    if combination.fleet_price:
        fees -= combination.fleet_price * market.airlines.block_hours
    fees[fees <= 1e-14 * market.revenue_intercept] = 0.0
    return fees


def _convex_concave_procedure(
    incumbent: Incumbent, region: Region, forms: Forms, combination: ConvexCombination, steps: int
) -> None:
    """Search locally for feasible fees, by up to `steps` of the convex-concave procedure.

    Each step replaces the convex part of every measure by its tangent at the current schedule, and
    solves the concave problem that results. A tangent lies below a convex function, so a schedule
    that meets the linearised floor meets the real one.
    """
    market, reached = incumbent.market, -np.inf
    for _ in range(steps):
        nearby = region.restricted(combination)
        if nearby is None:
            return
        flights = region.flights(combination.x)
        price_effect = sales_eroded(market, flights)
        convex = np.maximum(forms.square, 0.0)
        tangents = Forms(
            forms.linear + 2 * convex * price_effect,
            forms.square - convex,
            forms.rent,
            forms.constant - (convex * price_effect) @ flights,
        )
        found = _bound_region(
            incumbent, nearby, tangents, (), incumbent.value if steps == 1 else reached
        )
        if found.combination is None or found.bound <= reached + 1e-10:
            return
        combination, reached = found.combination, found.bound
