"""A search along one parameter where no cut is valid. It proves nothing."""

import math
from collections.abc import Callable, Iterable

from abm.solvers.incumbent import Rank

GOLDEN = (3 - math.sqrt(5)) / 2


def scan(rank_at: Callable[[float], Rank], grid: Iterable[float], peaks: int = 3) -> None:
    """Rank each grid point, then close in on the best few local peaks by golden sections.

    `rank_at` keeps the best that it sees, so nothing is returned.
    """
    points = sorted(set(grid))
    ranks = [rank_at(point) for point in points]
    last = len(points) - 1
    local = [i for i in range(last + 1) if ranks[i] >= max(ranks[max(i - 1, 0) : i + 2])]
    for i in sorted(local, key=ranks.__getitem__, reverse=True)[:peaks]:
        low, top, high, best = points[max(i - 1, 0)], points[i], points[min(i + 1, last)], ranks[i]
        while high - low > 1e-11 * points[-1]:
            far = high if high - top > top - low else low
            trial = top + GOLDEN * (far - top)
            rank = rank_at(trial)
            if rank > best:
                top, trial, best = trial, top, rank
            low, high = (trial, high) if trial < top else (low, trial)
