"""What the dual method needs from a set of schedules."""

from collections.abc import Callable
from typing import NamedTuple, Protocol, Self, TypeAlias

import numpy as np

from abm.solvers.quadratic_forms import Forms
from network.arrays import Array


class Point(NamedTuple):
    """A schedule, or a lottery over schedules, in the region's own variables x.

    `values` holds each form's value, and `squares` the expected x² by route. `padding` is what a
    region added to the objective to make its maximum unique, which only loosens the bound.
    """

    values: Array
    x: Array
    fleet_price: float
    squares: Array | None = None
    padding: float = 0.0


# From one weight per form to the best point. Its x may be left empty unless the flag asks for it.
Maximiser: TypeAlias = Callable[[Array, bool], Point]


class ConvexCombination(NamedTuple):
    """A weighted mean of points."""

    weights: Array
    points: list[Point]

    @property
    def x(self) -> Array:
        """The mean schedule."""
        mean: Array = self.weights[0] * self.points[0].x
        for weight, point in zip(self.weights[1:], self.points[1:], strict=True):
            mean += weight * point.x
        return mean

    def dealt(self) -> "ConvexCombination":
        """One point made by dealing the routes out among the points, in step with their weights.

        Where many routes are alike, this keeps the lottery's spread, which the mean loses.
        """
        schedules = np.array([point.x for point in self.points])
        stake = np.ptp(schedules, axis=0) ** 2
        turn = (np.cumsum(stake) - stake / 2) / (stake.sum() or 1.0)
        chosen = np.searchsorted(np.cumsum(self.weights)[:-1], turn)
        x = schedules[chosen, np.arange(len(turn))]
        return ConvexCombination(np.ones(1), [Point(self.points[0].values, x, self.fleet_price)])

    @property
    def fleet_price(self) -> float:
        """The mean μ."""
        return float(self.weights @ [point.fleet_price for point in self.points])


class Region(Protocol):
    """A set of schedules over which any weighted sum of the forms is easy to maximise."""

    @property
    def fleet_full(self) -> bool:
        """Whether μ may be positive, so that the fleet must be used in full."""

    def maximiser(self, forms: Forms) -> Maximiser:
        """A function from one weight per form to the best point."""

    def flights(self, x: Array) -> Array:
        """The flights that x stands for."""

    def split(self, blend: ConvexCombination) -> list[Self]:
        """Smaller regions that hold every true schedule, but not this blend. May be empty."""

    def around(self, blend: ConvexCombination) -> Self | None:
        """A part of the region near the blend in which every point is a true schedule."""
