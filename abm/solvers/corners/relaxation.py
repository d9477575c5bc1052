"""A bound on the provider's goal, from asking only that p be a local optimum for the airlines.

The range of p is cut into cells. On each, LP duality bounds T from above and below by quadratics
in p, and that leaves a piecewise quadratic problem in one variable.
"""

import numpy as np

from abm.economics.accounts import Totals
from abm.economics.goal import Goal
from abm.economics.quadratics import evaluate, highest, suffix_sums
from abm.solvers.corners.loading import Loading
from abm.solvers.pieces import Pieces
from network.arrays import Array

CELLS = 2048


def relaxed_pieces(loading: Loading, goal: Goal) -> Pieces:
    """Pieces in p whose optimum is at least that of the true problem."""
    market, arcs = loading.market, loading.arcs
    arc, start, end, first_open, least, most = _cells(loading)
    lows, highs = _fee_limits(loading, arc, (start + end) / 2, first_open, least, most)
    one, scale = np.array([[1.0], [0.0], [0.0]]), market.money_scale

    objective, *slacks = (row[:, arc] for row in goal.scaled(market, arcs.totals()))
    worth, *effects = goal.scaled(market, Totals(fees=1.0))
    for slack, effect in zip(slacks, effects, strict=True):
        (lows if effect > 0 else highs).append(-slack / effect)

    open_room = np.append(suffix_sums(loading.room), 0.0)[first_open]
    per_weight = arcs.end[-1] / scale
    floors = [(one * open_room - least) * per_weight, (most - least) * per_weight]
    floors += [(high - low) / scale for high in highs for low in lows]
    if abs(worth) * scale < 1e-9:
        return Pieces(start, end, np.array([objective, *floors, 0 * objective]))
    # The objective takes T to its nearest limit, so each limit makes a set of pieces.
    limits = highs if worth > 0 else lows
    return Pieces.joined(
        [
            Pieces(
                start,
                end,
                np.array(
                    [objective + worth * fees, *floors, *((o - fees) * worth for o in limits), fees]
                ),
            )
            for fees in limits
        ]
    )


def _cells(loading: Loading) -> tuple[Array, Array, Array, Array, Array, Array]:
    """Each cell's arc, ends and first open route, and its least and most total weight.

    The cells are even cuts of the arcs, and the arcs' ends, where the weight has a range.
    """
    arcs, gross = loading.arcs, loading.gross
    count = len(arcs.end)
    each = max(1, CELLS // count)
    edges = np.linspace(arcs.start, arcs.end, each + 1, axis=1)
    inner = np.repeat(np.arange(count), each)
    falls = np.array([-gross[1], -2 * gross[2], np.zeros(count)])[:, inner]
    kinks = np.append(arcs.start[0], arcs.end)
    least, most = np.zeros((2, 3, count + 1))
    least[0], most[0] = np.array([loading.slopes(kink) for kink in kinks]).T
    return (
        np.concatenate([inner, [0], np.arange(count)]),
        np.append(edges[:, :-1], kinks),
        np.append(edges[:, 1:], kinks),
        np.append(arcs.first_open[inner], np.searchsorted(arcs.choke, kinks, side="right")),
        np.hstack([falls, least]),
        np.hstack([falls, most]),
    )


def _fee_limits(
    loading: Loading, arc: Array, middle: Array, first_open: Array, least: Array, most: Array
) -> tuple[list[Array], list[Array]]:
    """Quadratics in p that T stays above, and quadratics that it stays below.

    Filling the routes in order up to a marginal one is exact at the middle of a cell, and valid
    across it. The airlines also never accept less than they could earn at the highest fees.
    """
    arcs, room = loading.arcs, loading.room
    choke, last = arcs.choke, len(room) - 1
    weight = np.append(0.0, np.cumsum(room))
    moment = np.append(0.0, np.cumsum(room * choke))

    def marginal(reach: Array) -> Array:
        return np.minimum(np.maximum(np.searchsorted(weight, reach) - 1, first_open), last)

    def raised(total: Array, route: Array, first: Array, stop: Array | int) -> Array:
        x = choke[route]
        filled = moment[stop] - moment[first] - x * (weight[stop] - weight[first])
        return np.array([total[0] * x + filled, total[1] * x - total[0], -total[1]])

    bottom = marginal(weight[first_open] + evaluate(least, middle))
    top = marginal(weight[-1] - evaluate(most, middle))
    low = raised(least, bottom, np.minimum(first_open, bottom), bottom)
    high = raised(most, top, top + 1, last + 1)
    assured = highest(arcs.profit(loading.fees(room)), arcs.start, arcs.end).max()
    return [low], [high, loading.gross[:, arc] - np.array([[assured], [0.0], [0.0]])]
