"""Plausibility checks on an import. Each gives warnings for the user, and changes nothing."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from network import fields
from network.airports import airport_table
from network.defaults import route_lengths
from network.errors import counted, listing
from network.geography import distance_km, unit_vectors
from network.inputs import route_names
from network.places import Place, is_code
from network.statistics.records import Records

MAX_DAILY_PASSENGERS = 60_000  # passengers a day, with room to spare
_FAR_KM, _METROPOLIS_KM = 1000, 70
_CORRECT = "If that is wrong, add the country, as in 'Kochi, IN', or use --airports."


def route_warnings(routes: pd.DataFrame, places: Mapping[str, Place]) -> list[str]:
    """Warn of implausible traffic and of misplaced airports. `routes` has the busiest first."""
    found = []
    if routes["passengers"][0] > MAX_DAILY_PASSENGERS:
        found.append(
            f"{route_names(routes)[0]} has {routes['passengers'][0]:,.0f} passengers a day, which"
            " is implausible. If the figures are for a longer period, say which, as in --per year."
        )
    return found + _misplaced(routes, places) + _within_cities(places)


def double_count_warning(file: Records, numbers: Mapping[str, int]) -> str | None:
    """Warn if A-B and B-A were added though they are so alike that each may count both ways.

    `numbers` has the number of each place, by its name.
    """
    if file.format.both_directions or file.format.signature:
        return None
    totals = file.rows.groupby(list(fields.ENDS), observed=True)["passengers"].sum()
    ways: dict[tuple[int, int], float] = {}
    for (origin, destination), passengers in totals.items():
        way = numbers[origin], numbers[destination]
        ways[way] = ways.get(way, 0.0) + passengers
    ratios = np.array(
        [out / ways[b, a] for (a, b), out in ways.items() if a < b and (b, a) in ways]
    )
    alike = int((np.abs(np.log(ratios)) < 0.05).sum())
    if not alike or alike < len(ratios) / 3:
        return None
    return (
        f"{file.name}: the two directions hold nearly equal figures on {counted(alike, 'route')},"
        " and were added. If each row already counts both directions, use --both-directions."
    )


def _misplaced(routes: pd.DataFrame, places: Mapping[str, Place]) -> list[str]:
    """Places that the file's distances contradict, or that lie far from all the others."""
    if not places:
        return []
    lengths = route_lengths(routes, airport_table(places))
    given = routes["distance_km"].mask(routes["assumed"].str.contains("distance_km"))
    gap = (lengths - given).abs()
    wrong = (gap > 150 + 0.25 * given).astype(float).where(gap.notna())
    by_place = (
        pd.concat([wrong.set_axis(routes[end]) for end in fields.ENDS]).groupby(level=0).mean()
    )
    found = []
    if (by_place > 0.5).any():
        suspects = [_shown(name, places[name]) for name in by_place.index[by_place > 0.5]]
        found.append(f"The file's distances do not fit {listing(suspects)}. {_CORRECT}")
    far = {name: km for name, km in _outliers(places).items() if pd.isna(by_place.get(name))}
    if far:
        shown = (f"{_shown(name, places[name])} by {km:,.0f} km" for name, km in far.items())
        found.append(f"Far from all the other places: {listing(shown)}. {_CORRECT}")
    return found


def _outliers(places: Mapping[str, Place]) -> dict[str, float]:
    """The places that lie apart, alone or in a pair, with their distance from the rest."""
    if len(places) < 3:
        return {}
    points = unit_vectors(*np.array([place[:2] for place in places.values()]).T)
    middle = points[(points @ np.median(points, axis=0)).argmax()]
    from_middle = distance_km(points, middle)
    limit = max(_FAR_KM, 2.5 * np.sort(from_middle)[len(points) // 2 - (len(points) == 4)])
    names, neighbour, found = list(places), 1 if len(places) < 5 else 2, {}
    for index in np.flatnonzero(from_middle > limit):
        km = float(np.partition(distance_km(points, points[index]), neighbour)[neighbour])
        if km > limit:
            found[names[index]] = km
    return found


def _within_cities(places: Mapping[str, Place]) -> list[str]:
    """Warn of airports inside cities that are also places, whose routes may be counted twice."""
    cities = {name: place for name, place in places.items() if place.city}
    coded = {name: place for name, place in places.items() if place.airport and is_code(name)}
    pairs = [
        f"{code} in {name}"
        for name, city in cities.items()
        for code, airport in coded.items()
        if abs(city.latitude - airport.latitude) < 1 and city.km_to(airport) < _METROPOLIS_KM
    ]
    if not pairs:
        return []
    return [
        f"Some airports lie in cities that are places too: {listing(pairs)}. Check that no route is"
        " listed under both."
    ]


def _shown(name: str, place: Place) -> str:
    where = ", ".join(filter(None, (place.name if place.name != name else "", place.country)))
    return f"{name} ({where + ' ' if where else ''}at {place.latitude:.1f}, {place.longitude:.1f})"
