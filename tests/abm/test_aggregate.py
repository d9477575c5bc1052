"""Summing up the routes that cannot change state saves reading them, and changes no answer."""

import numpy as np
import pytest

from abm.solvers.route_fees import aggregate, independent_routes
from abm.solvers.route_fees.aggregate import Block, Routes
from abm.solvers.solve import solve
from tests.markets import random_market
from tests.support import seeds


def test_cuts_that_close_in_read_few_routes_and_get_the_same_values(monkeypatch):
    monkeypatch.setattr(aggregate, "BLOCK", 50)
    rng, square = np.random.default_rng(0), np.array([[0.2], [-1.0], [0.0]])
    limits = np.sort(rng.uniform(-0.5, 1, (8, 2, 500)).clip(0), axis=1)
    blocks = [Block(rng.normal(0.3, 1, (3, 500)), square, low, high) for low, high in limits]
    routes, read, best = Routes(blocks), [], Block.best
    monkeypatch.setattr(Block, "best", lambda b, w: read.append(len(b.high)) or best(b, w))
    for step in [*0.5 ** np.arange(30), 0.3, 1e-9]:  # The last but one leaves the summed range.
        multipliers = np.array([1.0, 0.8, -0.4]) * (1 + step * rng.uniform(-0.5, 0.5, 3))
        expected = sum(block.values(best(block, multipliers)) for block in blocks)
        read.clear()
        assert routes.values(multipliers) == pytest.approx(expected, rel=1e-12)
        assert sum(read) == 4000 if step >= 0.3 else sum(read) < 50 or step > 1e-5


@pytest.mark.parametrize("seed", seeds(6, 60))
def test_small_blocks_give_the_same_optimum(seed, monkeypatch):
    market = random_market(seed, size=40)
    whole = solve(market)
    for module in (aggregate, independent_routes):
        monkeypatch.setattr(module, "BLOCK", 16)
    summed = solve(market)
    assert summed.status == whole.status
    assert summed.objective == pytest.approx(whole.objective, rel=1e-6)
