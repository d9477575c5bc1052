"""The FAA's overflight formula [2]: one rate per 100 nm en route, and one over the ocean."""

import numpy as np

from abm.economics.schemes.scheme import Columns, Formula, Rate, Scheme
from abm.economics.tariff import Tariff

RATES_SINCE_2019 = (61.75, 26.51)  # dollars, 14 CFR 187.53


def _tariff(routes: Columns, _formula: Formula) -> Tariff:
    units = np.column_stack([routes["enroute_nm"], routes["oceanic_nm"]]) / 100
    return Tariff(units=units, pattern=np.array(RATES_SINCE_2019))


SCHEME = Scheme(
    _tariff,
    ("enroute_nm", "oceanic_nm"),
    (Rate("Rate", "per 100 nm en route"), Rate("Oceanic rate", "per 100 nm oceanic")),
)
