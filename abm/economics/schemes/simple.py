"""The paper's two schemes: a fee of its own on each route, or one rate per flight hour [63]."""

import numpy as np

from abm.economics.schemes.scheme import Columns, Formula, Rate, Scheme
from abm.economics.tariff import Tariff


def _per_route(routes: Columns, _formula: Formula) -> Tariff:
    return Tariff(units=None, pattern=routes["block_hours"])


def _per_hour(routes: Columns, _formula: Formula) -> Tariff:
    return Tariff(units=routes["block_hours"][:, None], pattern=np.ones(1))


PER_ROUTE = Scheme(
    _per_route, ("block_hours",), (Rate("Mean fee", "per flight"),), rate_per_route=True
)
PER_HOUR = Scheme(_per_hour, ("block_hours",), (Rate("Rate", "per flight hour"),))
