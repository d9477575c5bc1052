"""Play a sweep's runs, and sum each up as a row. This is all that a worker process does."""

from typing import Any

from network.errors import InputError
from scenarios.config.document import Document
from scenarios.own_agents import OwnAgents
from scenarios.results.labels import LABELS
from scenarios.scenario import Scenario
from scenarios.studies.sweeps.changes import baseline_of
from scenarios.studies.sweeps.design import Job

Row = dict[str, Any]
FIGURES = (*LABELS, "open_routes", "load_factor", "spill")
DIAGNOSTICS = (
    *("rounds", "distance", "convergence_rate", "largest_eigenvalue", "pass_through"),
    "equilibrium_eigenvalue",
)


def play_jobs(document: Document, own: OwnAgents, jobs: list[Job]) -> list[Row]:
    """A row for each job. The document carries its tables, so no file is read."""
    rows = []
    for job in jobs:
        row: Row = {"run": job.run, **job.values, "replication": job.replication, "seed": job.seed}
        try:
            summary = Scenario(document.changed(job.overrides)).run(**vars(own)).summary
        except Exception as error:  # One failed run must not cost the others.
            reason = (
                str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
            )
            rows.append(row | {"status": "failed", "reason": reason})
            continue
        best = summary["equilibrium"]
        row |= {
            "status": summary["status"],
            "equilibrium": best["status"],
            "reason": best.get("reason"),
            "steady": summary["steady"] and summary["steady"]["is_steady"],
            "baseline": baseline_of(summary),
        }
        row |= {name: summary[name] for name in DIAGNOSTICS}
        rows.append(
            row | {name: summary["final"][name] for name in FIGURES if name in summary["final"]}
        )
    return rows
