"""A sweep of `paper` on one core and on two, and its memory at ten times the runs."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import SKYTOLL, Figure, Usage, process


def sweep(folder: Path, runs: int, jobs: int) -> Usage:
    design = ("--sample", "ats.cost_per_hour=10:60", "--samples", runs)
    return process(
        *SKYTOLL, "sweep", "paper", *design, "--jobs", jobs, "--out", folder / f"{runs}-{jobs}"
    )


def measure(folder: Path) -> Iterator[Figure]:
    one, two = sweep(folder, 1000, 1), sweep(folder, 1000, 2)
    detail = f"{one.seconds:.1f} to {two.seconds:.1f} s"
    yield Figure(
        "1,000 paper runs: times faster on two cores",
        one.seconds / two.seconds,
        detail,
        at_least=1.6,
    )
    many = sweep(folder, 10_000, 2)
    detail = f"{two.megabytes:.0f} to {many.megabytes:.0f} MB in the largest process"
    yield Figure("ten times the runs: memory", many.megabytes / two.megabytes, detail, at_most=1.2)
