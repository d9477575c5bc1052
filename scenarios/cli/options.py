"""Options that several commands share, and how their text is read."""

import csv
import re
import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from network.errors import InputError
from scenarios.cli.terminal import progress, warn
from scenarios.config.toml_text import parsed

if TYPE_CHECKING:
    from scenarios.scenario import Scenario

Source = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="A scenario file, or a preset's name.")
]
Set = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Set a key, as in ats.ownership=private."),
]
Rounds = Annotated[
    int | None, typer.Option(metavar="N", help="The most rounds to play after round 0.")
]
Seed = Annotated[int | None, typer.Option(metavar="N", help="The seed of the passengers' noise.")]
Out = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Where to write. By default, under outputs/.")
]
NoPlots = Annotated[bool, typer.Option("--no-plots", help="Write no figures and no report.")]
Json = Annotated[bool, typer.Option("--json", help="Print only JSON.")]


def pairs(items: list[str] | None, option: str, example: str) -> dict[str, str]:
    """Split each KEY=VALUE."""
    found = {}
    for item in items or []:
        key, equals, text = item.partition("=")
        if not (key.strip() and equals):
            raise InputError(f"{option} {item}: write it like {option} {example}.")
        if key.strip() == "extends":
            raise InputError(
                f"{option} {item}: extends can only be written at the top of a scenario file. To"
                " start from another scenario, give that one as SCENARIO."
            )
        if key.strip() in found and option != "--set":
            raise InputError(f"{option} {key} is given twice. Keep one.")
        found[key.strip()] = text.strip()
    return found


def value(text: str) -> Any:
    """A TOML value if the text is one, and otherwise the text."""
    spelling = (
        text.lower() if text in ("True", "False") else re.sub(r"^([+-]?)\.", r"\g<1>0.", text)
    )
    try:
        found = parsed(f"value = {spelling}", f"The value {text[:30]}...")
    except tomllib.TOMLDecodeError:
        return text
    return found["value"] if len(found) == 1 else text


def values(text: str) -> list[Any]:
    """A,B,C as a list."""
    listed = value(f"[{text}]")
    if isinstance(listed, list):
        return listed
    return [value(cell.strip()) for row in csv.reader(text.splitlines()) for cell in row]


def scenario_from(
    source: str,
    settings: list[str] | None,
    rounds: int | None = None,
    seed: int | None = None,
    varied: Mapping[str, Sequence[Any]] | None = None,
) -> "Scenario":
    """Load a scenario with its overrides, and show its warnings.

    A shock may be whole only with the keys that a study has `varied`. It then gets their first
    values, which each case replaces.
    """
    overrides = _overrides(settings, rounds, seed)
    with progress("Loading the scenario"):
        from scenarios.scenario import load

        try:
            scenario = load(source, overrides)
        except InputError:
            firsts = {
                key: cases[0]
                for key, cases in (varied or {}).items()
                if key.startswith("shocks.") and cases
            }
            if not firsts:
                raise
            scenario = load(source, firsts | overrides)
    for warning in scenario.warnings:
        warn(warning)
    return scenario


def cases_from(
    sources: Sequence[str], settings: list[str] | None, rounds: int | None, seed: int | None
) -> "dict[str, Scenario]":
    """Load the scenarios of a comparison, each with the same overrides, and show their warnings."""
    overrides = _overrides(settings, rounds, seed)
    with progress("Loading the scenarios") as advance:
        from scenarios.studies.comparing import load_cases

        cases = load_cases(sources, overrides, advance)
    for case, scenario in cases.items():
        for warning in scenario.warnings:
            warn(f"{case}: {warning}")
    return cases


def _overrides(settings: list[str] | None, rounds: int | None, seed: int | None) -> dict[str, Any]:
    overrides = {
        key: value(text) for key, text in pairs(settings, "--set", "ats.ownership=private").items()
    }
    return overrides | {
        key: n for key, n in (("run.rounds", rounds), ("run.seed", seed)) if n is not None
    }
