"""Compare a route table's kilometres by zone with those that EUROCONTROL charged.

This only scores. No parameter or choice of the model may depend on what it says.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from network.airspace.geometry import AirspaceGeometry
from network.arrays import Array


class Score(NamedTuple):
    """Both are shares of 1."""

    wrong_zone: float  # half the summed absolute difference between the zones' shares
    covered: float  # the table's kilometres over those charged


def charged_km(file: Path, year: int = 2017) -> pd.Series:
    """Kilometres a day by zone, from EUROCONTROL's millions a year."""
    return pd.read_csv(file, index_col="zone")[str(year)] * 1e6 / 365


def km_by_zone(sky: AirspaceGeometry, flights_by_path: Array) -> pd.Series:
    """The kilometres that each zone charges these flights for."""
    return pd.Series(sky.paths.km.T @ flights_by_path, index=sky.paths.zone_names)


def on_shortest_paths(sky: AirspaceGeometry, flights: Array) -> Array:
    """Flights by path when every flight of a route takes its shortest."""
    paths = sky.paths
    by_path = np.zeros(len(paths))
    by_path[np.lexsort((paths.length_km, paths.route))[paths.first_of_route]] = flights
    return by_path


def score(modelled: pd.Series, charged: pd.Series) -> Score:
    """Score kilometres by zone. A zone that only one side has counts as 0 on the other."""
    apart = (modelled / modelled.sum()).sub(charged / charged.sum(), fill_value=0)
    return Score(float(apart.abs().sum() / 2), float(modelled.sum() / charged.sum()))
