"""Every path of every route, and the kilometres that it flies in each zone."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from network.arrays import Array
from network.errors import InputError, counted

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# A leg's zone is a position in the zones table, or one of these two.
OUTSIDE, FREE = -1, -2
OUTSIDE_NAME = "outside"
MAX_PATH_ZONE_PAIRS = 200_000_000  # routes × paths × zones


@dataclass(frozen=True, eq=False)
class Paths:
    """A path is a run of legs, each in one zone, from its route's origin to its destination.

    The legs of path p are those from `first_leg[p]` up to `first_leg[p + 1]`.
    """

    route: Array  # each path's position in the route table, ascending
    names: tuple[str, ...]
    km: "csr_array"  # paths × zones: the charged kilometres
    outside_km: Array
    length_km: Array  # charged, outside and free together
    zone_names: tuple[str, ...]
    first_leg: Array
    leg_zone: Array
    leg_km: Array

    @classmethod
    def of(
        cls,
        route: Array,
        names: tuple[str, ...],
        zone_names: tuple[str, ...],
        legs: tuple[Array, Array, Array],
    ) -> "Paths":
        """Add up legs, given in flying order as their paths (ascending), zones and kilometres."""
        from scipy.sparse import csr_array

        path, zone, km = legs
        count, charged, outside = len(route), zone >= 0, zone == OUTSIDE
        by_zone = csr_array(
            (km[charged], (path[charged], zone[charged])), shape=(count, len(zone_names))
        )
        by_zone.eliminate_zeros()
        return cls(
            route=route,
            names=names,
            km=by_zone,
            outside_km=np.bincount(path[outside], km[outside], count).astype(float),
            length_km=np.bincount(path, km, count),
            zone_names=zone_names,
            first_leg=np.append(0, np.bincount(path, minlength=count).cumsum()),
            leg_zone=zone,
            leg_km=km,
        )

    def __len__(self) -> int:
        return len(self.route)

    @property
    def leg_path(self) -> Array:
        """The path that each leg belongs to."""
        return np.repeat(np.arange(len(self)), np.diff(self.first_leg))

    @property
    def first_of_route(self) -> Array:
        """The index of each route's first path, for `np.add.reduceat` and the like."""
        return np.flatnonzero(np.diff(self.route, prepend=-1))

    def names_of(self, leg_zone: Array) -> list[str]:
        """Legs' zones as a paths table writes them: a zone, `outside`, or empty where free."""
        labels = np.array([*self.zone_names, "", OUTSIDE_NAME], dtype=object)
        names: list[str] = labels[leg_zone].tolist()
        return names

    def of_route(self, position: int) -> dict[str, list[tuple[str, float]]]:
        """One route's paths by name, each as its (zone, km) in flying order."""
        found = {}
        for path in range(*np.searchsorted(self.route, [position, position + 1])):
            legs = slice(*self.first_leg[path : path + 2])
            zones, km = self.names_of(self.leg_zone[legs]), self.leg_km[legs].tolist()
            found[self.names[path]] = list(zip(zones, km, strict=True))
        return found


class RoutePaths(Mapping[str, list[tuple[str, float]]]):
    """One route's paths by name, as an edge of the graph holds them. They are built lazily."""

    def __init__(self, paths: Paths, position: int) -> None:
        self._paths, self._position = paths, position

    @cached_property
    def _by_name(self) -> dict[str, list[tuple[str, float]]]:
        return self._paths.of_route(self._position)

    def __getitem__(self, name: str) -> list[tuple[str, float]]:
        return self._by_name[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._by_name)

    def __len__(self) -> int:
        return len(self._by_name)

    def __repr__(self) -> str:
        return repr(self._by_name)


def check_size(file: str, routes: int, paths: int, zones: int) -> None:
    """Refuse an airspace that is too large. `paths` counts those of all routes together."""
    if paths * zones > MAX_PATH_ZONE_PAIRS:
        raise InputError(
            f"{file}: too large. {counted(routes, 'route')} with {counted(paths, 'path')} in all, "
            f"over {counted(zones, 'zone')}, make {paths * zones:,} routes × paths × zones, and "
            f"the limit is {MAX_PATH_ZONE_PAIRS:,}. Drop the thinnest routes, or merge zones."
        )
