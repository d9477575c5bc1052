"""How the time and memory of `Scenario.solve()` grow with the routes."""

import gc
import tracemalloc
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

from benchmarks.measuring import Figure, Usage, seconds
from benchmarks.networks import synthetic
from scenarios import Scenario

SIZES = (10_000, 100_000, 1_000_000)


def usage(scenario: Scenario) -> Usage:
    assert scenario.solve().status == "optimal"
    gc.collect()
    [taken] = seconds(scenario.solve, repeats=15)
    tracemalloc.start()
    scenario.solve()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return Usage(taken, peak / 1e6)


def measure(folder: Path) -> Iterator[Figure]:
    used = defaultdict(list)
    for size in SIZES:
        scenario = synthetic(folder, size)
        used["a fee per route"].append(usage(scenario))
        used["one rate"].append(usage(scenario.changed({"ats.scheme": "per_hour"})))
    for name, steps in used.items():
        for size, (small, large) in zip(SIZES[1:], pairwise(steps), strict=True):
            step = f"{name}, ten times the routes to {size:,}"
            detail = f"{small.seconds * 1e3:.1f} to {large.seconds * 1e3:.1f} ms"
            yield Figure(f"{step}: time", large.seconds / small.seconds, detail, at_most=13)
            detail = f"{small.megabytes:.1f} to {large.megabytes:.1f} MB"
            yield Figure(f"{step}: memory", large.megabytes / small.megabytes, detail, at_most=11)
