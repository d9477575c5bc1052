"""Tables 2 to 5 of the paper, recomputed from its data, and a check of its claims in section 11."""

from itertools import chain, product

import numpy as np
import pandas as pd

from abm.economics.response import respond
from network.progress import report
from scenarios.results.labels import number
from scenarios.scenario import load
from scenarios.studies.paper.matrix_form import PaperForm

COSTS, TAXES = (20, 30, 40, 50), (0.10, 0.15, 0.20, 0.25)
LOWER_COSTS = {
    "ats.fixed_cost": 82_000,
    "ats.min_return": 132_000,
    "airlines.fixed_cost": 1_000_000,
    "airlines.min_return": 1_560_000,
}
# Each table's ownership, its changes to the preset, and its published rates ν by σ₀ and then λ.
PUBLISHED: dict[int, tuple[str, dict[str, int], list[list[float]]]] = {
    2: (
        "public",
        {},
        [
            [108.06, 105.14, 102.22, 99.3],
            [118, 115, 112, 109],
            [128, 125, 122, 119],
            [138, 135, 132, 129],
        ],
    ),
    3: ("private", {}, [[136.5, 142, 149, 155]] * 4),
    4: (
        "public",
        LOWER_COSTS,
        [[107, 104, 102, 99], [117, 114, 112, 109], [127, 124, 122, 119], [137, 134, 132, 129]],
    ),
    5: ("private", LOWER_COSTS, [[121, 127, 134, 140]] * 4),
}


def recompute() -> pd.DataFrame:
    """Solve the four tables' 64 cases, with a row for each and the published rate beside ours.

    `lmi_rate` is the answer of section 9's method, which keeps every route open. Rates are in EUR
    per flight hour.
    """
    paper = load("paper")
    rows: list[dict[str, object]] = []
    for table, (ownership, changes, rates) in PUBLISHED.items():
        for (cost, tax), published in zip(product(COSTS, TAXES), chain(*rates), strict=True):
            report("recomputing the tables", len(rows), len(PUBLISHED) * len(COSTS) * len(TAXES))
            scenario = paper.changed(
                {
                    **changes,
                    "ats.ownership": ownership,
                    "ats.cost_per_hour": cost,
                    "tax.domestic": tax,
                }
            )
            best, lmi = scenario.solve().to_dict(), PaperForm(scenario.market).solve().point
            fares = [route["fare"] for route in best["routes"]]
            rows.append(
                {
                    "table": table,
                    "ownership": ownership,
                    "cost_per_hour": cost,
                    "tax": tax,
                    "published_rate": float(published),
                    "rate": best["rate"],
                    "lmi_rate": np.nan if lmi is None else lmi[0],
                    "fare_per_hour": fares[0] / scenario.market.airlines.block_hours[0],
                    "open_routes": sum(route["flights"] > 0 for route in best["routes"]),
                    **{
                        name: best[name]
                        for name in ("passengers", "ats_return", "airline_return", "status", "cuts")
                    },
                    **{f"fare_{index}": fare for index, fare in enumerate(fares, 1)},
                }
            )
    return pd.DataFrame(rows)


def as_text(rows: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Format the rows of `recompute` as one table of text for each of the paper's, by title."""
    headers = {
        "tax": "tax",
        "published_rate": "published",
        "rate": "rate",
        "lmi_rate": "all routes open",
        "fare_per_hour": "fare",
        "passengers": "passengers",
    }
    return {
        f"Table {table}, {PUBLISHED[table][0]} provider (money in EUR per flight hour)": (
            part.set_index("cost_per_hour")
            .rename_axis("cost")[list(headers)]
            .map(number)
            .rename(columns=headers)
        )
        for table, part in rows.groupby("table")
    }


def reasons(rows: pd.DataFrame) -> list[str]:
    """Why the published tables cannot come from the printed data."""
    market = load("paper").market
    free, hours = respond(market, np.zeros(1)), market.airlines.block_hours
    needed = market.providers.total_fixed_cost + market.providers.total_floor
    published = rows.set_index(["table", "cost_per_hour", "tax"])["published_rate"]
    raised = published[2, 20, 0.10] * (hours @ free.flights)
    return [
        (
            "Table 1 and [92] in [48] give a fare of"
            f" {number(free.fares[0] / hours[0])} EUR per hour before any fee. The"
            f" tables print fares of {published.min():.0f} to {published.max():.0f}."
        ),
        "Their fares equal block hours times the provider's rate, against the paper's own [47].",
        (
            f"The first published rate raises at most {number(raised)} EUR, and the provider needs"
            f" over {number(needed)}. A share of the tax could"
            " fill the gap, but none is given."
        ),
        (
            "At a cost of 50 and a tax of 0.10, the published public rate"
            f" ({published[2, 50, 0.10]:g}) is above the private one ({published[3, 50, 0.10]:g}),"
            " though a public provider takes the lowest rate that pays."
        ),
    ]


def claims(rows: pd.DataFrame) -> list[str]:
    """A sentence for each claim of section 11, on whether the rows of `recompute` support it."""
    public, private = (
        rows[rows["ownership"] == side].reset_index() for side in ("public", "private")
    )
    cheaper = int((public["fare_per_hour"] < private["fare_per_hour"]).sum())
    poorer = int((public["ats_return"] < private["ats_return"]).sum())
    loss = 1 - private["airline_return"] / public["airline_return"]
    by_tax = rows.groupby(["table", "cost_per_hour"])[["fare_per_hour", "passengers"]]
    fares, demand = (by_tax.max() / by_tax.min() - 1).max()
    found = [
        (
            cheaper == len(public),
            "A public provider means lower fares",
            f"true in {cheaper} of {len(public)} pairs",
        ),
        (
            poorer == len(public),
            "A public provider earns less",
            f"true in {poorer} of {len(public)} pairs",
        ),
        (
            loss.abs().max() < 0.1,
            "The airlines' results stay stable",
            f"a private provider cuts them by {loss.min():.0%} to {loss.max():.0%}",
        ),
        (
            fares > 0.05 and demand > 0.03,
            "The tax moves fares by up to 15% and demand by up to 10%",
            f"it moves them by {fares:.1%} and {demand:.1%}, since the airlines of [7] ignore it",
        ),
        (
            (rows["status"] == "optimal").all() and rows["cuts"].max() < 500,
            "The ellipsoid reaches the optimum in few iterations",
            f"at most {rows['cuts'].max()} cuts, once the problem is split into convex pieces",
        ),
    ]
    return [
        f"{'Holds' if holds else 'Does not hold'}. {claim}: {evidence}."
        for holds, claim, evidence in found
    ]
