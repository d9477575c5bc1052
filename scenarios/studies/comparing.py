"""Run several scenarios side by side, or one scenario under several values of a key."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from os import PathLike
from typing import Any, TypeAlias

from abm.agents.policies.policy import Policy
from network.errors import InputError
from network.progress import report
from scenarios.own_agents import AirlineClass, PassengerClasses
from scenarios.presets import FOLDER
from scenarios.results.comparison import Comparison, is_a_heading
from scenarios.results.scenario_comparison import KEY, ScenarioComparison
from scenarios.scenario import Scenario, load

MAX_CASES = 8

Source: TypeAlias = str | PathLike[str] | Scenario


def compare(
    scenario: Source | Sequence[Source] | Mapping[str, Source],
    key: str | None = None,
    values: Sequence[Any] | None = None,
    *,
    policy: Policy | None = None,
    airlines: AirlineClass = None,
    passengers: PassengerClasses = None,
    progress: Callable[[int, int], None] | None = None,
) -> Comparison:
    """Solve and run two to eight cases, and set them side by side.

    Args:
        scenario: A path, a preset's name or a `Scenario`, to run under each of `values`. Or a list
            of them to compare whole, or a mapping to them from the names of the cases.
        key: With one scenario, the dotted key to vary. By default it is `ats.ownership`.
        values: That key's values, by default "public" and "private".
        policy: Your own policy for every case, as in `Scenario.run`.
        airlines: Your own airlines, likewise.
        passengers: Your own passengers, likewise.
        progress: Is called with the number of cases done, and their total.
    """
    if isinstance(scenario, str | PathLike | Scenario):
        key = "ats.ownership" if key is None else key
        cases = _varied(scenario, key, ("public", "private") if values is None else values)
    elif key is None and values is None:
        cases = load_cases(scenario)
    else:
        raise InputError(
            "Compare either several scenarios or several values of a key. For both, list each"
            " case, as in compare([a, a.changed({key: value}), b])."
        )
    runs = {}
    for case, each in cases.items():
        rounds = partial(report, f"{case}, playing rounds")
        runs[case] = each.run(
            policy=policy, airlines=airlines, passengers=passengers, progress=rounds
        )
        if progress:
            progress(len(runs), len(cases))
    return ScenarioComparison(KEY, runs) if key is None else Comparison(key, runs)


def _varied(scenario: Source, key: str, values: Sequence[Any]) -> dict[str, Scenario]:
    if not 2 <= len({str(value) for value in values}) == len(values) <= MAX_CASES:
        raise InputError(
            f"Compare 2 to {MAX_CASES} different values of {key}. For more, use a sweep."
        )
    base = load(scenario)
    return {str(value): base.changed({key: value}) for value in values}


def load_cases(
    sources: Sequence[Source] | Mapping[str, Source],
    overrides: Mapping[str, Any] | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> dict[str, Scenario]:
    """Load every scenario of a comparison with the same overrides, each under a distinct name."""
    listed = list(sources.values() if isinstance(sources, Mapping) else sources)
    if not 2 <= len(listed) <= MAX_CASES:
        raise InputError(f"Compare 2 to {MAX_CASES} scenarios at a time, and not {len(listed)}.")
    given = _checked_names(list(map(str, sources))) if isinstance(sources, Mapping) else None
    scenarios = []
    for source in listed:
        scenarios.append(_loaded(source, overrides))
        if progress:
            progress(len(scenarios), len(listed))
    return dict(zip(given or _distinct_names(scenarios), scenarios, strict=True))


def _loaded(source: Source, overrides: Mapping[str, Any] | None) -> Scenario:
    """Load one of several, so that an error says which it is about."""
    if not isinstance(source, str | PathLike | Scenario):
        raise InputError(
            f"A {type(source).__name__} cannot be compared. Give a path, a preset's name or a"
            " Scenario for each case."
        )
    try:
        return load(source, overrides)
    except InputError as error:
        name = source.name if isinstance(source, Scenario) else str(source)
        if str(error).startswith(name):
            raise
        raise InputError(f"{name}: {error}") from None


def _checked_names(names: list[str]) -> list[str]:
    for name in names:
        if not name.strip() or is_a_heading(name) or names.count(name) > 1:
            raise InputError(
                f"A case cannot be named {name!r}, which is empty or heads another column of the"
                " table. Rename it."
            )
    return names


def _distinct_names(scenarios: Sequence[Scenario]) -> list[str]:
    """Each scenario's name. Namesakes get the folders that tell them apart, or else a number."""
    namesakes = defaultdict(list)
    for scenario in scenarios:
        namesakes[scenario.name].append(_path_parts(scenario))
    names: list[str] = []
    for scenario in scenarios:
        paths, depth = namesakes[scenario.name], 1
        while len({path[-depth:] for path in paths}) < len(set(paths)):
            depth += 1
        stem = "/".join(_path_parts(scenario)[-depth:])
        name = f"scenario {stem}" if is_a_heading(stem) else stem
        number = 1
        while name in names:
            number += 1
            name = f"{stem} ({number})"
        names.append(name)
    return names


def _path_parts(scenario: Scenario) -> tuple[str, ...]:
    """A scenario's folders and then its name. A preset has only its name."""
    folder = scenario.document.folder
    if folder == FOLDER.resolve():
        return (scenario.name,)
    return (*(folder.parent if folder.name == scenario.name else folder).parts[1:], scenario.name)
