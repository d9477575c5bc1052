import numpy as np
import pytest

from abm.solvers.ellipsoid import Cut, Ellipsoid, bisect, minimise


def bowl(centre):
    return lambda x: Cut(2 * (x - centre), float((x - centre) @ (x - centre)), True)


@pytest.mark.parametrize("seed", range(30))
def test_a_cut_keeps_all_that_it_should_and_shrinks_the_volume(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(1, 7))
    region = Ellipsoid(rng.normal(size=n), rng.uniform(0.1, 10, n))
    for _ in range(5):
        ball = rng.normal(size=(500, n))
        ball *= rng.random((500, 1)) ** 0.1 / np.linalg.norm(ball, axis=1, keepdims=True)
        points, gradient = region.centre + ball @ region.axes.T, rng.normal(size=n)
        depth = rng.uniform(0, 0.4) * np.linalg.norm(gradient @ region.axes)
        kept = points[(points - region.centre) @ gradient <= -depth]
        volume = abs(np.linalg.det(region.axes))
        region.cut(gradient, depth)
        assert (
            np.linalg.norm(np.linalg.solve(region.axes, (kept - region.centre).T), axis=0).max()
            <= 1 + 1e-9
        )
        assert abs(np.linalg.det(region.axes)) <= volume * np.exp(-1 / (2 * n + 2))


def test_a_central_cut_is_the_papers_update():
    gradient, n = np.array([1.0, -2.0, 0.5]), 3
    region = Ellipsoid(np.zeros(n), np.array([1.0, 2.0, 3.0]))
    shape = region.axes @ region.axes.T
    step = shape @ gradient / np.sqrt(gradient @ shape @ gradient)
    region.cut(gradient)
    assert region.centre == pytest.approx(-step / (n + 1))
    wanted = n**2 / (n**2 - 1) * (shape - 2 / (n + 1) * np.outer(step, step))
    assert region.axes @ region.axes.T == pytest.approx(wanted)


@pytest.mark.parametrize("n", [1, 2, 10])
def test_it_converges_with_a_valid_bound(n):
    centre = np.linspace(0.3, 1.7, n)
    result = minimise(bowl(centre), Ellipsoid(np.zeros(n), 10.0), tolerance=1e-12)
    assert result.stop == "converged"
    assert result.bound <= 0 <= result.value <= 1e-12
    assert result.point == pytest.approx(centre, abs=1e-6)


@pytest.mark.parametrize(
    ("stop", "options"),
    [
        ("max_cuts", {"max_cuts": 3}),
        ("cutoff", {"cutoff": 0.01}),
        ("resolution", {"resolution": 0.1}),
    ],
)
def test_it_says_why_it_stopped_early(stop, options):
    assert (
        minimise(bowl(np.array([0.3, 0.7])), Ellipsoid(np.zeros(2), 10.0), **options).stop == stop
    )


def test_it_reports_an_empty_set():
    def apart(x):
        return (
            Cut(np.array([-1.0, 0]), 2 - x[0], False)
            if x[0] < 2
            else Cut(np.array([1.0, 0]), x[0] - 1, False)
        )

    result = minimise(apart, Ellipsoid(np.zeros(2), 10.0))
    assert (result.stop, result.point) == ("infeasible", None)


def test_halving_reaches_full_precision():
    assert bisect(lambda x: np.sign(2 - x * x), 0, 9).centre[0] == pytest.approx(2**0.5, rel=1e-14)
