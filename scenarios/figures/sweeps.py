"""A sweep's results, with intervals across seeds."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.special import stdtrit

from network.arrays import Array
from network.maps.drawing import INK, plain
from scenarios.figures.canvas import (
    GREY,
    RED,
    SERIES,
    hide_rounding,
    new_figure,
    shared_legend,
    style,
)
from scenarios.figures.key_words import axis_label, key_words, value_words
from scenarios.results import labels
from scenarios.results.rate_level import has_several_rates
from scenarios.results.scenario_like import ScenarioLike

MEASURES = ("rate", "passengers", "ats_return", "airline_return")
ROW = 0.05  # the share of a panel's height that a row of failed runs takes


class Across(NamedTuple):
    """The key on an x-axis. Its values are `spaced` by size if they are numbers, else evenly."""

    key: str
    values: list[Any]
    spaced: bool

    @classmethod
    def of(cls, column: pd.Series) -> "Across":
        """The axis for a column of the results."""
        values = list(dict.fromkeys(column.tolist()))
        spaced = column.dtype.kind in "if" and bool(np.isfinite(values).all())
        return cls(column.name, values, spaced)

    def places(self, values: Sequence[Any]) -> Array:
        """Where these values lie on the axis."""
        return np.array(values if self.spaced else [self.values.index(x) for x in values])


class Case(NamedTuple):
    """The runs that share a colour."""

    name: str
    colour: str
    runs: pd.DataFrame


def sweep_figure(
    scenario: ScenarioLike, results: pd.DataFrame, keys: Sequence[str], changes: bool = False
) -> Figure:
    """A row of panels for each key that has many values, and a colour for one that has few.

    Points are means over seeds with their 95% intervals. They are joined only where no other key
    varies along the line. `changes` needs the results of a sweep that was asked for them.
    """
    hue = _hue(results, keys)
    axes = [Across.of(results[key]) for key in keys if key != hue][:4]
    shape = (2, 2) if len(axes) == 1 else (len(axes), 4)
    title = f"{scenario.title}: {_what_is_shown(results, changes)}"
    figure = new_figure(10 if len(axes) == 1 else 13, 1 + 2.9 * shape[0], title)
    panels = iter(figure.subplots(*shape, squeeze=False).flat)
    # The first of several rates says little of the others.
    measures = ("fees_paid", *MEASURES[1:]) if has_several_rates(scenario) else MEASURES
    shown = _as_changes(results, measures) if changes else results
    cases = _cases(scenario, shown, hue, keys)
    for across in axes:
        for measure in measures:
            panel = next(panels)
            for case in cases:
                _draw_means(panel, across, case, measure, keys, joined=len(axes) == 1)
            if len(stuck := shown[shown["equilibrium"] == "infeasible"]):
                at = across.places(stuck[across.key])
                panel.plot(
                    at, stuck[measure], "x", color=INK, ms=7, mew=0.8, label="no feasible rates"
                )
            if changes:
                panel.axhline(0, color=GREY, lw=0.8, zorder=1)
                # As for levels, rounding errors must not fill the panel.
                dust = 1e-4 * (100 if measure == "passengers" else results[measure].abs().max())
                low, high = panel.get_ylim()
                panel.set_ylim(np.fmin(low, -dust), np.fmax(high, dust))
            hide_rounding(panel, measure, results["fees_paid"].max())
            name, unit = _measure_words(scenario, measure, keys, changes)
            style(panel, name, axis_label(across.key, scenario, keys), unit)
            _mark_failures(panel, across, cases)
            if not across.spaced:
                words = [plain(value_words(value)) for value in across.values]
                panel.set_xticks(range(len(words)), words)
                panel.set_xlim(-0.5, len(words) - 0.5)
    if figure.axes[0].get_legend_handles_labels()[0]:
        shared_legend(figure, columns=3)
    return figure


def _hue(results: pd.DataFrame, keys: Sequence[str]) -> str | None:
    """The key to show by colour: one with few values, and by preference not a number."""
    few = [key for key in keys if results[key].nunique() <= len(SERIES)]
    if not few or len(keys) == 1:
        return None
    return min(few, key=lambda key: (results[key].dtype.kind in "if", results[key].nunique()))


def _what_is_shown(results: pd.DataFrame, changes: bool) -> str:
    what = "the last round of each run"
    if changes and len(moments := results["changes_from"].dropna().unique()):
        what += f" against {' or '.join(moments)}"
    seeds = results["replication"].nunique()
    return what + (f", with 95% intervals across {seeds} seeds" if seeds > 1 else "")


def _as_changes(results: pd.DataFrame, measures: Sequence[str]) -> pd.DataFrame:
    """Changes in place of levels: in per cent for passengers, as the others may start at zero."""
    changes = {name: results[f"{name}_change"] for name in measures}
    before = results["passengers"] - changes["passengers"]
    changes["passengers"] = 100 * changes["passengers"] / before.where(before > 0)
    return results.assign(**changes)


def _cases(
    scenario: ScenarioLike, results: pd.DataFrame, hue: str | None, keys: Sequence[str]
) -> list[Case]:
    if hue is None:
        return [Case("", SERIES[0], results)]
    words, unit = key_words(hue, scenario, keys)
    cases = []
    for value, colour in zip(Across.of(results[hue]).values, SERIES, strict=False):
        name = f"{words}: {value_words(value)}" + (f" ({unit})" if unit else "")
        cases.append(Case(plain(name), colour, results[results[hue] == value]))
    return cases


def _measure_words(
    scenario: ScenarioLike, measure: str, keys: Sequence[str], changes: bool
) -> tuple[str, str]:
    """A panel's title and unit."""
    name, unit = labels.label(scenario, measure), labels.unit(scenario, measure)
    if measure == "rate" and "ats.scheme" in keys:
        name, unit = labels.LABELS[measure], "in each scheme's own unit"
    if changes:
        return f"Change in {name.lower()}", "%" if measure == "passengers" else unit
    return name, unit


