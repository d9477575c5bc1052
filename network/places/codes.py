"""Airports by IATA, ICAO or FAA code, from the `airportsdata` package. It loads quickly."""

from functools import cache
from importlib.resources import files

import numpy as np
import pandas as pd

from network.arrays import Array
from network.places.corrections import corrected
from network.places.place import Place


@cache
def airport_columns() -> dict[str, Array]:
    """The table of `airportsdata`, column by column. Its positions are not yet corrected."""
    wanted = ["icao", "iata", "name", "city", "country", "lat", "lon", "lid"]
    with files("airportsdata").joinpath("airports.csv").open("rb") as file:
        airports = pd.read_csv(file, usecols=wanted, na_filter=False)
    return {name: airports[name].to_numpy() for name in wanted}


@cache
def row_by_code() -> dict[str, int]:
    """Each IATA and ICAO code's position in `airport_columns`."""
    rows: dict[str, int] = {}
    for system in ("icao", "iata"):
        codes = airport_columns()[system]
        rows.update(zip(codes, range(len(codes)), strict=True))
    rows.pop("", None)
    return rows


def by_code(code: str) -> Place | None:
    """The airport that has this IATA or ICAO code today."""
    row = row_by_code().get(code)
    return None if row is None else _airport(row)


def by_faa_code(code: str) -> Place | None:
    """The US airfield with this identifier."""
    rows = np.flatnonzero(airport_columns()["lid"] == code)
    return _airport(int(rows[0])) if len(rows) else None


def _airport(index: int) -> Place:
    row = {name: column[index] for name, column in airport_columns().items()}
    label = row["city"] or row["name"]
    position = corrected(row["icao"], row["iata"], float(row["lat"]), float(row["lon"]))
    return Place(*position, label, row["country"], row["icao"])
