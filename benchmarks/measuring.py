"""Timing of calls and of whole processes."""

import subprocess
import sys
import time
from collections.abc import Callable
from statistics import median
from typing import NamedTuple

SKYTOLL = ("-m", "scenarios")

# A fresh launcher, since a child's peak memory starts from that of the process that forks it.
_LAUNCHER = """
import os, resource, subprocess, sys, time
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # Installed code has its bytecode cached.
start = time.perf_counter()
subprocess.run([sys.executable, *sys.argv[1:]], check=True, stdout=subprocess.DEVNULL)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


class Figure(NamedTuple):
    """A measured value, its target, and the raw numbers behind it."""

    name: str
    value: float
    detail: str
    at_most: float = float("inf")
    at_least: float = 0.0

    @property
    def met(self) -> bool:
        return self.at_least <= self.value <= self.at_most

    def __str__(self) -> str:
        target = f">= {self.at_least:g}" if self.at_least else f"<= {self.at_most:g}"
        verdict = "met" if self.met else "MISSED"
        return f"{self.name:<62}{self.value:>9,.2f}  {target:<8}{verdict:<7}{self.detail}"


class Usage(NamedTuple):
    seconds: float
    megabytes: float


def seconds(*calls: Callable[[], object], repeats: int = 7) -> list[float]:
    """The median time of each call. They take turns, so that a busy moment hits all alike."""
    times: list[list[float]] = [[] for _ in calls]
    for _ in range(repeats):
        for call, taken in zip(calls, times, strict=True):
            start = time.perf_counter()
            call()
            taken.append(time.perf_counter() - start)
    return [median(taken) for taken in times]


def process(*arguments: object) -> Usage:
    """The time and peak memory of one Python process."""
    command = [sys.executable, "-c", _LAUNCHER, *map(str, arguments)]
    taken, peak = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout.split()
    return Usage(float(taken), int(peak) / (1e6 if sys.platform == "darwin" else 1e3))


def processes(*commands: tuple[object, ...], repeats: int = 5) -> list[Usage]:
    """The median usage of each command, taking turns."""
    rounds = [[process(*command) for command in commands] for _ in range(repeats)]
    return [Usage(*map(median, zip(*runs, strict=True))) for runs in zip(*rounds, strict=True)]
