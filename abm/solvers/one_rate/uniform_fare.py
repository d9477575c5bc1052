"""The measures as piecewise quadratics in a rate z, when every fare is block hours × p.

The airlines' profit is one quadratic in the fare rate p on each arc (see `ProfitArcs`). An arc's
best p is affine in z until it meets an end of the arc. The airlines take the best arc, so their
profit is the upper envelope of the arcs' maxima. A higher z never favours a lower arc (single
crossing), so one pass with a stack builds that envelope.

Where the best arc changes, p may jump. Both pieces then include that z, so the provider gets
whichever it prefers: the optimistic convention of bilevel programming.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from abm.economics.accounts import Totals
from abm.economics.market import Market
from abm.economics.quadratics import evaluate, substitute, times_x
from abm.economics.uniform_fare import profit_arcs
from abm.solvers.piecewise_quadratic import Pieces


class _Arc(NamedTuple):
    """One arc, on which profit is gross(p) − z·units(p) for p in [start, end].

    `gross` is the profit at z = 0, and `units` the traffic that is billed. Both are polynomials.
    """

    gross: list[float]
    units: list[float]
    start: float
    end: float

    def rate_for(self, fare_rate: float) -> float:
        """The z at which `fare_rate` meets the first-order condition, ignoring the arc's ends."""
        slope = self.gross[1] + 2 * self.gross[2] * fare_rate
        return slope / self.units[1] if self.units[1] else math.copysign(math.inf, -slope)

    def line(self, rate: float) -> tuple[float, float]:
        """The best p near z = `rate`, as a constant and a slope in z."""
        offset, slope = -self.gross[1] / (2 * self.gross[2]), self.units[1] / (2 * self.gross[2])
        stationary = offset + slope * rate
        if self.start < stationary < self.end:
            return offset, slope
        return (self.start if stationary <= self.start else self.end), 0.0

    def profit(self, rate: float) -> tuple[float, float]:
        """The arc's best profit at z = `rate`, and the units billed, which are minus its slope."""
        offset, slope = self.line(rate)
        units = evaluate(self.units, offset + slope * rate)
        return evaluate(self.gross, offset + slope * rate) - rate * units, units


def uniform_fare_pieces(
    market: Market, measures: Callable[[Totals], list[Any]], cap: float
) -> Pieces:
    """The measures on the rates from zero to `cap`, or to where the response stops changing.

    `measures` maps totals to the objective, each floor's slack and the total fees.
    """
    assert market.tariff.units is not None
    arcs = profit_arcs(market)
    gross, units = arcs.profit(market.tariff.base), arcs.per_flight(market.tariff.units[:, 0])
    columns = gross.T.tolist(), units.T.tolist(), arcs.start.tolist(), arcs.end.tolist()
    every = [_Arc(*fields) for fields in zip(*columns, strict=True)]
    stack = _upper_envelope(every, 1e-15 * market.money_scale)

    found = []
    for (index, low), (_, high) in zip(stack, [*stack[1:], (0, math.inf)], strict=True):
        arc = every[index]
        breakpoints = [
            z for z in (arc.rate_for(arc.start), arc.rate_for(arc.end)) if low < z < high
        ]
        if high == math.inf:  # With p stuck at its end, only uncharged routes can still fly.
            high = max([low, *breakpoints])
        edges = [low, *breakpoints, high]
        for start, end in zip(edges, edges[1:], strict=False):  # noqa: RUF007
            if start <= cap:
                found.append((index, start, min(end, cap), *arc.line((start + end) / 2)))

    which, start, end, offset, slope = np.array(found).T
    which = which.astype(int)
    in_fare_rate = arcs.totals()._replace(fees=arcs.per_flight(market.tariff.base))
    totals = Totals(
        in_fare_rate.one, *(substitute(part[:, which], offset, slope) for part in in_fare_rate[1:])
    )
    charged = times_x(substitute(units[:, which], offset, slope))
    return Pieces(start, end, np.array(measures(totals._replace(fees=totals.fees + charged))))


def _upper_envelope(arcs: list[_Arc], tolerance: float) -> list[tuple[int, float]]:
    """The index of each arc that is best at some z ≥ 0, with the z from which it is best.

    Profits that differ by less than `tolerance`, a sum of money, count as equal.
    """
    stack: list[tuple[int, float]] = []
    for index, arc in enumerate(arcs):
        since = 0.0
        while stack:
            previous, previous_since = arcs[stack[-1][0]], stack[-1][1]
            if arc.profit(previous_since)[0] <= previous.profit(previous_since)[0] + tolerance:
                since = _crossing(previous, arc, previous_since, tolerance)
                break
            stack.pop()
        if since < math.inf:
            stack.append((index, since))
    return stack


def _crossing(lower: _Arc, upper: _Arc, since: float, tolerance: float) -> float:
    """The first z from `since` at which the upper arc pays as well as the lower, or ∞.

    The difference in profit is quadratic between the rates at which either arc's best p meets an
    end. This finds the interval in which it changes sign, and takes the root there.
    """
    breakpoints = {arc.rate_for(p) for arc in (lower, upper) for p in (arc.start, arc.end)}
    rate = since
    for until in [*sorted(z for z in breakpoints if since < z < math.inf), math.inf]:
        (profit_low, units_low), (profit_high, units_high) = lower.profit(rate), upper.profit(rate)
        difference, decline = profit_low - profit_high, units_low - units_high
        if difference <= tolerance:
            return rate
        if until < math.inf and upper.profit(until)[0] < lower.profit(until)[0] - tolerance:
            rate = until
            continue
        middle = (rate + until) / 2 if until < math.inf else 2 * rate + 1
        curvature = lower.units[1] * lower.line(middle)[1] - upper.units[1] * upper.line(middle)[1]
        denominator = decline + math.sqrt(max(0.0, decline * decline + 2 * curvature * difference))
        if until < math.inf and abs(upper.profit(until)[0] - lower.profit(until)[0]) <= tolerance:
            return until
        return min(until, rate + 2 * difference / denominator) if denominator > 0 else until
    return math.inf
