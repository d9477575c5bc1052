"""Parametric quadratic programming in a rate z, for routes coupled by cross effects or the fleet.

The airlines' response solves a concave quadratic programme whose linear term moves with z. While
its active set is unchanged (the same routes are open, and the fleet stays full or slack), the
flights and μ are affine in z, and every measure is quadratic. A ratio test gives the next
breakpoint, at which the active set changes.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from abm.economics.accounts import Totals
from abm.economics.cournot import cournot_flights, margin_used, sales_eroded, solve_open
from abm.economics.market import Market
from abm.solvers.piecewise_quadratic import Pieces
from abm.solvers.quadratic_forms import Forms
from network.arrays import Array

STEP_IN = 1e-11  # how far into the next piece to look, as a share of the whole range


def traced_pieces(market: Market, measures: Callable[[Totals], list[Any]], end: float) -> Pieces:
    """The measures as piecewise quadratics, from following the response from z = 0 up to `end`.

    Without cross effects it stops where the fleet becomes slack, since `Closures` is faster there.
    """
    assert market.tariff.units is not None
    forms, units = Forms.of(market, measures), market.tariff.units[:, 0]
    edges = [0.0]
    rows: list[Array] = []
    is_open = None
    while not rows or edges[-1] < end:
        inside = min(edges[-1] + STEP_IN * end, end)
        now, fleet_price = cournot_flights(market, market.tariff.base + inside * units, is_open)
        if rows and not fleet_price and market.lines.matrix is None:
            break
        is_open = now > 0
        flights, price, ends_at = _affine_response(market, units, is_open, fleet_price > 0)
        edges.append(min(max(ends_at, inside), end))
        rows.append(_polynomials(market, forms, flights, price))
    return Pieces(np.array(edges[:-1]), np.array(edges[1:]), np.stack(rows, axis=2))


def _affine_response(
    market: Market, units: Array, is_open: Array, fleet_full: bool
) -> tuple[Array, Array, float]:
    """The response for one active set, and the highest z at which that set is optimal.

    The flights, of shape (2, routes), and μ, of shape (2,), are each a constant and a slope in z.
    """
    hours = market.airlines.block_hours
    margin = np.array([market.closing_fee - market.tariff.base, -units])
    flights = np.array([solve_open(market, is_open, part) for part in margin])
    price = np.zeros(2)
    spare = np.array([market.airlines.fleet_hours, 0.0]) - flights @ hours
    if fleet_full:
        given_up = solve_open(market, is_open, hours)
        price = -spare / (hours @ given_up)
        flights = flights - np.outer(price, given_up)
    used = np.array([margin_used(market, part) for part in flights])
    own = market.foc_slope if market.foc_slope.ndim == 1 else market.foc_slope.diagonal()
    # Each column must stay non-negative: flights if open, and the first flight's loss if closed.
    slack = np.where(is_open, own * flights, used + np.outer(price, hours) - margin)
    falling = slack[1] < -1e-12 * units.max()
    limits = [np.inf, *(-slack[0, falling] / slack[1, falling])]
    constant, slope = price if fleet_full else spare
    if slope < 0:
        limits.append(-constant / slope)
    return flights, price, float(np.min(limits))


def _polynomials(market: Market, forms: Forms, flights: Array, price: Array) -> Array:
    """Each measure's coefficients in z, of shape (measures, 3), given the affine flights and μ."""
    price_effect = sales_eroded(market, flights)
    squares = np.array(
        [
            flights[0] * price_effect[0],
            2 * flights[0] * price_effect[1],
            flights[1] * price_effect[1],
        ]
    )
    rows: Array = np.broadcast_to(forms.square, forms.linear.shape) @ squares.T
    rows[:, :2] += forms.linear @ flights.T
    if price.any():
        rows[:, :2] += np.outer(forms.rent * market.airlines.fleet_hours, price)
    rows[:, 0] += forms.constant
    return rows
