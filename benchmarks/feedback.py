"""The closed loop: what it costs to run and to solve, and how well a provider estimates."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from abm.economics.accounts import measure as account
from abm.economics.response import respond
from benchmarks.measuring import SKYTOLL, Figure, processes, seconds
from benchmarks.networks import observed
from scenarios import load

CURVED = {
    "passengers.curvature": 0.5,
    "passengers.business_elasticity": -0.7,
    "passengers.leisure_elasticity": -1.5,
}
LOOP = {
    "airlines.expectations": "adaptive",
    "airlines.cost_adjustment": 0.5,
    "passengers.habit": 0.3,
    "passengers.noise": 0.05,
    "tax.per_passenger": 4,
    "calibration.per_passenger": 0,
}
SIX = Path(__file__).parents[1] / "tests" / "reference" / "six-private-hour.toml"


def measure(folder: Path) -> Iterator[Figure]:
    run = (*SKYTOLL, "run", "us", "--rounds", 100, "--no-plots", "--out", folder / "run")
    run += tuple(f"--set={key}={value}" for key, value in (CURVED | LOOP).items())
    policies = "estimating", "learning"
    mesa, *runs = processes(
        ("-c", "import mesa"), *((*run, f"--set=ats.policy={p}") for p in policies)
    )
    for policy, taken in zip(policies, runs, strict=True):
        name = f"100 rounds of us, all on, {policy}: against importing Mesa"
        detail = f"{taken.seconds:.2f} against {mesa.seconds:.2f} s"
        yield Figure(name, taken.seconds / mesa.seconds, detail, at_most=3)
    yield from _solves(folder)
    yield from _losses()


def _solves(folder: Path) -> Iterator[Figure]:
    sizes = 1000, 10_000, 100_000
    networks = [observed(folder, size) for size in sizes]
    for ownership in ("public", "private"):
        linear = [network.changed({"ats.ownership": ownership}) for network in networks]
        curved = [scenario.changed(CURVED) for scenario in linear]
        assert {scenario.solve().status for scenario in linear + curved} == {"optimal"}
        times = np.reshape(seconds(*(scenario.solve for scenario in linear + curved)), (2, -1))
        for size, (straight, bent) in zip(sizes, times.T, strict=True):
            name = f"curves and segments, {ownership}, {size:,} routes: against lines"
            detail = f"{bent * 1e3:.1f} against {straight * 1e3:.1f} ms"
            yield Figure(name, bent / straight, detail, at_most=30)
        name = f"curves and segments, {ownership}, ten times the routes: time"
        yield Figure(name, times[1, 2] / times[1, 1], "", at_most=13)


def _losses() -> Iterator[Figure]:
    base = load(SIX, {"ats.policy": "estimating", "airlines.expectations": "adaptive"})
    market, best = base.market, base.solve().totals["ats_return"]

    def loss(rate: float) -> float:
        earned = account(market, "ats_return", respond(market, np.array([rate])).totals)
        return 100 * (best - earned) / (best + market.providers.total_fixed_cost)

    for noise, habit, prior, most in (
        (0.05, 0, 0.3, 1),
        (0.05, 0, 3, 1),
        (0.2, 0, 1.5, 100),
        (0.05, 0.5, 1.5, 100),
    ):
        settings = {"passengers.noise": noise, "passengers.habit": habit, "ats.prior_slope": prior}
        runs = [base.changed(settings).run(rounds=300, seed=seed) for seed in range(20)]
        losses = [run.rounds["rate"][200:].map(loss).mean() for run in runs]
        name = f"estimating, noise {noise}, habit {habit}, prior {prior}: % lost"
        yield Figure(name, float(np.median(losses)), f"at worst {max(losses):.2f}", at_most=most)
