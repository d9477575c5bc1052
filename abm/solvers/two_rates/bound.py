"""Bound the goal over two rates, by branch and bound on triangles in their plane."""

from collections.abc import Callable, Iterator

import numpy as np

from abm.solvers.branch_and_bound import BranchAndBound, Node
from abm.solvers.incumbent import Incumbent
from abm.solvers.two_rates.route_fares import RouteFares
from abm.solvers.two_rates.triangles import Triangles, highest_under_floors
from abm.solvers.two_rates.uniform_fare import UniformFare
from network.arrays import Array

CLOSED_GAP = 5e-7  # a triangle that cannot improve on the best by more is done
MAX_TRIANGLES = 20_000
MAX_WORK = 1_000_000  # triangles × routes
MIN_TRIANGLES = 200  # so few would bound no better than a fee per route does
BATCHES = 64  # a batch holds no more than this fraction of the triangles allowed

_Triangle = tuple[Array, int]  # its corners and its state


def bound_two_rates(incumbent: Incumbent, try_within: Callable[[Array], object]) -> float:
    """Bound the goal over all rates. `try_within` is to try a mix that crosses a triangle."""
    market = incumbent.market
    budget = min(MAX_TRIANGLES, MAX_WORK // market.size)
    if budget < MIN_TRIANGLES:
        return np.inf
    uniform = market.airlines.fares == "mean_rate"
    relaxation = (UniformFare if uniform else RouteFares)(market, incumbent.goal)

    def is_settled(bound: float) -> bool:
        return incumbent.within(bound, CLOSED_GAP)

    def branch(parts: list[_Triangle], inherited: list[float]) -> Iterator[Node[_Triangle]]:
        triangles = Triangles(*map(np.array, zip(*parts, strict=True)))
        controls, lengths = relaxation.controls(triangles)
        bounds = np.minimum(highest_under_floors(controls), inherited)
        if not is_settled(bounds.max()):
            try_within(triangles.corners[bounds.argmax()])
        hopeful = np.array([not is_settled(bound) for bound in bounds.tolist()])
        yield Node(float(bounds[~hopeful].max(initial=-np.inf)))
        halves = triangles.take(hopeful).halved(lengths[hopeful].argmax(axis=1))
        yield from map(Node, 2 * bounds[hopeful].tolist(), zip(*halves, strict=True))

    roots = (Node(np.inf, triangle) for triangle in zip(*relaxation.whole(), strict=True))
    tree = BranchAndBound(roots, budget)
    tree.search(branch, is_settled, batch=max(8, budget // BATCHES))
    return max(tree.bound, incumbent.value)
