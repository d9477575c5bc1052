"""Bound a region by the ellipsoid method on the multipliers, and recover a schedule.

Form 0 is the objective and the others are constraints g ≥ 0. For any multipliers y ≥ 0, the most
that objective + y·g reaches in the region bounds the optimum. That bound is convex in y, with g
at the maximiser as its gradient, and there are at most four multipliers however many routes.
"""

from dataclasses import dataclass

import numpy as np

from abm.solvers.ellipsoid import Cut, Ellipsoid, minimise
from abm.solvers.route_fees.region import ConvexCombination, Maximiser
from network.arrays import Array

MET = 1e-12  # a constraint missed by less is met
RADII = (1e2, 1e5, 1e9)  # the multipliers' range widens until it holds the optimum


@dataclass(frozen=True, eq=False)
class Relaxed:
    """A region's bound, with the blend of maximisers that meets the constraints and attains it.

    There is no blend if the region is infeasible or cannot beat the cutoff.
    """

    bound: float
    blend: ConvexCombination | None
    active: tuple[int, ...]
    cuts: int


def relax(
    maximise: Maximiser,
    size: int,
    cutoff: float,
    active: tuple[int, ...] = (),
    fleet_full: bool = False,
) -> Relaxed:
    """Minimise the bound, bringing in a constraint's multiplier only once it is violated.

    There are `size` forms. With a full fleet the last is its spare hours, which is an
    equality, and its multiplier may be negative.
    """
    search = _MultiplierSearch(maximise, size, fleet_full)
    if fleet_full and search.equality not in active:
        active = (*active, search.equality)
    bound, worst = np.inf, None
    radii = list(RADII)
    while True:
        if active and worst is None:
            worst = search.lowest_objective()
        floor = cutoff if worst is None else max(cutoff, worst - 1e-3)
        found, at_edge = search.run(active, radii[0], floor)
        bound = min(bound, found)
        if bound <= floor:
            return Relaxed(bound if floor == cutoff else -np.inf, None, active, search.cuts)
        weights, chosen, values = search.blend(active, bound)
        missed = -values
        missed[0] = -np.inf
        if fleet_full:
            missed[-1] = abs(missed[-1])
        unmet = bool(active) and missed[list(active)].max() > MET
        if at_edge and (unmet or values[0] < bound - 1e-9) and len(radii) > 1:
            radii.pop(0)
            continue
        if at_edge and missed[list(active)].max() > 10 * MET:
            return Relaxed(-np.inf, None, active, search.cuts)
        missed[list(active)] = -np.inf
        if missed.max() <= MET:
            points = [search.maximise(search.multipliers[i], True) for i in chosen]
            return Relaxed(bound, ConvexCombination(weights, points), active, search.cuts)
        active = (*active, int(missed.argmax()))


class _MultiplierSearch:
    """The multipliers tried in one region, with the forms' values at each maximiser."""

    def __init__(self, maximise: Maximiser, size: int, fleet_full: bool) -> None:
        self.maximise, self.size = maximise, size
        self.equality = self.size - 1 if fleet_full else -1
        self.multipliers: list[Array] = []
        self.values: list[Array] = []
        self.cuts = 0

    def lowest_objective(self) -> float:
        """A bound below this value proves that the region is infeasible."""
        point = self.maximise(-np.eye(self.size)[0], False)
        return float(point.values[0]) - point.padding

    def bound_at(self, weights: Array) -> tuple[float, Array]:
        """The dual function and its gradient. The last term allows for rounding."""
        point = self.maximise(weights, False)
        self.multipliers.append(weights)
        self.values.append(point.values)
        bound = weights.dot(point.values) + point.padding + 1e-16 * abs(weights).sum()
        return float(bound), point.values

    def run(self, active: tuple[int, ...], radius: float, cutoff: float) -> tuple[float, bool]:
        """Return the least bound with multipliers up to `radius`, and whether that limit binds."""
        rows, unit = np.array(active, dtype=int), np.eye(self.size)[0]
        if not active:
            return self.bound_at(unit)[0], False
        lows = [-radius if row == self.equality else 0.0 for row in active]
        axes = np.eye(len(active))

        def oracle(point: Array) -> Cut:
            for axis, (value, low) in enumerate(zip(point.tolist(), lows, strict=True)):
                if value < low:
                    return Cut(-axes[axis], low - value, False)
                if value > radius:
                    return Cut(axes[axis], value - radius, False)
            weights = unit.copy()
            weights[rows] = point
            bound, values = self.bound_at(weights)
            return Cut(values[rows], bound, True)

        half = (radius - np.array(lows)) / 2
        ball = Ellipsoid(radius - half, half * np.sqrt(len(active)))
        result = minimise(oracle, ball, tolerance=1e-15, resolution=1e-15, cutoff=cutoff)
        self.cuts += result.cuts
        assert result.point is not None  # The first centre is inside the limits.
        return result.value, bool(np.abs(result.point).max() > radius / 2)

    def blend(self, active: tuple[int, ...], bound: float) -> tuple[Array, Array, Array]:
        """Weigh the maximisers so that they meet the active constraints and attain the bound.

        Each maximiser misses a binding floor a little, on one side or the other. Their mean meets
        it exactly, and lands far nearer the optimum than the multipliers do. Returns the positive
        weights, the positions of their points, and the blended values.
        """
        values = np.array(self.values)
        if not active:
            return np.ones(1), np.zeros(1, dtype=int), values[0]
        # Imported here because scipy.optimize takes longer to load than most runs take to play.
        from scipy.optimize import nnls

        heavy = 1e4  # Rounding is to go into the objective rather than the constraints.
        misses = np.vstack([values[:, 0] - bound, heavy * values[:, list(active)].T])
        may_exceed = [row != self.equality for row in (0, *active)]
        columns = np.hstack([misses, -np.eye(len(misses))[:, may_exceed]])
        counted = np.arange(columns.shape[1]) < len(values)
        # Points close to the optimum differ by very little, so all columns get the same length.
        system = np.vstack([columns, 1e-6 * counted])
        lengths = np.linalg.norm(system, axis=0)
        target = np.eye(len(system))[-1]
        weights = (nnls(system / lengths, target, maxiter=50 * len(lengths))[0] / lengths)[counted]
        chosen = np.flatnonzero(weights)
        weights = weights[chosen] / weights[chosen].sum()
        return weights, chosen, weights @ values[chosen]
