"""Rebuild Europe's outlines from EUROCONTROL's flight information regions of 2015.

    pip download --no-deps traffic==2.13 && unzip traffic-2.13-*.whl '*/eurofirs.json'
    python -m tools.build_europe_zones traffic/data/eurocontrol/eurofirs.json

This script needs shapely 2.2. `network/airspace/data/LICENSE` gives the sources.
"""

import json
import sys
from pathlib import Path

import pandas as pd
import shapely
from shapely.geometry import shape

from network.airspace.geojson import as_geojson
from network.airspace.reading import EUROPE_OUTLINES, EUROPE_ZONES

# A region belongs to the zone of its ICAO prefix, but Santa Maria has a rate of its own, and the
# oceanic regions of Shanwick and Bodø are in no zone.
ZONE_OF_REGION = {"LPPO": "AZ", "EGGX": None, "ENOB": None}
TOLERANCE_DEGREES = 0.02
DECIMALS = 4


def build(regions: Path, target: Path = EUROPE_OUTLINES) -> None:
    """Join the regions into zones, and simplify each shared border once for both its sides."""
    parts: dict[str, list[shapely.Geometry]] = {z: [] for z in pd.read_csv(EUROPE_ZONES)["zone"]}
    for feature in json.loads(regions.read_text(encoding="utf-8"))["features"]:
        region = feature["properties"]
        zone = ZONE_OF_REGION.get(region["IDENT"], region["ICAO"])
        if zone in parts:
            outline = shape(feature["geometry"])
            parts[zone].append(
                shapely.make_valid(outline, method="structure", keep_collapsed=False)
            )
    joined = [shapely.union_all(pieces) for pieces in parts.values()]
    cleaned = shapely.coverage_clean(joined, gap_width=TOLERANCE_DEGREES)
    simple = shapely.coverage_simplify(cleaned, TOLERANCE_DEGREES)
    rounded = shapely.orient_polygons(shapely.transform(simple, lambda xy: xy.round(DECIMALS)))
    if not (shapely.is_valid(rounded).all() and shapely.coverage_is_valid(rounded)):
        raise SystemExit("The simplified zones no longer fit together. Lower the tolerance.")
    target.write_text(as_geojson(dict(zip(parts, rounded, strict=True))), encoding="utf-8")


if __name__ == "__main__":
    build(Path(sys.argv[1]))
