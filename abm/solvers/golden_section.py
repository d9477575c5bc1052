"""Grid search with golden-section refinement, for a function of one variable with several peaks.

It needs neither derivatives nor concavity. It is a heuristic, and gives no bound.
"""

import math
from collections.abc import Callable, Iterable

from abm.solvers.incumbent import Rank

GOLDEN = (3 - math.sqrt(5)) / 2


def scan(rank_at: Callable[[float], Rank], grid: Iterable[float], peaks: int = 3) -> None:
    """Evaluate a grid, then refine its best local maxima by golden-section search.

    Args:
        rank_at: The function to maximise. It must record the best point that it is given, since
            nothing is returned.
        grid: The points to start from, in any order. None may be negative.
        peaks: How many local maxima to refine, each between its neighbours on the grid.
    """
    points = sorted(set(grid))
    ranks = [rank_at(point) for point in points]
    last = len(points) - 1
    local = [i for i in range(last + 1) if ranks[i] >= max(ranks[max(i - 1, 0) : i + 2])]
    for i in sorted(local, key=ranks.__getitem__, reverse=True)[:peaks]:
        low, inner, high, best = (
            points[max(i - 1, 0)],
            points[i],
            points[min(i + 1, last)],
            ranks[i],
        )
        while high - low > 1e-11 * points[-1]:
            far = high if high - inner > inner - low else low
            trial = inner + GOLDEN * (far - inner)
            rank = rank_at(trial)
            if rank > best:
                inner, trial, best = trial, inner, rank
            low, high = (trial, high) if trial < inner else (low, trial)
