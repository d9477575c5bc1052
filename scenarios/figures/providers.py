"""Each provider's rate by round."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator

from network.arrays import Array
from network.errors import InputError
from network.maps.drawing import BORDER, plain, short_number
from scenarios.figures.canvas import SERIES, Target, figure_of, finish, new_figure, style
from scenarios.figures.panels import a_run, by_round
from scenarios.results import labels
from scenarios.results.run import Run
from scenarios.results.scenario_like import ScenarioLike

MAX_NAMED = 6


def provider_rates(run: Run, *, ax: Axes | None = None, path: Target = None) -> Figure:
    """Every provider's rate by round, and on a new figure its change too. Movers are named."""
    scenario = a_run(run).scenario
    if run.providers.empty:
        raise InputError("This figure needs zones. For one provider, use convergence.")
    panels = (
        [ax]
        if ax
        else new_figure(11.5, 4.6, f"{scenario.title}: the providers' rates").subplots(1, 2)
    )
    for panel, relative in zip(panels, (False, True), strict=False):
        draw_rates(panel, scenario, run.providers, relative)
        by_round(panel, len(run.rounds) - 1, scenario.plan.shocks, named=not relative, spare=0.3)
    return finish(figure_of(panels[0]), path)


def draw_rates(
    panel: Axes, scenario: ScenarioLike, providers: pd.DataFrame, relative: bool
) -> None:
    """A line per provider: its rate, or its change since round 0."""
    count = len(scenario.providers)
    rates, units = (
        providers[name].to_numpy().reshape(-1, count) for name in ("rate", "service_units")
    )
    change = 100 * (rates / np.where(rates[0] > 0, rates[0], np.nan) - 1)
    large = units.max(axis=0) >= 0.1 * units.max(axis=0).mean()
    moved = np.ptp(rates, axis=0) / np.maximum(rates.mean(axis=0), 1e-300) * large
    movers = np.argsort(-moved, kind="stable")[:MAX_NAMED]
    values = change if relative else rates
    panel.plot(values, color=BORDER, lw=0.7)
    first, others = (
        np.nanmax(np.abs(change[:, some]), initial=0) for some in np.split(movers, [1])
    )
    if relative and first > 8 * others > 0:  # One large mover would flatten all the others.
        panel.set_yscale("symlog", linthresh=others, linscale=2)
        ticks = [x for x in np.outer(10.0 ** np.arange(-3, 7), [1, 3]).flat if x > others / 4]
        panel.yaxis.set_major_locator(FixedLocator([*np.negative(ticks), 0, *ticks]))
        panel.yaxis.set_major_formatter(short_number)
    title = "Change since round 0" if relative else "Rate"
    style(panel, title, "Round", "%" if relative else labels.unit(scenario, "rate"))
    for provider, colour in zip(movers, SERIES, strict=False):
        panel.plot(values[:, provider], color=colour, lw=1.6)

    to_axes = panel.transScale + panel.transLimits
    panel.autoscale_view()
    heights = to_axes.transform(np.column_stack([0 * movers, np.nan_to_num(values[-1, movers])]))[
        :, 1
    ]
    for provider, colour, height in zip(movers, SERIES, _spread(heights), strict=False):
        last = values[-1, provider]
        figure = (
            labels.percent(last / 100) if relative and np.isfinite(last) else labels.number(last)
        )
        name = scenario.providers["name"][provider][:22]
        panel.annotate(
            plain(f"{name} {figure}"),
            (len(values) - 1, height),
            xycoords=panel.get_xaxis_transform(),
            xytext=(5, 0),
            textcoords="offset points",
            va="center",
            size=8.5,
            color=colour,
            annotation_clip=False,
        )


def _spread(heights: Array, gap: float = 0.05) -> Array:
    """Heights in the axes, moved apart just enough for a line of text each."""
    order = np.argsort(heights)
    steps = gap * np.arange(len(heights))
    pushed_up = np.maximum.accumulate(heights[order] - steps)
    pushed_down = np.minimum.accumulate((heights[order] - steps)[::-1])[::-1]
    spread = np.empty(len(heights))
    spread[order] = np.clip((pushed_up + pushed_down) / 2, 0.02, 0.98 - steps[-1]) + steps
    return spread
