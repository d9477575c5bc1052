"""The Lagrangian subproblem and the branching rule for routes without cross effects.

In the variables x = √R·f the Lagrangian is separable, Σ g·x − κx², so each route has its own
closed-form maximiser. A fee of zero limits x from above, and a fee cap limits it from below. Both
limits fall as the fleet's shadow price μ rises, and are piecewise linear in it. Over a range of μ
they are relaxed to straight lines, which makes the region convex. Spatial branch and bound then
splits either the range of μ or the interval of one route.
"""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from abm.economics.market import Market
from abm.solvers.quadratic_forms import BLOCK, Forms
from abm.solvers.route_fees.aggregate import MIN_CURVATURE, Block, Routes, maximise_on_interval
from abm.solvers.route_fees.region import ConvexCombination, Maximiser, Point
from network.arrays import Array

_ALL = slice(None)


@dataclass(frozen=True, eq=False)
class Box:
    """The region with `low` ≤ x ≤ `high` and μ in the range `prices`. Arrays are by route."""

    market: Market
    sqrt_curvature: Array  # √R
    at_zero_fee: Array  # x at a zero fee and μ = 0, negative for a route that never opens
    at_max_fee: Array  # x at the highest fee and μ = 0
    per_price: Array  # how far each of those two falls per unit of μ
    low: Array
    high: Array
    prices: tuple[float, float] = (0.0, 0.0)
    fleet_full: bool = False

    @classmethod
    def whole(cls, market: Market, highest_price: float) -> "list[Box]":
        """The root nodes: one with μ = 0 and, if the fleet can fill, one with a full fleet.

        `highest_price` is μ at zero fees, which is the most that it can be.
        """
        sqrt_curvature = np.sqrt(market.revenue_curvature)
        per_fee = sqrt_curvature / market.foc_slope
        at_zero_fee = market.closing_fee * per_fee
        high = np.maximum(at_zero_fee, 0.0)
        # Broadcast constants need no memory, and allocating it is slow on a large network.
        at_max_fee, per_price, low = (
            np.broadcast_to(same, market.size) for same in (-np.inf, 1.0, 0.0)
        )
        if market.tariff.ceiling.min() < np.inf:
            at_max_fee = np.maximum(-high, at_zero_fee - market.tariff.ceiling * per_fee)
        if highest_price:  # Otherwise μ stays at zero, and any positive value will do.
            per_price = market.airlines.block_hours * per_fee
        slack = cls(market, sqrt_curvature, at_zero_fee, at_max_fee, per_price, low, high)
        if not highest_price:
            return [slack]
        return [slack, replace(slack, prices=(0.0, highest_price), fleet_full=True)]

    def flights(self, x: Array) -> Array:
        """Convert x to flights by route."""
        flights: Array = x / self.sqrt_curvature
        return flights

    def limits(self, price: float, part: slice = _ALL) -> tuple[Array, Array]:
        """The exact lower and upper limits on x at one μ, for some or all of the routes."""
        shift = price * self.per_price[part]
        low = np.maximum(self.low[part], self.at_max_fee[part] - shift)
        return low, np.clip(self.at_zero_fee[part] - shift, 0.0, self.high[part])

    @cached_property
    def relaxed_limits(self) -> tuple[Array, Array]:
        """The relaxed lower and upper limits at each end of the range of μ, each (2, routes)."""
        shifts, middle = (
            np.outer(self.prices, self.per_price),
            np.mean(self.prices) * self.per_price,
        )
        low = np.where(self.at_max_fee - middle > self.low, self.at_max_fee - shifts, self.low)
        high = np.where(
            self.at_zero_fee - middle >= self.high,
            self.high,
            np.maximum(self.at_zero_fee - shifts, 0),
        )
        return low, np.maximum(low, high)

    def maximiser(self, forms: Forms) -> Maximiser:
        """The solver of the Lagrangian subproblem over this box, for these measures."""
        first, last = self.prices
        rent = forms.rent * (self.market.airlines.fleet_hours if self.fleet_full else 0.0)
        if first < last:
            return partial(
                self._over_prices,
                replace(forms, linear=forms.linear / self.sqrt_curvature, rent=rent),
            )
        blocks, starts = [], range(0, len(self.sqrt_curvature), BLOCK)
        for start in starts:
            part = slice(start, start + BLOCK)
            square = forms.square if forms.square.shape[1] == 1 else forms.square[:, part]
            low, high = self.limits(first, part)
            # Without caps the lower limit is zero, and one number spares reading an array.
            linear = forms.linear[:, part] / self.sqrt_curvature[part]
            blocks.append(Block(linear, square, low if low.any() else 0.0, high))
        constant, routes = forms.constant + rent * first, Routes(blocks)

        def at_one_price(multipliers: Array, with_schedule: bool) -> Point:
            if not with_schedule:
                return Point(constant + routes.values(multipliers), np.zeros(0), first)
            values, x = constant, np.empty(len(self.sqrt_curvature))
            for start, block in zip(starts, blocks, strict=True):
                x[start : start + BLOCK] = best = block.best(multipliers)
                values = values + block.values(best)
            return Point(values, x, first)

        return at_one_price

    def _over_prices(self, forms: Forms, multipliers: Array, _with_schedule: bool) -> Point:
        """Maximise the Lagrangian over x and μ. `forms` must hold the coefficients of x and μ."""
        first, last = self.prices
        linear, curvature, rent = (
            multipliers @ forms.linear,
            -multipliers @ forms.square,
            multipliers @ forms.rent,
        )
        share, x, squares = _best_over_prices(
            linear, curvature, rent * (last - first), *self.relaxed_limits
        )
        price = first + share * (last - first)
        values = forms.linear @ x + (forms.square * squares).sum(axis=1) + forms.rent * price
        return Point(values + forms.constant, x, price, squares)

    def split(self, combination: ConvexCombination) -> "list[Box]":
        """Branch on the larger source of error in the relaxation's solution.

        If x violates an exact limit, the range of μ is split, at that limit's kink if possible. If
        x is the mean of distant values, the interval of the route with the most variance is split.
        """
        x, price = combination.x, combination.fleet_price
        low, high = self.limits(price)
        violation = np.maximum(low - x, x - high)
        variance: Any = -x * x
        for weight, point in zip(*combination, strict=True):
            variance = variance + weight * (point.x**2 if point.squares is None else point.squares)
        size = float(self.at_zero_fee.max())
        first, last = self.prices
        if first < last and violation.max() > max(1e-13 * size, variance.max() / size):
            route = violation.argmax()
            if x[route] < low[route]:
                kinks = [self.at_max_fee[route] - self.low[route]]
            else:
                kinks = [self.at_zero_fee[route], self.at_zero_fee[route] - self.high[route]]
            inside = [
                k for k in np.divide(kinks, self.per_price[route]).tolist() if first < k < last
            ]
            at = inside[0] if inside else (first + last) / 2
            return [replace(self, prices=(first, at)), replace(self, prices=(at, last))]
        if variance.max() <= 1e-15 * size * size:
            return []
        route = int(variance.argmax())
        least, most = self.limits(last)[0][route], self.limits(first)[1][route]
        at = np.clip(x[route], 0.7 * least + 0.3 * most, 0.3 * least + 0.7 * most)
        # Symmetry breaking: either no identical route is above the split, or this one is.
        lower, upper = np.where(self._identical_routes(route), at, self.high), self.low.copy()
        upper[route] = at
        halves = replace(self, high=lower), replace(self, low=upper)
        return [box for half in halves if (box := half._tightened())]

    def restricted(self, combination: ConvexCombination) -> "Box | None":
        """This box with μ fixed at the solution's value, where the limits on x are exact."""
        return replace(self, prices=(combination.fleet_price, combination.fleet_price))._tightened()

    def _identical_routes(self, route: int) -> Array:
        """A mask of the routes with the same data and limits as this one, itself included."""
        market = self.market
        given = (
            market.airlines.load,
            market.airlines.flight_cost,
            market.providers.cost_per_flight,
            market.taxes.ticket,
            market.taxes.per_passenger,
        )
        limits = (
            self.sqrt_curvature,
            self.at_zero_fee,
            self.at_max_fee,
            self.per_price,
            self.low,
            self.high,
        )
        data = np.array(np.broadcast_arrays(*given, *limits))
        same: Array = (data == data[:, [route]]).all(axis=0)
        return same

    def _tightened(self) -> "Box | None":
        """Bound tightening: drop the μ at which some route's limits cross. None if no μ is left."""
        first = max(self.prices[0], float(np.max((self.at_max_fee - self.high) / self.per_price)))
        max_prices = ((self.at_zero_fee - self.low) / self.per_price)[self.low > 0]
        last = min(self.prices[1], float(max_prices.min(initial=np.inf)))
        return replace(self, prices=(first, last)) if first <= last else None


