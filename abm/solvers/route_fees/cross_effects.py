"""The Lagrangian subproblem and the branching rule for routes with cross effects.

The airlines' optimality conditions are complementarity constraints: route u is either closed, or
has a fee of at least zero, (D·f)ᵤ + μLᵤ ≤ mᵤ. Each such disjunction is relaxed until the search
branches on it. What is left is a polytope in (f, μ), over which maximising the Lagrangian is a
quadratic programme.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from abm.economics.cournot import cournot_flights
from abm.economics.market import Market
from abm.solvers.quadratic_forms import Forms
from abm.solvers.route_fees.region import ConvexCombination, Maximiser, Point
from network.arrays import Array

REGULARISATION = 5e-12  # curvature added on the goal's scale, so that each maximiser is unique


@dataclass(frozen=True, eq=False)
class CrossEffectRegion:
    """The region in which `closed` routes have no flights and `charged` ones a fee of 0 or more.

    Both are masks by route, and a route in neither is undecided. μ runs from 0 to `highest_price`.
    """

    market: Market
    closed: Array
    charged: Array
    highest_price: float
    max_curvature_term: (
        float  # the largest fᵀRf of an inducible schedule, which is that at zero fees
    )

    @classmethod
    def whole(cls, market: Market, highest_price: float) -> "list[CrossEffectRegion]":
        """The root nodes: one with μ = 0 and, if the fleet can fill, one with a full fleet."""
        margin, own = market.closing_fee, market.foc_slope.diagonal()
        at_zero_fee = cournot_flights(
            market.changed("airlines", fleet_hours=np.inf), np.zeros(market.size)
        )[0]
        diverted = market.foc_slope @ (np.maximum(margin, 0.0) / own) - np.maximum(margin, 0.0)
        regions = [
            # A route that diversion alone cannot close needs no branching: it starts as charged.
            cls(
                market,
                margin <= 0,
                margin > diverted + price * market.airlines.block_hours,
                price,
                float(at_zero_fee @ market.revenue_curvature @ at_zero_fee),
            )
            for price in sorted({0.0, highest_price})
        ]
        return [region for region in regions if region._is_feasible()]

    @property
    def fleet_full(self) -> bool:
        """Whether μ may be positive."""
        return self.highest_price > 0

    def flights(self, x: Array) -> Array:
        """The variables are the flights themselves."""
        return x

    @cached_property
    def _polytope(self) -> tuple[Array, Array, Array, Array]:
        """The region as A·y ≤ b, in variables y that are scaled to be about one.

        The last entry of y is μ/`highest_price`, and the squares of the others add up to
        fᵀRf/`max_curvature_term`. Returns the linear maps from y to f and from y to μ, then A and
        b.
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

    def _is_feasible(self) -> bool:
        """Whether the polytope has any point, judged by solving for the one of least norm."""
        _, _, rows, bounds = self._polytope
        ones = np.ones(rows.shape[1])
        return bool(
            (rows @ _solve_quadratic_programme(0 * ones, ones, rows, bounds) <= bounds + 1e-9).all()
        )

    def maximiser(self, forms: Forms) -> Maximiser:
        """The solver of the Lagrangian subproblem over this region, for these measures.

        If the Lagrangian is convex, fᵀRf is replaced by its largest value, so the bound stays
        valid.
        """
        to_flights, to_price, rows, bounds = self._polytope
        fleet = self.market.airlines.fleet_hours if self.fleet_full else 0.0
        linear = forms.linear @ to_flights + np.outer(forms.rent * fleet, to_price)
        square = forms.square[:, 0] * self.max_curvature_term

        def maximise(multipliers: Array, _with_schedule: bool) -> Point:
            gradient, curvature = multipliers @ linear, float(-multipliers @ square)
            curvatures = np.full(len(gradient), max(curvature, 0.0) + REGULARISATION)
            curvatures[-1] = REGULARISATION
            gradient[-1] += REGULARISATION
            y = _solve_quadratic_programme(gradient, curvatures, rows, bounds)
            curvature_term = y[:-1] @ y[:-1]
            values = (
                linear @ y + square * (curvature_term if curvature >= 0 else 1.0) + forms.constant
            )
            regularisation = REGULARISATION * (1 - curvature_term + y[-1] * (1 - y[-1]))
            return Point(values, to_flights @ y, float(to_price @ y), regularisation=regularisation)

        return maximise

    def _subsidy(self, combination: ConvexCombination) -> Array:
        """The subsidy (negative fee × flights) that a solution needs on each undecided route."""
        market, flights = self.market, combination.x
        used = market.foc_slope @ flights + combination.fleet_price * market.airlines.block_hours
        return np.where(self.charged, 0.0, flights * (used - market.closing_fee))

    def split(self, combination: ConvexCombination) -> "list[CrossEffectRegion]":
        """Branch on the route with the largest subsidy: it is either charged or closed."""
        subsidy = self._subsidy(combination)
        if subsidy.max() <= 1e-13 * self.market.money_scale:
            return []
        route = np.arange(len(subsidy)) == subsidy.argmax()
        halves = (
            replace(self, charged=self.charged | route),
            replace(self, closed=self.closed | route),
        )
        return [half for half in halves if half._is_feasible()]

    def restricted(self, combination: ConvexCombination) -> "CrossEffectRegion | None":
        """The subregion in which this solution's open routes are charged, and the rest closed."""
        flown = combination.x > 1e-9 * combination.x.max()
        region = replace(self, closed=self.closed | ~flown, charged=flown)
        return region if region._is_feasible() else None


def _solve_quadratic_programme(
    gradient: Array, curvature: Array, rows: Array, bounds: Array
) -> Array:
    """Maximise Σ gradient·y − curvature·y² subject to rows·y ≤ bounds, for positive curvatures.

    This is a least-distance problem, whose active set non-negative least squares finds (Lawson and
    Hanson, 1974). Solving the KKT equations on that set then gives y to full precision.
    """
    # Imported here because scipy.optimize takes longer to load than most runs take to play.
    from scipy.optimize import nnls

    unconstrained: Array = gradient / (2 * curvature)
    scaled_rows = rows / np.sqrt(curvature)
    lengths = np.maximum(np.linalg.norm(scaled_rows, axis=1), 1e-300)
    excess = (rows @ unconstrained - bounds) / lengths
    if excess.max() <= 0:
        return unconstrained
    system = np.vstack([-scaled_rows.T / lengths, np.maximum(excess / excess.max(), -1e12)])
    binding = nnls(system, np.eye(len(system))[-1], maxiter=50 * len(rows))[0] > 0
    tight, count = rows[binding], int(binding.sum())
    size = max(np.abs(gradient).max(), curvature.max())
    kkt = np.block([[np.diag(2 * curvature / size), tight.T], [tight, np.zeros((count, count))]])
    target = np.append(gradient / size, bounds[binding])
    try:
        return np.linalg.solve(kkt, target)[: len(gradient)]
    except np.linalg.LinAlgError:  # The binding rows contradict each other.
        nearest: Array = np.linalg.lstsq(kkt, target)[0][: len(gradient)]
        return nearest
