"""Each run's changes from today or, in a scenario that has no today, from round 0."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from scenarios.config.document import Document
from scenarios.results.labels import LABELS
from scenarios.scenario import Scenario
from scenarios.studies.sweeps.design import Design


def baseline_of(summary: Mapping[str, Any]) -> dict[str, Any]:
    """The figures that a run's changes are measured from. `when` names that moment."""
    figures = summary["today"] or summary["initial"]
    when = "today" if summary["today"] else "round 0"
    return {"when": when} | {name: figures[name] for name in LABELS if name in figures}


def with_changes(
    results: pd.DataFrame, rows: Iterable[Mapping[str, Any]], document: Document, design: Design
) -> pd.DataFrame:
    """The table with `changes_from`, and each figure less its baseline in the journal's `rows`."""
    before = {name: np.full(design.size, np.nan) for name in LABELS if name in results}
    when: list[str | None] = [None] * design.size
    for row in rows:
        if row["status"] == "failed":
            continue
        run, baseline = row["run"], row.get("baseline")
        if baseline is None:  # An earlier release kept none, and round 0 is enough to find it.
            scenario = Scenario(document.changed(design.job(run).overrides))
            baseline = baseline_of(scenario.run(rounds=0).summary)
        when[run] = baseline["when"]
        for name, values in before.items():
            values[run] = baseline.get(name)  # None becomes NaN.
    changes = {f"{name}_change": results[name] - values for name, values in before.items()}
    return results.assign(changes_from=when, **changes)
