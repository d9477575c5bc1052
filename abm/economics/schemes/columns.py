"""The user's own formula: a rate on each of some columns, which is the paper's v = B·z."""

import numpy as np

from abm.economics.schemes.scheme import Columns, Formula, Rate, Scheme
from abm.economics.tariff import Tariff

MAX_RATES = 50


def _tariff(routes: Columns, _formula: Formula) -> Tariff:
    return Tariff(units=np.column_stack(list(routes.values())), pattern=np.ones(len(routes)))


SCHEME = Scheme(_tariff, (), (Rate("Rate", "per unit"),), own_columns=True)
