"""Spherical geometry. A position on the globe is a unit vector from the Earth's centre."""

import numpy as np

from network.arrays import Array

EARTH_KM = 6371.0


def unit_vectors(latitude: Array, longitude: Array) -> Array:
    """Unit vectors of shape (..., 3), from latitudes and longitudes in degrees."""
    phi, lam = np.radians(latitude), np.radians(longitude)
    return np.stack([np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)], axis=-1)


def degrees(points: Array) -> tuple[Array, Array]:
    """Latitudes and longitudes of points, which need not have unit length."""
    x, y, z = np.moveaxis(points, -1, 0)
    return np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))


def distance_km(start: Array, end: Array) -> Array:
    """Great-circle distances in km between unit vectors of shape (..., 3)."""
    chord = np.linalg.norm(start - end, axis=-1)
    km: Array = 2 * EARTH_KM * np.arcsin(np.minimum(1.0, chord / 2))
    return km


def great_circles(start: Array, end: Array, points: int) -> Array:
    """Evenly spaced unit vectors on each route's great circle, of shape (routes, points, 3)."""
    angle = np.clip(distance_km(start, end) / EARTH_KM, 1e-9, np.pi - 1e-6)[:, None, None]
    share = np.linspace(0, 1, points)[:, None]
    path = np.sin((1 - share) * angle) * start[:, None] + np.sin(share * angle) * end[:, None]
    unit: Array = path / np.maximum(np.linalg.norm(path, axis=-1, keepdims=True), 1e-300)
    return unit
