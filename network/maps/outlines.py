"""Countries and US states, from the TopoJSON files in `data/`."""

import gzip
import json
from collections import defaultdict
from functools import cache
from pathlib import Path

import numpy as np
from matplotlib.path import Path as Outline

from network.arrays import Array
from network.geography import unit_vectors
from network.maps.projection import Projection


def visible_shapes(layer: str, project: Projection, low: Array, high: Array) -> list[list[Array]]:
    """Each shape's projected rings, clipped to the box from `low` to `high` and simplified."""
    shapes = defaultdict(list)
    margin = 0.05 * (high - low)
    resolution = float(np.max(high - low)) / 1500
    for shape, ring in _rings(layer):
        if (ring @ project.basis[2]).min() < -0.97:  # Around the antipode, inside and out swap.
            continue
        flat = project(ring)
        if (flat.min(axis=0) > high).any() or (flat.max(axis=0) < low).any():
            continue
        flat = np.round(np.clip(flat, low - margin, high + margin) / resolution) * resolution
        flat = flat[np.append(True, np.diff(flat, axis=0).any(axis=1))]
        if len(flat) > 3:
            shapes[shape].append(flat)
    return list(shapes.values())


def share_inside(rings: list[Array], points: Array) -> float:
    """The share of the points that lie inside a shape. Airports on a coast count in part."""
    points = (points[:, None] + 0.003 * np.array([[1, 0], [-1, 0], [0, 1], [0, -1]])).reshape(-1, 2)
    return float(np.mean(np.any([Outline(ring).contains_points(points) for ring in rings], axis=0)))


@cache
def _rings(layer: str) -> list[tuple[int, Array]]:
    """Each shape's outer rings as unit vectors. Arcs are stored as steps; ~i is arc i reversed."""
    path = next((Path(__file__).parent / "data").glob(f"{layer}-*.json.gz"))
    topology = json.loads(gzip.decompress(path.read_bytes()))
    scale, shift = (np.array(topology["transform"][part]) for part in ("scale", "translate"))
    arcs = [np.cumsum(arc, axis=0) * scale + shift for arc in topology["arcs"]]
    rings = []
    for index, shape in enumerate(topology["objects"][layer]["geometries"]):
        for outer, *_ in shape["arcs"] if shape["type"] == "MultiPolygon" else [shape["arcs"]]:
            ring = np.concatenate([arcs[i] if i >= 0 else arcs[~i][::-1] for i in outer])
            rings.append((index, unit_vectors(ring[:, 1], ring[:, 0])))
    return rings
