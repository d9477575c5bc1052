"""The paper's own form of the problem [52–59, 70–78], solved as matrix inequalities.

The paper takes every route to be open and the fleet to be slack. Flights and fares are then
affine in the rates z, and each return is one quadratic zᵀNz + M·z + c. The provider's floor is a
matrix inequality if its N is negative semidefinite. The airlines' return is convex, so its floor
is replaced by a tangent, which lies below it, and the solve is repeated from each answer.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from abm.economics.accounts import Totals
from abm.economics.goal import Goal
from abm.economics.market import Market
from abm.economics.response import respond
from abm.solvers.ellipsoid import Cut, Ellipsoid, Result, minimise
from network.arrays import Array
from scenarios.studies.paper.lmi import lmi_oracle, quadratic_as_lmi


class PaperForm:
    """Each of `forms` is a symmetric matrix Q with the value (1, x)ᵀQ(1, x), where z = scale·x.

    The first is the objective and the others are the floors' slack. Raises ValueError if the
    market is outside the paper's assumptions at zero rates.
    """

    def __init__(self, market: Market) -> None:
        count = len(market.tariff.pattern)
        free = respond(market, np.zeros(count))
        if not free.flights.all() or free.fleet_price:
            raise ValueError("the paper's form needs every route open and the fleet slack")
        most_units = max(
            market.tariff.fees(row).max() - np.min(market.tariff.base) for row in np.eye(count)
        )
        self.market, self.scale = market, float(market.revenue_intercept.max() / most_units)
        step = 1e-4
        moved = [respond(market, step * self.scale * row) for row in np.eye(count)]
        fees, fares, self.flights = (
            np.array(
                [
                    getattr(free, name),
                    *((getattr(r, name) - getattr(free, name)) / step for r in moved),
                ]
            )
            for name in ("fees", "fares", "flights")
        )
        first, passengers = np.eye(count + 1)[0], self.flights * market.airlines.load

        def total(amount: Array, per: Array) -> Array:
            product: Array = (amount if amount.ndim == 2 else np.outer(first, amount)) @ per.T
            symmetric: Array = (product + product.T) / 2
            return symmetric

        totals = Totals(
            one=np.outer(first, first),
            passengers=total(np.ones(market.size), passengers),
            sales=total(fares, passengers),
            tax=total(
                market.taxes.ticket * fares + market.taxes.per_passenger * first[:, None],
                passengers,
            ),
            fees=total(fees, self.flights),
            flying_cost=total(market.airlines.flight_cost, self.flights),
            service_cost=total(market.providers.cost_per_flight, self.flights),
            consumer_surplus=total(
                np.array([market.lines.fare_drop(q) for q in passengers]) / 2, passengers
            ),
        )
        self.forms: list[Array] = Goal.of(market).scaled(market, totals)

    def solve(self, watch: Callable[[int, Ellipsoid], None] | None = None) -> Result:
        """Return the rates as the result's point, which is None if no feasible ones are found.

        Raises ValueError if the provider's return is not concave. `watch` sees the number of
        each pass, and its ellipsoid in x before each cut.
        """
        near = np.zeros(len(self.flights) - 1)
        for attempt in range(200):
            result = self._solve_near(near, partial(watch, attempt) if watch else None)
            if result.point is None:
                return result
            previous, near = near, result.point[: len(near)]
            if np.abs(near - previous).max() <= 1e-7:
                break
        return replace(result, point=near * self.scale)

    def _solve_near(self, near: Array, watch: Callable[[Ellipsoid], None] | None) -> Result:
        objective, *floors, airlines = self.forms
        count, anchor = len(near), np.append(1.0, near)
        curved = self.market.providers.ownership[0] != "public"
        size = count + curved  # A curved objective needs its level w as one more variable [78].

        def concave(form: Array, level: float = 0.0) -> Array:
            slopes = np.append(2 * form[0, 1:], [level] * curved)
            return quadratic_as_lmi(np.pad(form[1:, 1:], (0, size - count)), slopes, form[0, 0])

        tangent = 2 * airlines @ anchor
        tangent[0] -= anchor @ airlines @ anchor
        unit = np.eye(count + 1)
        caps = np.minimum(self.market.tariff.ceiling / self.scale, 2.0)
        limits = [*unit[1:], *(np.outer(caps, unit[0]) - unit[1:]), *self.flights.T, tangent]
        # The linear limits together are one diagonal matrix inequality.
        diagonals = np.pad(np.array(limits).T, ((0, size - count), (0, 0)))
        inequalities = [diagonals[:, :, None] * np.eye(len(limits)), *map(concave, floors)]
        inequalities += [concave(objective, -1.0)] if curved else []
        cuts = lmi_oracle(-np.eye(size)[-1] if curved else -2 * objective[0, 1:], inequalities)
        region = Ellipsoid(
            np.append(caps / 2, [0.0] * curved), np.sqrt(size) * np.append(caps / 2, [2.0] * curved)
        )

        def oracle(point: Array) -> Cut:
            if watch:
                watch(region)
            return cuts(point)

        return minimise(oracle, region, tolerance=1e-14, resolution=1e-16)
