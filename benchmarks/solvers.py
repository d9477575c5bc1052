"""`Scenario.solve()` against general solvers.

The peers get the problem after the algebra that we use too: the airlines' first-order condition
is substituted, the variables run from zero to one, and both returns are scaled to about one. All
solve to a relative gap of 1e-6 or less, and the objectives are checked against each other.
"""

from collections.abc import Iterator
from pathlib import Path

import cvxpy
import numpy as np
import pyscipopt

from abm.economics.goal import Goal, scale_of
from abm.economics.market import Market
from abm.solvers.quadratic_forms import Forms
from benchmarks.measuring import Figure, seconds
from benchmarks.networks import synthetic
from network.arrays import Array

SCIP_SECONDS = 300


def quadratics(market: Market) -> tuple[Array, Array, Array]:
    """The objective and the floors as linear·x + square·x² + constant, with x in [0, 1]."""
    goal = Goal.of(market)
    forms = Forms.of(market, lambda totals: goal.scaled(market, totals))
    most = np.maximum(market.closing_fee, 0) / market.foc_slope
    n = market.size  # Each route's coefficients come to about one.
    return (
        n * forms.linear * most,
        n * forms.square * market.revenue_curvature * most**2,
        n * forms.constant,
    )


def with_scip(market: Market) -> tuple[float, float]:
    """SCIP's objective, and its own solving time without the building of the model."""
    model = pyscipopt.Model()
    model.hideOutput()
    model.setParams({"limits/gap": 1e-6, "limits/time": SCIP_SECONDS})
    linear, square, constant = quadratics(market)
    x, squares = [model.addVar(ub=1) for _ in range(market.size)], model.addVar()
    # Both returns share one sum of squares. Of three formulations tried, SCIP is fastest on this.
    model.addCons(
        squares == pyscipopt.quicksum(w * v * v for w, v in zip(square[1], x, strict=True))
    )
    objective, floor = (
        pyscipopt.quicksum(a * v for a, v in zip(linear[row], x, strict=True))
        + square[row].sum() / square[1].sum() * squares
        + constant[row]
        for row in (0, 1)
    )
    model.addCons(floor >= 0)
    model.setObjective(objective, "maximize")
    model.optimize()
    return model.getObjVal() / market.size * market.money_scale, model.getSolvingTime()


def with_clarabel(market: Market) -> float:
    """The airlines' floor is slack in this market, and is left out because it is not convex."""
    linear, square, constant = quadratics(market)
    x = cvxpy.Variable(market.size, bounds=[0, 1])
    root = np.sqrt(-square[1] / market.size)
    floor = (
        cvxpy.sum_squares(cvxpy.multiply(root, x)) <= (linear[1] @ x + constant[1]) / market.size
    )
    problem = cvxpy.Problem(cvxpy.Maximize(linear[0] @ x), [floor])
    value = problem.solve(solver="CLARABEL", tol_gap_rel=1e-6, tol_feas=1e-7)
    return float(value) / market.size * scale_of(market, "passengers")


def measure(folder: Path) -> Iterator[Figure]:
    public = synthetic(folder, 1000)
    floor = 0.7 * public.solve().totals["airline_return"]
    private = public.changed({"ats.ownership": "private", "airlines.min_return": floor})
    best = private.solve()
    assert (best.status, best.binding) == ("optimal", ["airline_floor"])
    [ours], (objective, theirs) = seconds(private.solve, repeats=25), with_scip(private.market)
    np.testing.assert_allclose(objective, best.objective, rtol=1e-5)
    cut_short = " (its time limit)" if theirs >= SCIP_SECONDS else ""
    detail = f"{ours * 1e3:.1f} ms against {theirs:.1f} s{cut_short}"
    yield Figure(
        "private, 1,000 routes: times faster than SCIP", theirs / ours, detail, at_least=500
    )

    public = synthetic(folder, 100_000)
    assert public.solve().status == "optimal"
    np.testing.assert_allclose(with_clarabel(public.market), public.solve().objective, rtol=1e-5)
    ours, theirs = seconds(public.solve, lambda: with_clarabel(public.market), repeats=5)
    detail = f"{ours * 1e3:.0f} ms against {theirs:.2f} s"
    yield Figure(
        "public, 100,000 routes: times faster than CVXPY with Clarabel",
        theirs / ours,
        detail,
        at_least=30,
    )
