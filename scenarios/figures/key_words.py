"""A scenario's dotted keys in words, with their units, for the axes and legends of figures."""

import re
import textwrap
from collections.abc import Sequence

from scenarios.config.keys import label_and_unit
from scenarios.results.scenario_like import ScenarioLike


def key_words(
    key: str, scenario: ScenarioLike | None = None, varied: Sequence[str] = ()
) -> tuple[str, str]:
    """A key's label and unit, with the scenario's currency, period and scheme filled in.

    `varied` lists the keys that a sweep varies. The scenario's own value of those would mislead,
    so general words take its place.
    """
    words, unit = label_and_unit(key)
    if not words:
        return "Replication" if key == "replication" else key, ""
    blanks = {"currency": "money", "period": "period", "rate": "per unit charged"}
    blanks["todays_rate"] = blanks["rate"]
    if scenario:
        settings = scenario.settings
        blanks |= {"currency": settings.currency, "period": settings.period}
        if "ats.scheme" not in varied:
            blanks["rate"] = settings.scheme.rates[0].unit
        if "calibration.scheme" not in varied:
            blanks["todays_rate"] = settings.todays_scheme.rates[0].unit
    if shock := re.match(r"shocks\.(\d+)", key):
        known = scenario if f"{shock[0]}.kind" not in varied else None
        blanks["shock"] = _shock_name(int(shock[1]), known)
    return words.format_map(blanks), unit.format_map(blanks)


def axis_label(key: str, scenario: ScenarioLike | None = None, varied: Sequence[str] = ()) -> str:
    """Such as "Ticket tax (share of the fare)", on two lines if it is long."""
    words, unit = key_words(key, scenario, varied)
    if not unit:
        return textwrap.fill(words, 44)
    return words + (" " if len(words + unit) < 42 else "\n") + f"({unit})"


def value_words(value: object) -> str:
    """One of a key's values, for a tick or a legend."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        digits = 12 if abs(value) >= 1e6 else 6
        return "no limit" if value == float("inf") else f"{value:,.{digits}g}".replace("-", "−")
    return str(value)


def _shock_name(index: int, scenario: ScenarioLike | None) -> str:
    """Name a shock by its kind if no other shock shares that, and otherwise by its number."""
    kinds = [shock.kind for shock in scenario.settings.shocks] if scenario else []
    if index < len(kinds) and kinds.count(kinds[index]) == 1:
        return f"the {kinds[index].replace('_', ' ')} shock"
    return f"shock {index}"
