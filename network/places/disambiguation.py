"""Disambiguate place names by scoring each candidate against the rest of the network.

A candidate's score is a log-likelihood with three terms: its own (the match and the airport's
importance), its proximity to the other places, and how well it fits the given lengths of its
routes. The last two depend on what the other names mean, so the probabilities of all candidates are
found together by a damped mean-field iteration.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from network.arrays import Array
from network.geography import EARTH_KM, distance_km, unit_vectors
from network.places.candidates import Candidate

_DECAY_KM = 1000  # the distance over which proximity falls by a factor of e
_PROXIMITY_WEIGHT = 1.5
_HOME_BONUS = 8.0  # for lying in the country that the publisher covers
_MAX_LENGTH_PENALTY = 18.0  # what one route of the wrong length can cost
_ITERATIONS = 10


class Length(NamedTuple):
    """A route's length as a file gives it. `units` has the kilometres in each unit it may use."""

    origin: str
    destination: str
    figure: float
    units: tuple[float, ...] = (1.0,)


def score_candidates(
    options: Mapping[str, Sequence[Candidate]], lengths: Sequence[Length], country: str | None
) -> dict[str, Array]:
    """Score the candidates of each ambiguous name.

    `options` has the candidates of every name in the network, `lengths` the routes' lengths as the
    file gives them, and `country` the code of the country that its publisher covers, if known. The
    result has an array of log-likelihoods, in the candidates' order, for each name with more than
    one.
    """
    if all(len(candidates) == 1 for candidates in options.values()):
        return {}
    flat = [candidate for candidates in options.values() for candidate in candidates]
    places = [candidate.site.place for candidate in flat]
    sizes = np.array([len(candidates) for candidates in options.values()])
    starts, owner = np.cumsum(sizes) - sizes, np.repeat(np.arange(len(sizes)), sizes)
    spans = {name: slice(at, at + n) for name, at, n in zip(options, starts, sizes, strict=True)}
    points = unit_vectors(*np.array([place[:2] for place in places]).T)
    _, countries = np.unique([place.country for place in places], return_inverse=True)
    own = np.array([candidate.score for candidate in flat])
    own += [_HOME_BONUS * bool(country and place.is_in(country)) for place in places]

    undecided = sizes[owner] > 1
    km = EARTH_KM * np.arccos(np.clip(points[undecided] @ points.T, -1, 1), dtype=np.float32)
    proximity = (np.exp(-km / _DECAY_KM) + (countries[undecided, None] == countries)) / 2
    proximity[owner[undecided, None] == owner] = 0

    def beliefs(scores: Array) -> Array:
        weights = np.exp(scores - np.maximum.reduceat(scores, starts)[owner])
        shares: Array = weights / np.add.reduceat(weights, starts)[owner]
        return shares

    def iterate(choice: int, start_from: Array) -> Array:
        penalties = _length_penalties(lengths, choice, spans, points)
        belief = beliefs(start_from)
        for _ in range(_ITERATIONS):
            # The more places lie abroad, the less odd is one more.
            scores, abroad = own.copy(), len(sizes) - np.bincount(countries, belief).max()
            neighbours = proximity @ belief.astype(np.float32) + 0.05 + 0.2 * max(0.0, abroad - 1)
            scores[undecided] += _PROXIMITY_WEIGHT * np.log(neighbours)
            for start, end, penalty in penalties:
                scores[start] -= penalty @ belief[end]
                scores[end] -= belief[start] @ penalty
            belief = (belief + beliefs(scores)) / 2
        return scores

    choices = range(max((len(length.units) for length in lengths), default=1))
    # Two namesakes abroad can hold each other there, so one start has everything in one country.
    likeliest = countries == np.bincount(countries, beliefs(own / 2)).argmax()
    outcomes = (iterate(c, start) for c in choices for start in (own / 2, own + 20 * likeliest))
    best = max(outcomes, key=lambda s: np.maximum.reduceat(s, starts).sum())
    return {name: best[span] for name, span in spans.items() if len(options[name]) > 1}


def _length_penalties(
    lengths: Sequence[Length], choice: int, spans: Mapping[str, slice], points: Array
) -> list[tuple[slice, slice, Array]]:
    """Penalise the candidates that would give a route the wrong length.

    Each route has the slices of its two ends' candidates, and a matrix of penalties of shape
    (origins, destinations). `choice` says which of a length's possible units to assume.
    """
    penalties = []
    for origin, destination, figure, units in lengths:
        if origin in spans and destination in spans:
            start, end = spans[origin], spans[destination]
            km = distance_km(points[start, None], points[None, end])
            given = figure * units[min(choice, len(units) - 1)]
            # The 60 km allow for the way from a city to its airport.
            error = np.log((km + 60) / (given + 60)) / 0.1
            penalties.append((start, end, np.minimum(error**2, _MAX_LENGTH_PENALTY)))
    return penalties
