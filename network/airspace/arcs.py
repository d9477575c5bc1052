"""The shape of generated paths: the great circle, and parabolic arcs to either side of it.

Turn the globe until a route runs east along the equator, with its middle at longitude 0. If the
route spans the angle 2a, the arc with offset h is

    longitude = a·u,    latitude = 2a·h·(1 − u²),    for u from −1 to 1.

So h is the arc's distance from the route's middle, as a share of the route's length, and is
positive to the left. In the code u is `progress`.
"""

from dataclasses import dataclass

import numpy as np

from network.arrays import Array
from network.geography import EARTH_KM, distance_km

PATHS_PER_ROUTE = 17
BAND = 0.2125  # 17 equal strips of ±BAND have their middles at 0, ±2.5%, … ±20%
FREE_KM = 20.0  # at each end

# An arc's speed is smooth and even in u, so a polynomial in u² through a few points matches it.
_NODES = np.cos(np.pi * (np.arange(6) + 0.5) / 12)
_ODD = 2 * np.arange(len(_NODES)) + 1
_INTEGRATE = np.linalg.inv(np.vander(_NODES**2, increasing=True)) / _ODD[:, None]


def offsets(count: int) -> Array:
    """The middles of equal strips of the band, from right to left.

    Each path stands for its strip, so a finer grid describes the same choice more exactly.
    """
    return BAND * (2 * np.arange(count) + 1 - count) / count


def path_name(offset: float) -> str:
    """Such as "left 2.5%", as seen from the origin."""
    side = "left" if offset > 0 else "right"
    return f"{side} {100 * abs(offset):.4g}%" if offset else "great circle"


@dataclass(frozen=True, eq=False)
class Arcs:
    """The candidate paths of every route, as arcs with the same `count` offsets on each.

    Path p is the arc with offset p % count on route p // count.
    """

    axes: Array  # (routes, 3, 3): unit vectors to the middle, ahead and to the left
    half_angle: Array  # a, by route
    offsets: Array

    @classmethod
    def between(cls, start: Array, end: Array, count: int) -> "Arcs":
        """The arcs that join these unit vectors."""
        left = np.cross(start, end)
        # Every great circle through a point reaches its antipode, so any will do.
        any_side = np.cross(start, np.eye(3)[np.abs(start).argmin(axis=1)])
        left = np.where(np.linalg.norm(left, axis=1, keepdims=True) < 1e-10, any_side, left)
        left /= np.linalg.norm(left, axis=1, keepdims=True)
        half = distance_km(start, end) / (2 * EARTH_KM)
        middle = np.cos(half)[:, None] * start + np.sin(half)[:, None] * np.cross(left, start)
        return cls(np.stack([middle, np.cross(left, middle), left], axis=1), half, offsets(count))

    def part(self, routes: slice) -> "Arcs":
        """The arcs of some of the routes."""
        return Arcs(self.axes[routes], self.half_angle[routes], self.offsets)

    def points(self, paths: Array, progress: Array) -> Array:
        """Unit vectors of shape (..., 3), for paths and progress that broadcast together."""
        route, strip = np.divmod(paths, len(self.offsets))
        half = self.half_angle[route]
        along, aside = half * progress, 2 * half * self.offsets[strip] * (1 - progress**2)
        turned = [np.cos(aside) * np.cos(along), np.cos(aside) * np.sin(along), np.sin(aside)]
        points: Array = np.einsum("...i,...ij->...j", np.stack(turned, axis=-1), self.axes[route])
        return points


class ArcLength:
    """Arc-length parametrisation: converts between progress u and kilometres from the origin."""

    def __init__(self, arcs: Arcs) -> None:
        half, offset = arcs.half_angle[:, None, None], arcs.offsets[:, None]
        aside = 2 * half * offset * (1 - _NODES**2)
        speed = EARTH_KM * half * np.sqrt(np.cos(aside) ** 2 + (4 * offset * _NODES) ** 2)
        # The distance from an arc's middle is the sum of these times u, u³, u⁵ and so on.
        self._terms = np.einsum("tn,pn->tp", _INTEGRATE, speed.reshape(-1, len(_NODES)))
        self.length_km: Array = 2 * self._terms.sum(axis=0)

    def km(self, paths: Array, progress: Array) -> Array:
        """The distance flown at this progress."""
        square, total = progress**2, np.zeros(len(paths))
        for term in self._terms[::-1]:
            total = total * square + term[paths]
        flown: Array = self.length_km[paths] / 2 + progress * total
        return flown

    def progress(self, paths: Array, km: Array) -> Array:
        """The inverse of `km`. Speed is nearly even, so each pass removes most of the error."""
        half = self.length_km[paths] / 2
        progress: Array = km / half - 1
        for _ in range(8):
            progress += (km - self.km(paths, progress)) / half
        return progress
