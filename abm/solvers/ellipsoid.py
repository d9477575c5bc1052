"""The ellipsoid method [79–86], for any cutting oracle and any number of variables.

The ellipsoid is {centre + s·J·u : ‖u‖ ≤ 1}. Updating the factor J, rather than the paper's
A = s²JJᵀ, keeps A positive definite however thin the ellipsoid becomes.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from network.arrays import Array

Stop = Literal["converged", "infeasible", "cutoff", "resolution", "max_cuts"]


class Cut(NamedTuple):
    """An oracle's answer at a point.

    At a feasible point, `value` and `gradient` are those of the objective. Elsewhere they are
    those of a violated constraint g(x) ≤ 0.
    """

    gradient: Array
    value: float
    feasible: bool


Oracle: TypeAlias = Callable[[Array], Cut]


class Ellipsoid:
    """The region that still holds the optimum."""

    __slots__ = ("centre", "factor", "reach", "stretch")

    def __init__(self, centre: Array, radius: Array | float) -> None:
        self.centre = np.array(centre, dtype=float)
        self.factor = np.eye(len(self.centre)) * radius
        self.stretch = 1.0
        self.reach = math.inf  # from the centre to the boundary, along the last move

    @property
    def axes(self) -> Array:
        """The matrix that maps the unit ball to this ellipsoid."""
        return self.stretch * self.factor

    def cut(self, gradient: Array, depth: float = 0.0) -> float:
        """Shrink to the least ellipsoid around the part with gradient·(x − centre) ≤ −depth.

        Returns the most that gradient·x could fall within the ellipsoid before the cut. If that
        is no more than `depth`, nothing is left, and the ellipsoid stays as it was.
        """
        image = gradient.dot(self.factor)
        length = math.sqrt(image.dot(image))
        width = length * self.stretch
        if width <= depth:
            return width
        n, alpha = len(image), depth / width
        axis = self.factor.dot(image)
        self.reach = math.sqrt(axis.dot(axis)) * self.stretch / length
        self.centre = self.centre - axis * (self.stretch * (1 + n * alpha) / ((n + 1) * length))
        along = n * (1 - alpha) / (n + 1)
        if n == 1:  # An interval has no other axis, and [86] would divide by zero.
            self.stretch *= along
            return width
        across = n * math.sqrt((1 - alpha * alpha) / (n * n - 1))
        axis *= (1 - along / across) / (length * length)
        self.factor -= axis[:, None].dot(image[None, :])
        self.stretch *= across
        if not 1e-50 < self.stretch < 1e50:
            self.factor, self.stretch = self.axes, 1.0
        return width


@dataclass(frozen=True, eq=False)
class Result:
    """The best feasible point found, if any, and a lower bound that holds for convex problems."""

    point: Array | None
    value: float
    bound: float
    stop: Stop
    cuts: int
    centre: Array


def minimise(
    oracle: Oracle,
    region: Ellipsoid,
    *,
    tolerance: float = 1e-9,
    resolution: float = 0.0,
    cutoff: float = -math.inf,
    max_cuts: int | None = None,
) -> Result:
    """Minimise over `region`, which shrinks in place, by deep cuts.

    It stops when the value is within `tolerance` of the bound, when no feasible point is left,
    when the value reaches `cutoff`, when the region is thinner than `resolution` along the last
    cut, or after `max_cuts`.
    """
    n = len(region.centre)
    best, lowest, bound = None, math.inf, -math.inf
    stop: Stop = "max_cuts"
    cuts = 0
    for cuts in range(1, (max_cuts or 150 * n * (n + 1)) + 1):  # noqa: B007
        point = region.centre
        gradient, value, feasible = oracle(point)
        if feasible and value <= lowest:
            best, lowest = point, value
            if value <= cutoff:
                stop = "cutoff"
                break
        depth = value - lowest if feasible else value
        width = region.cut(gradient, depth)
        if width <= depth:
            bound, stop = lowest, "infeasible" if best is None else "converged"
            break
        if feasible and value - width > bound:
            bound = value - width
        if lowest - bound <= tolerance:
            stop = "converged"
            break
        if region.reach <= resolution:
            stop = "resolution"
            break
    return Result(best, lowest, min(bound, lowest), stop, cuts, region.centre)


def bisect(
    direction: Callable[[float], float], start: float, end: float, precision: float = 2e-16
) -> Result:
    """The method in one dimension, to a relative precision, for an oracle that knows only a side.

    `direction(x)` is positive if the answer lies above x, and negative if below. The answer is
    the result's `centre`. Values are no guide here, because an optimum is flat to second order.
    """

    def oracle(point: Array) -> Cut:
        return Cut(np.array([-direction(float(point[0]))]), 0.0, True)

    interval = Ellipsoid(np.array([(start + end) / 2]), (end - start) / 2)
    finest = precision * max(abs(start), abs(end))
    return minimise(oracle, interval, tolerance=0.0, resolution=finest)
