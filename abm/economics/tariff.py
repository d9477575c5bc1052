"""Charges: how rates turn into a fee per flight, and the caps on both."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from abm.economics.read_only import ReadOnly, cached_array
from network.arrays import Array


@dataclass(frozen=True, eq=False)
class Tariff(ReadOnly):
    """The fee per flight on each path, v = base + B·z, for the rates z.

    Without zones a route has one path, so the rows are the routes.

    Attributes:
        units: B, the units billed to a flight, with a row per path. With zones it is sparse and has
            a column per zone. None stands for the identity matrix: a rate for each route.
        pattern: The mix of rates that a policy scales when it sets only the level of charges.
        base: The part of the fee that no rate multiplies, such as a terminal charge.
        max_rate: The cap on each rate.
        max_fee: The cap on each path's fee.
        rate_of: For each column of B, the rate that it is billed at. None gives each its own.
        today: Today's rates, from which a search for an equilibrium starts.
        held: The rates that are imposed from outside, with NaN for those that are chosen.
        terminal: With zones, what a flight pays to each as part of `base`: (routes, zones).
    """

    units: Any
    pattern: Array
    base: Array | float = 0.0
    max_rate: Array | float = np.inf
    max_fee: Array | float = np.inf
    rate_of: Array | None = None
    today: Array | float = 0.0
    held: Array | float = np.nan
    terminal: Array | None = None

    def by_column(self, rates: Array) -> Array:
        """The rate on each column of B, which with zones is each zone's rate."""
        return rates if self.rate_of is None else rates[self.rate_of]

    def billed(self, rates: Array) -> Array:
        """B·z, the part of each fee that these rates raise."""
        return rates if self.units is None else self.units @ self.by_column(rates)

    def fees(self, rates: Array) -> Array:
        """The fee per flight on each path."""
        return self.base + self.billed(rates)

    @cached_array
    def traffic_units(self) -> Array:
        """The units of one flight, such as its hours: what it is billed at the `pattern`."""
        return self.billed(self.pattern)

    @cached_array
    def ceiling(self) -> Array:
        """The highest value of each rate that both caps allow, with the other rates at zero."""
        room = np.subtract(self.max_fee, self.base)
        if self.units is not None:
            limits = np.full(self.units.shape if self._caps_fees else 1, np.inf)
            if self._caps_fees:
                np.divide(room[..., None], self.units, out=limits, where=self.units > 0)
            room = limits.min(axis=0)
        return np.broadcast_to(np.minimum(self.max_rate, room), self.pattern.shape)

    @cached_array
    def held_rates(self) -> Array:
        """`held`, with an entry for each rate."""
        return np.broadcast_to(self.held, self.pattern.shape)

    def modulated(self, by_path: Array, zones: Array | None = None) -> "Tariff":
        """The tariff with each path's billed units times a factor, in all zones or in a mask."""
        if self.rate_of is None:
            return replace(self, units=self.units * by_path[:, None])
        units = self.units.copy()  # A zero stays stored, so the entries match those of the paths.
        factors = np.repeat(by_path, np.diff(units.indptr))
        units.data *= factors if zones is None else np.where(zones[units.indices], factors, 1.0)
        return replace(self, units=units)

    def allowed(self, rates: Array) -> Array:
        """These rates, lowered as far as the caps demand. A held rate takes its given value."""
        rates = np.clip(rates, 0.0, self.ceiling)
        if self.units is not None and len(rates) > 1 and self._caps_fees:
            billed, room = self.billed(rates), np.subtract(self.max_fee, self.base)
            over = billed > room
            if over.any():
                rates = rates * np.min(np.broadcast_to(room, over.shape)[over] / billed[over])
        return rates if self.held is np.nan else np.where(np.isnan(self.held), rates, self.held)

    @cached_property
    def _caps_fees(self) -> bool:
        return bool(np.min(self.max_fee) < np.inf)
