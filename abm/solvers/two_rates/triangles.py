"""Triangles in the plane of two rates, and Bernstein bounds on quadratics over them.

Let w be a point's barycentric coordinates. A quadratic q there equals Σ wᵢ²·qᵢ + Σ 2wᵢwⱼ·qᵢⱼ, where
qᵢ is its value at a vertex, and qᵢⱼ = 2·q(midpoint) − (qᵢ + qⱼ)/2 belongs to an edge. These six are
its control values, or Bernstein coefficients. Their weights are never negative and add up to one,
so q lies within their convex hull.
"""

from typing import Any, NamedTuple

import numpy as np

from abm.economics.accounts import Totals
from abm.economics.goal import FEASIBLE, Goal
from abm.economics.market import Market
from abm.economics.tariff import Tariff
from network.arrays import Array

NEXT = [1, 2, 0]  # edge i runs from vertex i to vertex NEXT[i]


class Triangles(NamedTuple):
    """A batch of triangles.

    Attributes:
        vertices: The two rates at each vertex, of shape (triangles, 3, 2).
        regime: The index of the polygon that each came from, which its halves inherit. Under a
            uniform fare it says which local optimum the airlines are taken to choose.
    """

    vertices: Array
    regime: Array

    @classmethod
    def covering(cls, polygons: list[Array]) -> "Triangles":
        """The fan triangulation of convex polygons, each of shape (vertices, 2)."""
        fans = [
            (polygon[[0, i, i + 1]], regime)
            for regime, polygon in enumerate(polygons)
            for i in range(1, len(polygon) - 1)
        ]
        vertices = np.array([vertices for vertices, _ in fans]).reshape(-1, 3, 2)
        return cls(vertices, np.array([regime for _, regime in fans], dtype=int))

    def take(self, chosen: Array) -> "Triangles":
        """The triangles that a mask or a list of positions picks."""
        return Triangles(self.vertices[chosen], self.regime[chosen])

    def halved(self, edge: Array) -> "Triangles":
        """Bisect each triangle at the midpoint of the given edge. All first halves come first."""
        each = np.arange(len(edge))
        start, end, opposite = (self.vertices[each, (edge + turn) % 3] for turn in range(3))
        middle = (start + end) / 2
        halves = [np.stack([kept, middle, opposite], axis=1) for kept in (start, end)]
        return Triangles(np.concatenate(halves), np.tile(self.regime, 2))


def clipped(polygon: Array, slack: Array) -> Array:
    """Clip a convex polygon to a half-plane (Sutherland–Hodgman).

    The half-plane is where an affine function is ≥ 0, and `slack` is its value at each vertex.
    """
    kept = []
    for here in range(len(polygon)):
        before = here - 1
        if (slack[before] < 0) != (slack[here] < 0):
            share = slack[before] / (slack[before] - slack[here])
            kept.append(polygon[before] + share * (polygon[here] - polygon[before]))
        if slack[here] >= 0:
            kept.append(polygon[here])
    return np.array(kept).reshape(-1, 2)


def allowed_rates(tariff: Tariff, upper: Array) -> Array:
    """The polygon of rates from zero to `upper` that respect the caps on rates and on fees."""
    assert tariff.units is not None
    first, second = np.minimum(tariff.ceiling, upper)
    polygon = np.array([[0, 0], [first, 0], [first, second], [0, second]])
    max_charge = np.broadcast_to(np.subtract(tariff.max_fee, tariff.base), len(tariff.units))
    while True:
        slack = max_charge * (1 + 1e-13) - polygon @ tariff.units.T
        route = slack.min(axis=0).argmin()
        if slack[:, route].min() >= 0:
            return polygon
        polygon = clipped(polygon, max_charge[route] - polygon @ tariff.units[route])


def measures(market: Market, goal: Goal, totals: Totals) -> list[Any]:
    """The objective, each floor's slack and, with two floors, the sum of their slacks.

    That sum is a surrogate constraint. The fees cancel from it, so it tightens a bound that takes
    one constraint at a time.
    """
    objective, *slacks = goal.scaled(market, totals)
    return [objective, *slacks, *([sum(slacks)] if len(slacks) > 1 else [])]


def highest_under_floors(controls: Array) -> Array:
    """An upper bound on the objective in each triangle, or −∞ if some floor fails all across it.

    `controls` has shape (measures, triangles, 6), with the objective first. For each floor, a
    linear programme finds the best convex combination of the six control points that meets it. The
    optimum is a feasible point, or a mix of one feasible and one infeasible point, so all pairs are
    tried. The bound is the least over the floors.
    """
    objective, slacks = controls[0], controls[1:] + FEASIBLE
    meets, misses = slacks[..., :, None], slacks[..., None, :]
    share = np.zeros((*slacks.shape, 6))
    np.divide(meets, meets - misses, out=share, where=(meets >= 0) & (misses < 0))
    mixed = (1 - share) * objective[:, :, None] + share * objective[:, None, :]
    under_each = np.where(meets >= 0, mixed, -np.inf).max(axis=(2, 3))
    bounds: Array = np.vstack([objective.max(axis=1), under_each]).min(axis=0)
    return bounds
