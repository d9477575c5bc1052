"""Correct the positions of the airports that some release of `airportsdata` misplaces.

`corrections.csv` lists them, with positions from OurAirports (public domain). It is written by
`tools/check_airports.py`, so that a lookup need not load a second source to check the first.
"""

import csv
from functools import cache
from pathlib import Path

from network.places.place import Place

CORRECTIONS = Path(__file__).with_name("corrections.csv")
MAX_ERROR_KM = 5  # about the size of a large airport, within which any point will do


def corrected(icao: str, iata: str, latitude: float, longitude: float) -> tuple[float, float]:
    """An airport's latitude and longitude in degrees, given its row in `airportsdata`.

    It is moved only if both its codes are listed, since a code can pass to another airport, and
    only if it is over `MAX_ERROR_KM` out, so a release that has it right keeps its own figures.
    """
    right = _positions().get((icao, iata))
    if right and right.km_to(Place(latitude, longitude, "")) > MAX_ERROR_KM:
        return right.latitude, right.longitude
    return latitude, longitude


@cache
def _positions() -> dict[tuple[str, str], Place]:
    """The right positions, by ICAO and IATA code."""
    with CORRECTIONS.open(encoding="utf-8", newline="") as file:
        return {
            (row["icao"], row["iata"]): Place(float(row["latitude"]), float(row["longitude"]), "")
            for row in csv.DictReader(file)
        }
