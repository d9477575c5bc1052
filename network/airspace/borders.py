"""Zones' borders as short chains of edges, each of which knows the zones on its two sides."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from network.airspace.paths import OUTSIDE
from network.arrays import Array
from network.geography import degrees, unit_vectors

EDGE_DEGREES = 0.09  # at most 10 km, over which borders and arcs are both all but straight
_EDGES_PER_CHAIN = 12
_ENDS = ["x0", "y0", "x1", "y1"]


@dataclass(frozen=True, eq=False)
class Borders:
    """Zones' borders, cut into chains of edges with the same zone on each side.

    Each chain has a bounding circle, `centre` and `radius`, so that one test rules out most of the
    chains for a route.
    """

    shapes: Sequence[shapely.Geometry]
    vertices: Array  # (chains, 3, vertices): unit vectors; a short chain repeats its last
    left: Array  # the zone on each chain's left
    right: Array
    centre: Array  # (chains, 3)
    radius: Array  # an angle

    @classmethod
    def of(cls, shapes: Sequence[shapely.Geometry]) -> "Borders":
        """The borders of these outlines, which are in longitude and latitude."""
        edges = _edges(shapes)
        x0, y0, x1, y1, left, right = (edges[name].to_numpy() for name in (*_ENDS, "left", "right"))
        follows = (x0[1:] == x1[:-1]) & (y0[1:] == y1[:-1])
        follows &= (left[1:] == left[:-1]) & (right[1:] == right[:-1])
        position = np.arange(len(edges))
        run_start = np.maximum.accumulate(np.where(np.append(False, follows), 0, position))
        first = np.flatnonzero((position - run_start) % _EDGES_PER_CHAIN == 0)
        last = np.append(first[1:], len(edges)) - 1
        members = np.minimum(first[:, None] + np.arange(_EDGES_PER_CHAIN), last[:, None])
        points = unit_vectors(
            np.column_stack([y0[first], y1[members]]), np.column_stack([x0[first], x1[members]])
        )
        centre = points.min(axis=1) + points.max(axis=1)
        centre /= np.linalg.norm(centre, axis=1, keepdims=True)
        chord = np.linalg.norm(points - centre[:, None], axis=2).max(axis=1)
        vertices = np.ascontiguousarray(points.transpose(0, 2, 1))
        shapely.prepare(shapes)
        return cls(shapes, vertices, left[first], right[first], centre, 2 * np.arcsin(chord / 2))

    def zones_at(self, points: Array) -> Array:
        """The zone that holds each unit vector, or OUTSIDE."""
        y, x = degrees(points)
        found = np.full(len(points), OUTSIDE)
        for zone, (west, south, east, north) in enumerate(shapely.bounds(self.shapes).tolist()):
            near = np.flatnonzero((x >= west) & (x <= east) & (y >= south) & (y <= north))
            if len(near):
                found[near[shapely.intersects_xy(self.shapes[zone], x[near], y[near])]] = zone
        return found


def _edges(shapes: Sequence[shapely.Geometry]) -> pd.DataFrame:
    """Every edge in the order of its ring. One that two zones share appears once."""
    # Once oriented, a ring has its own zone on the left.
    fine = shapely.segmentize(shapely.orient_polygons(shapes), EDGE_DEGREES)
    polygons, zone = shapely.get_parts(fine, return_index=True)
    rings, polygon = shapely.get_rings(polygons, return_index=True)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    points = points.round(9)  # Neighbours divide an edge from opposite ends, with other rounding.
    joined = ring[1:] == ring[:-1]
    edges = pd.DataFrame(np.hstack([points[:-1], points[1:]])[joined], columns=_ENDS)
    edges["left"] = zone[polygon[ring[1:][joined]]]
    from_beyond = edges.set_axis(["x1", "y1", "x0", "y0", "right"], axis=1).drop_duplicates(_ENDS)
    edges = edges.merge(from_beyond, how="left", on=_ENDS)
    edges["right"] = edges["right"].fillna(OUTSIDE).astype(int)
    return edges[edges["left"] >= edges["right"]]
