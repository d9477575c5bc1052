"""Judge a series of rounds that never comes to rest: does it keep swinging, and does it drift?"""

import numpy as np

from network.arrays import Array

MIN_SWINGING, MIN_NOISY = 30, 6  # rounds in each of the two stretches that are compared


def lasting_period(series: Array) -> int | None:
    """The rounds per swing, if the last third of a series swings as widely as the middle third."""
    length = len(series) // 3
    if length < MIN_SWINGING:
        return None
    window = np.hanning(length)  # so that a swing cut short at either end hardly counts
    widths, half_swings = [], []
    for stretch in (series[-2 * length : -length], series[-length:]):
        offsets = stretch - np.average(stretch, weights=window)
        crossings = np.flatnonzero(np.diff(offsets > 0))
        if len(crossings) < 4:
            return None
        widths.append(np.sqrt(np.average(offsets**2, weights=window)))
        half_swings.append(np.diff(crossings).mean())
    if widths[1] < max(0.95 * widths[0], 1e-5 * np.abs(series[-length:]).mean()):
        return None
    return round(float(sum(half_swings)))


def is_steady(series: Array) -> bool:
    """Whether a noisy series keeps its level and its spread from its first half to its second.

    The level may shift by twice the spread, or by a thousandth. A steady trend shifts it by more.
    """
    early, late = np.array_split(series, 2)
    allowed = 1e-3 * np.abs(series).mean()
    same_level = abs(late.mean() - early.mean()) <= 2 * late.std(ddof=1) + allowed
    return bool(same_level and late.std() <= (2 + 10 / len(late)) * early.std() + allowed)
