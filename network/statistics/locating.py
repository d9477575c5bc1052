"""Put the files' places on the globe, and tell which names mean the same place."""

from collections.abc import Sequence
from unicodedata import normalize

import numpy as np
import pandas as pd

from network import fields
from network.defaults import route_lengths
from network.errors import InputError, listing
from network.places import Place, is_code, locate
from network.statistics.recognition import COORDINATES
from network.statistics.records import Records
from network.tables.units import KM_PER_MILE, KM_PER_NM


def _names(file: Records) -> list[str]:
    return list(dict.fromkeys([*file.rows["origin"].unique(), *file.rows["destination"].unique()]))


def find_places(
    files: Sequence[Records], airports: pd.DataFrame | None, notes: list[str]
) -> tuple[dict[str, Place], dict[str, str]]:
    """Coordinates that the user gives come first, then those in a file, then the gazetteer's."""
    places: dict[str, Place] = {}
    problems: dict[str, str] = {}
    given = {} if airports is None else airports.set_index("airport").to_dict("index")
    for file in files:
        if all(name in file.rows for name in COORDINATES):
            for end in fields.ENDS:
                known = (
                    file.rows[[end, f"{end}_latitude", f"{end}_longitude"]]
                    .dropna()
                    .drop_duplicates(end)
                )
                for name, latitude, longitude in known.itertuples(index=False):
                    given.setdefault(name, {"latitude": latitude, "longitude": longitude})
        names = [name for name in _names(file) if name not in places]
        aliases = {name: file.format.aliases.get(name, name) for name in names if name not in given}
        located = locate(aliases.values(), file.format.country)
        notes += located.notes
        for name in names:
            if name in given:
                places[name] = Place(
                    given[name]["latitude"], given[name]["longitude"], given[name].get("name", "")
                )
            elif aliases[name] in located.places:
                place = located.places[aliases[name]]
                places[name] = (
                    place
                    if aliases[name] == name
                    else place._replace(airport="", name=name.split(",")[0])
                )
            elif "passengers" in file.rows:
                problems[name] = located.problems[aliases[name]]
    return places, problems


def number_places(
    traffic: Sequence[Records], files: Sequence[Records], places: dict[str, Place]
) -> tuple[dict[str, int], list[str]]:
    """Number the places alphabetically, with one number for all spellings of the same one."""

    def identity(name: str) -> str:
        return (name in places and places[name].airport) or " ".join(
            normalize("NFKC", name).casefold().split()
        )

    by_airport = {
        bool(np.mean([is_code(name.upper()) for name in _names(f)]) > 0.5) for f in traffic
    }
    if len(by_airport) > 1:
        raise InputError(
            f"{listing(file.name for file in traffic)}: one file counts passengers by city and "
            "another by airport, so joining them would count people twice. Import them apart."
        )
    labels: dict[str, str] = {}
    for file in traffic:
        for name in _names(file):
            labels.setdefault(identity(name), name)
    ordered = sorted(labels.values())
    number = {identity(name): index for index, name in enumerate(ordered)}
    names = (name for file in files for name in _names(file))
    return {name: number[identity(name)] for name in names if identity(name) in number}, ordered


def check_distances(file: Records, airports: pd.DataFrame, notes: list[str]) -> None:
    """Check distances against the coordinates, which also tell an unlabelled column's unit."""
    if "distance_km" not in file.rows:
        return
    sample = file.rows.head(2000).astype(dict.fromkeys(fields.ENDS, object))
    ratio = (route_lengths(sample, airports) / sample["distance_km"]).dropna()
    thousandth = ratio.between(500, 2500)
    if thousandth.sum() > 0.02 * len(ratio):
        raise InputError(
            f"{file.name}, row {sample['row'][thousandth.idxmax()]}: the distance is a thousandth"
            " of what the places give. Remove the marks between its thousands, or use --decimal."
        )
    if file.format.distance_unit:
        return
    units = {"kilometres": 1.0, "miles": KM_PER_MILE, "nautical miles": KM_PER_NM}
    fits = [
        unit for unit, km in units.items() if len(ratio) and abs(ratio.median() / km - 1) < 0.06
    ]
    unit = fits[0] if fits else "kilometres"
    file.rows = file.rows.assign(distance_km=file.rows["distance_km"] * units[unit])
    basis = (
        "which matches the coordinates"
        if fits
        else "for want of a clue; else use --column distance_miles=HEADER"
    )
    notes.append(f"{file.name}: distances are taken as {unit}, {basis}.")
