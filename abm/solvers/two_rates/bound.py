"""Branch and bound over triangles of rates, the most promising first."""

from collections.abc import Callable

import numpy as np

from abm.solvers.incumbent import Incumbent
from abm.solvers.two_rates.route_fares import RouteFares
from abm.solvers.two_rates.triangles import highest_under_floors
from abm.solvers.two_rates.uniform_fare import UniformFare
from network.arrays import Array

CLOSED_GAP = 5e-7  # a triangle that cannot improve on the best by more is done
MAX_TRIANGLES = 20_000
MAX_WORK = 1_000_000  # triangles × routes
FEWEST_TRIANGLES = 200  # so few would bound no better than a fee per route does
ROUNDS = 64  # a round looks at no more than this fraction of the triangles allowed


def bound_two_rates(incumbent: Incumbent, try_within: Callable[[Array], object]) -> float:
    """Bound the goal over all rates. `try_within` is to try a mix that crosses a triangle."""
    market = incumbent.market
    budget = min(MAX_TRIANGLES, MAX_WORK // market.size)
    if budget < FEWEST_TRIANGLES:
        return np.inf
    relaxation = (UniformFare if market.fares == "mean_rate" else RouteFares)(
        market, incumbent.goal
    )
    waiting, batch = relaxation.whole(), max(8, budget // ROUNDS)
    inherited = np.full(len(waiting.state), np.inf)  # the bound on each waiting triangle
    settled = -np.inf  # the highest bound among the triangles that are done
    while budget > 0 and not incumbent.within(inherited.max(initial=-np.inf), CLOSED_GAP):
        now, later = np.split(np.argsort(-inherited, kind="stable"), [batch])
        triangles, budget = waiting.take(now), budget - len(now)
        controls, lengths = relaxation.controls(triangles)
        bounds = np.minimum(highest_under_floors(controls), inherited[now])
        if not incumbent.within(bounds.max(), CLOSED_GAP):
            try_within(triangles.corners[bounds.argmax()])

        hopeful = np.array([not incumbent.within(bound, CLOSED_GAP) for bound in bounds.tolist()])
        settled = max(settled, bounds[~hopeful].max(initial=-np.inf))
        halves = triangles.take(hopeful).halved(lengths[hopeful].argmax(axis=1))
        waiting = waiting.take(later).joined(halves)
        inherited = np.concatenate([inherited[later], bounds[hopeful], bounds[hopeful]])
    return float(max(settled, incumbent.value, inherited.max(initial=-np.inf)))
