"""Maximise a piecewise quadratic of one variable under piecewise quadratic floors.

Each piece is bounded in closed form, and the ellipsoid cuts within those that can still win.
"""

from dataclasses import dataclass
from itertools import compress, pairwise
from typing import NamedTuple

import numpy as np

from abm.economics.quadratics import evaluate, highest
from abm.solvers.ellipsoid import bisect
from network.arrays import Array

NOISE = 1e-12  # on the goal's scale: a floor missed by less is met, and closer values are tied


@dataclass(frozen=True, eq=False)
class Pieces:
    """`rows` has shape (measures, 3, pieces): the objective, each floor's slack, then the fees."""

    start: Array
    end: Array
    rows: Array

    @classmethod
    def joined(cls, parts: "list[Pieces]") -> "Pieces":
        """All these pieces as one set."""
        return cls(
            np.concatenate([part.start for part in parts]),
            np.concatenate([part.end for part in parts]),
            np.concatenate([part.rows for part in parts], axis=2),
        )

    def take(self, chosen: Array) -> "Pieces":
        """The pieces that a mask or a list of positions picks."""
        return Pieces(self.start[chosen], self.end[chosen], self.rows[:, :, chosen])

    def bounds(self) -> Array:
        """The most that each piece can give, or −∞ where some floor is out of reach."""
        tops = highest(self.rows[:-1].transpose(1, 0, 2), self.start, self.end)
        return np.where((tops[1:] >= -NOISE).all(axis=0), tops[0], -np.inf)


class Best(NamedTuple):
    """The winning point. `value` is −∞ if no point is feasible."""

    point: float = np.nan
    value: float = -np.inf
    fees: float = np.inf
    piece: int = -1


def best_point(pieces: Pieces) -> tuple[Best, int]:
    """Return the global optimum, with ties going to the least fees, and the cuts that it took."""
    bounds = pieces.bounds()
    best, cuts = Best(), 0
    hopeful = np.flatnonzero(bounds > -np.inf)
    for piece in hopeful[np.argsort(-bounds[hopeful], kind="stable")].tolist():
        if bounds[piece] < best.value - NOISE / 100:
            break
        objective, *floors, fees = pieces.rows[:, :, piece].tolist()
        start, end = float(pieces.start[piece]), float(pieces.end[piece])
        # A floor that holds across the piece may be all rounding, and must not steer the cuts.
        lowest = -highest(-pieces.rows[1:-1, :, piece].T, start, end)
        floors = list(compress(floors, lowest < -NOISE))
        points, used = _contenders(objective, floors, fees, start, end)
        cuts += used
        for point in points:
            if all(evaluate(floor, point) >= -NOISE for floor in floors):
                found = Best(point, evaluate(objective, point), evaluate(fees, point), piece)
                tied = abs(found.value - best.value) <= NOISE / 100
                if found.fees < best.fees if tied else found.value > best.value:
                    best = found
    return best, cuts


def _contenders(
    objective: list[float], floors: list[list[float]], fees: list[float], start: float, end: float
) -> tuple[list[float], int]:
    """The points of one piece among which its optimum lies.

    A convex quadratic, such as the airlines' return, would mislead a gradient cut. Splitting the
    piece at its lowest point leaves it monotone on each side, where the cut is safe.
    """
    swing = (abs(objective[1]) + abs(objective[2]) * (abs(start) + abs(end))) * (end - start)
    if swing <= NOISE / 100:  # A full fleet: the rate moves money and nothing else.
        objective = [-coefficient for coefficient in fees]
    troughs = [-row[1] / (2 * row[2]) for row in (objective, *floors) if row[2] > 0]
    edges = sorted({start, end, *(x for x in troughs if start < x < end)})

    def direction(x: float) -> float:
        row = next((floor for floor in floors if evaluate(floor, x) < 0), objective)
        return float(np.sign(row[1] + 2 * row[2] * x))

    results = [bisect(direction, low, high) for low, high in pairwise(edges)]
    found = [float(result.centre[0]) for result in results]
    # An edge stands in for a point that only rounding tells apart from it.
    finest = 1e-15 * max(abs(start), abs(end))
    inner = [x for x in found if min(abs(x - edge) for edge in edges) > finest]
    return [*inner, *edges], sum(result.cuts for result in results)
