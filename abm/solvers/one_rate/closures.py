"""The pieces of one rate z when routes are independent and the fleet is slack.

Route u flies f = s·(zᵤ − z) until z reaches its closing rate zᵤ. Sorting the routes by zᵤ turns
every measure into a running sum.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from abm.economics.accounts import Totals
from abm.economics.market import Market
from abm.economics.quadratics import suffix_sums
from abm.solvers.forms import Forms
from abm.solvers.pieces import Pieces


def closure_pieces(
    market: Market, measures: Callable[[Totals], list[Any]], start: float, end: float
) -> Pieces:
    """The pieces that cover the rates from `start` to `end`."""
    assert market.tariff.units is not None
    units, margin = market.tariff.units[:, 0], market.closing_fee - market.tariff.base
    closing = np.divide(margin, units, out=np.where(margin > 0, np.inf, -np.inf), where=units > 0)
    order = np.flatnonzero(closing > start)
    order = order[np.argsort(closing[order])]
    forms = Forms.of(market, measures, order)
    stiffness = market.stiffness[order]
    at_zero, lost = margin[order] / stiffness, units[order] / stiffness
    square = forms.square * market.dilution[order]
    curve = square * at_zero
    terms = np.zeros((len(square), 3, len(order) + 1))  # In the last piece nobody flies.
    terms[:, 0, :-1] = (forms.linear + curve) * at_zero
    terms[:, 1, :-1] = -(forms.linear + 2 * curve) * lost
    terms[:, 2, :-1] = square * lost * lost
    terms[:, 0, -1] = forms.constant
    edges = np.concatenate([[start], np.minimum(closing[order], end), [end]])
    pieces = Pieces(edges[:-1], edges[1:], suffix_sums(terms))
    wanted = pieces.start < pieces.end
    wanted[0] = True
    return pieces.take(wanted)
