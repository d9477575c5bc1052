"""Limits on the total fees T(p), which bound the provider's goal at every fare rate p.

Let Π = G(p) − T(p) be the airlines' profit, and K(r) = Π + T(r) the gross profit that would make a
jump to r pay. The airlines stay if K ≥ G everywhere. Whatever the fees, K is convex and falling,
and it lies below two curves:

- `_from_here`: K passes through G(p) with slope −W, where W is the weight on open routes, and
  bends upwards no faster than if every route on the way were full.
- Π + `_at_full_fees`, since no route takes more than its room.

So for any a < r ≤ b, G(r) is at most the chord from the first curve at a to the second at b. That
is the cut for a jump to r. It is a quadratic in p, it holds at every p, and it is exact at a p
where a and b are the choke rates of the routes that the best allocation leaves partly full.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from abm.economics.accounts import Totals
from abm.economics.goal import Goal
from abm.economics.quadratics import evaluate
from abm.solvers.piecewise_quadratic import Pieces
from abm.solvers.route_fees_uniform_fare.cells import Cells
from abm.solvers.route_fees_uniform_fare.fee_allocation import Allocation, FeeAllocation
from network.arrays import Array

ROUNDING = 1e-14  # each limit is loosened by this share of the money scale
ONE = np.array([[1.0], [0.0], [0.0]])


@dataclass(frozen=True, eq=False)
class Relaxation:
    """Makes and tightens the cells of one market and goal."""

    allocation: FeeAllocation
    goal: Goal

    def whole(self) -> Cells:
        """Every arc and kink, asking only that p be a local optimum and the floors be met."""
        cells = self._with_weight_to_spare(self._arcs_and_kinks())
        middle = (cells.start + cells.end) / 2
        cells = replace(cells, low=self._lowest(cells, middle), high=self._highest(cells, middle))
        for slack, effect in zip(self._measures[1:], self._per_fee[1:], strict=True):
            limited = cells.at_least if effect > 0 else cells.at_most
            cells = limited(-slack[:, cells.arc] / effect, self._rounding)
        return cells

    def tightened(self, cells: Cells, fare_rate: float, allocated: Allocation) -> Cells:
        """Add the limits that are exact at a fare rate, given the best allocation there."""
        for jump in allocated.jumps:
            cells = self._able_to_deter(cells, fare_rate, jump)
            cells = cells.at_most(
                self._chord(cells, fare_rate, jump, allocated.top), self._rounding
            )
        cells = cells.at_least(self._lowest(cells, fare_rate), self._rounding)
        return cells.at_most(self._highest(cells, fare_rate), self._rounding)

    def pieces(self, cells: Cells) -> Pieces:
        """The goal on each cell. T takes its lower limit, unless the goal gains by more."""
        scale, worth = self.allocation.market.money_scale, self._per_fee[0]
        fees = cells.high if worth * scale > 1e-9 else cells.low
        objective = self._measures[0][:, cells.arc] + worth * fees
        rows = np.array([objective, (cells.high - cells.low) / scale, fees])
        return Pieces(cells.start, cells.end, rows)

    @cached_property
    def _measures(self) -> list[Array]:
        """The objective and each floor's slack on each arc, with no fees."""
        return self.goal.scaled(self.allocation.market, self.allocation.arcs.totals())

    @cached_property
    def _per_fee(self) -> list[float]:
        """What a unit of fees adds to each of them."""
        return self.goal.scaled(self.allocation.market, Totals(fees=1.0))

    @cached_property
    def _rounding(self) -> float:
        return ROUNDING * self.allocation.market.money_scale

    def _arcs_and_kinks(self) -> Cells:
        """On an arc W = −G′(p). At a kink W lies between the slopes on its two sides."""
        arcs, gross, room_from = (
            self.allocation.arcs,
            self.allocation.gross,
            self.allocation.room_from,
        )
        each = np.arange(len(arcs.end))
        falls = np.array([-gross[1], -2 * gross[2], 0 * gross[2]])
        kinks = np.append(arcs.start[0], arcs.end)
        first_open = np.searchsorted(arcs.choke, kinks, side="right")
        closing = room_from[arcs.first_open] - room_from[first_open[1:]]
        least = np.append(0.0, np.maximum(0.0, evaluate(falls, arcs.end) - closing))
        most = np.append(evaluate(falls, arcs.start), 0.0)
        unknown = np.zeros((3, len(each) + len(kinks)))
        return Cells(
            start=np.append(arcs.start, kinks),
            end=np.append(arcs.end, kinks),
            arc=np.concatenate([each, [0], each]),
            first_open=np.append(arcs.first_open, first_open),
            least=np.hstack([falls, ONE * np.where(kinks > kinks[0], least, 0.0)]),
            most=np.hstack([falls, ONE * np.where(kinks < kinks[-1], most, 0.0)]),
            low=unknown,
            high=unknown,
        )

    def _with_weight_to_spare(self, cells: Cells) -> Cells:
        """The parts in which some W ≥ 0 within its range fits on the open routes."""
        rounding = self._rounding / self.allocation.arcs.end[-1]
        cells = cells.where(cells.least, rounding)
        cells = cells.where(cells.most - cells.least, rounding)
        return cells.where(
            ONE * self.allocation.room_from[cells.first_open] - cells.least, rounding
        )

    def _lowest(self, cells: Cells, near: Array | float) -> Array:
        """T is least with all the weight at the bottom, since Π ≤ K(a) for any a."""
        a = self._bottom_rate(cells, near, 0.0)
        lowest: Array = self.allocation.gross[:, cells.arc] - self._from_here(cells, a)
        return lowest

    def _highest(self, cells: Cells, near: Array | float) -> Array:
        """T is most with all the weight at the top: T(p) ≤ W·(b − p) + T(b) for any b ≥ p."""
        weight = evaluate(cells.most, np.clip(near, cells.start, cells.end))
        b = np.maximum(self._top_rate(weight), cells.end)
        highest: Array = _times_distance(cells.most, b) + ONE * self._at_full_fees(b)
        return highest

    def _chord(self, cells: Cells, near: float, jump: float, top: float) -> Array:
        """The most that T can be without a jump to a higher rate. Other cells keep their limit."""
        a, b = self._bottom_rate(cells, near, top), np.maximum(self._top_rate(top), jump)
        reach = np.divide(b - a, jump - a, out=np.zeros_like(a), where=a < jump)
        at_a = self._from_here(cells, a)
        at_b = at_a + reach * (ONE * (self.allocation.gross_at(jump) - self._rounding) - at_a)
        profit = at_b - ONE * self._at_full_fees(b)
        return np.where(a < jump, self.allocation.gross[:, cells.arc] - profit, cells.high)

    def _able_to_deter(self, cells: Cells, near: float, jump: float) -> Cells:
        """The parts in which some fees deter a jump. Above it, a kink may just need more weight."""
        a = np.minimum(self._bottom_rate(cells, near, 0.0), jump)
        slack = self._from_here(cells, a) - ONE * self.allocation.gross_at(jump)
        kink_above = (cells.start == cells.end) & (cells.start > jump)
        short = np.maximum(0.0, -evaluate(slack, cells.start) - self._rounding)
        more = np.divide(short, cells.start - jump, out=np.zeros_like(short), where=kink_above)
        cells = replace(cells, least=cells.least + ONE * more)
        cells = cells.where(np.where(kink_above, 0.0, slack), self._rounding)
        return self._with_weight_to_spare(cells) if more.any() else cells

    def _from_here(self, cells: Cells, rate: Array) -> Array:
        """The most that K can be at a rate: G(p) − W·(rate − p) + what full routes add between."""
        allocation = self.allocation
        stop = np.searchsorted(allocation.arcs.choke, rate)
        weight, moment = (
            sums[cells.first_open] - sums[stop]
            for sums in (allocation.room_from, allocation.moment_from)
        )
        line = allocation.gross[:, cells.arc] - _times_distance(cells.least, rate)
        curve: Array = line + ONE * (rate * weight - moment)
        return curve

    def _at_full_fees(self, rate: Array) -> Array:
        """T at a rate, with every route full."""
        allocation = self.allocation
        first = np.searchsorted(allocation.arcs.choke, rate, side="right")
        fees: Array = allocation.moment_from[first] - rate * allocation.room_from[first]
        return fees

    def _bottom_rate(self, cells: Cells, near: Array | float, top: float) -> Array:
        """The choke rate that the weight not at the top fills up to, at the p nearest `near`."""
        choke, room_from = self.allocation.arcs.choke, self.allocation.room_from
        weight = evaluate(cells.least, np.clip(near, cells.start, cells.end)) - top
        route = np.searchsorted(-room_from, weight - room_from[cells.first_open]) - 1
        route = np.minimum(np.maximum(route, cells.first_open), len(choke) - 1)
        return np.where(weight > 0, choke[route], cells.end)

    def _top_rate(self, weight: Array | float) -> Array:
        """The choke rate that a weight fills down to from the highest, or zero if it overflows."""
        unfilled = np.searchsorted(-self.allocation.room_from[:-1], -weight, side="right")
        return np.where(unfilled > 0, self.allocation.arcs.choke[unfilled - 1], 0.0)


def _times_distance(weight: Array, rate: Array) -> Array:
    """The polynomial of weight × (rate − p), for a weight that is linear in p."""
    return np.array([weight[0] * rate, weight[1] * rate - weight[0], -weight[1]])
