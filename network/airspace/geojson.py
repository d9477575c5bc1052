"""Read zones' polygons from GeoJSON, whoever wrote it, and write them back."""

import json
from collections import Counter
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from network.arrays import Array
from network.errors import InputError, listing
from network.tables.files import as_utf8, read_bytes
from network.tables.grids import as_text

_EXPORT_AGAIN = "Export the zones again as a GeoJSON FeatureCollection."


def read_polygons(
    path: Path, zones: Collection[str], notes: list[str]
) -> dict[str, list[shapely.Polygon]]:
    """Each zone's polygons, from however many features. `zones` are the names to expect."""
    features = _features(path, notes)
    labels = [_labels(feature) for feature in features]
    key = _naming_property(labels, zones, path.name)
    polygons: dict[str, list[shapely.Polygon]] = {}
    for number, (feature, label) in enumerate(zip(features, labels, strict=True), start=1):
        if key not in label:
            raise InputError(
                f"{path.name}, feature {number}: it has no property {key!r}. Name its zone there."
            )
        where = f"{path.name}, zone {label[key]!r} (feature {number})"
        polygons.setdefault(label[key], []).extend(_polygons(feature.get("geometry"), where))
    return polygons


def as_geojson(outlines: Mapping[str, shapely.Geometry]) -> str:
    """A FeatureCollection with a line per zone, and every coordinate in full."""
    features = [
        {"type": "Feature", "properties": {"zone": zone}, "geometry": shape.__geo_interface__}
        for zone, shape in outlines.items()
    ]
    lines = ",\n".join(json.dumps(feature, separators=(",", ":")) for feature in features)
    return f'{{"type":"FeatureCollection","features":[\n{lines}\n]}}\n'


def _features(path: Path, notes: list[str]) -> list[dict[str, Any]]:
    text, assumed = as_utf8(read_bytes(path), path.name)
    if assumed:
        notes.append(f"{path.name} does not mark its encoding, and was read as {assumed}.")
    try:
        document = json.loads(text)
    except RecursionError:
        raise InputError(f"{path.name}: it is nested too deeply. {_EXPORT_AGAIN}") from None
    except ValueError as error:
        raise InputError(f"{path.name}: it is not JSON ({error}). {_EXPORT_AGAIN}") from None
    features = None
    if isinstance(document, dict):
        features = [document] if document.get("type") == "Feature" else document.get("features")
    if not isinstance(features, list) or not features:
        raise InputError(f"{path.name}: it holds no features. {_EXPORT_AGAIN}")
    for number, feature in enumerate(features, start=1):
        if not isinstance(feature, dict):
            raise InputError(f"{path.name}, feature {number}: it is no object. {_EXPORT_AGAIN}")
    return features


def _labels(feature: dict[str, Any]) -> dict[str, str]:
    """Whatever could name a feature's zone, as text, by its property's name in lower case."""
    properties = feature.get("properties")
    given = {"id": feature.get("id")} | (properties if isinstance(properties, dict) else {})
    return {
        key.strip().casefold(): text
        for key, value in given.items()
        if isinstance(value, str | int | float) and (text := as_text(value).strip())
    }


def _naming_property(labels: list[dict[str, str]], zones: Collection[str], file: str) -> str:
    """`zone`, or else the property that holds the most names from the zones table."""
    if any("zone" in label for label in labels):
        return "zone"
    pairs = dict.fromkeys(pair for label in labels for pair in label.items())
    known = set(zones)
    matches = Counter(key for key, text in pairs if text in known)
    if not matches:
        raise InputError(
            f"{file}: no property of its features names a zone of the zones table "
            f'({listing(zones, 5)}). Give each feature a property "zone".'
        )
    return matches.most_common(1)[0][0]


def _polygons(geometry: Any, where: str) -> list[shapely.Polygon]:
    members = [geometry]
    if isinstance(geometry, dict) and geometry.get("type") == "GeometryCollection":
        members = _non_empty_list(geometry.get("geometries"), where)
    polygons = []
    for member in members:
        kind = member.get("type") if isinstance(member, dict) else None
        if kind not in ("Polygon", "MultiPolygon"):
            found = f"is a {kind[:30]}" if isinstance(kind, str) else "is missing"
            raise InputError(f"{where}: its geometry {found}. Give a Polygon or a MultiPolygon.")
        coordinates = _non_empty_list(member.get("coordinates"), where)
        for rings in [coordinates] if kind == "Polygon" else coordinates:
            shell, *holes = (_ring(ring, where) for ring in _non_empty_list(rings, where))
            polygon = shapely.Polygon(shell, holes)
            if not polygon.is_valid:
                raise InputError(
                    f"{where}: its polygon is invalid ({shapely.is_valid_reason(polygon)}). "
                    "Repair it, for example with Fix Geometries in QGIS or shapely.make_valid."
                )
            polygons.append(polygon)
    return polygons


def _non_empty_list(value: Any, where: str) -> list[Any]:
    if not isinstance(value, list) or not value:
        raise InputError(f"{where}: its geometry is empty or malformed. Give it an outline.")
    return value


def _ring(positions: Any, where: str) -> Array:
    """Longitudes and latitudes, without any heights."""
    try:
        ring = np.array([position[:2] for position in positions], dtype=float)
    except (TypeError, ValueError, KeyError, OverflowError):
        ring = np.empty(0)
    if ring.shape[1:] != (2,) or len(ring) < 3 or not np.isfinite(ring).all():
        raise InputError(
            f"{where}: its coordinates are malformed. A polygon is a list of rings, and a ring "
            "lists three or more [longitude, latitude] pairs of numbers."
        )
    beyond = (np.abs(ring) > (360, 90)).any(axis=1)
    if beyond.any():
        x, y = ring[beyond.argmax()]
        raise InputError(
            f"{where}: the point [{x:g}, {y:g}] is no [longitude, latitude] in degrees. If the "
            "file is projected, or has latitude first, export it again in WGS 84 (EPSG:4326)."
        )
    return ring
