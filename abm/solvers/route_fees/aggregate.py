"""Fast evaluation of the dual function at a fixed μ, by safe screening of the routes.

For multipliers w on the measures, a route's best x is θ·l, clipped to its limits. Here l is its
column of linear coefficients, θ = w/(2κ), and −κ is the Lagrangian's coefficient of x². Near a
given θ, most routes either stay at a limit, where they add a constant to each measure, or stay
strictly between their limits, where they add a quadratic in θ. Those routes are summed once. As the
ellipsoid method converges, each iteration then reads only the few routes that are left.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from abm.solvers.quadratic_forms import BLOCK
from network.arrays import Array

RELATIVE_RADIUS = 1 / 32  # the share by which each entry of θ may move before the sums expire
MIN_CURVATURE = 1e-200  # a smaller curvature counts as zero


class Block(NamedTuple):
    """A slice of the routes: their coefficients in x, shaped as in `Forms`, and their limits."""

    linear: Array
    square: Array
    low: Array | float
    high: Array

    def best(self, multipliers: Array) -> Array:
        """The x on each route that maximises the Lagrangian at these multipliers."""
        return maximise_on_interval(
            multipliers @ self.linear, -(multipliers @ self.square), self.low, self.high
        )

    def values(self, x: Array) -> Array:
        """What these routes add to each measure at x, of shape (measures,)."""
        square = self.square
        squares = square[:, 0] * x.dot(x) if square.shape[1] == 1 else square @ (x * x)
        values: Array = self.linear @ x + squares
        return values


class Routes:
    """Blocks of routes, which are screened once two successive values of θ are close together."""

    def __init__(self, blocks: list[Block], relative_radius: float = RELATIVE_RADIUS) -> None:
        self.blocks, self.relative_radius = blocks, relative_radius
        self.last = np.full(len(blocks[0].linear), np.inf)  # θ when all routes were last read
        self.aggregate: Aggregate | None = None

    def values(self, multipliers: Array) -> Array:
        """What the routes add to each measure at the Lagrangian's maximiser."""
        square = self.blocks[0].square
        # Where the curvature differs by route, or is not concave, there is no common θ.
        if (
            len(self.blocks) > 1
            and square.shape[1] == 1
            and -multipliers @ square[:, 0] > MIN_CURVATURE
        ):
            theta = multipliers / (-2 * multipliers @ square[:, 0])
            if self.aggregate and self.aggregate.covers(theta):
                return self.aggregate.values(theta, multipliers)
            radius, step, self.last = (
                self.relative_radius * abs(theta),
                abs(theta - self.last),
                theta,
            )
            if (step <= radius).all():
                self.aggregate = Aggregate.of(self, theta, radius)
                return self.aggregate.values(theta, multipliers)
        values: Array = sum(
            (block.values(block.best(multipliers)) for block in self.blocks),
            np.zeros(len(multipliers)),
        )
        return values


@dataclass(frozen=True, eq=False)
class Aggregate:
    """Sums over the screened routes, valid while each entry of θ is within `radius` of `centre`.

    For a move d from the centre, an interior route (one between its limits) has x = x₀ + d·l.
    """

    centre: Array
    radius: Array
    square: Array
    at_centre: Array  # what the screened routes add to each measure at the centre
    cross_products: Array  # Σ x₀·l, over the interior routes
    gram: Array  # Σ l·lᵀ, over the same
    others: Routes  # the routes that may reach or leave a limit within the radius

    @classmethod
    def of(cls, routes: Routes, centre: Array, radius: Array) -> "Aggregate":
        """Screen the routes: sum those that stay interior, or at one limit, within the radius."""
        size, square = len(centre), routes.blocks[0].square
        at_centre, cross_products, gram = np.zeros(size), np.zeros(size), np.zeros((size, size))
        others = []
        for block in routes.blocks:
            linear, _, low, high = block
            unconstrained, max_move = centre @ linear, radius @ abs(linear)
            clearance = np.minimum(unconstrained - low, high - unconstrained)
            unscreened = np.flatnonzero((abs(clearance) < max_move) & (low < high))
            x = np.minimum(np.maximum(unconstrained, low), high)
            x[unscreened] = 0.0
            interior = linear * (clearance >= max_move).astype(float)
            at_centre += block.values(x)
            cross_products += interior @ x
            gram += interior @ linear.T
            limits = np.broadcast_to(low, high.shape)[unscreened], high[unscreened]
            others.append(np.vstack([linear.take(unscreened, axis=1), *limits]))
        rows = np.hstack(others)
        parts = np.split(rows, range(BLOCK, rows.shape[1], BLOCK), axis=1)
        blocks = [Block(part[:-2], square, part[-2], part[-1]) for part in parts]
        rest = Routes(blocks, routes.relative_radius * RELATIVE_RADIUS)
        return cls(centre, radius, square[:, 0], at_centre, cross_products, gram, rest)

    def covers(self, theta: Array) -> bool:
        """Whether the sums hold at this θ."""
        return bool((abs(theta - self.centre) <= self.radius).all())

    def values(self, theta: Array, multipliers: Array) -> Array:
        """What all routes, screened or not, add to each measure at the Lagrangian's maximiser."""
        move = theta - self.centre
        linear_change = self.gram @ move
        summed = (
            self.at_centre
            + linear_change
            + self.square * (move @ (2 * self.cross_products + linear_change))
        )
        values: Array = summed + self.others.values(multipliers)
        return values


def maximise_on_interval(linear: Array, curvature: Array, low: Array | float, high: Array) -> Array:
    """The x in [low, high] that maximises linear·x − curvature·x², route by route.

    `curvature` has one entry, or one per route. Where it is not positive, x is the better endpoint.
    """
    if len(curvature) == 1 and curvature[0] > MIN_CURVATURE:
        unconstrained: Array = linear * (0.5 / curvature[0])
        np.maximum(unconstrained, low, out=unconstrained)
        return np.minimum(unconstrained, high, out=unconstrained)
    endpoint = np.where(linear >= curvature * (low + high), high, low)
    best: Array = np.clip(
        np.divide(linear, 2 * curvature, out=endpoint, where=curvature > MIN_CURVATURE), low, high
    )
    return best
