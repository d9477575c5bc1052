"""The fees that hold the airlines at a given fare rate and raise a given total.

Of all weights with the same sum and the same T(p), those pushed out to the lowest and highest
choke rates give the airlines the least reason to jump to a higher rate. Closed routes take all the
weight that they can, which deters a jump to a lower one. So two numbers describe each allocation
worth trying: the `total` weight on open routes, and how much of it sits at the `top`.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from abm.economics.market import Market
from abm.economics.quadratics import evaluate, suffix_sums
from abm.economics.uniform_fare import IndependentArcs
from network.arrays import Array

TEMPTING = 5e-14  # a jump that gains less than this share of the money scale is rounding
MAX_JUMPS = 40  # each cut is a step of Newton's method, so a handful is the rule


class FareRateTarget(NamedTuple):
    """A fare rate, with the least and most total weight that make it a local optimum.

    The two differ only at a kink of the airlines' profit. Routes before `first_open` are closed.
    """

    fare_rate: float
    first_open: int
    least: float
    most: float


class Allocation(NamedTuple):
    """Fees, the weight that they put at the top, and the rates of the jumps that limit them."""

    fees: Array
    top: float
    jumps: list[float]


@dataclass(frozen=True, eq=False)
class FeeAllocation:
    """Weights by route, in the order of rising choke rate."""

    market: Market

    @cached_property
    def arcs(self) -> IndependentArcs:
        """The market's arcs."""
        return IndependentArcs(self.market)

    @cached_property
    def gross(self) -> Array:
        """G, the airlines' profit before fees, on each arc."""
        return self.arcs.profit(0.0)

    @cached_property
    def room(self) -> Array:
        """The most weight that a route can take. More than the steepest slope never helps."""
        arcs = self.arcs
        steepest = max(0.0, float(np.max(-self.gross[1] - 2 * self.gross[2] * arcs.end)))
        room: Array = np.minimum(self.market.tariff.ceiling[arcs.order] * arcs.steepness, steepest)
        return room

    @cached_property
    def room_from(self) -> Array:
        """The room on each route and all above it, and then a zero."""
        return np.append(suffix_sums(self.room), 0.0)

    @cached_property
    def moment_from(self) -> Array:
        """The same sums of room × choke rate."""
        return np.append(suffix_sums(self.room * self.arcs.choke), 0.0)

    def gross_at(self, fare_rate: float) -> float:
        """G at one fare rate."""
        arc = np.searchsorted(self.arcs.end[:-1], fare_rate)
        return float(evaluate(self.gross[:, arc], fare_rate))

    def best_for(self, stay: FareRateTarget, wanted: float) -> Allocation:
        """The fees that come as near to raising `wanted` as the airlines allow.

        If no fees hold them at this rate, `jumps` includes the rate that they would leave for.
        """
        total, down = self._least_total(stay)
        top = self._most_at_top(stay, total, np.inf, wanted)
        # With a little slack, a jump that only just fails to pay leaves the top its weight.
        here, up = self.gross_at(stay.fare_rate) + TEMPTING / 2 * self.market.money_scale, []
        for _ in range(MAX_JUMPS):
            weights = self._weights(stay, total, top)
            rate, gain = self._best_jump(stay, weights, stay.fare_rate, np.inf)
            if not gain:
                break
            up = [rate]
            lower = self._most_at_top(stay, total, rate, here - self.gross_at(rate))
            if lower >= top:
                break
            top = lower
        fees = np.empty_like(weights)
        fees[self.arcs.order] = weights / self.arcs.steepness
        return Allocation(fees, top, down + up)

    def _least_total(self, stay: FareRateTarget) -> tuple[float, list[float]]:
        """The least total weight that deters a jump to a lower rate, and the last such jump."""
        total, down = max(0.0, stay.least), []
        for _ in range(MAX_JUMPS):
            weights = self._weights(stay, total, 0.0)
            rate, gain = self._best_jump(stay, weights, 0.0, stay.fare_rate)
            if not gain:
                break
            down = [rate]
            if total >= stay.most:
                break
            total = min(stay.most, total + gain / (stay.fare_rate - rate))
        return total, down

    def _weights(self, stay: FareRateTarget, total: float, top: float) -> Array:
        """Fill the open routes with `top` from the highest down, and the rest from the lowest."""
        weights, room = self.room.copy(), self.room[stay.first_open :]
        from_top = np.maximum(0.0, top - self.room_from[stay.first_open + 1 :])
        rest = total - top if total - top > TEMPTING * total else 0.0  # No fee is mere rounding.
        from_bottom = np.maximum(0.0, rest - (np.cumsum(room) - room))
        weights[stay.first_open :] = np.minimum(from_top + from_bottom, room)
        return weights

    def _best_jump(
        self, stay: FareRateTarget, weights: Array, lowest: float, highest: float
    ) -> tuple[float, float]:
        """The airlines' best rate within a range, and their gain there, or zero if too small."""
        arcs, fare_rate = self.arcs, stay.fare_rate
        moment, weight = suffix_sums(np.array([weights * arcs.choke, weights]))[:, arcs.first_open]
        profit = np.array([self.gross[0] - moment, self.gross[1] + weight, self.gross[2]])
        start, end = np.maximum(arcs.start, lowest), np.minimum(arcs.end, highest)
        rates = np.clip(-profit[1] / (2 * profit[2]), start, end)
        earned = np.where(start < end, evaluate(profit, rates), -np.inf)
        paid = weights[stay.first_open :] @ (arcs.choke[stay.first_open :] - fare_rate)
        rate, gain = rates[earned.argmax()], earned.max() - (self.gross_at(fare_rate) - paid)
        tempted = gain > TEMPTING * self.market.money_scale and rate != fare_rate
        return float(rate), float(gain) if tempted else 0.0

    def _most_at_top(self, stay: FareRateTarget, total: float, rate: float, saving: float) -> float:
        """The most weight at the top for which T(p) − T(`rate`) is at most `saving`.

        That difference rises with the top's weight, in a straight line until some route fills.
        """
        room = self.room[stay.first_open :]
        saved = room * (np.minimum(self.arcs.choke[stay.first_open :], rate) - stay.fare_rate)
        up, saved_up, down, saved_down = (
            np.append(0.0, np.cumsum(terms)) for terms in (room, saved, room[::-1], saved[::-1])
        )
        most = max(0.0, min(stay.most, down[-1]))
        tops = np.unique(np.clip(np.concatenate([down, total - up]), 0.0, most))
        savings = np.interp(tops, down, saved_down) + np.interp(total - tops, up, saved_up)
        return float(np.interp(saving, np.maximum.accumulate(savings), tops))
