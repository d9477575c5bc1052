"""What a charging scheme must provide."""

from collections.abc import Callable, Mapping
from typing import NamedTuple, TypeAlias

from abm.economics.market import Tariff
from network.arrays import Array

Columns: TypeAlias = Mapping[str, Array]


class Scheme(NamedTuple):
    """`tariff` takes the route table's columns and the terminal rate. `units` names each rate."""

    tariff: Callable[[Columns, float], Tariff]
    units: tuple[str, ...]
