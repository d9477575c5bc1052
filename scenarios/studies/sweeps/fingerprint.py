"""All that a sweep's results depend on, so that it never resumes over a change."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import asdict, replace
from types import CodeType, FunctionType
from typing import Any, NamedTuple

import airportsdata
import numpy as np
import pandas as pd

from network.errors import InputError
from scenarios.config.document import Document
from scenarios.config.settings import FORMAT_VERSION
from scenarios.own_agents import OwnAgents
from scenarios.studies.sweeps.design import Design


class Sweep(NamedTuple):
    """What a sweep runs: a scenario, its design and any agents of the user's own."""

    document: Document
    design: Design
    own: OwnAgents


def fingerprint(sweep: Sweep) -> dict[str, Any]:
    """The content of `sweep.json`. Airports' labels are left out, since no result needs them."""
    document, design, own = sweep
    return {
        "format_version": FORMAT_VERSION,
        "scenario": _given_settings(document),
        "tables": _digest(document, lambda airports: airports.drop(columns="name")),
        "design": asdict(design),
        "agents": {role: _code_digest(agent) for role, agent in own.by_role.items()},
    }


def changed_parts(earlier: dict[str, Any], sweep: Sweep) -> list[str]:
    """Which of the scenario, tables, design and agents differ from an `earlier` fingerprint."""
    now, document = fingerprint(sweep), sweep.document
    same = {
        "scenario": _alike(_as_read_today(earlier.get("scenario"), document), now["scenario"]),
        "tables": earlier.get("tables") == now["tables"]
        or any(
            earlier.get("tables") == _digest(document, labelled)
            for labelled in (pd.DataFrame.copy, _with_first_labels)
        ),
        "design": _alike(earlier.get("design"), now["design"]),
        "agents": earlier.get("agents", {}) == now["agents"],
    }
    return [part for part, holds in same.items() if not holds]


def _code_digest(agent: object) -> str:
    """A digest of a user's agent: its code, and the numbers and functions that the code uses."""
    seen: set[int] = set()

    def parts(item: Any) -> Any:
        if isinstance(item, np.ndarray | np.generic):
            return item.tolist()
        if isinstance(item, str | bytes | int | float | None):
            return item
        if isinstance(item, dict | list | tuple):
            return [parts(inner) for inner in (item.items() if isinstance(item, dict) else item)]
        if isinstance(item, CodeType):
            return parts((item.co_code, item.co_consts, item.co_names))
        if isinstance(item, property | staticmethod | classmethod):
            return parts(item.fget if isinstance(item, property) else item.__func__)
        if getattr(item, "__module__", None) not in modules or id(item) in seen:
            return None
        seen.add(id(item))
        if isinstance(item, FunctionType):
            used = [item.__globals__.get(name) for name in item.__code__.co_names]
            cells = [cell.cell_contents for cell in item.__closure__ or ()]
            return parts((item.__code__, item.__defaults__, used, cells))
        own = {name: x for name, x in vars(item).items() if name == "__init__" or name[:2] != "__"}
        return parts((own, item.__bases__ if isinstance(item, type) else type(item)))

    lineage = (agent if isinstance(agent, type) else type(agent)).__mro__
    ours = "abm.", "mesa.", "builtins", "typing"
    modules = {kind.__module__ for kind in lineage if not kind.__module__.startswith(ours)}
    return hashlib.sha256(repr(parts(agent)).encode()).hexdigest()


def _alike(first: Any, second: Any) -> bool:
    return json.dumps(first, default=str) == json.dumps(second, default=str)


def _given_settings(document: Document) -> dict[str, Any]:
    return document.settings.model_dump(
        exclude_defaults=True, exclude={"format_version", "title", "notes"}
    )


def _as_read_today(settings: Any, document: Document) -> dict[str, Any] | None:
    """An earlier release's settings lack the keys added since, which follow the others."""
    if not isinstance(settings, dict):
        return None
    try:
        return _given_settings(replace(document, raw=settings).what_if({}))
    except InputError:
        return None


def _digest(document: Document, airports: Callable[[pd.DataFrame], pd.DataFrame]) -> str:
    digest = hashlib.sha256()
    for network in document.networks.values():
        for name, table in network.tables().items():
            kept = airports(table) if name == "airports" else table
            digest.update(kept.to_csv(index=False, lineterminator="\n").encode())
        if network.geometry and network.geometry.outlines:
            digest.update(network.geometry.geojson().encode())
    return digest.hexdigest()


def _with_first_labels(airports: pd.DataFrame) -> pd.DataFrame:
    """The labels that skytoll 1.0 gave to airport codes, and counted in its digest."""
    known = airportsdata.load("ICAO") | airportsdata.load("IATA")

    def label(code: str, latitude: float, name: str) -> str:
        found = known.get(code)
        looked_up = found and abs(found["lat"] - latitude) < 1e-9
        return (found["city"] or found["name"]) if found and looked_up else name

    labels = map(label, airports["airport"], airports["latitude"], airports["name"])
    return airports.assign(name=list(labels))
