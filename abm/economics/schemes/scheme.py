"""What a charging scheme must declare."""

from collections.abc import Callable, Mapping
from typing import NamedTuple, TypeAlias

from abm.economics.tariff import Tariff
from network.arrays import Array

Columns: TypeAlias = Mapping[str, Array]


class Formula(NamedTuple):
    """The parameters of Europe's charging formula, which other schemes have no use for."""

    terminal_rate: float = 0.0
    weight_exponent: float = 0.5


class Rate(NamedTuple):
    """What results call one of a scheme's rates, and what it is charged on."""

    label: str
    unit: str


class Scheme(NamedTuple):
    """A formula for the fee per flight.

    Attributes:
        tariff: Builds the tariff from the route table's `columns`.
        columns: The route table's columns that it reads.
        rates: Its rates.
        rate_per_route: Whether each route has its own value of the one rate.
        service_units: Whether it bills Europe's service units, which zones and a `Formula` need.
        own_columns: Whether the user names the columns, each of which then has a rate.
    """

    tariff: Callable[[Columns, Formula], Tariff]
    columns: tuple[str, ...]
    rates: tuple[Rate, ...]
    rate_per_route: bool = False
    service_units: bool = False
    own_columns: bool = False

    def on(self, columns: tuple[str, ...]) -> "Scheme":
        """This scheme on the user's columns, if it takes them."""
        if not (self.own_columns and columns):
            return self
        rates = tuple(Rate(f"Rate on {name}", f"per unit of {name}") for name in columns)
        return self._replace(columns=columns, rates=rates)
