"""The fees that hold the airlines at a given fare rate and raise a given total.

Of all weights with the same sum and the same T, those pushed out to the lowest and highest choke
rates give the airlines the least reason to jump to a higher p. So one number describes the only
loadings worth trying: how much weight sits at the top.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from abm.economics.market import Market
from abm.economics.mean_fare import SortedArcs
from abm.economics.quadratics import evaluate, highest, suffix_sums
from abm.solvers.ellipsoid import halve
from network.arrays import Array


@dataclass(frozen=True, eq=False)
class Loading:
    """Weights by route, in the order of rising choke rate."""

    market: Market

    @cached_property
    def arcs(self) -> SortedArcs:
        """The market's arcs."""
        return SortedArcs(self.market)

    @cached_property
    def gross(self) -> Array:
        """The airlines' profit before fees on each arc."""
        return self.arcs.profit(0.0)

    @cached_property
    def room(self) -> Array:
        """The most weight that a route can take. More than the steepest slope never helps."""
        arcs = self.arcs
        steepest = max(0.0, float(np.max(-self.gross[1] - 2 * self.gross[2] * arcs.end)))
        room: Array = np.minimum(self.market.tariff.ceiling[arcs.order] * arcs.steepness, steepest)
        return room

    def fees(self, weights: Array) -> Array:
        """The fees that these weights stand for, in the market's order."""
        fees = np.empty_like(weights)
        fees[self.arcs.order] = weights / self.arcs.steepness
        return fees

    def slopes(self, fare_rate: float) -> tuple[float, float]:
        """The least and most total weight on open routes that make p a local optimum."""
        arcs, gross = self.arcs, self.gross
        falls = -gross[1] - 2 * gross[2] * fare_rate
        above = int(np.searchsorted(arcs.end, fare_rate, side="right"))
        below = int(np.searchsorted(arcs.end, fare_rate, side="left"))
        most = falls[above] if above < len(falls) else 0.0
        if fare_rate <= arcs.start[0]:
            return 0.0, most
        return max(0.0, falls[below] - self.room[arcs.choke == fare_rate].sum()), most

    def best_for(self, fare_rate: float, wanted: float) -> tuple[Array, int]:
        """Fees that come as near to raising `wanted` as the airlines allow, and the cuts used."""
        arcs = self.arcs
        room = np.where(arcs.choke > fare_rate, self.room, 0.0)
        least, most = self.slopes(fare_rate)
        below = np.cumsum(room) - room
        above = suffix_sums(room) - room
        lever = np.maximum(0.0, arcs.choke - fare_rate)
        cuts = 0

        def weights(top: float, total: float) -> Array:
            loaded = np.clip(top - above, 0.0, room) + np.clip(total - top - below, 0.0, room)
            return np.where(lever > 0, np.minimum(loaded, room), self.room)

        def tempted(top: float, total: float, side: Array) -> bool:
            profit = arcs.profit(self.fees(weights(top, total)))
            here = min(int(np.searchsorted(arcs.end, fare_rate)), len(arcs.end) - 1)
            best = highest(profit, arcs.start, arcs.end)[side].max(initial=-np.inf)
            noise = 1e-14 * self.market.money_scale
            return bool(best > evaluate(profit[:, here], fare_rate) + noise)

        def last(holds: Callable[[float], bool], start: float, end: float) -> float:
            """Where something that holds from `start` stops holding, or else `end`."""
            nonlocal cuts
            if end <= start or holds(end):
                return max(start, end)
            if not holds(start):
                return start
            result = halve(lambda x: 1.0 if holds(x) else -1.0, start, end)
            cuts += result.cuts
            return float(result.centre[0])

        total = last(lambda total: tempted(0.0, total, arcs.end <= fare_rate), least, most)
        top = last(lambda top: float(weights(top, total) @ lever) <= wanted, 0.0, most)
        top = last(lambda top: not tempted(top, total, arcs.end > fare_rate), 0.0, top)
        return self.fees(weights(top, total)), cuts
