"""All the scores in one picture."""

from pathlib import Path
from typing import Any

from evidence.scores import Score
from evidence.us_fuel import AT_ONCE, HALF
from scenarios.figures.canvas import BLUE, GREY, ORANGE, finish, new_figure, shared_legend, style

_MARKS: dict[str, dict[str, Any]] = {
    AT_ONCE: {"color": ORANGE, "marker": "s", "label": "costs pass at once (the default)"},
    HALF: {"color": BLUE, "marker": "o", "label": "half passes each year (as in us-2019)"},
}
_EUROPE = {"color": "black", "marker": "D", "label": "Europe's zones"}


def draw(scores: list[Score], path: Path) -> None:
    """A row per test, with the model's error as a multiple of the first naive forecast's."""
    figure = new_figure(8.5, 5.8, "Where the model beats a naive forecast, and where it does not")
    ax = figure.subplots()
    style(ax, x_label="the model's error ÷ the naive forecast's (left of 1 is better)")
    labels = []
    for row, score in enumerate(scores):
        naive, error = next(iter(score.naive.items()))
        labels.append(f"{score.what} ({naive})")
        marks = _MARKS if HALF in score.ours else {next(iter(score.ours)): _EUROPE}
        for name, mark in marks.items():
            ax.plot(score.ours[name] / error, row, ls="", ms=6, alpha=0.85, **mark)
    ax.axvline(1, color=GREY, lw=1.2, zorder=1)
    ax.set_yticks(range(len(labels)), labels)
    ax.set_xlim(left=0)
    ax.invert_yaxis()
    shared_legend(figure)
    finish(figure, path)
