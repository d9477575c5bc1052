"""A collapse, route by route."""

import numpy as np
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from network.maps.drawing import BORDER, INK, plain
from scenarios.figures.canvas import BLUE, Target, finish, new_figure, style
from scenarios.figures.panels import by_round, marks_of
from scenarios.results.run import Run

MAX_NAMED = 30


def collapse(run: Run, path: Target = None) -> Figure:
    """Each route's traffic by round, with the first to close on top."""
    scenario, count = run.scenario, len(run.rounds)
    traffic = run.routes["passengers"].to_numpy().reshape(count, -1).T
    share = 100 * traffic / np.maximum(traffic[:, :1], 1e-300)
    order = np.lexsort((np.minimum(share, 100).sum(axis=1), (traffic > 0).sum(axis=1)))
    figure = new_figure(10, 5.4, f"{scenario.title}: the routes close one after another")
    panel = figure.add_subplot()
    palette = LinearSegmentedColormap.from_list("left", ["#d5e6f2", BLUE, "#08306b"])
    image = panel.imshow(
        np.where(traffic > 0, share, np.nan)[order],
        palette,
        vmin=0,
        vmax=100,
        aspect="auto",
        interpolation="nearest",
    )
    named = len(order) <= MAX_NAMED
    style(
        panel, "A blank is a closed route", "Round", "" if named else "Routes, in order of closing"
    )
    panel.grid(False)
    if named:
        panel.set_yticks(range(len(order)), [plain(scenario.network.route_names[i]) for i in order])
    by_round(panel, count - 1, marks_of(scenario.plan.shocks), named=True)
    bar = figure.colorbar(image, shrink=0.7)
    bar.set_label("Passengers, % of round 0", size=9, color=INK)
    bar.ax.tick_params(labelsize=8.5, color=BORDER)
    return finish(figure, path)


def last_round_flown(run: Run) -> int:
    """The last round with a twentieth of round 0's flights, or else round 0."""
    flights = run.rounds["flights"].to_numpy()
    return int(np.flatnonzero(flights >= flights[0] / 20).max(initial=0))
