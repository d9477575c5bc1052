"""Make a route table from the gravity model's parameters, and nothing else."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from network.arrays import Array
from tools.gravity.airports import gazetteer
from tools.gravity.terms import KNOTS_KM, candidates, curve, total

# Fewer than Eurostat lists, since the likeliest routes are also the larger ones. These carry about
# as many passengers.
ROUTES = 4000


def modelled_routes(parameters: Mapping[str, Any], count: int = ROUTES) -> pd.DataFrame:
    """The likeliest routes, busiest first. Passengers and flights are per day, both ways."""
    known = gazetteer()
    pairs = candidates(known[known["airport"].isin(list(parameters["existence"]["weight"]))])
    chance = expit(total(pairs, parameters["existence"]))
    ends = pd.factorize(pairs[["origin", "destination"]].to_numpy().ravel())[0].reshape(-1, 2)

    chosen = pairs.iloc[_likeliest(chance, ends, count)]
    passengers = np.exp(total(chosen, parameters["passengers"])).round(1)
    aircraft = parameters["aircraft"]
    knots = np.array([aircraft["curve"][str(km)] for km in KNOTS_KM])
    by_distance = np.exp(curve(chosen["km"].to_numpy()) @ knots)
    seats = (by_distance * passengers ** aircraft["density"]).round().astype(int)
    routes = chosen[["origin", "destination"]].assign(
        passengers=passengers,
        seats=seats,
        flights=(passengers / (seats * aircraft["load_factor"])).round(3),
    )
    return routes.sort_values("passengers", ascending=False, kind="stable", ignore_index=True)


def _likeliest(chance: Array, ends: Array, count: int) -> Array:
    """The positions of each airport's likeliest pair, and then of the likeliest of the rest."""
    order = np.argsort(-chance, kind="stable")
    _, first_mention = np.unique(ends[order].ravel(), return_index=True)
    ranked = pd.unique(np.concatenate([order[first_mention // 2], order]))
    return np.sort(ranked[:count])
