"""Best-first branch and bound, the one loop that every proof by branching uses.

The search keeps parts of the feasible set, each with an upper bound on the objective there. It
always refines the part with the highest bound, until none can beat the incumbent.
"""

import heapq
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import count
from typing import Generic, TypeVar

Part = TypeVar("Part")


@dataclass(frozen=True, slots=True)
class Node(Generic[Part]):
    """A part of the feasible set and its bound. A leaf has no part: only its bound is kept."""

    bound: float
    part: Part | None = None


class BranchAndBound(Generic[Part]):
    """The tree of a maximisation. It starts from `roots`, and refines at most `max_nodes` parts."""

    def __init__(self, roots: Iterable[Node[Part]], max_nodes: int) -> None:
        self.nodes_left = max_nodes
        self._open: list[tuple[float, int, Part]] = []  # a heap, so the bounds are negated
        self._leaves, self._order = -math.inf, count()
        self._add(roots)

    @property
    def bound(self) -> float:
        """The highest bound of any part that is left. It is −∞ if all were ruled out."""
        return max(self._leaves, -self._open[0][0]) if self._open else self._leaves

    def search(
        self,
        branch: Callable[[list[Part], list[float]], Iterable[Node[Part]]],
        is_settled: Callable[[float], bool],
        batch: int = 1,
    ) -> None:
        """Refine parts until the highest bound is settled, or the nodes run out.

        Args:
            branch: Takes some parts and their bounds, and gives the nodes that replace them.
            is_settled: Whether a bound is too near the incumbent to be worth refining.
            batch: How many parts `branch` takes at once.
        """
        while self._open and self.nodes_left > 0 and not is_settled(-self._open[0][0]):
            taken = [heapq.heappop(self._open) for _ in range(min(batch, len(self._open)))]
            self.nodes_left -= len(taken)
            self._add(branch([part for *_, part in taken], [-entry[0] for entry in taken]))

    def _add(self, nodes: Iterable[Node[Part]]) -> None:
        for node in nodes:
            if node.part is None:
                self._leaves = max(self._leaves, node.bound)
            else:
                heapq.heappush(self._open, (-node.bound, next(self._order), node.part))
