"""A whole scenario file, as checked settings. `docs/scenario.md` explains every key."""

from typing import Any, NamedTuple

from pydantic import model_validator

from scenarios.written.field_types import MOST_ROUNDS, Section, setting
from scenarios.written.sections import (
    AirlineSettings,
    AirspaceSettings,
    CalibrationSettings,
    NetworkFiles,
    PassengerSettings,
    ProviderSettings,
    RouteDefaultSettings,
    RunSettings,
    SensitivitySettings,
    TaxSettings,
)
from scenarios.written.shock_settings import ShockSettings

__all__ = ["FORMAT_VERSION", "MOST_ROUNDS", "NetworkFiles", "Settings", "ShockSettings"]

FORMAT_VERSION = 2


class Today(NamedTuple):
    """The conditions that a what-if must leave as they are."""

    tax: float
    per_passenger: float
    tax_to_ats: float
    competitors: float
    scheme: str


class Settings(Section):
    """The top-level keys of a scenario file, and its sections."""

    format_version: int = setting(1, "Format version", ge=1)
    title: str = setting("", "Title")
    currency: str = setting("EUR", "Currency")
    period: str = setting("day", "Period")
    notes: list[str] = setting([], "Notes")
    network: NetworkFiles
    ats: ProviderSettings = ProviderSettings()
    airspace: AirspaceSettings = AirspaceSettings()
    airlines: AirlineSettings = AirlineSettings()
    passengers: PassengerSettings = PassengerSettings()
    tax: TaxSettings = TaxSettings()
    calibration: CalibrationSettings = CalibrationSettings()
    defaults: RouteDefaultSettings = RouteDefaultSettings()
    sensitivity: SensitivitySettings = SensitivitySettings()
    run: RunSettings = RunSettings()
    shocks: list[ShockSettings] = setting([], "Shocks")

    @model_validator(mode="before")
    @classmethod
    def _zones_charge_by_the_unit(cls, raw: Any) -> Any:
        """With zones, the scheme is `eurocontrol` unless another is named."""
        files, ats = raw.get("network"), raw.get("ats", {})
        if isinstance(files, dict) and isinstance(ats, dict) and {"zones", "airspace"} & set(files):
            return {**raw, "ats": {"scheme": "eurocontrol", **ats}}
        return raw

    @property
    def today(self) -> Today:
        """The calibration's keys that follow the scenario's own unless they are given."""
        given, tax = self.calibration, self.tax
        return Today(
            tax=tax.domestic if given.tax is None else given.tax,
            per_passenger=tax.per_passenger if given.per_passenger is None else given.per_passenger,
            tax_to_ats=tax.domestic_to_ats if given.tax_to_ats is None else given.tax_to_ats,
            competitors=given.competitors or self.airlines.competitors,
            scheme=given.scheme or self.ats.scheme,
        )
