"""Demand curves and costs under which today's fares and traffic are the airlines' best response."""

import numpy as np
import pandas as pd

from network.arrays import Array
from network.errors import InputError, listing
from network.inputs import route_names

# $100.80 per block minute (Airlines for America, 2023), over 133 passengers.
COST_PER_PASSENGER_HOUR = 100.80 * 60 / 133
NEAR_THE_DOLLAR = {"USD", "EUR", "GBP", "AUD", "CAD", "NZD", "CHF"}


def calibrate(
    routes: pd.DataFrame, fees: Array, *, elasticity: float, competitors: int, kept: float
) -> pd.DataFrame:
    """Add `demand_intercept`, `demand_slope` and `cost_per_flight` to observed routes.

    With e = |elasticity|: b = e·q/fare, a = q(1 + e), and c = τ·K·fare·(1 − 1/(N·e)) − fee.
    A cost that the table gives is kept.
    """
    e = abs(elasticity)
    given = routes["cost_per_flight"] if "cost_per_flight" in routes else routes["fare"] * np.nan
    if competitors * e <= 1 and given.isna().any():
        raise InputError(
            f"airlines.competitors × the size of calibration.elasticity is {competitors} × {e:g} = "
            f"{competitors * e:g}, and must be above 1. With so little competition and so weak a "
            "response to fares, airlines would gain by raising fares whatever their costs, so no "
            f"cost explains the fares observed. Use at least {int(1 / e) + 1} competitors, or an "
            f"elasticity beyond -{1 / competitors:.3g}."
        )
    implied = kept * routes["load"] * routes["fare"] * (1 - 1 / (competitors * e)) - fees
    cost = given.fillna(implied)
    if (cost < 0).any():
        raise InputError(
            f"Today's fee is more than the fares can have paid for on "
            f"{listing(route_names(routes[cost < 0]))}, which implies a negative cost. Lower "
            "calibration.rate, raise airlines.competitors, or check those routes' fares."
        )
    return routes.assign(
        demand_intercept=routes["passengers"] * (1 + e),
        demand_slope=e * routes["passengers"] / routes["fare"],
        cost_per_flight=cost,
    )


def implausible_costs(routes: pd.DataFrame, currency: str) -> list[str]:
    """Warnings about calibrated costs that are far from a published figure, or from each other."""
    hourly = routes["cost_per_flight"] / (routes["block_hours"] * routes["load"])
    median = float(hourly.median())
    warnings = []
    if currency in NEAR_THE_DOLLAR and not 1 / 3 <= median / COST_PER_PASSENGER_HOUR <= 3:
        warnings.append(
            f"The implied airline costs look implausible: a median of {median:,.0f} {currency} per "
            f"passenger and block hour, against about {COST_PER_PASSENGER_HOUR:.0f} USD for US "
            "airlines. Check the fares, calibration.elasticity and airlines.competitors."
        )
    odd = (hourly > 5 * median) | (hourly < median / 5)
    if odd.any():
        warnings.append(
            "The implied airline costs look implausible, at over five times the median or under a "
            f"fifth of it, on {listing(route_names(routes[odd]), 5)}. Check those routes' fares."
        )
    return warnings
