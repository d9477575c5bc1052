"""The pairs of airports that could be routes, and the terms that describe each.

Both halves of the gravity model add up the same terms. For airports i and j, d km apart:

    curve(ln d) + weight_i + weight_j + (reach_i + reach_j)·ln(d/1000)
        + tie(their countries) + [domestic]·(a + b·ln(d/1000))

`reach` tells a hub, whose routes are long, from a regional airport of the same size.
"""

from typing import TypeAlias

import numpy as np
import pandas as pd
from scipy import sparse

from network.arrays import Array
from network.defaults import route_lengths

# A value for each term, by its kind and name: coefficients["weight"]["LHR"].
Coefficients: TypeAlias = dict[str, dict[str, float]]

# The countries whose airports report to Eurostat's file. A pair with no end in one is unobserved.
_REPORTING = (
    "AT BE BG CH CY CZ DE DK EE ES FI FR GB GR HR HU IE IS IT LT LU LV ME MT NL NO PL PT RO SE SI "
    "SK TR"
)
KNOTS_KM = (50, 150, 300, 500, 800, 1300, 2000, 3000, 4500, 7000, 12000)
SHORTEST_KM = 50
_AIRPORTS_FOR_A_TIE = 3  # in each country; with fewer, a tie would stand for a single route


def candidates(airports: pd.DataFrame) -> pd.DataFrame:
    """Every pair with an end in a reporting country, with its `km`, `domestic` and `tie`."""
    codes, country = (airports[name].to_numpy(str) for name in ("airport", "country"))
    i, j = np.triu_indices(len(codes), 1)
    reports = np.isin(country, _REPORTING.split())
    large = (
        airports.groupby("country")["airport"].transform("size").to_numpy() >= _AIRPORTS_FOR_A_TIE
    )
    one, other = np.sort([country[i], country[j]], axis=0)
    pairs = pd.DataFrame({"origin": codes[i], "destination": codes[j], "domestic": one == other})
    pairs["tie"] = np.where(large[i] & large[j], one + "-" + other, "")
    pairs["km"] = route_lengths(pairs, airports)
    return pairs[(reports[i] | reports[j]) & (pairs["km"] >= SHORTEST_KM)].reset_index(drop=True)


def curve(km: Array) -> Array:
    """Each knot's share in each distance: straight lines in ln d, and flat beyond the ends."""
    return np.column_stack(
        [np.interp(np.log(km), np.log(KNOTS_KM), knot) for knot in np.eye(len(KNOTS_KM))]
    )


def design(pairs: pd.DataFrame) -> tuple[sparse.csr_array, pd.MultiIndex]:
    """The matrix of pairs × terms, and each term's kind and name."""
    km, domestic = pairs["km"].to_numpy(), pairs["domestic"].to_numpy(float)
    far = np.log(km / 1000)
    ends, airports = _indicators(pairs[["origin", "destination"]])
    ties, countries = _indicators(pairs[["tie"]])
    blocks = {
        "curve": (curve(km), list(map(str, KNOTS_KM))),
        "domestic": (np.column_stack([domestic, domestic * far]), ["level", "slope"]),
        "weight": (ends, airports),
        "reach": (ends * far[:, None], airports),
        "tie": (ties, countries),
    }
    matrix = sparse.hstack([sparse.csr_array(block) for block, _ in blocks.values()], format="csr")
    terms = [(kind, name) for kind, (_, names) in blocks.items() for name in names]
    return matrix, pd.MultiIndex.from_tuples(terms)


def total(pairs: pd.DataFrame, coefficients: Coefficients) -> Array:
    """The sum of each pair's terms. A term with no coefficient counts for nothing."""
    matrix, terms = design(pairs)
    sums: Array = matrix @ np.array([coefficients[kind].get(name, 0.0) for kind, name in terms])
    return sums


def _indicators(labels: pd.DataFrame) -> tuple[sparse.csr_array, list[str]]:
    """A column for each label but the empty one, with a 1 in the rows that hold it."""
    cells = labels.to_numpy()
    rows, columns = np.nonzero(cells != "")
    codes, names = pd.factorize(cells[rows, columns], sort=True)
    ones = sparse.csr_array((np.ones(len(rows)), (rows, codes)), shape=(len(cells), len(names)))
    return ones, names.tolist()
