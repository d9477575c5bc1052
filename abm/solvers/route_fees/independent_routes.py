"""Schedules of independent routes, each between its own limits.

The variables are x = √R·f, so a weighted sum of forms is Σ g·x − κx², and each route has its own
closed-form best x. A fee of zero limits x from above, and a fee cap from below. Both limits fall
as μ rises; over a range of μ they are relaxed to straight lines, which keeps the problem concave.
"""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from abm.economics.market import Market
from abm.solvers.quadratic_forms import BLOCK, Forms
from abm.solvers.route_fees.aggregate import FLAT, Block, Routes, best_within
from abm.solvers.route_fees.region import ConvexCombination, Maximiser, Point
from network.arrays import Array

_ALL = slice(None)


@dataclass(frozen=True, eq=False)
class Box:
    """Schedules with `low` ≤ x ≤ `high` and μ within `prices`."""

    market: Market
    root: Array  # √R
    free: Array  # x at a zero fee and μ = 0, negative for a route that never opens
    capped: Array  # x at the highest fee and μ = 0
    drop: Array  # how far both fall per unit of μ
    low: Array
    high: Array
    prices: tuple[float, float] = (0.0, 0.0)
    fleet_full: bool = False

    @classmethod
    def whole(cls, market: Market, highest_price: float) -> "list[Box]":
        """The regions that hold every schedule: μ = 0, and if the fleet can fill, μ > 0."""
        root = np.sqrt(market.revenue_curvature)
        per_fee = root / market.foc_slope
        free = market.closing_fee * per_fee
        high = np.maximum(free, 0.0)
        # What is the same on every route takes no memory, which a large network is slow to get.
        capped, drop, low = (np.broadcast_to(same, market.size) for same in (-np.inf, 1.0, 0.0))
        if market.tariff.ceiling.min() < np.inf:
            capped = np.maximum(-high, free - market.tariff.ceiling * per_fee)
        if highest_price:  # Otherwise μ stays at zero, and any positive drop will do.
            drop = market.airlines.block_hours * per_fee
        slack = cls(market, root, free, capped, drop, low, high)
        if not highest_price:
            return [slack]
        return [slack, replace(slack, prices=(0.0, highest_price), fleet_full=True)]

    def flights(self, x: Array) -> Array:
        """The flights that x stands for."""
        flights: Array = x / self.root
        return flights

    def limits(self, price: float, part: slice = _ALL) -> tuple[Array, Array]:
        """The true limits on x at one μ, for some or all of the routes."""
        shift = price * self.drop[part]
        low = np.maximum(self.low[part], self.capped[part] - shift)
        return low, np.clip(self.free[part] - shift, 0.0, self.high[part])

    @cached_property
    def lines(self) -> tuple[Array, Array]:
        """The relaxed lower and upper limits at each end of the range of μ, each (2, routes)."""
        shifts, middle = np.outer(self.prices, self.drop), np.mean(self.prices) * self.drop
        low = np.where(self.capped - middle > self.low, self.capped - shifts, self.low)
        high = np.where(
            self.free - middle >= self.high, self.high, np.maximum(self.free - shifts, 0)
        )
        return low, np.maximum(low, high)

    def maximiser(self, forms: Forms) -> Maximiser:
        """A function from one weight per form to the best point."""
        first, last = self.prices
        rent = forms.rent * (self.market.airlines.fleet_hours if self.fleet_full else 0.0)
        if first < last:
            return partial(
                self._over_prices, replace(forms, linear=forms.linear / self.root, rent=rent)
            )
        blocks, starts = [], range(0, len(self.root), BLOCK)
        for start in starts:
            part = slice(start, start + BLOCK)
            square = forms.square if forms.square.shape[1] == 1 else forms.square[:, part]
            low, high = self.limits(first, part)
            # Without caps the lower limit is zero, and one number spares reading an array.
            linear = forms.linear[:, part] / self.root[part]
            blocks.append(Block(linear, square, low if low.any() else 0.0, high))
        constant, routes = forms.constant + rent * first, Routes(blocks)

        def at_one_price(weights: Array, with_schedule: bool) -> Point:
            if not with_schedule:
                return Point(constant + routes.values(weights), np.zeros(0), first)
            values, x = constant, np.empty(len(self.root))
            for start, block in zip(starts, blocks, strict=True):
                x[start : start + BLOCK] = best = block.best(weights)
                values = values + block.values(best)
            return Point(values, x, first)

        return at_one_price

    def _over_prices(self, forms: Forms, weights: Array, _with_schedule: bool) -> Point:
        """The best point over a range of μ, for forms that are already in terms of x and μ."""
        first, last = self.prices
        gain, bend, rent = weights @ forms.linear, -weights @ forms.square, weights @ forms.rent
        share, x, squares = _best_over_prices(gain, bend, rent * (last - first), *self.lines)
        price = first + share * (last - first)
        values = forms.linear @ x + (forms.square * squares).sum(axis=1) + forms.rent * price
        return Point(values + forms.constant, x, price, squares)

    def split(self, blend: ConvexCombination) -> "list[Box]":
        """Branch on whichever hides more: a relaxed limit, or a lottery on one route."""
        x, price = blend.x, blend.fleet_price
        low, high = self.limits(price)
        outside = np.maximum(low - x, x - high)
        spread: Any = -x * x
        for weight, point in zip(*blend, strict=True):
            spread = spread + weight * (point.x**2 if point.squares is None else point.squares)
        size = float(self.free.max())
        first, last = self.prices
        if first < last and outside.max() > max(1e-13 * size, spread.max() / size):
            route = outside.argmax()
            if x[route] < low[route]:
                kinks = [self.capped[route] - self.low[route]]
            else:
                kinks = [self.free[route], self.free[route] - self.high[route]]
            inside = [k for k in np.divide(kinks, self.drop[route]).tolist() if first < k < last]
            at = inside[0] if inside else (first + last) / 2
            return [replace(self, prices=(first, at)), replace(self, prices=(at, last))]
        if spread.max() <= 1e-15 * size * size:
            return []
        route = int(spread.argmax())
        least, most = self.limits(last)[0][route], self.limits(first)[1][route]
        at = np.clip(x[route], 0.7 * least + 0.3 * most, 0.3 * least + 0.7 * most)
        # Among identical routes, either none is above the cut, or it may as well be this one.
        lower, upper = np.where(self._twins(route), at, self.high), self.low.copy()
        upper[route] = at
        halves = replace(self, high=lower), replace(self, low=upper)
        return [box for half in halves if (box := half._tightened())]

    def around(self, blend: ConvexCombination) -> "Box | None":
        """The schedules at the blend's μ, where the limits are exact."""
        return replace(self, prices=(blend.fleet_price, blend.fleet_price))._tightened()

    def _twins(self, route: int) -> Array:
        """The routes that nothing tells apart from this one."""
        market = self.market
        given = (
            market.airlines.load,
            market.airlines.flight_cost,
            market.providers.cost_per_flight,
            market.taxes.ticket,
        )
        limits = self.root, self.free, self.capped, self.drop, self.low, self.high
        traits = np.array(np.broadcast_arrays(*given, *limits))
        same: Array = (traits == traits[:, [route]]).all(axis=0)
        return same

    def _tightened(self) -> "Box | None":
        """This box without the μ at which some route's limits cross, if any μ is left."""
        first = max(self.prices[0], float(np.max((self.capped - self.high) / self.drop)))
        room = ((self.free - self.low) / self.drop)[self.low > 0]
        last = min(self.prices[1], float(room.min(initial=np.inf)))
        return replace(self, prices=(first, last)) if first <= last else None


