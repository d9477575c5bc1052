"""Options that several commands share, and how their text is read."""

import csv
import tomllib
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from network.errors import InputError
from scenarios.cli.terminal import warn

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
        if key.strip() in found and option != "--set":
            raise InputError(f"{option} {key} is given twice. Keep one.")
        found[key.strip()] = text.strip()
    return found


def value(text: str) -> Any:
    """A TOML value if the text is one, and otherwise the text."""
    for spelling in (text, text.lower() if text in ("True", "False") else f"0{text}"):
        try:
            return tomllib.loads(f"value = {spelling}")["value"] if text else text
        except tomllib.TOMLDecodeError:
            continue
    return text


def values(text: str) -> list[Any]:
    """A,B,C as a list."""
    listed = value(f"[{text}]")
    return (
        listed if isinstance(listed, list) else [value(x.strip()) for x in next(csv.reader([text]))]
    )


def scenario_from(
    source: str, settings: list[str] | None, rounds: int | None = None, seed: int | None = None
) -> "Scenario":
    """Load a scenario with its overrides, and show its warnings."""
    from scenarios.scenario import load

    overrides = {
        key: value(text) for key, text in pairs(settings, "--set", "ats.ownership=private").items()
    }
    overrides |= {
        key: n for key, n in (("run.rounds", rounds), ("run.seed", seed)) if n is not None
    }
    scenario = load(source, overrides)
    for warning in scenario.warnings:
        warn(warning)
    return scenario
