"""Lagrangian duality: an upper bound over one region, and primal recovery of a solution.

Measure 0 is the objective, and the others are constraints g ≥ 0. For any multipliers y ≥ 0, the
dual function, max (objective + y·g) over the region, bounds the optimum from above. It is convex in
y, and g at the maximiser is a subgradient, so the ellipsoid method can minimise it. There are at
most four multipliers, however many routes there are.

No single maximiser need be feasible. The primal solution is a convex combination of those seen on
the way, as in Dantzig–Wolfe decomposition.
"""

from dataclasses import dataclass

import numpy as np

from abm.solvers.ellipsoid import Cut, Ellipsoid, minimise
from abm.solvers.route_fees.region import ConvexCombination, Maximiser
from network.arrays import Array

FEASIBILITY_TOLERANCE = 1e-12  # a constraint that is violated by less counts as met
RADII = (1e2, 1e5, 1e9)  # limits on the multipliers, tried in turn until one does not bind


@dataclass(frozen=True, eq=False)
class DualSolution:
    """The result of minimising the dual function over one region.

    Attributes:
        bound: An upper bound on the objective there, or −∞ if the region is infeasible.
        combination: Maximisers whose mean values meet the constraints and attain the bound. It is
            None if the region is infeasible or cannot beat the cutoff.
        active: The indices of the constraints that were given a multiplier.
        cuts: The iterations of the ellipsoid method.
    """

    bound: float
    combination: ConvexCombination | None
    active: tuple[int, ...]
    cuts: int


def solve_dual(
    maximise: Maximiser,
    size: int,
    cutoff: float,
    active: tuple[int, ...] = (),
    fleet_full: bool = False,
) -> DualSolution:
    """Minimise the dual function, giving a constraint a multiplier only once it is violated.

    Args:
        maximise: The solver of the Lagrangian subproblem.
        size: The number of measures, with the objective.
        cutoff: Stop as soon as the bound falls to this value, which is usually the incumbent's.
        active: The constraints that have a multiplier from the start.
        fleet_full: Whether the last measure is the fleet's spare hours and must be zero. The
            multiplier of that equality may be negative.
    """
    search = _DualProblem(maximise, size, fleet_full)
    if fleet_full and search.equality not in active:
        active = (*active, search.equality)
    bound, lowest = np.inf, None
    radii = list(RADII)
    while True:
        if active and lowest is None:
            lowest = search.lowest_objective()
        stop_at = cutoff if lowest is None else max(cutoff, lowest - 1e-3)
        found, at_limit = search.run(active, radii[0], stop_at)
        bound = min(bound, found)
        if bound <= stop_at:
            return DualSolution(bound if stop_at == cutoff else -np.inf, None, active, search.cuts)
        weights, chosen, values = search.recover_primal(active, bound)
        violations = -values
        violations[0] = -np.inf
        if fleet_full:
            violations[-1] = abs(violations[-1])
        unmet = bool(active) and violations[list(active)].max() > FEASIBILITY_TOLERANCE
        if at_limit and (unmet or values[0] < bound - 1e-9) and len(radii) > 1:
            radii.pop(0)
            continue
        if at_limit and violations[list(active)].max() > 10 * FEASIBILITY_TOLERANCE:
            return DualSolution(-np.inf, None, active, search.cuts)
        violations[list(active)] = -np.inf
        if violations.max() <= FEASIBILITY_TOLERANCE:
            points = [search.maximise(search.multipliers[i], True) for i in chosen]
            return DualSolution(bound, ConvexCombination(weights, points), active, search.cuts)
        active = (*active, int(violations.argmax()))


class _DualProblem:
    """The dual function of one region, with a record of every evaluation for primal recovery."""

    def __init__(self, maximise: Maximiser, size: int, fleet_full: bool) -> None:
        self.maximise, self.size = maximise, size
        self.equality = self.size - 1 if fleet_full else -1
        self.multipliers: list[Array] = []
        self.values: list[Array] = []
        self.cuts = 0

    def lowest_objective(self) -> float:
        """A lower bound on the objective here. A dual value below it proves infeasibility."""
        point = self.maximise(-np.eye(self.size)[0], False)
        return float(point.values[0]) - point.regularisation

    def dual_function(self, multipliers: Array) -> tuple[float, Array]:
        """The dual function, raised a little to allow for rounding, and a subgradient."""
        point = self.maximise(multipliers, False)
        self.multipliers.append(multipliers)
        self.values.append(point.values)
        bound = (
            multipliers.dot(point.values) + point.regularisation + 1e-16 * abs(multipliers).sum()
        )
        return float(bound), point.values

    def run(self, active: tuple[int, ...], radius: float, cutoff: float) -> tuple[float, bool]:
        """Minimise the dual function over multipliers up to `radius`, by the ellipsoid method.

        Returns the least value, and whether some multiplier there exceeds half the radius, in which
        case the limit may be binding.
        """
        rows, unit = np.array(active, dtype=int), np.eye(self.size)[0]
        if not active:
            return self.dual_function(unit)[0], False
        lows = [-radius if row == self.equality else 0.0 for row in active]
        axes = np.eye(len(active))

        def oracle(point: Array) -> Cut:
            for axis, (value, low) in enumerate(zip(point.tolist(), lows, strict=True)):
                if value < low:
                    return Cut(-axes[axis], low - value, False)
                if value > radius:
                    return Cut(axes[axis], value - radius, False)
            multipliers = unit.copy()
            multipliers[rows] = point
            bound, values = self.dual_function(multipliers)
            return Cut(values[rows], bound, True)

        half = (radius - np.array(lows)) / 2
        ball = Ellipsoid(radius - half, half * np.sqrt(len(active)))
        result = minimise(oracle, ball, tolerance=1e-15, resolution=1e-15, cutoff=cutoff)
        self.cuts += result.cuts
        assert result.point is not None  # The first centre is inside the limits.
        return result.value, bool(np.abs(result.point).max() > radius / 2)

    def recover_primal(self, active: tuple[int, ...], bound: float) -> tuple[Array, Array, Array]:
        """Primal recovery: combine the maximisers to meet the constraints and attain the bound.

        Each maximiser misses a binding floor a little, on one side or the other. A convex
        combination, found by non-negative least squares, meets it exactly, and is far more accurate
        than any one of them. Returns the positive weights, the indices of their points, and the
        combined values.
        """
        values = np.array(self.values)
        if not active:
            return np.ones(1), np.zeros(1, dtype=int), values[0]
        # Imported here because scipy.optimize takes longer to load than most runs take to play.
        from scipy.optimize import nnls

        penalty = 1e4  # Rounding is to go into the objective rather than the constraints.
        residuals = np.vstack([values[:, 0] - bound, penalty * values[:, list(active)].T])
        may_exceed = [row != self.equality for row in (0, *active)]
        columns = np.hstack([residuals, -np.eye(len(residuals))[:, may_exceed]])
        is_point = np.arange(columns.shape[1]) < len(values)
        # Points close to the optimum differ by very little, so all columns get the same length.
        system = np.vstack([columns, 1e-6 * is_point])
        lengths = np.linalg.norm(system, axis=0)
        target = np.eye(len(system))[-1]
        weights = (nnls(system / lengths, target, maxiter=50 * len(lengths))[0] / lengths)[is_point]
        chosen = np.flatnonzero(weights)
        weights = weights[chosen] / weights[chosen].sum()
        return weights, chosen, weights @ values[chosen]
