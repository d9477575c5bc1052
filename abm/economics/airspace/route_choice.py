"""How each route's flights split over its paths.

With a price p for a service unit in each zone, a path costs C = x + outside fees + Σ p·s, where x
is the cost of its detour and s its units. Flights split in proportion to exp(−C/θ), and the route's
charge is θ·ln Σ exp(−x/θ) − θ·ln Σ exp(−C/θ), which is zero when nothing is charged.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from abm.economics.curves import VANISHED
from network.arrays import Array


class Split(NamedTuple):
    """Each path's share of its route's flights, and each route's charge per flight."""

    shares: Array
    charge: Array


@dataclass(frozen=True, eq=False)
class LogitRouteChoice:
    """Arrays are by path, with each route's paths together, except where they say otherwise."""

    route: Array
    units: Any  # s, a sparse array of paths × zones
    weight: Array  # by route, the service units in 100 km
    shortest_km: Array  # by route
    extra_km: Array  # beyond the route's shortest path
    outside_fees: Array
    detour_cost: float  # κ, per km at a weight of 1
    spread: float  # θ as a share of the cost of the shortest path's km
    co2_per_km: Array  # by route, in tonnes

    @cached_property
    def first(self) -> Array:
        """Each route's first path."""
        return np.flatnonzero(np.diff(self.route, prepend=-1))

    @cached_property
    def theta(self) -> Array:
        """θ by route."""
        theta: Array = self.spread * self.detour_cost * self.weight * self.shortest_km
        return theta

    def split(self, prices: Array) -> Split:
        """The airlines' choice at these prices by zone."""
        exponent = self._base_exponent - (self.units @ prices) * self._per_theta
        best = self.largest(exponent)
        exponent -= best[self.route]
        odds = np.exp(np.maximum(exponent, -VANISHED)) * (exponent > -VANISHED)
        total = self.total(odds)
        return Split(odds / total[self.route], self.theta * (self._free - best - np.log(total)))

    def total(self, by_path: Array) -> Array:
        """The sum over each route's paths."""
        total: Array = np.add.reduceat(by_path, self.first)
        return total

    def largest(self, by_path: Array) -> Array:
        """The largest value among each route's paths."""
        largest: Array = np.maximum.reduceat(by_path, self.first)
        return largest

    def width(self, by_path: Array) -> Array:
        """The largest value among each route's paths, less the smallest."""
        width: Array = self.largest(by_path) + self.largest(-by_path)
        return width

    def zone_units(self, shares: Array, flights: Array) -> Array:
        """U, the service units in each zone."""
        units: Array = self._by_zone @ (shares * flights[self.route])
        return units

    def mean_units(self, shares: Array) -> Array:
        """The units of a mean flight, of shape (routes, zones)."""
        shape = len(self.first), self.units.shape[1]
        entries = self.units.data * shares[self._entry_path]
        return np.bincount(self._entry_cell, entries, shape[0] * shape[1]).reshape(shape)

    def sensitivity(self, shares: Array, flights: Array, lost: Array) -> Array:
        """H = −∂U/∂p, as flights change paths and as `lost` per unit of charge stop flying."""
        switching = flights / self.theta
        weighted = self.units.copy()
        weighted.data *= (shares * switching[self.route])[self._entry_path]
        mean = self.mean_units(shares)
        matrix: Array = (self._by_zone @ weighted).toarray() - mean.T * (switching - lost) @ mean
        return matrix

    @cached_property
    def _per_theta(self) -> Array:
        inverse: Array = 1 / self.theta[self.route]
        return inverse

    @cached_property
    def _detour_exponent(self) -> Array:
        exponent: Array = -self.extra_km / (self.spread * self.shortest_km[self.route])
        return exponent

    @cached_property
    def _base_exponent(self) -> Array:
        exponent: Array = self._detour_exponent - self.outside_fees * self._per_theta
        return exponent

    @cached_property
    def _free(self) -> Array:
        logarithm: Array = np.log(self.total(np.exp(self._detour_exponent)))
        return logarithm

    @cached_property
    def _by_zone(self) -> Any:
        return self.units.T.tocsr()

    @cached_property
    def _entry_path(self) -> Array:
        return np.repeat(np.arange(len(self.route)), np.diff(self.units.indptr))

    @cached_property
    def _entry_cell(self) -> Array:
        cell: Array = self.route[self._entry_path] * self.units.shape[1] + self.units.indices
        return cell
