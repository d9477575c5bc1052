"""Rates at which no provider gains by a small move, by Newton's method on all of them at once.

This is fast, and proves nothing: a provider may still gain by a large move.
"""

import numpy as np

from abm.solvers.nash.operating_point import OperatingPoint
from network.arrays import Array

STILL = 1e-11
MAX_STEPS = 150


def local_equilibrium(now: OperatingPoint) -> OperatingPoint:
    """Step from these rates until they are still. Or give up, where they never are."""
    tariff = now.market.tariff
    typical = tariff.today + now.paths.detour_rate
    pace, last = np.ones(len(now.rates)), np.zeros(len(now.rates))
    for _ in range(MAX_STEPS):
        size = now.rates + typical
        wanted = np.clip(_steps(now), -size / 3, size / 2)
        wanted = tariff.allowed(now.rates + wanted) - now.rates
        overshot = (wanted * last < 0) & (np.abs(wanted) > np.abs(last) / 2)
        pace, last = np.where(overshot, pace / 2, np.minimum(1.0, pace * 1.2)), wanted
        if (np.abs(pace * wanted) <= STILL * size).all():
            break
        now = now.moved_to(tariff.allowed(now.rates + pace * wanted))
    return now


def _steps(now: OperatingPoint) -> Array:
    """Each provider heads for the peak of its objective, or for its floor if that comes first."""
    providers = now.market.providers
    owner, count = np.array(providers.ownership), len(providers)
    lost = now.quantities.billed_by_provider.T @ now.losses_by_rate  # units per unit of each rate
    slopes, flown = now.return_slopes, (now.units > 0) & np.isnan(now.market.tariff.held_rates)
    own = np.where(flown, np.maximum(lost.diagonal(), 1e-12 * now.units), 1.0)

    to_peak = slopes / (2 * own)
    gain = np.where(slopes > 0, np.maximum(slopes, now.units / 10), now.units)
    to_floor = np.divide(providers.floor - now.returns, gain, out=np.zeros(count), where=flown)
    steps = np.where(owner == "private", to_peak, np.minimum(to_floor, to_peak))
    free, bends = owner == "private", lost + np.diag(own)
    if (welfare := owner == "welfare").any():
        wish = now.surplus_slopes / own
        upper = np.divide(
            providers.floor - now.returns, slopes, out=np.full(count, np.inf), where=slopes < 0
        )
        chosen = welfare & (wish > steps) & (wish < upper)
        steps = np.where(welfare, np.maximum(steps, np.minimum(wish, upper)), steps)
        slopes = np.where(chosen, now.surplus_slopes, slopes)
        bends = np.where(chosen[:, None], lost + np.diag(own) / 10, bends)
        free = free | chosen

    # Those that are at no limit allow for each other's moves, or they would overshoot together.
    at_limit = np.where(steps > 0, now.rates >= now.market.tariff.ceiling, now.rates <= 0)
    free = free & flown & ~at_limit
    steps[free] = np.linalg.solve(bends[np.ix_(free, free)], slopes[free])
    return np.where(flown, steps, 0.0)
