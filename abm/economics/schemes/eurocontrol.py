"""Europe's distance-and-weight charge [1], as in Regulation (EU) 2019/317, Annex VIII.

The provider chooses the en-route rate. The terminal rate is given, and is charged once a flight.
"""

import numpy as np

from abm.economics.schemes.scheme import Columns, Formula, Rate, Scheme
from abm.economics.tariff import Tariff
from network.arrays import Array

UNCHARGED_KM = 40  # 20 km for the take-off and 20 for the landing
TERMINAL_EXPONENT = 0.7


def _round_half_up(values: Array, decimals: int) -> Array:
    rounded: Array = np.floor(values * 10**decimals + 0.5 + 1e-9) / 10**decimals
    return rounded


def weight_factor(mtow_t: Array, power: float = 0.5) -> Array:
    """(MTOW/50) to a power, with the weight taken to one decimal and the factor to two."""
    return _round_half_up((_round_half_up(mtow_t, 1) / 50) ** power, 2)


def _tariff(routes: Columns, formula: Formula) -> Tariff:
    distance = np.maximum(0.0, routes["distance_km"] - UNCHARGED_KM) / 100
    units = distance * weight_factor(routes["mtow_t"], formula.weight_exponent)
    terminal = formula.terminal_rate * weight_factor(routes["mtow_t"], TERMINAL_EXPONENT)
    return Tariff(units=units[:, None], pattern=np.ones(1), base=terminal)


SCHEME = Scheme(
    _tariff, ("distance_km", "mtow_t"), (Rate("Rate", "per service unit"),), service_units=True
)
