"""What a charging scheme must declare."""

from collections.abc import Callable, Mapping
from typing import NamedTuple, TypeAlias

from abm.economics.tariff import Tariff
from network.arrays import Array

Columns: TypeAlias = Mapping[str, Array]


class Scheme(NamedTuple):
    """A formula for the fee per flight.

    Attributes:
        tariff: Builds the tariff from the route table's `columns` and the terminal rate.
        columns: The route table's columns that it reads.
        units: What each of its rates is charged on, in words.
        rate_per_route: Whether each route has a rate of its own, in the first of those units.
        service_units: Whether it bills Europe's service units, which zones and terminal rates need.
    """

    tariff: Callable[[Columns, float], Tariff]
    columns: tuple[str, ...]
    units: tuple[str, ...]
    rate_per_route: bool = False
    service_units: bool = False
