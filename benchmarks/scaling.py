"""How the time and memory of `Scenario.solve()` grow with the routes."""

import gc
import tracemalloc
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

from benchmarks.measuring import Figure, Usage, seconds
from benchmarks.networks import synthetic
from scenarios import Scenario

SIZES = (10_000, 100_000, 1_000_000)


def peak_megabytes(scenario: Scenario) -> float:
    assert scenario.solve().status == "optimal"
    tracemalloc.start()
    scenario.solve()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def measure(folder: Path) -> Iterator[Figure]:
    per_route = [synthetic(folder, size) for size in SIZES]
    one_rate = [scenario.changed({"ats.scheme": "per_hour"}) for scenario in per_route]
    gc.collect()
    for name, scenarios in (("a fee per route", per_route), ("one rate", one_rate)):
        # The sizes take turns, and each is timed on its second solve, with a warm cache.
        times = seconds(*(s.solve for s in scenarios for _ in range(2)), repeats=15)[1::2]
        steps = [Usage(taken, peak_megabytes(s)) for taken, s in zip(times, scenarios, strict=True)]
        for size, (small, large) in zip(SIZES[1:], pairwise(steps), strict=True):
            step = f"{name}, ten times the routes to {size:,}"
            detail = f"{small.seconds * 1e3:.1f} to {large.seconds * 1e3:.1f} ms"
            yield Figure(f"{step}: time", large.seconds / small.seconds, detail, at_most=13)
            detail = f"{small.megabytes:.1f} to {large.megabytes:.1f} MB"
            yield Figure(f"{step}: memory", large.megabytes / small.megabytes, detail, at_most=11)
