"""Lambert's azimuthal equal-area projection, centred on whatever is being mapped.

It suits any region, and has no seam at the date line.
"""

from dataclasses import dataclass

import numpy as np

from network.arrays import Array
from network.geography import EARTH_KM, degrees, unit_vectors


@dataclass(frozen=True, eq=False)
class Projection:
    """Maps unit vectors to a plane. `basis` has the directions east, north and up at its centre."""

    basis: Array

    @classmethod
    def around(cls, points: Array) -> "Projection":
        """Centred on the middle of the points' extent."""
        rough = cls._at(points.mean(axis=0))
        local = points @ rough.basis.T
        return cls._at((local.min(axis=0) + local.max(axis=0)) / 2 @ rough.basis)

    @classmethod
    def _at(cls, centre: Array) -> "Projection":
        latitude, longitude = degrees(centre)
        up, north = unit_vectors(latitude, longitude), unit_vectors(latitude + 90, longitude)
        return cls(np.array([np.cross(north, up), north, up]))

    def __call__(self, points: Array) -> Array:
        """Kilometres east and north of the centre, of shape (..., 2)."""
        local = points @ self.basis.T
        flat: Array = local[..., :2] * EARTH_KM * np.sqrt(2 / np.maximum(1 + local[..., 2:], 1e-9))
        return flat
