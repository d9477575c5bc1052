"""The gaps and times in the two regimes whose bounds need branching on the rates.

The markets are the seeded ones of the tests, with every ownership, caps, floors and fleets. The
peers are grids, which prove nothing. They are there as a yardstick for the time.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np

from abm.economics.goal import Goal
from abm.economics.market import Market
from abm.solvers.incumbent import Incumbent
from abm.solvers.solve import solve
from benchmarks.measuring import Figure, seconds
from scenarios import load
from tests.brute import best_by_programmes
from tests.jumpy import jumpy_market
from tests.markets import random_market

SIZES = (5, 8, 20, 50)
GRID = 100  # values of each of two rates


def seeded(make: Callable[..., Market], seeds: int) -> list[Market]:
    return [make(seed, size=size) for size in SIZES for seed in range(seeds)]


def try_a_grid(market: Market) -> Incumbent:
    """Replay a grid of two rates through the airlines."""
    attempt = Incumbent(market, Goal.of(market))
    levels = np.linspace(0, np.max(market.closing_fee / market.airlines.block_hours), GRID)
    for rates in product(levels, repeat=2):
        attempt.evaluate(np.array(rates))
    return attempt


def largest_gap(name: str, markets: list[Market]) -> Figure:
    """In millionths. A market that is called infeasible without a proof counts as a gap of one."""
    solutions = [solve(market) for market in markets]
    gaps = [float(not s.proved) if s.gap is None else s.gap for s in solutions]
    proved = sum(s.proved and s.status != "feasible" for s in solutions)
    detail = f"{max(gaps):.1e}, with {proved} of {len(markets)} markets proved"
    return Figure(f"{name}: largest gap, in millionths", max(gaps) * 1e6, detail, at_most=100)


def speed(name: str, markets: list[Market], peer: Callable[[Market], object]) -> Figure:
    ours, theirs = seconds(
        *(lambda method=method: [method(market) for market in markets] for method in (solve, peer)),
        repeats=3,
    )
    detail = (
        f"{ours / len(markets) * 1e3:.1f} against {theirs / len(markets) * 1e3:.0f} ms a market"
    )
    return Figure(name, theirs / ours, detail, at_least=1)


def measure(_folder: Path) -> Iterator[Figure]:
    paper = load("paper", {"ats.ownership": "private", "ats.scheme": "per_route"}).market
    ordinary = seeded(partial(random_market, fares="mean_rate"), 100)
    yield largest_gap("fee per route, mean fare", [paper, *ordinary, *seeded(jumpy_market, 100)])
    yield speed("the paper's case: times faster than a grid of LPs", [paper], best_by_programmes)
    yield speed(
        "fee per route, mean fare: times faster than a grid of LPs",
        seeded(jumpy_market, 5),
        best_by_programmes,
    )

    for fares, name in (("per_route", "faa, fare per route"), ("mean_rate", "faa, mean fare")):
        make = partial(random_market, scheme="faa", fares=fares)
        yield largest_gap(name, seeded(make, 25))
        yield speed(f"{name}: times faster than a grid of rates", seeded(make, 2), try_a_grid)
