"""The paper's own formulation [52–59, 70–78], solved as linear matrix inequalities (LMIs).

The paper takes every route to be open and the fleet to be slack. Flights and fares are then affine
in the rates z, and each return is one quadratic zᵀNz + M·z + c. The provider's floor is an LMI if
its N is negative semidefinite. The airlines' return is convex, so their floor is not. The
convex-concave procedure handles it: replace that return by its tangent, which lies below it, solve
by the ellipsoid method, and repeat from the answer.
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
    """The provider's problem as quadratics in the scaled rates x = z/`scale`.

    Raises ValueError unless every route is open and the fleet is slack at zero rates.

    Attributes:
        quadratics: The objective and then each floor's slack. Each is a symmetric matrix Q of shape
            (rates + 1, rates + 1), whose value is (1, x)ᵀQ(1, x).
        flights: The flights at x = 0 and then their slope in each x, of shape (rates + 1, routes).
    """

    def __init__(self, market: Market) -> None:
        count = len(market.tariff.pattern)
        at_zero = respond(market, np.zeros(count))
        if not at_zero.flights.all() or at_zero.fleet_price:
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
                    getattr(at_zero, name),
                    *((getattr(r, name) - getattr(at_zero, name)) / step for r in moved),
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
        self.quadratics: list[Array] = Goal.of(market).scaled(market, totals)

    def solve(self, callback: Callable[[int, Ellipsoid], None] | None = None) -> Result:
        """Return the rates as the result's point, which is None if no feasible ones are found.

        Raises ValueError if the provider's return is not concave. Before each cut, `callback` is
        given the iteration of the convex-concave procedure and the current ellipsoid in x.
        """
        current = np.zeros(len(self.flights) - 1)
        for iteration in range(200):
            result = self._solve_linearised(
                current, partial(callback, iteration) if callback else None
            )
            if result.point is None:
                return result
            previous, current = current, result.point[: len(current)]
            if np.abs(current - previous).max() <= 1e-7:
                break
        return replace(result, point=current * self.scale)

    def _solve_linearised(
        self, current: Array, callback: Callable[[Ellipsoid], None] | None
    ) -> Result:
        """Solve the convex problem in which the airlines' floor is linearised at x = `current`."""
        objective, *floors, airlines = self.quadratics
        count, anchor = len(current), np.append(1.0, current)
        curved = self.market.providers.ownership[0] != "public"
        size = count + curved  # A quadratic objective needs an epigraph variable w [78].

        def concave(quadratic: Array, level: float = 0.0) -> Array:
            slopes = np.append(2 * quadratic[0, 1:], [level] * curved)
            return quadratic_as_lmi(
                np.pad(quadratic[1:, 1:], (0, size - count)), slopes, quadratic[0, 0]
            )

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
            if callback:
                callback(region)
            return cuts(point)

        return minimise(oracle, region, tolerance=1e-14, resolution=1e-16)
