"""The pieces of one rate z under a mean fare rate p.

On each arc the best p is affine in z until it meets an end of the arc. The airlines take the best
arc, and a higher z never favours a lower one. So one pass with a stack finds the rates at which
they move on, which may be by a jump. At a jump both pieces include the rate.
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
    """Profit on an arc is gross(p) − z·units(p), with p in [start, end]."""

    gross: list[float]
    units: list[float]
    start: float
    end: float

    def rate_for(self, fare_rate: float) -> float:
        """The z at which the unclipped best p is `fare_rate`."""
        slope = self.gross[1] + 2 * self.gross[2] * fare_rate
        return slope / self.units[1] if self.units[1] else math.copysign(math.inf, -slope)

    def line(self, rate: float) -> tuple[float, float]:
        """The best p near z = `rate`, as a constant and a slope in z."""
        offset, slope = -self.gross[1] / (2 * self.gross[2]), self.units[1] / (2 * self.gross[2])
        top = offset + slope * rate
        if self.start < top < self.end:
            return offset, slope
        return (self.start if top <= self.start else self.end), 0.0

    def profit(self, rate: float) -> tuple[float, float]:
        """The best profit at z = `rate`, and the units flown, which are minus its slope."""
        offset, slope = self.line(rate)
        units = evaluate(self.units, offset + slope * rate)
        return evaluate(self.gross, offset + slope * rate) - rate * units, units


def uniform_fare_pieces(
    market: Market, measures: Callable[[Totals], list[Any]], cap: float
) -> Pieces:
    """The pieces that cover the rates from zero to `cap`, or to where nothing more changes."""
    assert market.tariff.units is not None
    arcs = profit_arcs(market)
    gross, units = arcs.profit(market.tariff.base), arcs.per_flight(market.tariff.units[:, 0])
    columns = gross.T.tolist(), units.T.tolist(), arcs.start.tolist(), arcs.end.tolist()
    every = [_Arc(*fields) for fields in zip(*columns, strict=True)]
    stack = _taking_turns(every, 1e-15 * market.money_scale)

    found = []
    for (index, low), (_, high) in zip(stack, [*stack[1:], (0, math.inf)], strict=True):
        arc = every[index]
        turns = [z for z in (arc.rate_for(arc.start), arc.rate_for(arc.end)) if low < z < high]
        if high == math.inf:  # With p stuck at its end, only uncharged routes can still fly.
            high = max([low, *turns])
        edges = [low, *turns, high]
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


def _taking_turns(arcs: list[_Arc], noise: float) -> list[tuple[int, float]]:
    """The arcs that are best at some z ≥ 0, each with the z from which it is."""
    stack: list[tuple[int, float]] = []
    for index, arc in enumerate(arcs):
        since = 0.0
        while stack:
            rival, rival_since = arcs[stack[-1][0]], stack[-1][1]
            if arc.profit(rival_since)[0] <= rival.profit(rival_since)[0] + noise:
                since = _overtakes(rival, arc, rival_since, noise)
                break
            stack.pop()
        if since < math.inf:
            stack.append((index, since))
    return stack


def _overtakes(lower: _Arc, upper: _Arc, since: float, noise: float) -> float:
    """The first z from `since` at which the upper arc pays as well as the lower."""
    turns = {arc.rate_for(p) for arc in (lower, upper) for p in (arc.start, arc.end)}
    rate = since
    for until in [*sorted(z for z in turns if since < z < math.inf), math.inf]:
        (behind, flown_low), (ahead, flown_high) = lower.profit(rate), upper.profit(rate)
        lead, closing = behind - ahead, flown_low - flown_high
        if lead <= noise:
            return rate
        if until < math.inf and upper.profit(until)[0] < lower.profit(until)[0] - noise:
            rate = until
            continue
        middle = (rate + until) / 2 if until < math.inf else 2 * rate + 1
        bend = lower.units[1] * lower.line(middle)[1] - upper.units[1] * upper.line(middle)[1]
        pace = closing + math.sqrt(max(0.0, closing * closing + 2 * bend * lead))
        if until < math.inf and abs(upper.profit(until)[0] - lower.profit(until)[0]) <= noise:
            return until
        return min(until, rate + 2 * lead / pace) if pace > 0 else until
    return math.inf
