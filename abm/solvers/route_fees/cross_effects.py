"""Schedules of routes that cross effects link.

An open route needs a fee of at least zero, (D·f)ᵤ + μLᵤ ≤ mᵤ, while a closed one does not. That
either-or is relaxed until the search branches on it. What is left is a polytope, over which a
weighted sum of forms is a concave quadratic in the variables (f, μ).
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from abm.economics.cournot import cournot_flights
from abm.economics.market import Market
from abm.solvers.quadratic_forms import Forms
from abm.solvers.route_fees.region import ConvexCombination, Maximiser, Point
from network.arrays import Array

PADDING = 5e-12  # the least curvature, on the goal's scale, so that each maximum is unique


@dataclass(frozen=True, eq=False)
class CrossEffectRegion:
    """Schedules in which `closed` routes have no flights and `charged` ones a fee of 0 or more."""

    market: Market
    closed: Array
    charged: Array
    highest_price: float
    max_curvature_term: float  # the largest fᵀRf of any true schedule, which is that at zero fees

    @classmethod
    def whole(cls, market: Market, highest_price: float) -> "list[CrossEffectRegion]":
        """The regions that hold every schedule: μ = 0, and if the fleet can fill, μ > 0."""
        margin, own = market.closing_fee, market.foc_slope.diagonal()
        free = cournot_flights(
            market.changed("airlines", fleet_hours=np.inf), np.zeros(market.size)
        )[0]
        diverted = market.foc_slope @ (np.maximum(margin, 0.0) / own) - np.maximum(margin, 0.0)
        regions = [
            # Where no schedule could close a route for free, its fee is never negative anyway.
            cls(
                market,
                margin <= 0,
                margin > diverted + price * market.airlines.block_hours,
                price,
                float(free @ market.revenue_curvature @ free),
            )
            for price in sorted({0.0, highest_price})
        ]
        return [region for region in regions if region._holds_a_schedule()]

    @property
    def fleet_full(self) -> bool:
        """Whether μ may be positive."""
        return self.highest_price > 0

    def flights(self, x: Array) -> Array:
        """The variables are the flights themselves."""
        return x

    @cached_property
    def _polytope(self) -> tuple[Array, Array, Array, Array]:
        """A basis in which fᵀRf and the range of μ are about one, and the limits A·y ≤ b in it.

        Returns the maps from y to f and from y to μ, then A and b.
        """
        market, flown = self.market, ~self.closed
        margin, own = market.closing_fee, market.foc_slope.diagonal()
        factor = np.linalg.cholesky(market.revenue_curvature[np.ix_(flown, flown)])
        to_flights = np.zeros((market.size, flown.sum() + 1))
        to_flights[flown, :-1] = np.linalg.inv(factor).T * np.sqrt(self.max_curvature_term)
        last = np.eye(flown.sum() + 1)[-1]
        to_price = last * self.highest_price
        used = market.foc_slope @ to_flights + np.outer(market.airlines.block_hours, to_price)
        undecided, has_cap = flown & ~self.charged, market.tariff.ceiling < margin
        limits = [
            (-to_flights[flown], np.zeros(flown.sum())),
            (used[self.charged], margin[self.charged]),
            (to_flights[undecided], (margin / own)[undecided]),
            (-used[has_cap], (market.tariff.ceiling - margin)[has_cap]),
            (np.array([-last, last]), np.array([0.0, 1.0])),
        ]
        rows, bounds = (np.concatenate(part) for part in zip(*limits, strict=True))
        lengths = np.maximum(np.linalg.norm(rows, axis=1), 1e-300)
        return (
            to_flights,
            to_price,
            rows / lengths[:, None],
            np.clip(bounds, -1e3 * lengths, 1e3 * lengths) / lengths,
        )

    def _holds_a_schedule(self) -> bool:
        _, _, rows, bounds = self._polytope
        ones = np.ones(rows.shape[1])
        return bool((rows @ _best_within(0 * ones, ones, rows, bounds) <= bounds + 1e-9).all())

    def maximiser(self, forms: Forms) -> Maximiser:
        """A function from one weight per form to the best point.

        Where the weighted sum is convex, fᵀRf is taken at its largest, which keeps the bound.
        """
        to_flights, to_price, rows, bounds = self._polytope
        fleet = self.market.airlines.fleet_hours if self.fleet_full else 0.0
        linear = forms.linear @ to_flights + np.outer(forms.rent * fleet, to_price)
        square = forms.square[:, 0] * self.max_curvature_term

        def maximise(weights: Array, _with_schedule: bool) -> Point:
            gain, bend = weights @ linear, float(-weights @ square)
            bends = np.full(len(gain), max(bend, 0.0) + PADDING)
            bends[-1] = PADDING
            gain[-1] += PADDING
            y = _best_within(gain, bends, rows, bounds)
            revenue_curvature = y[:-1] @ y[:-1]
            values = (
                linear @ y + square * (revenue_curvature if bend >= 0 else 1.0) + forms.constant
            )
            padding = PADDING * (1 - revenue_curvature + y[-1] * (1 - y[-1]))
            return Point(values, to_flights @ y, float(to_price @ y), padding=padding)

        return maximise

    def _subsidy(self, blend: ConvexCombination) -> Array:
        """What negative fees would cost on each undecided route."""
        market, flights = self.market, blend.x
        used = market.foc_slope @ flights + blend.fleet_price * market.airlines.block_hours
        return np.where(self.charged, 0.0, flights * (used - market.closing_fee))

    def split(self, blend: ConvexCombination) -> "list[CrossEffectRegion]":
        """Branch on the route that relies most on a negative fee."""
        subsidy = self._subsidy(blend)
        if subsidy.max() <= 1e-13 * self.market.money_scale:
            return []
        route = np.arange(len(subsidy)) == subsidy.argmax()
        halves = (
            replace(self, charged=self.charged | route),
            replace(self, closed=self.closed | route),
        )
        return [half for half in halves if half._holds_a_schedule()]

    def around(self, blend: ConvexCombination) -> "CrossEffectRegion | None":
        """The schedules that fly the same routes as the blend."""
        flown = blend.x > 1e-9 * blend.x.max()
        region = replace(self, closed=self.closed | ~flown, charged=flown)
        return region if region._holds_a_schedule() else None


def _best_within(gain: Array, bend: Array, rows: Array, bounds: Array) -> Array:
    """Maximise Σ gain·y − bend·y² subject to rows·y ≤ bounds.

    This is a least-distance problem, whose binding rows non-negative least squares finds
    (Lawson and Hanson, 1974). A linear solve on those rows then gives y to full precision.
    """
    # Imported here because scipy.optimize takes longer to load than most runs take to play.
    from scipy.optimize import nnls

    top: Array = gain / (2 * bend)
    stretched = rows / np.sqrt(bend)
    lengths = np.maximum(np.linalg.norm(stretched, axis=1), 1e-300)
    excess = (rows @ top - bounds) / lengths
    if excess.max() <= 0:
        return top
    system = np.vstack([-stretched.T / lengths, np.maximum(excess / excess.max(), -1e12)])
    binding = nnls(system, np.eye(len(system))[-1], maxiter=50 * len(rows))[0] > 0
    tight, count = rows[binding], int(binding.sum())
    size = max(np.abs(gain).max(), bend.max())
    kkt = np.block([[np.diag(2 * bend / size), tight.T], [tight, np.zeros((count, count))]])
    target = np.append(gain / size, bounds[binding])
    try:
        return np.linalg.solve(kkt, target)[: len(gain)]
    except np.linalg.LinAlgError:  # The binding rows contradict each other.
        nearest: Array = np.linalg.lstsq(kkt, target)[0][: len(gain)]
        return nearest
