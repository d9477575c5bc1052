"""The best schedule at one μ, with the routes that cannot change state summed up once.

For weights w on the forms, a route's best x is θ·l held between its limits. Here l is its column
of linear terms, and θ = w/(2κ) for the weighted curvature κ. Near a given θ most routes stay at a
limit, where they add a constant to each form, or stay between their limits, where they add a
quadratic in θ. Once the cuts have closed in, only the other routes need to be read.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from abm.solvers.quadratic_forms import BLOCK
from network.arrays import Array

REACH = 1 / 32  # the share by which each entry of θ may move from where the routes were summed
FLAT = 1e-200  # a smaller curvature counts as none


class Block(NamedTuple):
    """Some routes' terms, as in `Forms`, and their limits on x."""

    linear: Array
    square: Array
    low: Array | float
    high: Array

    def best(self, weights: Array) -> Array:
        """The x that maximises the weighted sum of the forms."""
        return best_within(weights @ self.linear, -(weights @ self.square), self.low, self.high)

    def values(self, x: Array) -> Array:
        """What these routes add to each form."""
        square = self.square
        squares = square[:, 0] * x.dot(x) if square.shape[1] == 1 else square @ (x * x)
        values: Array = self.linear @ x + squares
        return values


class Routes:
    """Blocks of routes, which are summed up when two cuts in a row fall close together."""

    def __init__(self, blocks: list[Block], reach: float = REACH) -> None:
        self.blocks, self.reach = blocks, reach
        self.last = np.full(len(blocks[0].linear), np.inf)  # θ at the last cut that read them all
        self.aggregate: Aggregate | None = None

    def values(self, weights: Array) -> Array:
        """What the routes add to each form at their best x."""
        square = self.blocks[0].square
        # Where the curvature differs by route, or is not concave, there is no common θ.
        if len(self.blocks) > 1 and square.shape[1] == 1 and -weights @ square[:, 0] > FLAT:
            theta = weights / (-2 * weights @ square[:, 0])
            if self.aggregate and self.aggregate.covers(theta):
                return self.aggregate.values(theta, weights)
            radius, step, self.last = self.reach * abs(theta), abs(theta - self.last), theta
            if (step <= radius).all():
                self.aggregate = Aggregate.of(self, theta, radius)
                return self.aggregate.values(theta, weights)
        values: Array = sum(
            (block.values(block.best(weights)) for block in self.blocks), np.zeros(len(weights))
        )
        return values


@dataclass(frozen=True, eq=False)
class Aggregate:
    """The routes for every θ within `radius` of `centre`, entry by entry.

    For a move d from the centre, a route between its limits has x = x₀ + d·l.
    """

    centre: Array
    radius: Array
    square: Array
    at_centre: Array  # what all the summed routes add to each form there
    pull: Array  # Σ x₀·l, over the routes between their limits
    spread: Array  # Σ l·lᵀ, over the same
    others: Routes

    @classmethod
    def of(cls, routes: Routes, centre: Array, radius: Array) -> "Aggregate":
        """Sum up the routes that stay clear of both their limits, or beyond one of them."""
        size, square = len(centre), routes.blocks[0].square
        at_centre, pull, spread = np.zeros(size), np.zeros(size), np.zeros((size, size))
        others = []
        for block in routes.blocks:
            linear, _, low, high = block
            top, swing = centre @ linear, radius @ abs(linear)
            clearance = np.minimum(top - low, high - top)
            unsure = np.flatnonzero((abs(clearance) < swing) & (low < high))
            x = np.minimum(np.maximum(top, low), high)
            x[unsure] = 0.0
            moving = linear * (clearance >= swing).astype(float)
            at_centre += block.values(x)
            pull += moving @ x
            spread += moving @ linear.T
            limits = np.broadcast_to(low, high.shape)[unsure], high[unsure]
            others.append(np.vstack([linear.take(unsure, axis=1), *limits]))
        rows = np.hstack(others)
        parts = np.split(rows, range(BLOCK, rows.shape[1], BLOCK), axis=1)
        blocks = [Block(part[:-2], square, part[-2], part[-1]) for part in parts]
        rest = Routes(blocks, routes.reach * REACH)
        return cls(centre, radius, square[:, 0], at_centre, pull, spread, rest)

    def covers(self, theta: Array) -> bool:
        """Whether the sums hold at this θ."""
        return bool((abs(theta - self.centre) <= self.radius).all())

    def values(self, theta: Array, weights: Array) -> Array:
        """What all the routes add to each form at their best x."""
        move = theta - self.centre
        gained = self.spread @ move
        summed = self.at_centre + gained + self.square * (move @ (2 * self.pull + gained))
        values: Array = summed + self.others.values(weights)
        return values


def best_within(gain: Array, bend: Array, low: Array | float, high: Array) -> Array:
    """The x in [low, high] that maximises gain·x − bend·x², route by route."""
    if len(bend) == 1 and bend[0] > FLAT:
        top: Array = gain * (0.5 / bend[0])
        np.maximum(top, low, out=top)
        return np.minimum(top, high, out=top)
    corner = np.where(gain >= bend * (low + high), high, low)
    best: Array = np.clip(np.divide(gain, 2 * bend, out=corner, where=bend > FLAT), low, high)
    return best
