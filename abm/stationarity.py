"""Heuristic checks on a series that does not converge: sustained oscillation, and stationarity.

Both compare two consecutive windows of the series. Neither is a formal statistical test.
"""

import numpy as np

from network.arrays import Array

MIN_OSCILLATING, MIN_NOISY = 30, 6  # the fewest rounds in a window, for each of the two checks


def lasting_period(series: Array) -> int | None:
    """The period in rounds of an oscillation that does not die down, or None if there is none.

    The oscillation is sustained if its root-mean-square amplitude in the last third of the series
    is at least 95% of that in the middle third. The period is twice the mean time between crossings
    of the mean.
    """
    length = len(series) // 3
    if length < MIN_OSCILLATING:
        return None
    window = np.hanning(length)  # a Hann taper, so that a partial cycle at either end hardly counts
    amplitudes, half_periods = [], []
    for stretch in (series[-2 * length : -length], series[-length:]):
        deviations = stretch - np.average(stretch, weights=window)
        crossings = np.flatnonzero(np.diff(deviations > 0))
        if len(crossings) < 4:
            return None
        amplitudes.append(np.sqrt(np.average(deviations**2, weights=window)))
        half_periods.append(np.diff(crossings).mean())
    if amplitudes[1] < max(0.95 * amplitudes[0], 1e-5 * np.abs(series[-length:]).mean()):
        return None
    return round(float(sum(half_periods)))


def is_steady(series: Array) -> bool:
    """Whether a noisy series looks stationary: its halves have about the same mean and variance.

    The mean may shift by two standard deviations plus a thousandth of the level. A linear trend
    shifts it by more. The standard deviation may grow by a factor of a little over two.
    """
    early, late = np.array_split(series, 2)
    allowed = 1e-3 * np.abs(series).mean()
    same_level = abs(late.mean() - early.mean()) <= 2 * late.std(ddof=1) + allowed
    return bool(same_level and late.std() <= (2 + 10 / len(late)) * early.std() + allowed)
