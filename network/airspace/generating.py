"""Generate paths: cut each arc into legs where it crosses borders."""

from collections.abc import Mapping

import numpy as np
import shapely

from network.airspace.arcs import FREE_KM, ArcLength, Arcs, path_name
from network.airspace.borders import Borders
from network.airspace.crossings import PERTURBATION, crossings
from network.airspace.paths import FREE, Paths
from network.arrays import Array
from network.progress import report

_PAIRS_AT_ONCE = 200_000  # of a route with a chain or an offset; this bounds the working memory
_UNKNOWN = -3
_MIN_LEG_KM = 1e-3
_UNCERTAIN_LEG_KM = 10.0


def generate(arcs: Arcs, outlines: Mapping[str, shapely.Geometry]) -> Paths:
    """Cut every arc into legs by zone. Zones are numbered in the order of `outlines`."""
    borders = Borders.of(list(outlines.values()))
    routes, count = len(arcs.half_angle), len(arcs.offsets)
    step = max(1, _PAIRS_AT_ONCE // (len(borders.radius) + count))
    parts = []
    for first in range(0, routes, step):
        report("generating the routes' paths", first, routes)
        path, zone, km = _legs(arcs.part(slice(first, first + step)), borders)
        parts.append(((path + first * count).astype(np.int32), zone.astype(np.int32), km))
    path, zone, km = (np.concatenate(column) for column in zip(*parts, strict=True))
    parts.clear()
    names = tuple(map(path_name, arcs.offsets.tolist())) * routes
    return Paths.of(np.repeat(np.arange(routes), count), names, tuple(outlines), (path, zone, km))


def _legs(arcs: Arcs, borders: Borders) -> tuple[Array, Array, Array]:
    """Each leg's path, zone and length, in flying order."""
    arc_length, found = ArcLength(arcs), crossings(arcs, borders)
    length = arc_length.length_km
    flown = arc_length.km(found.path, found.progress)
    charged = (flown > FREE_KM) & (flown < length[found.path] - FREE_KM)
    crosser = found.path[charged]

    # A path has a free leg at each end, and between them one leg more than it has crossings.
    legs = np.bincount(crosser, minlength=len(length)) + 3
    path = np.repeat(np.arange(len(length)), legs)
    last = legs.cumsum() - 1
    first = last - legs + 1
    entered = np.arange(len(crosser)) + 3 * crosser + 2  # the leg that each crossing begins
    free = np.minimum(FREE_KM, length / 2)
    start = np.zeros(len(path))
    start[first + 1], start[entered], start[last] = free, flown[charged], length - free
    end = np.roll(start, -1)
    end[last] = length

    on_entry, on_exit = np.full((2, len(path)), _UNKNOWN)
    on_entry[entered], on_exit[entered - 1] = found.after[charged], found.before[charged]
    zone, uncertain = _zones(on_entry, on_exit, end - start)
    zone[first] = zone[last] = FREE
    asked = np.flatnonzero(uncertain & (zone != FREE))
    halfway = arc_length.progress(path[asked], (start[asked] + end[asked]) / 2)
    beside = PERTURBATION * arcs.axes[path[asked] // len(arcs.offsets), 2]
    zone[asked] = borders.zones_at(arcs.points(path[asked], halfway) + beside)

    # A leg of next to no length joins the one before it, and so does one in the same zone.
    kept = np.flatnonzero((end - start >= _MIN_LEG_KM) | (zone == FREE))
    kept = kept[
        (np.diff(zone[kept], prepend=_UNKNOWN) != 0) | (np.diff(path[kept], prepend=-1) > 0)
    ]
    return path[kept], zone[kept], np.add.reduceat(end - start, kept)


def _zones(on_entry: Array, on_exit: Array, km: Array) -> tuple[Array, Array]:
    """Legs' zones according to the crossings at their ends, and the mask of the uncertain ones.

    A leg is uncertain if it has no crossing, if its crossings disagree, or if it is short: at a
    seam such as the date line, or a border that two neighbours drew slightly differently, two
    crossings may be sorted the wrong way round. The legs on either side are then uncertain too.
    """
    zone = np.where(on_entry == _UNKNOWN, on_exit, on_entry)
    disputed = ((on_exit != _UNKNOWN) & (on_exit != zone)) | (km < _UNCERTAIN_LEG_KM)
    return zone, (zone == _UNKNOWN) | disputed | np.roll(disputed, 1) | np.roll(disputed, -1)
