"""Make one checked outline of each zone's polygons, within longitudes −180 to 180."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from shapely.affinity import translate

from network.airspace.borders import EDGE_DEGREES
from network.airspace.geojson import read_polygons
from network.errors import InputError, suggestion

MAX_EDGES = 2_000_000
SLIVER_DEGREES = 0.01  # about 1 km: a thinner overlap is one border, drawn twice


def read_outlines(
    path: Path, zones: pd.DataFrame, zones_file: str, notes: list[str]
) -> dict[str, shapely.Geometry]:
    """An outline for each row of the zones table, in its order."""
    rows = dict(zip(zones["zone"], zones["row"], strict=True))
    polygons = read_polygons(path, rows, notes)
    for zone, row in rows.items():
        if zone not in polygons:
            raise InputError(
                f"{zones_file}, row {row}: the zone {zone!r} has no outline in {path.name}."
                f"{suggestion(zone, polygons.keys() - rows.keys())} Add one, or remove the row."
            )
    warnings = {}
    for zone, parts in polygons.items():
        if zone not in rows:
            raise InputError(
                f"{path.name}: the zone {zone!r} has no rate. Give it a row in {zones_file}."
            )
        if any(map(_spans_date_line, parts)):
            warnings[zone] = (
                f"{path.name}: the zone {zone!r} has an edge that spans over 180° of longitude, "
                "and was read as going the long way round. If it should cross the date line, "
                "split it there, or write its longitudes from 0 to 360."
            )
    every = [part for parts in polygons.values() for part in parts]
    edges = shapely.get_num_coordinates(every).sum() + shapely.length(every).sum() / EDGE_DEGREES
    if edges > MAX_EDGES:
        raise InputError(
            f"{path.name}: too detailed. Its borders make about {edges:,.0f} edges of up to 10 km, "
            f"and the limit is {MAX_EDGES:,}. Simplify the outlines."
        )
    outlines = {zone: _dissolved(polygons[zone]) for zone in rows}
    _refuse_overlaps(outlines, path.name, warnings)
    notes += warnings.values()
    return outlines


def _spans_date_line(polygon: shapely.Polygon) -> bool:
    """Whether an edge looks meant to cross the date line: it spans between 180° and 360°."""
    span = np.abs(np.diff(shapely.get_coordinates(polygon.exterior)[:, 0]))
    return bool(((span > 180) & (span < 360)).any())


def _dissolved(polygons: list[shapely.Polygon]) -> shapely.Geometry:
    """Merge a zone's polygons. Those that need no cut or union are kept, and reload alike."""
    pieces = [piece for polygon in polygons for piece in _cut_at_date_line(polygon)]
    whole = pieces[0] if len(pieces) == 1 else shapely.MultiPolygon(pieces)
    return whole if whole.is_valid else shapely.union_all(shapely.make_valid(pieces))


def _cut_at_date_line(polygon: shapely.Polygon) -> list[shapely.Polygon]:
    west, _, east, _ = polygon.bounds
    if west >= -180 and east <= 180:
        return [polygon]
    return [
        translate(piece, -turn)
        for turn in (-360, 0, 360)
        for piece in shapely.get_parts(polygon & shapely.box(turn - 180, -90, turn + 180, 90))
        if piece.area > 0
    ]


def _refuse_overlaps(
    outlines: Mapping[str, shapely.Geometry], file: str, warnings: Mapping[str, str]
) -> None:
    """Refuse zones that overlap by more than a sliver. A date line warning may explain why."""
    names, shapes = list(outlines), list(outlines.values())
    tree = shapely.STRtree(shapes)
    for one, shape in enumerate(shapes):
        for other in sorted(tree.query(shape, predicate="intersects")):
            if other <= one or (shared := shape & shapes[other]).area == 0:
                continue
            core = shared.buffer(-SLIVER_DEGREES / 2)
            if not core.is_empty or shared.area > min(shape.area, shapes[other].area) / 2:
                spot = (shared if core.is_empty else core).representative_point()
                pair = f"the zones {names[one]!r} and {names[other]!r} overlap"
                if cause := warnings.get(names[one]) or warnings.get(names[other]):
                    raise InputError(f"{cause} As it is, {pair}.")
                raise InputError(
                    f"{file}: {pair} near longitude {spot.x:.2f}, latitude {spot.y:.2f}. A place"
                    " has one zone, so cut the overlap out of one of them."
                )
