"""The airlines' flights when each route has its own fare [30–36].

Open routes satisfy D·f = m − v − μL, and the others would lose money on their first flight.
μ ≥ 0 is the price of a fleet hour, which is zero unless the fleet is full.
"""

import numpy as np

from abm.economics.market import Market
from network.arrays import Array

ROUNDING = 1e-13


def best_flights(
    market: Market, fees: Array, likely_open: Array | None = None
) -> tuple[Array, float]:
    """Return the flights and μ. With cross effects, a guess at the open routes saves time."""
    margin = market.closing_fee - fees
    flights = _flights_at(market, margin, likely_open)
    if market.block_hours @ flights <= market.fleet_hours * (1 + ROUNDING):
        return flights, 0.0
    return _ration_fleet(market, margin, flights)


def solve_open(market: Market, is_open: Array, margin: Array) -> Array:
    """Solve D·f = margin on the open routes, with f = 0 on the rest."""
    foc_slope = market.foc_slope
    if foc_slope.ndim == 1:
        return np.where(is_open, margin / foc_slope, 0.0)
    flights = np.zeros_like(margin)
    flights[is_open] = np.linalg.solve(foc_slope[np.ix_(is_open, is_open)], margin[is_open])
    return flights


def margin_used(market: Market, flights: Array) -> Array:
    """D·f, the part of each route's first margin that these flights use up."""
    foc_slope = market.foc_slope
    used: Array = foc_slope * flights if foc_slope.ndim == 1 else foc_slope @ flights
    return used


def sales_eroded(market: Market, flights: Array) -> Array:
    """R·f, for one schedule or a row of each. R is symmetric."""
    revenue_curvature = market.revenue_curvature
    eroded: Array = (
        flights * revenue_curvature if revenue_curvature.ndim == 1 else flights @ revenue_curvature
    )
    return eroded


def _flights_at(market: Market, margin: Array, likely_open: Array | None) -> Array:
    """Solve the complementarity problem for fixed margins.

    With cross effects this is block principal pivoting. It flips every wrongly placed route
    while that helps, and otherwise only the last one (Murty's rule, which cannot cycle).
    """
    noise = ROUNDING * market.revenue_intercept
    if market.foc_slope.ndim == 1:
        return solve_open(market, margin > noise, margin)
    is_open = margin > noise if likely_open is None else likely_open.copy()
    fewest = market.size + 1
    while True:
        flights = solve_open(market, is_open, margin)
        own = flights * market.foc_slope.diagonal()
        left = np.where(is_open, -own, margin - margin_used(market, flights))
        wrong = np.flatnonzero(left > 10 * noise)
        if not wrong.size:
            return np.where(own > noise, flights, 0.0)
        flip = wrong if wrong.size < fewest else wrong[-1:]
        fewest = min(fewest, wrong.size)
        is_open[flip] = ~is_open[flip]


def _ration_fleet(market: Market, margin: Array, flights: Array) -> tuple[Array, float]:
    """Find μ by Newton's method in a bracket. Hours are piecewise linear in μ, so it is exact."""
    hours, fleet = market.block_hours, market.fleet_hours
    low, high, price = 0.0, float(np.max(margin / hours)), 0.0
    while True:
        is_open = flights > 0
        excess = hours @ flights - fleet
        low, high = (price, high) if excess > 0 else (low, price)
        slope = hours @ solve_open(market, is_open, hours)
        newton = price + excess / slope if slope > 0 else np.nan
        price = newton if low <= newton <= high else (low + high) / 2
        flights = _flights_at(market, margin - price * hours, is_open)
        same_piece = price == newton and np.array_equal(flights > 0, is_open)
        if same_piece or high - low <= ROUNDING * high:
            return flights, float(price)
        if price in (low, high):  # Newton has come back to an end of the bracket.
            price = (low + high) / 2
            flights = _flights_at(market, margin - price * hours, is_open)
