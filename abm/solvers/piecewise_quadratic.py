"""Global maximisation of a piecewise quadratic of one variable, under constraints of that kind.

Each piece gets an upper bound in closed form. Pieces are then solved in falling order of bound, by
bisection (the ellipsoid method in one dimension), until none can beat the best point found.
"""

from dataclasses import dataclass
from itertools import compress, pairwise
from typing import NamedTuple

import numpy as np

from abm.economics.quadratics import evaluate, highest
from abm.solvers.ellipsoid import bisect
from network.arrays import Array

TOLERANCE = 1e-12  # on the goal's scale: a floor missed by less is met; 1/100 of it is a tie


@dataclass(frozen=True, eq=False)
class Pieces:
    """Intervals of one variable, with a quadratic for each measure on each interval.

    Attributes:
        start: The lower end of each interval, of shape (pieces,).
        end: The upper end.
        rows: Coefficients of shape (measures, 3, pieces), constant first. The rows are the
            objective, each floor's slack, and last the total fees, which break ties.
    """

    start: Array
    end: Array
    rows: Array

    @classmethod
    def joined(cls, parts: "list[Pieces]") -> "Pieces":
        """Concatenate several sets of pieces."""
        return cls(
            np.concatenate([part.start for part in parts]),
            np.concatenate([part.end for part in parts]),
            np.concatenate([part.rows for part in parts], axis=2),
        )

    def take(self, chosen: Array) -> "Pieces":
        """The pieces that a mask or a list of positions picks."""
        return Pieces(self.start[chosen], self.end[chosen], self.rows[:, :, chosen])

    def bounds(self) -> Array:
        """An upper bound on each piece's objective, or −∞ if some floor fails all across it."""
        tops = highest(self.rows[:-1].transpose(1, 0, 2), self.start, self.end)
        return np.where((tops[1:] >= -TOLERANCE).all(axis=0), tops[0], -np.inf)


class Best(NamedTuple):
    """A maximiser, with its objective, its total fees and the index of its piece.

    `value` is −∞ if no point is feasible.
    """

    point: float = np.nan
    value: float = -np.inf
    fees: float = np.inf
    piece: int = -1


def best_point(pieces: Pieces) -> tuple[Best, int]:
    """Return the global maximiser, with ties going to the least fees, and the number of cuts."""
    bounds = pieces.bounds()
    best, cuts = Best(), 0
    promising = np.flatnonzero(bounds > -np.inf)
    for piece in promising[np.argsort(-bounds[promising], kind="stable")].tolist():
        if bounds[piece] < best.value - TOLERANCE / 100:
            break
        objective, *floors, fees = pieces.rows[:, :, piece].tolist()
        start, end = float(pieces.start[piece]), float(pieces.end[piece])
        # A floor that holds across the piece may be all rounding, and must not steer the cuts.
        lowest = -highest(-pieces.rows[1:-1, :, piece].T, start, end)
        floors = list(compress(floors, lowest < -TOLERANCE))
        points, used = _candidates(objective, floors, fees, start, end)
        cuts += used
        for point in points:
            if all(evaluate(floor, point) >= -TOLERANCE for floor in floors):
                found = Best(point, evaluate(objective, point), evaluate(fees, point), piece)
                tied = abs(found.value - best.value) <= TOLERANCE / 100
                if found.fees < best.fees if tied else found.value > best.value:
                    best = found
    return best, cuts


def _candidates(
    objective: list[float], floors: list[list[float]], fees: list[float], start: float, end: float
) -> tuple[list[float], int]:
    """Candidates for the optimum of one piece, and the number of cuts that found them.

    Bisection on the sign of a derivative needs quasi-concave functions, and a convex quadratic,
    such as the airlines' return, is not one. So the piece is split at the minimum of each convex
    quadratic, which is then monotone on every part. The caller checks the candidates' feasibility.
    """
    variation = (abs(objective[1]) + abs(objective[2]) * (abs(start) + abs(end))) * (end - start)
    if variation <= TOLERANCE / 100:  # A full fleet: the rate moves money and nothing else.
        objective = [-coefficient for coefficient in fees]
    minima = [-row[1] / (2 * row[2]) for row in (objective, *floors) if row[2] > 0]
    edges = sorted({start, end, *(x for x in minima if start < x < end)})

    def direction(x: float) -> float:
        row = next((floor for floor in floors if evaluate(floor, x) < 0), objective)
        return float(np.sign(row[1] + 2 * row[2] * x))

    results = [bisect(direction, low, high) for low, high in pairwise(edges)]
    found = [float(result.centre[0]) for result in results]
    # A point within rounding error of an edge is replaced by that edge.
    resolution = 1e-15 * max(abs(start), abs(end))
    inner = [x for x in found if min(abs(x - edge) for edge in edges) > resolution]
    return [*inner, *edges], sum(result.cuts for result in results)
