"""The measures as piecewise quadratics in a rate z, for independent routes and a slack fleet.

Route u flies f = s·(zᵤ − z) until z reaches its closing rate zᵤ, so the breakpoints are the closing
rates. Once the routes are sorted by zᵤ, the coefficients on every piece are cumulative sums, which
takes O(n log n) time in all.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from abm.economics.accounts import Totals
from abm.economics.market import Market
from abm.economics.quadratics import evaluate, suffix_sums
from abm.solvers.piecewise_quadratic import TOLERANCE, Pieces
from abm.solvers.quadratic_forms import BLOCK, Forms
from network.arrays import Array

BUCKETS = 2048  # the equal intervals of z that are bounded before a large network is sorted


@dataclass(frozen=True, eq=False)
class Closures:
    """Finds the pieces. `measures` maps totals to the objective, the slacks and the total fees."""

    market: Market
    measures: Callable[[Totals], list[Any]]

    def pieces(self, start: float, end: float) -> Pieces:
        """The pieces between `start` and `end` that can hold the optimum."""
        if self.market.size > BLOCK and start < end:
            start, end = self._narrowed(start, end)
        beyond = self._constants()
        closings, terms = [], []
        for closing, _, _, polynomials in self._blocks():
            beyond += polynomials @ (closing >= end)
            inside = (closing > start) & (closing < end)
            closings.append(closing[inside])
            terms.append(polynomials[:, :, inside])
        closing = np.concatenate(closings)
        order = np.argsort(closing)
        edges = np.concatenate([[start], closing[order], [end]])
        sums = suffix_sums(np.dstack([np.dstack(terms)[:, :, order], beyond]))
        return Pieces(edges[:-1], edges[1:], sums).take(np.append(True, np.diff(edges[1:]) > 0))

    def _narrowed(self, start: float, end: float) -> tuple[float, float]:
        """A smaller range of z that still holds the optimum, so that few routes need sorting.

        Routes go into buckets of equal width by closing rate. Over a bucket, a measure is at most
        the sum for the routes that stay open, plus the most that the bucket's own routes can add.
        The best feasible edge of a bucket gives a lower bound, which rules out most buckets.
        """
        edges, width = np.linspace(start, end, BUCKETS + 1, retstep=True)
        sums = np.zeros((len(self._constants()), 4, BUCKETS + 2))
        for closing, flight_slope, forms, polynomials in self._blocks():
            bucket = np.clip(np.ceil((closing - start) / width), 0, BUCKETS + 1).astype(np.intp)
            most = (
                np.maximum(forms.linear, 0) * (flight_slope * width)
                + np.maximum(polynomials[:, 2], 0) * width**2
            )
            for row, terms, extra in zip(sums[:-1], polynomials, most, strict=False):
                row += [np.bincount(bucket, weights, BUCKETS + 2) for weights in (*terms, extra)]
        open_from = suffix_sums(sums[:, :3, 1:]) + self._constants()[:, :, None]
        objective, *floors = evaluate(open_from[:-1].transpose(1, 0, 2), edges)
        lower_bound = objective.max(initial=-1e300, where=(np.array(floors) >= 0).all(axis=0))
        highest = open_from[:, :, 1:]
        highest[:, 0] += sums[:, 3, 1:-1]
        promising = np.flatnonzero(
            Pieces(edges[:-1], edges[1:], highest).bounds() >= lower_bound - TOLERANCE
        )
        return (edges[promising[0]], edges[promising[-1] + 1]) if promising.size else (start, start)

    def _constants(self) -> Array:
        """The measures' polynomials when nobody flies."""
        return np.outer(self.measures(Totals(one=1.0)), [1.0, 0.0, 0.0])

    def _blocks(self) -> Iterator[tuple[Array, Array, Forms, Array]]:
        """Yield zᵤ, s, the coefficients in f and those in z, for one block of routes at a time.

        The coefficients in z hold while a route is open, and have shape (measures, 3, routes).
        """
        market, units = self.market, self.market.tariff.units
        assert units is not None
        margins = market.closing_fee - market.tariff.base
        for first in range(0, market.size, BLOCK):
            routes = slice(first, first + BLOCK)
            margin, charged, foc_slope = margins[routes], units[routes, 0], market.foc_slope[routes]
            closing = np.divide(
                margin, charged, out=np.where(margin > 0, np.inf, -np.inf), where=charged > 0
            )
            forms, at_zero, flight_slope = (
                Forms.of(market, self.measures, routes),
                margin / foc_slope,
                charged / foc_slope,
            )
            square = forms.square * market.revenue_curvature[routes]
            curve = square * at_zero
            terms = (
                (forms.linear + curve) * at_zero,
                -(forms.linear + 2 * curve) * flight_slope,
                square * flight_slope * flight_slope,
            )
            yield closing, flight_slope, forms, np.stack(terms, axis=1)
