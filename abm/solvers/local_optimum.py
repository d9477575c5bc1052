"""Finish a search in several rates: the nearby point that meets the first-order conditions.

The problem is to maximise measure 0 over 0 ≤ x ≤ `cap`, with every other measure at zero or more.
All should be on a scale of about one.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from network.arrays import Array

# The measures at a point, of shape (measures,), and their gradients, of shape (measures, rates).
Measures: TypeAlias = Callable[[Array], tuple[Array, Array]]

MAX_STEPS = 200
NEAR = 1e-8  # A limit that is this near is taken to bind.


def local_optimum(measures: Measures, start: Array, cap: Array, tolerance: float) -> Array:
    """A local optimum by sequential quadratic programming (SciPy's SLSQP). It may be infeasible."""
    from scipy.optimize import minimize  # It is slow to load.

    last: dict[bytes, tuple[Array, Array]] = {}

    def at(x: Array) -> tuple[Array, Array]:
        if (key := x.tobytes()) not in last:
            last.clear()
            last[key] = measures(np.clip(x, 0.0, cap))
        return last[key]

    floors = {"type": "ineq", "fun": lambda x: at(x)[0][1:], "jac": lambda x: at(x)[1][1:]}
    result = minimize(
        lambda x: (-at(x)[0][0], -at(x)[1][0]),
        start,
        jac=True,
        method="SLSQP",
        bounds=[(0.0, most) for most in cap],
        constraints=[floors] * (len(at(start)[0]) > 1),
        options={"ftol": tolerance, "maxiter": MAX_STEPS},
    )
    best: Array = np.where(result.x > NEAR, np.minimum(result.x, cap), 0.0)
    return best


def polished(measures: Measures, x: Array, cap: Array) -> Array:
    """Solve the Karush-Kuhn-Tucker conditions for the limits that bind at a local optimum.

    An optimum is flat, so its value fixes the rates to only half the digits. Its gradients fix all.
    If that fails, the point stays as it is.
    """
    from scipy.optimize import root

    free, (values, gradients) = (x > 0) & (x < cap - NEAR), measures(x)
    binding = 1 + np.flatnonzero(values[1:] < NEAR)
    if not free.any():
        return x

    def placed(unknowns: Array) -> Array:
        moved = x.copy()
        moved[free] = unknowns[: free.sum()]
        return np.clip(moved, 0.0, cap)

    def conditions(unknowns: Array) -> Array:
        values, gradients = measures(placed(unknowns))
        stationary = gradients[0] + unknowns[free.sum() :] @ gradients[binding]
        return np.append(stationary[free], values[binding])

    multipliers = np.linalg.lstsq(gradients[binding][:, free].T, -gradients[0, free])[0]
    found = placed(root(conditions, np.append(x[free], multipliers), options={"xtol": 1e-11}).x)
    objective, *slacks = measures(found)[0]
    return found if objective >= values[0] - 10 * NEAR and min(slacks, default=0) > -1e-11 else x
