"""The master problem's feasible set: intervals of the fare rate p, with limits on the total fees.

A cell is an interval within one arc of the airlines' profit (see `ProfitArcs`), or the single point
at a kink between arcs. On it, each limit on the total fees T(p) is one quadratic in p. A new cut
splits a cell where it crosses the old limit, so the search branches on p just where the binding cut
changes.
"""

from dataclasses import dataclass, fields, replace

import numpy as np

from abm.economics.quadratics import evaluate
from abm.solvers.route_fees_uniform_fare.fee_allocation import FareRateTarget
from network.arrays import Array


@dataclass(frozen=True, eq=False)
class Cells:
    """A set of cells, held as arrays whose last axis runs over them.

    The last four fields are polynomials in p, of shape (3, cells). The methods that add a
    constraint relax it by `rounding`, so that rounding error never cuts off a feasible point.

    Attributes:
        start: The lowest fare rate in each cell.
        end: The highest, which equals `start` at a kink.
        arc: The index of the cell's arc.
        first_open: How many routes are closed, in the order of rising choke rate.
        min_slope: The least total fee slope on open routes that makes p a local optimum.
        max_slope: The greatest. The two differ only at a kink.
        min_fees: The lower limit on T(p).
        max_fees: The upper limit on T(p).
    """

    start: Array
    end: Array
    arc: Array
    first_open: Array
    min_slope: Array
    max_slope: Array
    min_fees: Array
    max_fees: Array

    def take(self, chosen: Array) -> "Cells":
        """The cells that a mask or a list of positions picks."""
        return Cells(*(getattr(self, field.name)[..., chosen] for field in fields(self)))

    def target_at(self, cell: int, fare_rate: float) -> FareRateTarget:
        """The subproblem's data at a fare rate within one cell."""
        min_slope, max_slope = (
            evaluate(slope[:, cell], fare_rate) for slope in (self.min_slope, self.max_slope)
        )
        return FareRateTarget(
            fare_rate, int(self.first_open[cell]), float(min_slope), float(max_slope)
        )

    def at_most(self, limit: Array, rounding: float) -> "Cells":
        """These cells with one more upper limit on T(p)."""
        cells, parent, tighter = self._split(limit - self.max_fees, rounding)
        return replace(cells, max_fees=np.where(tighter, limit[:, parent], cells.max_fees))

    def at_least(self, limit: Array, rounding: float) -> "Cells":
        """These cells with one more lower limit on T(p)."""
        cells, parent, tighter = self._split(self.min_fees - limit, rounding)
        return replace(cells, min_fees=np.where(tighter, limit[:, parent], cells.min_fees))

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
