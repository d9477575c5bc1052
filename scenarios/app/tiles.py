"""The headline figures as HTML tiles, each with its change and a small SVG chart by round.

Written as text they cost next to nothing, where Matplotlib's axes would take most of a step.
Users' words pass through `escape`.
"""

from collections.abc import Sequence
from html import escape

import numpy as np

from abm.model import MarketModel
from network.arrays import Array
from network.maps.drawing import short_number
from scenarios.figures.panels import Mark, marks_of
from scenarios.results import labels
from scenarios.results.rate_level import measure_words, rate_level
from scenarios.results.snapshot import Snapshot
from scenarios.scenario import Scenario

ALWAYS = ("rate", "mean_fare", "passengers", "consumer_surplus", "ats_return", "airline_return")
WITH_ZONES, WITHOUT_ZONES = ("delay_cost", "detour_co2_t"), ("fees_paid", "tax_revenue")
LEFT, RIGHT, TOP, BOTTOM = 54, 234, 6, 50  # the plot, within a chart of 240 by 66
MIN_ROUNDS = 10  # across a chart


def tiles(study: Scenario, model: MarketModel, baseline: Snapshot) -> str:
    """A tile for each headline figure."""
    records, marks = dict(model.datacollector.model_vars), marks_of(model.shocks)
    now, before = labels.tidied(model.figures), labels.tidied(baseline.figures)
    for prefix in ("", "equilibrium_"):
        records[f"{prefix}rate"] = rate_level(study, baseline, records, prefix)
    for figures in (now, before):
        figures["rate"] = float(rate_level(study, baseline, figures))
    parts = []
    for name in (*ALWAYS, *(WITH_ZONES if study.network.geometry else WITHOUT_ZONES)):
        value, start = now[name], before[name]
        change = labels.change(name, start, value)
        change = "no change" if change == "0" else change
        chart = _chart(
            np.array(records[name], dtype=float),
            np.array(records[f"equilibrium_{name}"], dtype=float),
            np.nan if start is None else start,
            marks,
            least=1e-3 * model.figures["fees_paid"] if name.endswith("_return") else 0.0,
        )
        figure = "–" if value is None else labels.rounded(value).replace("-", "−")
        label, unit = measure_words(study, name)
        parts.append(
            f'<div class="tile" data-figure="{name}">'
            f'<div class="name">{escape(label)}</div>'
            f'<div class="figures"><b>{figure}</b> <span class="change">{change}</span></div>'
            f'<div class="quiet">{escape(unit + labels.caveat(study, name))}'
            f"</div>{chart}</div>"
        )
    lines = {"run": "simulated", "aim": "equilibrium", "base": baseline.name, "shock": "shock"}
    key = " ".join(f'<span><i class="{kind}"></i>{words}</span>' for kind, words in lines.items())
    parts.append(f'<div class="key quiet">Changes are from {baseline.name}. By round: {key}</div>')
    return "".join(parts)


def _chart(values: Array, aims: Array, base: float, marks: Sequence[Mark], least: float) -> str:
    """A figure by round, with its equilibrium and its baseline. The axis spans at least `least`."""
    known = np.concatenate([values, aims, [base]])
    known = known[np.isfinite(known)]
    if not len(known):
        return ""
    low, high, last = known.min(), known.max(), max(len(values) - 1, MIN_ROUNDS)
    span = max(high - low, least, 2e-4 * np.abs(known).max()) or 1.0

    def x_of(number: float) -> float:
        return LEFT + (RIGHT - LEFT) * number / last

    def y_of(value: float) -> float:
        return float((TOP + BOTTOM) / 2 - (BOTTOM - TOP) * (value - (low + high) / 2) / span)

    def line(kind: str, series: Array) -> str:
        """A round with no value leaves a gap."""
        steps, pen = [], "M"
        for number, value in enumerate(series):
            if np.isfinite(value):
                steps.append(f"{pen}{x_of(number):.1f} {y_of(value):.1f}")
            pen = "L" if np.isfinite(value) else "M"
        return f'<path class="{kind}" d="{"".join(steps)}"/>'

    parts = [
        f'<path class="shock" d="M{x_of(mark.start - 0.5):.1f} {TOP}V{BOTTOM}">'
        f"<title>{escape(mark.label)}</title></path>"
        for mark in marks
        if mark.start <= last
    ]
    ahead = np.pad(aims, (0, last + 1 - len(aims)), mode="edge")
    parts += [line("base", np.full(last + 1, base)), line("aim", ahead), line("run", values)]
    if np.isfinite(values[-1]):
        parts.append(
            f'<circle cx="{x_of(len(values) - 1):.1f}" cy="{y_of(values[-1]):.1f}" r="3"/>'
        )
    for level in (low, high) if high - low > span / 4 else ((low + high) / 2,):
        words = short_number(_to_nearest(level, span))
        parts.append(f'<text x="{LEFT - 5}" y="{y_of(level) + 3:.1f}">{words}</text>')
    parts.append(f'<text x="{LEFT + 3}" y="64">0</text><text x="{RIGHT}" y="64">{last}</text>')
    return f'<svg viewBox="0 0 240 66">{"".join(parts)}</svg>'


def _to_nearest(value: float, span: float) -> float:
    """A value with only the digits that show on an axis of this span."""
    return round(float(value), 2 - int(np.floor(np.log10(span))))