def _best_over_prices(
    gain: Array, bend: Array, rent: float, low: Array, high: Array
) -> tuple[float, Array, Array]:
    """Maximise Σ gain·x − bend·x² + rent·t, as the limits move linearly with t in [0, 1].

    A concave route follows its limit while that is in its way, so the slope in t is piecewise
    linear and falling. A convex route is bounded by a lottery between its best corners at t = 0
    and t = 1. Returns t, and the expected x and x².
    """
    concave = np.broadcast_to(bend > FLAT, gain.shape)
    ends = np.array([best_within(gain, bend, low[end], high[end]) for end in (0, 1)])
    payoff = (gain - bend * ends) * ends
    slope = rent + (payoff[1] - payoff[0])[~concave].sum()

    fall = np.array([low[0] - low[1], high[0] - high[1]]) * concave
    pull = gain - 2 * bend * np.array([low[0], high[0]])
    slope -= np.minimum(pull[0], 0.0).dot(fall[0]) + np.maximum(pull[1], 0.0).dot(fall[1])
    pace = 2 * bend * fall
    meets = np.clip(np.divide(-pull, pace, out=np.zeros_like(pull), where=pace > 0), 0.0, 1.0)
    # The lower limit holds a route back until they meet, and the upper one from then on.
    curvature = pace * fall
    held = curvature[0].sum()
    curvature[0] *= -1
    order = meets.ravel().argsort()
    knots = np.concatenate([[0.0], meets.ravel()[order], [1.0]])
    curvatures = np.maximum(0.0, np.append(held, held + curvature.ravel()[order].cumsum()))
    lost = np.append(0.0, (curvatures * np.diff(knots)).cumsum())
    t = float(np.interp(slope, lost, knots)) if slope > 0 else 0.0

    mix = np.array([1 - t, t])
    x = np.where(concave, best_within(gain, bend, mix @ low, mix @ high), mix @ ends)
    return t, x, np.where(concave, x * x, mix @ (ends * ends))
