"""A scenario as the user wrote it, with its tables in memory so that it can travel."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from network.errors import InputError, suggestion
from network.graph import airports_of
from network.inputs import Reader
from scenarios.parsing import overridden, read_toml, validated
from scenarios.presets import PRESETS
from scenarios.settings import Network, Settings


@dataclass(frozen=True, eq=False)
class Tables:
    """The checked tables, and what their reader has to say about them."""

    routes: pd.DataFrame
    airports: pd.DataFrame
    cross_effects: pd.DataFrame | None = None
    international: pd.DataFrame | None = None
    notes: tuple[str, ...] = ()
    period: str | None = None

    def by_name(self) -> dict[str, pd.DataFrame]:
        """The tables that have rows, under their keys in `[network]`."""
        tables = {
            name: getattr(self, name)
            for name in ("routes", "airports", "cross_effects", "international")
        }
        return {name: table for name, table in tables.items() if table is not None and len(table)}


@dataclass(frozen=True, eq=False)
class Recipe:
    """`raw` holds the keys that were given. `loaded` keeps each set of tables once it is read."""

    name: str
    label: str  # what errors call it
    raw: Mapping[str, Any]
    folder: Path
    loaded: dict[Network, Tables] = field(default_factory=dict)

    @classmethod
    def find(cls, source: str | PathLike[str]) -> "Recipe":
        """Read a file, a preset, or the `scenario.toml` of a folder, in that order of choice."""
        path = Path(source).expanduser()
        if not path.is_file() and str(source) in PRESETS:
            path = PRESETS[str(source)]
        elif path.is_dir():
            path = path / "scenario.toml"
        elif not path.exists():
            raise InputError(
                f"{source}: no such scenario file or preset.{suggestion(str(source), PRESETS)} "
                f"The presets are {', '.join(PRESETS)}."
            )
        folder = path.resolve().parent
        return cls(
            folder.name if path.stem == "scenario" else path.stem,
            path.name,
            read_toml(path),
            folder,
        )

    def changed(self, overrides: Mapping[str, Any]) -> "Recipe":
        """The same recipe with some keys set."""
        return Recipe(
            self.name, self.label, overridden(self.raw, overrides), self.folder, self.loaded
        )

    def settings(self) -> Settings:
        """The checked settings."""
        return validated(self.raw, self.label)

    def tables(self, network: Network) -> Tables:
        """The tables that a `[network]` section names."""
        if network not in self.loaded:
            self.loaded[network] = self._read(network)
        return self.loaded[network]

    def _read(self, network: Network) -> Tables:
        reader = Reader(network.decimal)
        routes = reader.routes(self._path(network.routes))
        airports = reader.airports(self._path(network.airports)) if network.airports else None
        links = network.cross_effects
        abroad = network.international
        return Tables(
            routes,
            airports_of(routes, airports),
            reader.cross_effects(self._path(links), routes) if links else None,
            reader.international(self._path(abroad)) if abroad else None,
            tuple(reader.notes),
            reader.period,
        )

    def _path(self, written: str) -> Path:
        return self.folder / written.replace("\\", "/")
