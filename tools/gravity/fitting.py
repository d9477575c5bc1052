"""Fit the gravity model to a year's airport pairs, and test it on pairs held out of the fit.

Eurostat lists only main routes, so an absent pair is not a route with no passengers. The model
therefore has two halves: a logit for whether a pair is a main route, and a Poisson regression for
its passengers if it is. Poisson fits the mean rather than the mean logarithm, so totals add up.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.optimize import minimize
from scipy.special import expit

from network.arrays import Array
from tools.gravity.airports import gazetteer
from tools.gravity.terms import KNOTS_KM, Coefficients, candidates, curve, design

# Ridge penalties by kind of term. They were chosen by `held_out`, and keep an airport with few
# routes near the average. Other kinds get only enough to make the answer unique.
EXISTENCE_PENALTIES = {"weight": 0.3, "reach": 1.0, "tie": 1.0}
SIZE_PENALTIES = {"weight": 0.3, "reach": 3.0, "tie": 3.0}
_SLIGHT = 1e-3
_DAYS = 365
_FOLDS = 5


def observations(file: Path) -> pd.DataFrame:
    """The candidate pairs of the file's airports, with its daily figures or NaN where unlisted."""
    known = gazetteer()
    iata = known.set_index("icao")["airport"]
    listed = pd.read_csv(file)
    ends = pd.DataFrame({end: listed[end].map(iata) for end in ("origin", "destination")}).dropna()
    daily = listed.loc[ends.index, ["passengers", "flights", "seats"]] / _DAYS
    daily[["origin", "destination"]] = np.sort(ends.to_numpy(), axis=1)
    pairs = candidates(known[known["airport"].isin(ends.to_numpy().ravel())])
    pairs = pairs.merge(daily, how="left", on=["origin", "destination"], validate="one_to_one")
    # An airport whose only routes lie overseas, such as one within Guadeloupe, is left out.
    served = pairs.loc[pairs["passengers"].notna(), ["origin", "destination"]].to_numpy().ravel()
    kept = pairs["origin"].isin(served) & pairs["destination"].isin(served)
    return pairs[kept].reset_index(drop=True)


def fit(pairs: pd.DataFrame) -> dict[str, Any]:
    """All the parameters that `traffic.modelled_routes` needs."""
    matrix, terms = design(pairs)
    passengers = pairs["passengers"].to_numpy()
    listed = ~np.isnan(passengers)
    existence = _regress("logit", matrix, listed, _ridge(terms, EXISTENCE_PENALTIES))
    size = _sizes(matrix[listed], passengers[listed], terms)
    return {
        "existence": _named(existence, terms),
        "passengers": _named(size, terms),
        "aircraft": _aircraft(pairs[listed]),
    }


def held_out(pairs: pd.DataFrame) -> dict[str, float]:
    """Predict each fifth of the pairs from the other four.

    `plain` is least squares on logarithms, with airport weights and one power of distance.
    `routes_found` is the share of listed pairs among as many of the likeliest.
    """
    matrix, terms = design(pairs)
    passengers = pairs["passengers"].to_numpy()
    listed = ~np.isnan(passengers)
    powers = np.column_stack([np.ones(len(pairs)), np.log(pairs["km"] / 1000)])
    weights = matrix[:, terms.get_level_values(0) == "weight"]
    simple = sparse.hstack([sparse.csr_array(powers), weights], format="csr")
    fold = np.random.default_rng(0).permutation(len(pairs)) % _FOLDS
    odds, model, plain = np.empty((3, len(pairs)))
    for out in (fold == k for k in range(_FOLDS)):
        ridge, seen = _ridge(terms, EXISTENCE_PENALTIES), listed & ~out
        odds[out] = matrix[out] @ _regress("logit", matrix[~out], listed[~out], ridge)
        model[out] = matrix[out] @ _sizes(matrix[seen], passengers[seen], terms)
        least = sparse.linalg.lsqr(simple[seen], np.log(passengers[seen]), damp=_SLIGHT**0.5)
        plain[out] = simple[out] @ least[0]
    scores = {"routes_found": float(listed[np.argsort(-odds)[: listed.sum()]].mean())}
    for name, logs in ("model", model[listed]), ("plain", plain[listed]):
        scores[f"{name}_r2_logs"] = _explained(np.log(passengers[listed]), logs)
        scores[f"{name}_r2_passengers"] = _explained(passengers[listed], np.exp(logs))
    return scores


def _sizes(matrix: sparse.csr_array, passengers: Array, terms: pd.MultiIndex) -> Array:
    """Fit relative to the mean route, so that the penalties do not depend on the unit."""
    mean = passengers.mean()
    values = _regress("poisson", matrix, passengers / mean, _ridge(terms, SIZE_PENALTIES))
    values[terms.get_level_values(0) == "curve"] += np.log(mean)  # The knots' shares add up to 1.
    return values


def _aircraft(routes: pd.DataFrame) -> dict[str, Any]:
    """Seats a flight = exp(curve(ln d)) × (passengers a day)^density, all at one load factor."""
    routes = routes.dropna()
    load_factor = routes["passengers"].sum() / routes["seats"].sum()
    columns = np.column_stack([curve(routes["km"].to_numpy()), np.log(routes["passengers"])])
    seats = routes["passengers"] / routes["flights"] / load_factor
    *knots, density = np.linalg.lstsq(columns, np.log(seats))[0].round(4).tolist()
    return {
        "curve": dict(zip(map(str, KNOTS_KM), knots, strict=True)),
        "density": density,
        "load_factor": round(load_factor, 3),
    }


def _regress(
    family: Literal["logit", "poisson"], matrix: sparse.csr_array, observed: Array, ridge: Array
) -> Array:
    """Penalised maximum likelihood. Each term is scaled to its spread, which speeds the search."""
    scale = 1 / np.sqrt((matrix**2).sum(axis=0) * observed.mean() + ridge)

    def loss(scaled: Array) -> tuple[float, Array]:
        values = scaled * scale
        sums = matrix @ values
        mean = expit(sums) if family == "logit" else np.exp(sums)
        partition = np.logaddexp(0, sums) if family == "logit" else mean
        value = partition.sum() - observed @ sums + ridge @ values**2 / 2
        return value, scale * (matrix.T @ (mean - observed) + ridge * values)

    options = {"ftol": 1e-12, "maxcor": 30}
    found = minimize(loss, np.zeros(len(ridge)), jac=True, method="L-BFGS-B", options=options)
    if not found.success:
        raise RuntimeError(f"The {family} fit did not converge: {found.message}")
    values: Array = found.x * scale
    return values


def _ridge(terms: pd.MultiIndex, penalties: Mapping[str, float]) -> Array:
    return np.array([penalties.get(kind, _SLIGHT) for kind, _ in terms])


def _named(values: Array, terms: pd.MultiIndex) -> Coefficients:
    named: Coefficients = {kind: {} for kind, _ in terms}
    for (kind, name), value in zip(terms, values.round(3).tolist(), strict=True):
        if value or kind != "tie":
            named[kind][name] = value
    return named


def _explained(observed: Array, predicted: Array) -> float:
    return float(1 - np.mean((observed - predicted) ** 2) / observed.var())
