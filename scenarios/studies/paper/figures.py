"""Figures 2 and 3 of the paper, redrawn for a real two-route market with the ellipsoids on them."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

from abm.economics.demand import LinearDemand
from abm.economics.market import Market
from abm.economics.providers import Ownership, Providers
from abm.economics.tariff import Tariff
from abm.solvers.ellipsoid import Ellipsoid
from network.arrays import Array
from network.maps.drawing import INK
from scenarios.figures.canvas import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    RED,
    Target,
    finish,
    new_figure,
    shared_legend,
    style,
)
from scenarios.scenario import load
from scenarios.studies.paper.matrix_form import PaperForm

# The paper's floors are a thousandth of this market's sales, and would lie along the axes.
ATS_FLOOR, AIRLINE_FLOOR = 14e6, 16e6


def two_route_market(ownership: Ownership) -> Market:
    """The paper's first two links, with a fee and a fare each."""
    paper = load("paper").market
    hours, planned, seats, cost = (
        getattr(paper.airlines, name)[:2]
        for name in ("block_hours", "load", "seats", "flight_cost")
    )
    service_cost, fixed_cost = paper.providers.cost_per_flight[:2], paper.providers.total_fixed_cost
    return replace(
        paper,
        demand=LinearDemand(paper.lines.intercept[:2], paper.lines.slope[:2]),
        providers=Providers.single(service_cost, ownership, fixed_cost, ATS_FLOOR),
        tariff=Tariff(None, hours),
    ).changed(
        "airlines",
        block_hours=hours,
        load=planned,
        seats=seats,
        flight_cost=cost,
        fares="per_route",
        floor=AIRLINE_FLOOR,
    )


def two_route_figure(ownership: Ownership, path: Target = None) -> Figure:
    """Draw the plane of the two fees, and save the figure if a `path` is given.

    It shows both floors, the objective's contours, the optimum, and the ellipsoids of the last
    iteration of the convex-concave procedure.
    """
    market = two_route_market(ownership)
    form = PaperForm(market)
    iterations: dict[int, list[Array]] = defaultdict(list)

    def record(number: int, region: Ellipsoid) -> None:
        iterations[number].append(form.scale * _outline(region))

    best = form.solve(record).point
    assert best is not None
    outlines = iterations[max(iterations)]

    x, y = np.meshgrid(*(np.linspace(0, 0.62 * fee, 240) for fee in market.closing_fee))
    grid = np.stack([np.ones_like(x), x / form.scale, y / form.scale], axis=-1)
    floors = PaperForm(two_route_market("public")).quadratics[1:]
    objective, provider, airlines = (
        ((grid @ matrix) * grid).sum(axis=-1) for matrix in (form.quadratics[0], *floors)
    )
    public = ownership == "public"

    title = f"Figure {2 if public else 3} redrawn: a {ownership} provider's fees on two routes"
    figure = new_figure(8.6, 7.4, title)
    ax = figure.add_subplot()
    ax.contourf(
        x,
        y,
        np.minimum(provider, airlines) if public else airlines,
        [0, np.inf],
        colors=[GREEN],
        alpha=0.13,
    )
    ax.fill([], [], color=GREEN, alpha=0.2, label="feasible")
    for values, levels, colour, width, label in (
        (objective, 12, GREY, 0.5, "equal passengers" if public else "equal provider's return"),
        (
            provider,
            [0],
            RED,
            1.8,
            "provider's floor" if public else "provider's floor (not imposed)",
        ),
        (airlines, [0], BLUE, 1.8, "airlines' floor"),
    ):
        ax.contour(x, y, values, levels, colors=[colour], linewidths=width, linestyles="solid")
        ax.plot([], [], color=colour, lw=width, label=label)
    every = 2 if public else 4
    sizes = [np.ptp(outline, axis=0).max() for outline in outlines]
    shown = [
        outline
        for outline, size in zip(outlines, sizes, strict=True)
        if 0.004 < size / x.max() < 1.2
    ][::every]
    for outline, strength in zip(shown, np.linspace(0.35, 1, len(shown)), strict=True):
        ax.plot(*outline.T, color=ORANGE, lw=1, alpha=strength)
    ax.plot([], [], color=ORANGE, lw=1, label=f"ellipsoids, {every} cuts apart")
    ax.plot(*best, "*", ms=13, color=INK, label=f"optimum {'A' if public else 'B'}")
    ax.set(xlim=(0, x.max()), ylim=(0, y.max()))
    floors_text = (
        f"Floors of {ATS_FLOOR / 1e6:g} and {AIRLINE_FLOOR / 1e6:g} million EUR, raised from the"
        " paper's so that both can be seen"
    )
    style(ax, floors_text, "Fee on link 1 (EUR per flight)", "Fee on link 2 (EUR per flight)")
    ax.grid(False)
    shared_legend(figure, columns=3)
    return finish(figure, path)


def _outline(region: Ellipsoid) -> Array:
    """The boundary of the ellipsoid's projection on the plane of the fees, of shape (points, 2)."""
    directions, lengths, _ = np.linalg.svd(region.axes[:2], full_matrices=False)
    angle = np.linspace(0, 2 * np.pi, 120)
    points: Array = (
        region.centre[:2] + np.column_stack([np.cos(angle), np.sin(angle)]) * lengths @ directions.T
    )
    return points
