"""Where a market converges, cycles or collapses, over two settings."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from network.errors import InputError
from network.maps.drawing import INK, plain
from scenarios.figures.canvas import Target, figure_of, finish, new_figure, style
from scenarios.figures.key_words import axis_label, value_words
from scenarios.results.scenario_like import ScenarioLike

ENDINGS = {  # each with its words and its colour, light where all is well
    "converged": ("converges", "#cfe6f5"),
    "steady": ("steady under noise", "#cdeadf"),
    "settled": ("settles elsewhere", "#8fbbd9"),
    "unfinished": ("still moving", "#e3e3e0"),
    "cycling": ("cycles", "#f2b134"),
    "collapsed": ("collapses", "#a63d0f"),
    "failed": ("cannot be run", "#6b7177"),
}
MAX_TICKS = 12


def stability_map(
    results: pd.DataFrame,
    *,
    scenario: ScenarioLike | None = None,
    ax: Axes | None = None,
    path: Target = None,
) -> Figure:
    """How each run of a sweep over two keys ended. The first key goes across.

    A line marks where the equilibrium's largest eigenvalue passes 1. With several seeds, a cell
    shows the commonest ending. The `scenario` that was swept gives the axes their units.
    """
    names = list(results)
    keys = names[1 : names.index("replication")] if "replication" in names else []
    if len(keys) != 2:
        raise InputError("A stability map needs the results of a sweep that varies two keys.")
    across, up = (_values(results[key]) for key in keys)
    steady = results["steady"].eq(True) if "steady" in results else False
    codes = results["status"].mask(steady & results["status"].eq("unfinished"), "steady")
    cells = results.assign(ending=codes.map(list(ENDINGS).index)).groupby(keys[::-1])
    endings = (
        cells["ending"]
        .agg(lambda seeds: seeds.mode().max())
        .unstack()
        .reindex(index=up, columns=across)
    )

    panel = (
        ax or new_figure(8.2, 6, "Where the market converges, cycles or collapses").add_subplot()
    )
    palette = ListedColormap([colour for _, colour in ENDINGS.values()])
    edges = np.arange(len(across) + 1) - 0.5, np.arange(len(up) + 1) - 0.5
    panel.pcolormesh(
        *edges, endings, cmap=palette, vmin=-0.5, vmax=len(ENDINGS) - 0.5, ec="w", lw=0.4
    )
    legend: list[Patch | Line2D] = [
        Patch(color=colour, label=words)
        for code, (words, colour) in enumerate(ENDINGS.values())
        if (endings == code).any(axis=None)
    ]
    if "equilibrium_eigenvalue" in results and min(endings.shape) > 1:
        largest = cells["equilibrium_eigenvalue"].mean().unstack().reindex(index=up, columns=across)
        if (largest > 1).any(axis=None) and (largest < 1).any(axis=None):
            panel.contour(largest, [1.0], colors=[INK], linewidths=1.6)
            legend.append(Line2D([], [], color=INK, lw=1.6, label="largest eigenvalue = 1"))
    style(panel, "", *(axis_label(key, scenario, keys) for key in keys))
    panel.grid(False)
    for axis, values in ((panel.xaxis, across), (panel.yaxis, up)):
        step = -(-len(values) // MAX_TICKS)
        words = [plain(value_words(value)) for value in values]
        axis.set_ticks(range(0, len(values), step), words[::step])
    panel.legend(handles=legend, frameon=False, fontsize=9, loc="upper left", bbox_to_anchor=(1, 1))
    return finish(figure_of(panel), path)


def _values(column: pd.Series) -> list[object]:
    """Numbers in rising order, and anything else in the order given."""
    values: list[object] = (column.sort_values() if column.dtype.kind in "if" else column).tolist()
    return list(dict.fromkeys(values))
