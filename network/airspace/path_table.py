"""Read and check a table of paths, which has a row for each leg."""

import numpy as np
import pandas as pd

from network.airspace.paths import FREE, OUTSIDE, OUTSIDE_NAME, Paths, check_size
from network.airspace.zone_table import ZONE_ALIASES
from network.arrays import Array
from network.errors import InputError, listing, suggestion
from network.inputs import Reader, refuse_unknown_routes, route_names
from network.tables.headers import Vocabulary
from network.tables.table import OpenedTable, Source, Table
from network.tables.units import unit_factor

PATHS: Vocabulary = {
    "route": (),
    "path": ("path_id", "option", "alternative"),
    "zone": ZONE_ALIASES,
    "km": ("distance", "length", "kilometres", "kilometers", "miles", "nm"),
}
_KEYS = ("route", "path")


def read_paths(
    reader: Reader, source: Source, routes: pd.DataFrame, zones: tuple[str, ...], zones_file: str
) -> tuple[Paths, str]:
    """The paths, in the order of the routes and then of the file, and the table's name."""
    opened = OpenedTable.of(source, PATHS, _KEYS)
    opened.require(list(PATHS))
    table, legs = reader.read(opened, PATHS, _KEYS, ["km"], ["zone"])
    km = legs["km"].to_numpy() * (unit_factor("distance_km", table.fields["km"].qualifiers) or 1.0)
    route, backwards = _routes(table, legs, routes)

    label, labels = pd.factorize(legs["path"])
    _, first, member = np.unique(
        route * len(labels) + label, return_index=True, return_inverse=True
    )
    check_size(table.name, len(routes), len(first), len(zones))
    head = first[member]  # for each row, the first row of its path
    _refuse(
        table,
        legs,
        backwards != backwards[head],
        "is also given in the other direction. A path serves both, so keep one or rename one.",
    )
    _refuse(table, legs, np.bincount(member, km)[member] == 0, "has no length. Fill in its km.")
    zone = _zones(table, legs, zones, zones_file)

    rows = np.arange(len(legs))
    order = np.lexsort((np.where(backwards, -rows, rows), head, route))
    begins = np.diff(head[order], prepend=-1) != 0
    heads = order[begins]
    names = tuple(legs["path"].to_numpy()[heads])
    ordered = begins.cumsum() - 1, zone[order], km[order]
    return Paths.of(route[heads], names, zones, ordered), table.name


def _refuse(table: Table, legs: pd.DataFrame, wrong: Array, problem: str) -> None:
    """Raise for the first row that a mask marks, naming its path."""
    if wrong.any():
        first = int(wrong.argmax())
        route, path = legs[list(_KEYS)].iloc[first]
        raise table.error(first, f"the path {path!r} of {route} {problem}")


def _routes(table: Table, legs: pd.DataFrame, routes: pd.DataFrame) -> tuple[Array, Array]:
    """Each row's position in the route table, and whether it names the destination first."""
    names = route_names(routes)
    spellings = [*names, *(routes["destination"] + "-" + routes["origin"])]
    known = {name: position for position, name in reversed(list(enumerate(spellings)))}
    refuse_unknown_routes(table, legs["route"], known, names)
    backwards, route = np.divmod(legs["route"].map(known).to_numpy(int), len(names))
    missing = np.flatnonzero(np.bincount(route, minlength=len(names)) == 0)
    if len(missing):
        raise InputError(
            f"{table.name}: there is no path for the route {listing(names[i] for i in missing)}. "
            "Give every route at least one."
        )
    return route, backwards.astype(bool)


def _zones(table: Table, legs: pd.DataFrame, zones: tuple[str, ...], zones_file: str) -> Array:
    known = {zone: position for position, zone in enumerate(zones)} | {"": FREE}
    found = legs["zone"].map(known).mask(legs["zone"].str.lower() == OUTSIDE_NAME, OUTSIDE)
    unknown = found.isna().to_numpy()
    if unknown.any():
        name = legs["zone"].iloc[unknown.argmax()]
        _refuse(
            table,
            legs,
            unknown,
            f"goes through the zone {name!r}, which is not in {zones_file}."
            f"{suggestion(name, [*zones, OUTSIDE_NAME])} Add it there, or write {OUTSIDE_NAME!r}.",
        )
    positions: Array = found.to_numpy(np.int32)
    return positions
