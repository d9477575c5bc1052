"""What the cases of a comparison have in common, and what is each one's own."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from scenarios.report import tables
from scenarios.results.comparison import MAX_COLUMNS
from scenarios.results.run import Run
from scenarios.results.scenario_comparison import joined
from scenarios.results.scenario_like import ScenarioLike


def grouped(
    runs: Mapping[str, Run], sentences: Callable[[ScenarioLike], list[str]]
) -> dict[str, list[str]]:
    """Each sentence once, under a heading that names the cases where it holds. All come first."""
    holds_in: dict[str, list[str]] = {}
    for case, run in runs.items():
        for sentence in dict.fromkeys(sentences(run.scenario)):
            holds_in.setdefault(sentence, []).append(case)
    groups: dict[str, list[str]] = {}
    for sentence, cases in sorted(holds_in.items(), key=lambda item: -len(item[1])):
        where = "every scenario" if len(cases) == len(runs) else joined(cases)
        groups.setdefault(f"In {where}", []).append(sentence)
    return groups


def settings(runs: Mapping[str, Run]) -> tuple[dict[str, Any], list[pd.DataFrame]]:
    """The keys that all cases share, and tables of the others with a column per case."""
    every = pd.DataFrame({case: pd.Series(tables.keys_of(run)) for case, run in runs.items()})
    every = every.fillna("–").sort_index()
    same = every.nunique(axis=1) == 1
    parts = [
        every[~same].iloc[:, start : start + MAX_COLUMNS]
        for start in range(0, len(runs), MAX_COLUMNS)
    ]
    return every[same].iloc[:, 0].to_dict(), [] if same.all() else parts
