"""The runs of a sweep, numbered so that each can be made again from its number alone."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from network.arrays import Array
from network.errors import InputError

MAX_RUNS = 1_000_000


class Job(NamedTuple):
    """One run."""

    run: int
    replication: int
    seed: int
    values: dict[str, Any]

    @property
    def overrides(self) -> dict[str, Any]:
        """The keys to set in the scenario."""
        return {**self.values, "run.seed": self.seed}


@dataclass(frozen=True, eq=False)
class Design:
    """Every point of the grid, with every sample of the ranges, under every seed.

    All points share the same seeds, so that differences between them are not noise.
    """

    grid: Mapping[str, Sequence[Any]]
    ranges: Mapping[str, Sequence[float]]
    samples: int
    seeds: int
    base_seed: int

    def __post_init__(self) -> None:
        for key, values in self.grid.items():
            if not len(values):
                raise InputError(f"{key} has no values. Give a list, such as {key}=1,2,3.")
            if key in self.ranges:
                raise InputError(f"{key} is both varied and sampled. Keep one.")
        for key, bounds in self.ranges.items():
            numbers = len(bounds) == 2 and all(
                isinstance(x, int | float) and math.isfinite(x) for x in bounds
            )
            if not numbers or bounds[0] >= bounds[1]:
                raise InputError(
                    f"The range of {key} must be two numbers, the lower first, as in {key}=0:1."
                )
        if "run.seed" in self.keys:
            raise InputError("A sweep chooses the seeds. Ask for more of them with --seeds.")
        if min(self.seeds, self.samples) < 1:
            raise InputError("--seeds and --samples must be at least 1.")
        if self.size > MAX_RUNS:
            raise InputError(
                f"This sweep has {self.size:,} runs, and the limit is {MAX_RUNS:,}. Use fewer"
                " values or seeds, or sample ranges instead."
            )

    @property
    def keys(self) -> list[str]:
        """The keys that vary."""
        return [*self.grid, *self.ranges]

    @property
    def size(self) -> int:
        """The number of runs."""
        return math.prod(self._shape)

    def job(self, run: int) -> Job:
        """The run with this number. Seeds change fastest, and the first key slowest."""
        *cell, sample, replication = map(int, np.unravel_index(run, self._shape))
        values = {
            key: options[i] for (key, options), i in zip(self.grid.items(), cell, strict=True)
        }
        for column, (key, (low, high)) in enumerate(self.ranges.items()):
            share = float(self._hypercube[sample, column])
            whole = isinstance(low, int) and isinstance(high, int)
            values[key] = (
                int(low + share * (high + 1 - low)) if whole else low + share * (high - low)
            )
        # 48 bits make a repeat all but impossible, and a spreadsheet still shows them in full.
        state = np.random.SeedSequence([self.base_seed, replication]).generate_state(1, np.uint64)
        return Job(run, replication, int(state[0]) >> 16, values)

    @property
    def _shape(self) -> tuple[int, ...]:
        return (*map(len, self.grid.values()), self.samples if self.ranges else 1, self.seeds)

    @cached_property
    def _hypercube(self) -> Array:
        from scipy.stats.qmc import LatinHypercube  # Slow to load, and only ranges need it.

        points: Array = LatinHypercube(len(self.ranges), rng=self.base_seed).random(self.samples)
        return points
