"""Users' questions about Europe as whole processes, and ten rates against SciPy's SLSQP."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from abm.solvers.solve import solve
from benchmarks.measuring import SKYTOLL, Figure, processes, seconds
from tests.columns import ColumnsMarket


def measure(folder: Path) -> Iterator[Figure]:
    run, find = ("run", "europe", "--out", folder / "run"), ("solve", "europe")
    learning = "--set=ats.policy=learning", "--set=run.stop_at_rest=false", "--rounds=10"
    targets = {
        "10 rounds of europe under learning": ((*run, *learning, "--no-plots"), 12),
        "run europe with its report": (run, 12),
        "solve europe with the planner": ((*find, "--set=airspace.planner=true"), 8),
        "solve europe with all on welfare": ((*find, "--set=ats.ownership=welfare"), 60),
    }
    commands = [(*SKYTOLL, *command) for command, _ in targets.values()]
    mesa, *ours = processes(("-c", "import mesa"), *commands, repeats=3)
    for (name, (_, limit)), usage in zip(targets.items(), ours, strict=True):
        detail = f"{usage.seconds:.2f} against {mesa.seconds:.2f} s"
        yield Figure(f"{name}: against importing Mesa", usage.seconds / mesa.seconds, detail, limit)

    for ownership, floor in (("public", False), ("private", True), ("welfare", False)):
        case = ColumnsMarket(1, 2000, 10, ownership, floor)
        by_us, by_slsqp = partial(solve, case.market()), partial(case.best_by_slsqp, 20)
        lead = by_us().objective / by_slsqp() - 1
        assert lead > -1e-8, f"SLSQP's answer is better by {-lead:.1e}"
        us, them = seconds(by_us, by_slsqp)
        detail = f"{us * 1e3:.0f} against {them * 1e3:.0f} ms, and better by {lead:.0e}"
        yield Figure(f"ten rates on 2,000 routes, {ownership}: against SLSQP", us / them, detail, 1)
