"""Ranges of the fare rate p, each with quadratics in p that the total fees stay between.

A cell is part of an arc, or a single kink. A new limit splits a cell where it crosses the old one,
so the search branches on p just where the limit that binds changes.
"""

from dataclasses import dataclass, fields, replace

import numpy as np

from abm.economics.quadratics import evaluate
from abm.solvers.route_fees_uniform_fare.fee_allocation import FareRateTarget
from network.arrays import Array


@dataclass(frozen=True, eq=False)
class Cells:
    """The last four fields are polynomials in p, of shape (3, cells).

    The total weight on open routes lies between `least` and `most`, and T(p) between `low` and
    `high`. Each method takes the sum of money that counts as `rounding`, and errs on the safe side.
    """

    start: Array
    end: Array
    arc: Array
    first_open: Array
    least: Array
    most: Array
    low: Array
    high: Array

    def take(self, chosen: Array) -> "Cells":
        """The cells that a mask or a list of positions picks."""
        return Cells(*(getattr(self, field.name)[..., chosen] for field in fields(self)))

    def stay(self, cell: int, fare_rate: float) -> FareRateTarget:
        """What holds the airlines at a fare rate within one cell."""
        least, most = (evaluate(weight[:, cell], fare_rate) for weight in (self.least, self.most))
        return FareRateTarget(fare_rate, int(self.first_open[cell]), float(least), float(most))

    def at_most(self, limit: Array, rounding: float) -> "Cells":
        """These cells with one more upper limit on T(p)."""
        cells, parent, tighter = self._split(limit - self.high, rounding)
        return replace(cells, high=np.where(tighter, limit[:, parent], cells.high))

    def at_least(self, limit: Array, rounding: float) -> "Cells":
        """These cells with one more lower limit on T(p)."""
        cells, parent, tighter = self._split(self.low - limit, rounding)
        return replace(cells, low=np.where(tighter, limit[:, parent], cells.low))

    def where(self, slack: Array, rounding: float) -> "Cells":
        """The parts of these cells in which a polynomial is not negative."""
        cells, _, negative = self._split(slack, rounding)
        return cells.take(~negative)

    def _split(self, polynomial: Array, rounding: float) -> "tuple[Cells, Array, Array]":
        """Split the cells where a polynomial passes −`rounding`.

        Returns the parts, the cell that each came from, and whether the polynomial is lower there.
        """
        c, b, a = polynomial[0] + rounding, polynomial[1], polynomial[2]
        with np.errstate(all="ignore"):  # A root that does not exist is NaN, which `fmax` drops.
            q = -(b + np.copysign(np.sqrt(b * b - 4 * a * c), b)) / 2
            one, other = np.minimum(np.fmax([q / a, c / q], self.start), self.end)
        edges = np.array([self.start, np.minimum(one, other), np.maximum(one, other), self.end])
        exists = edges[:-1] < edges[1:]
        exists[0] |= self.start == self.end
        parent, part = np.nonzero(exists.T)
        start, end = edges[part, parent], edges[part + 1, parent]
        cells = self if len(parent) == len(self.start) else self.take(parent)
        lower = evaluate(polynomial[:, parent], (start + end) / 2) < -rounding
        return replace(cells, start=start, end=end), parent, lower