def _draw_means(
    panel: Axes, across: Across, case: Case, measure: str, keys: Sequence[str], joined: bool
) -> None:
    """A point at which every run failed leaves a gap in the line."""
    points = case.runs.groupby(list(keys), sort=False)[measure].agg(["mean", "sem", "count"])
    if not points["count"].any():
        return
    x = across.places(points.index.get_level_values(across.key))
    mean, error, count = points.to_numpy(dtype=float)[np.argsort(x)].T
    panel.errorbar(
        np.sort(x),
        mean,
        np.nan_to_num(error * stdtrit(np.maximum(count - 1, 1), 0.975)),
        fmt="o-" if across.spaced and joined else "o",
        color=case.colour,
        ms=4 if len(x) < 60 else 2,
        lw=1.2,
        capsize=2.5 if count.max() > 1 else 0,
        label=case.name or None,
    )


def _mark_failures(panel: Axes, across: Across, cases: list[Case]) -> None:
    """Failed runs have no figures, so they go in a band below the others, a row for each case."""
    failed = [case._replace(runs=case.runs[case.runs["status"] == "failed"]) for case in cases]
    failed = [case for case in failed if len(case.runs)]
    if not failed:
        return
    band, (low, high) = ROW * (len(failed) + 0.5), panel.get_ylim()
    bottom = high - (high - low) / (1 - band)
    panel.set_yticks([tick for tick in panel.get_yticks() if low <= tick <= high])
    panel.set_ylim(bottom, high)
    panel.axhspan(bottom, low, color=GREY, alpha=0.12, lw=0)
    for row, case in enumerate(failed):
        at = across.places(case.runs[across.key])
        panel.plot(
            at,
            np.full(len(at), ROW * (row + 0.75)),
            "v",
            color=case.colour if case.name else RED,
            mfc="white",
            ms=5.5,
            transform=panel.get_xaxis_transform(),
            label=f"{case.name}, failed run" if case.name else "failed run",
        )
