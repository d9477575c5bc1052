"""An upper bound over two rates, by simplicial branch and bound with longest-edge bisection."""

from collections.abc import Callable, Iterator

import numpy as np

from abm.solvers.branch_and_bound import BranchAndBound, Node
from abm.solvers.incumbent import Incumbent
from abm.solvers.two_rates.route_fares import RouteFares
from abm.solvers.two_rates.triangles import Triangles, highest_under_floors
from abm.solvers.two_rates.uniform_fare import UniformFare
from network.arrays import Array

CLOSED_GAP = 5e-7  # a triangle is pruned once its bound is within this relative gap of the best
MAX_TRIANGLES = 20_000
MAX_WORK = 1_000_000  # triangles × routes
MIN_TRIANGLES = 200  # fewer would bound no better than relaxing to a fee per route does
BATCHES = 64  # the triangles allowed are bounded in about this many vectorised batches

_Triangle = tuple[Array, int]  # its vertices and its regime


def bound_two_rates(incumbent: Incumbent, try_within: Callable[[Array], object]) -> float:
    """Return an upper bound on the scaled objective, or +∞ if the network is too large.

    Args:
        incumbent: The best solution so far, against which triangles are pruned.
        try_within: Called with the vertices, of shape (3, 2), of each batch's most promising
            triangle. It should try to improve the incumbent with a ratio of rates that crosses it.
    """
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
            try_within(triangles.vertices[bounds.argmax()])
        promising = np.array([not is_settled(bound) for bound in bounds.tolist()])
        yield Node(float(bounds[~promising].max(initial=-np.inf)))
        halves = triangles.take(promising).halved(lengths[promising].argmax(axis=1))
        yield from map(Node, 2 * bounds[promising].tolist(), zip(*halves, strict=True))

    roots = (Node(np.inf, triangle) for triangle in zip(*relaxation.whole(), strict=True))
    tree = BranchAndBound(roots, budget)
    tree.search(branch, is_settled, batch=max(8, budget // BATCHES))
    return max(tree.bound, incumbent.value)