def _best_over_prices(
    linear: Array, curvature: Array, rent: float, low: Array, high: Array
) -> tuple[float, Array, Array]:
    """Maximise Σ (linear·x − curvature·x²) + rent·t, where the limits on x move with t in [0, 1].

    `low` and `high` hold the limits at t = 0 and t = 1, each of shape (2, routes). A concave
    route's x is its unconstrained maximiser, clipped to the limits, so the derivative in t is
    piecewise linear and decreasing. Sorting its breakpoints finds the root. A convex route is
    overestimated by the chord between its maxima at t = 0 and t = 1, which amounts to randomising
    between the two.

    Returns t, and the means of x and x² by route.
    """
    concave = np.broadcast_to(curvature > MIN_CURVATURE, linear.shape)
    ends = np.array(
        [maximise_on_interval(linear, curvature, low[end], high[end]) for end in (0, 1)]
    )
    payoff = (linear - curvature * ends) * ends
    slope = rent + (payoff[1] - payoff[0])[~concave].sum()

    fall = np.array([low[0] - low[1], high[0] - high[1]]) * concave
    gradient = linear - 2 * curvature * np.array([low[0], high[0]])
    slope -= np.minimum(gradient[0], 0.0).dot(fall[0]) + np.maximum(gradient[1], 0.0).dot(fall[1])
    change = 2 * curvature * fall
    breakpoints = np.clip(
        np.divide(-gradient, change, out=np.zeros_like(gradient), where=change > 0), 0.0, 1.0
    )
    # A lower limit binds until its breakpoint, and an upper limit from its breakpoint on.
    curvature_in_t = change * fall
    at_start = curvature_in_t[0].sum()
    curvature_in_t[0] *= -1
    order = breakpoints.ravel().argsort()
    knots = np.concatenate([[0.0], breakpoints.ravel()[order], [1.0]])
    by_piece = np.maximum(
        0.0, np.append(at_start, at_start + curvature_in_t.ravel()[order].cumsum())
    )
    slope_drop = np.append(0.0, (by_piece * np.diff(knots)).cumsum())
    t = float(np.interp(slope, slope_drop, knots)) if slope > 0 else 0.0

    mix = np.array([1 - t, t])
    x = np.where(
        concave, maximise_on_interval(linear, curvature, mix @ low, mix @ high), mix @ ends
    )
    return t, x, np.where(concave, x * x, mix @ (ends * ends))
