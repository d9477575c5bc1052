"""The interface between the Lagrangian dual and a node of the branch and bound.

A node is a region: a relaxed set of schedules (flights by route) over which the Lagrangian is easy
to maximise. A schedule is inducible if some allowed fees make it the airlines' best response. A
region may also hold schedules that are not, and branching removes those.
"""

from collections.abc import Callable
from typing import NamedTuple, Protocol, Self, TypeAlias

import numpy as np

from abm.solvers.quadratic_forms import Forms
from network.arrays import Array


class Point(NamedTuple):
    """A maximiser of the Lagrangian: a schedule, or a probability distribution over schedules.

    Attributes:
        values: The objective and then each constraint's slack, of shape (measures,).
        x: The schedule or its mean, in the region's own variables, of shape (routes,).
        fleet_price: μ, the shadow price of a fleet hour.
        squares: The mean of x² by route, where that may differ from the square of the mean.
        regularisation: The term that was added to the Lagrangian to make its maximiser unique. It
            must be added to the dual bound too, which it only loosens.
    """

    values: Array
    x: Array
    fleet_price: float
    squares: Array | None = None
    regularisation: float = 0.0


# Solves the Lagrangian subproblem, given one multiplier per measure (1 for the objective). The
# point's x may be left empty unless the second argument is true.
Maximiser: TypeAlias = Callable[[Array, bool], Point]


class ConvexCombination(NamedTuple):
    """A weighted mean of points, with weights that are positive and add up to one."""

    weights: Array
    points: list[Point]

    @property
    def x(self) -> Array:
        """The mean schedule."""
        mean: Array = self.weights[0] * self.points[0].x
        for weight, point in zip(self.weights[1:], self.points[1:], strict=True):
            mean += weight * point.x
        return mean

    def rounded(self) -> "ConvexCombination":
        """Round to one schedule, in which each route takes its x from just one of the points.

        Routes are shared out so that each point gets about its weight's share of their squared
        ranges. Where many routes are alike, this nearly preserves Σ x², which averaging lowers (the
        idea of the Shapley–Folkman lemma). The new point's `values` are not recomputed.
        """
        schedules = np.array([point.x for point in self.points])
        squared_range = np.ptp(schedules, axis=0) ** 2
        quantile = (np.cumsum(squared_range) - squared_range / 2) / (squared_range.sum() or 1.0)
        chosen = np.searchsorted(np.cumsum(self.weights)[:-1], quantile)
        x = schedules[chosen, np.arange(len(quantile))]
        return ConvexCombination(np.ones(1), [Point(self.points[0].values, x, self.fleet_price)])

    @property
    def fleet_price(self) -> float:
        """The mean μ."""
        return float(self.weights @ [point.fleet_price for point in self.points])


class Region(Protocol):
    """A relaxed set of schedules, over which the Lagrangian can be maximised globally."""

    @property
    def fleet_full(self) -> bool:
        """Whether μ may be positive, so that the fleet must be used in full."""

    def maximiser(self, forms: Forms) -> Maximiser:
        """The solver of the Lagrangian subproblem over this region, for these measures."""

    def flights(self, x: Array) -> Array:
        """Convert the region's variables x to flights by route."""

    def split(self, combination: ConvexCombination) -> list[Self]:
        """Branch: subregions that keep every inducible schedule and tighten the relaxation.

        The list is empty if there is nothing to branch on at this solution of the relaxation.
        """

    def restricted(self, combination: ConvexCombination) -> Self | None:
        """A subregion near this solution in which every schedule is inducible, if there is one."""
