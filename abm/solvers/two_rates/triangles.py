"""Triangles in the plane of two rates, and bounds on quadratics over them.

Let w be the weights of a point on the three corners. A quadratic q there equals
Σ wᵢ²·qᵢ + Σ 2wᵢwⱼ·qᵢⱼ, where qᵢ is its value at a corner and qᵢⱼ = 2·q(midpoint) − (qᵢ + qⱼ)/2
belongs to an edge. These six are its control values (the Bernstein form), and their weights are
never negative and add up to one.
"""

from typing import Any, NamedTuple

import numpy as np

from abm.economics.accounts import Totals
from abm.economics.goal import FEASIBLE, Goal
from abm.economics.market import Market
from abm.economics.tariff import Tariff
from network.arrays import Array

NEXT = [1, 2, 0]  # edge i runs from corner i to corner NEXT[i]


class Triangles(NamedTuple):
    """`corners` has shape (triangles, 3, 2). `state` is a label that the halves inherit."""

    corners: Array
    state: Array

    @classmethod
    def covering(cls, polygons: list[Array]) -> "Triangles":
        """Fan out each convex polygon from its first corner, with its position as the state."""
        fans = [
            (polygon[[0, i, i + 1]], state)
            for state, polygon in enumerate(polygons)
            for i in range(1, len(polygon) - 1)
        ]
        corners = np.array([corners for corners, _ in fans]).reshape(-1, 3, 2)
        return cls(corners, np.array([state for _, state in fans], dtype=int))

    def take(self, chosen: Array) -> "Triangles":
        """The triangles that a mask or a list of positions picks."""
        return Triangles(self.corners[chosen], self.state[chosen])

    def halved(self, edge: Array) -> "Triangles":
        """Cut each triangle at the middle of one edge. All first halves come first."""
        each = np.arange(len(edge))
        start, end, opposite = (self.corners[each, (edge + turn) % 3] for turn in range(3))
        middle = (start + end) / 2
        halves = [np.stack([kept, middle, opposite], axis=1) for kept in (start, end)]
        return Triangles(np.concatenate(halves), np.tile(self.state, 2))


def clipped(polygon: Array, slack: Array) -> Array:
    """The part of a convex polygon in which a linear function, given at its corners, is ≥ 0."""
    kept = []
    for here in range(len(polygon)):
        before = here - 1
        if (slack[before] < 0) != (slack[here] < 0):
            share = slack[before] / (slack[before] - slack[here])
            kept.append(polygon[before] + share * (polygon[here] - polygon[before]))
        if slack[here] >= 0:
            kept.append(polygon[here])
    return np.array(kept).reshape(-1, 2)


def allowed_rates(tariff: Tariff, useful: Array) -> Array:
    """The polygon of rates that respect the caps, and go no higher than is `useful`."""
    assert tariff.units is not None
    first, second = np.minimum(tariff.ceiling, useful)
    polygon = np.array([[0, 0], [first, 0], [first, second], [0, second]])
    room = np.broadcast_to(np.subtract(tariff.max_fee, tariff.base), len(tariff.units))
    while True:
        slack = room * (1 + 1e-13) - polygon @ tariff.units.T
        route = slack.min(axis=0).argmin()
        if slack[:, route].min() >= 0:
            return polygon
        polygon = clipped(polygon, room[route] - polygon @ tariff.units[route])


def measures(market: Market, goal: Goal, totals: Totals) -> list[Any]:
    """The objective, each floor's slack, and the sum of two slacks, from which the fees cancel."""
    objective, *slacks = goal.scaled(market, totals)
    return [objective, *slacks, *([sum(slacks)] if len(slacks) > 1 else [])]


def highest_under_floors(controls: Array) -> Array:
    """The most that each triangle's objective can be, or −∞ if some floor is out of reach.

    `controls` has shape (measures, triangles, 6), with the objective first. Under one floor, the
    best mean of six values is one that meets the floor, or its mix with one that does not.
    """
    objective, slacks = controls[0], controls[1:] + FEASIBLE
    meets, misses = slacks[..., :, None], slacks[..., None, :]
    share = np.zeros((*slacks.shape, 6))
    np.divide(meets, meets - misses, out=share, where=(meets >= 0) & (misses < 0))
    mixed = (1 - share) * objective[:, :, None] + share * objective[:, None, :]
    under_each = np.where(meets >= 0, mixed, -np.inf).max(axis=(2, 3))
    bounds: Array = np.vstack([objective.max(axis=1), under_each]).min(axis=0)
    return bounds
