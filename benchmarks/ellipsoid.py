"""The ellipsoid core against ellalgo, on the same convex function and to the same accuracy."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from ellalgo.cutting_plane import cutting_plane_optim
from ellalgo.ell import Ell
from ellalgo.ell_config import Options

from abm.solvers.ellipsoid import Cut, Ellipsoid, minimise
from benchmarks.measuring import Figure, seconds
from network.arrays import Array

ACCURACY, RADIUS, MAX_CUTS = 1e-6, 10.0, 10**6


class Pyramid:
    """The largest of 2n affine functions, with a minimum of zero. Both stop at `ACCURACY`."""

    def __init__(self, n: int) -> None:
        rng = np.random.default_rng(n)
        faces = np.linalg.qr(rng.normal(size=(n, n)))[0] * rng.uniform(1, 5, (n, 1))
        self.faces = np.vstack([faces, -faces])
        self.offsets = self.faces @ rng.uniform(-1, 1, n)
        self.start = np.zeros(n)

    def at(self, x: Array) -> tuple[Array, float]:
        heights = self.faces.dot(x) - self.offsets
        top = heights.argmax()
        return self.faces[top], float(heights[top])

    def assess_optim(self, x: Array, best: float) -> tuple[tuple[Array, float], float | None]:
        gradient, value = self.at(x)
        if value <= ACCURACY:
            raise StopIteration
        return ((gradient, 0.0), value) if value < best else ((gradient, value - best), None)

    def with_ellalgo(self) -> None:
        options = Options()
        options.max_iters, options.tolerance = MAX_CUTS, 0.0
        try:
            cutting_plane_optim(self, Ell(RADIUS**2, self.start.copy()), np.inf, options)
        except StopIteration:
            return
        raise AssertionError("ellalgo did not reach the accuracy")

    def with_ours(self) -> None:
        region = Ellipsoid(self.start, RADIUS)
        result = minimise(
            lambda x: Cut(*self.at(x), True),
            region,
            tolerance=0.0,
            cutoff=ACCURACY,
            max_cuts=MAX_CUTS,
        )
        assert result.value <= ACCURACY


def measure(_folder: Path) -> Iterator[Figure]:
    for n in (2, 5, 10, 20, 50):
        problem = Pyramid(n)
        ours, theirs = seconds(problem.with_ours, problem.with_ellalgo, repeats=max(7, 400 // n))
        detail = f"{ours * 1e3:.2f} against {theirs * 1e3:.2f} ms"
        yield Figure(
            f"ellipsoid, {n} variables: time against ellalgo", ours / theirs, detail, at_most=1
        )
