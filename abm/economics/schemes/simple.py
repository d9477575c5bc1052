"""The paper's two schemes: a fee of its own on each route, or one rate per flight hour [63]."""

import numpy as np

from abm.economics.market import Tariff
from abm.economics.schemes.scheme import Columns, Scheme


def _per_route(routes: Columns, _terminal_rate: float) -> Tariff:
    return Tariff(units=None, pattern=routes["block_hours"])


def _per_hour(routes: Columns, _terminal_rate: float) -> Tariff:
    return Tariff(units=routes["block_hours"][:, None], pattern=np.ones(1))


PER_ROUTE = Scheme(_per_route, ("per flight",))
PER_HOUR = Scheme(_per_hour, ("per flight hour",))
