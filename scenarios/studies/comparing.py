"""Run the same market under two or more settings of one key."""

from collections.abc import Callable, Sequence
from os import PathLike
from typing import Any

from abm.agents.policies.policy import Policy
from network.errors import InputError
from scenarios.own_agents import AirlineClass, PassengerClasses
from scenarios.results.comparison import Comparison
from scenarios.scenario import Scenario, load

MAX_CASES = 8


def compare(
    scenario: str | PathLike[str] | Scenario,
    key: str = "ats.ownership",
    values: Sequence[Any] = ("public", "private"),
    *,
    policy: Policy | None = None,
    airlines: AirlineClass = None,
    passengers: PassengerClasses = None,
    progress: Callable[[int, int], None] | None = None,
) -> Comparison:
    """Solve and run a scenario under each value of a dotted key, with any agents of your own."""
    if not 2 <= len({str(value) for value in values}) == len(values) <= MAX_CASES:
        raise InputError(
            f"Compare 2 to {MAX_CASES} different values of {key}. For more, use a sweep."
        )
    base = load(scenario)
    cases = {str(value): base.changed({key: value}) for value in values}
    runs = {}
    for case, changed in cases.items():
        runs[case] = changed.run(policy=policy, airlines=airlines, passengers=passengers)
        if progress:
            progress(len(runs), len(cases))
    return Comparison(key, runs)
