"""What solving and running give back."""

import math
from dataclasses import dataclass
from functools import cached_property
from html import escape
from os import PathLike
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from abm.economics.accounts import statement
from abm.economics.market import Market
from abm.economics.rates import rate_columns
from abm.solvers.sensitivity import binding, shadow_prices
from abm.solvers.solve import Solution
from network.errors import InputError
from network.export import export
from scenarios import wording
from scenarios.assembly import Assembly
from scenarios.folders import replacing

ROUTE_RESULTS = ["fee", "fare", "flights", "passengers"]


def strict(value: Any) -> Any:
    """A value that strict JSON can hold: plain Python, with None for NaN and infinities."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, dict):
        return {key: strict(item) for key, item in value.items()}
    if isinstance(value, list):
        return [strict(item) for item in value]
    return strict(value.item()) if isinstance(value, np.generic) else value


def figure_table(scenario: Assembly, cases: dict[str, dict[str, Any]]) -> pd.DataFrame:
    """The main figures as text, with a row per figure, a column per case, and the units."""
    tidy = {case: wording.tidied(figures) for case, figures in cases.items()}
    names = [name for name in wording.LABELS if any(name in figures for figures in tidy.values())]
    columns = {
        case: [wording.number(figures.get(name)) for name in names]
        for case, figures in tidy.items()
    }
    units = [wording.unit(scenario, name) for name in names]
    return pd.DataFrame(
        {**columns, "unit": units}, index=[wording.label(scenario, name) for name in names]
    )


def notebook_html(sentences: list[str], table: pd.DataFrame | None) -> str:
    """Sentences and a table, as Jupyter shows them."""
    html = f"<p>{escape(' '.join(sentences))}</p>" + ("" if table is None else table.to_html())
    return f'<div class="tex2jax_ignore mathjax_ignore">{html}</div>'


class _OnNetwork:
    """A result that has figures by route, and so can be put back on the graph."""

    scenario: Assembly

    def routes_in(self, round: int | None = None) -> pd.DataFrame:
        """A row per route."""
        raise NotImplementedError

    def to_graph(self, round: int | None = None) -> nx.Graph:
        """A copy of the network, with fee, fare, flights and passengers on its edges."""
        graph = self.scenario.graph.copy()
        results = self.routes_in(round)[["route", *ROUTE_RESULTS]].to_dict("records")
        for data in graph.edges.values():
            data.update(results[data.pop("position")])
        return graph

    def export(self, path: str | PathLike[str], round: int | None = None) -> None:
        """Write the network with its results, as .graphml or .geojson."""
        target = Path(path)
        with replacing(target) as draft:
            export(self.to_graph(round), draft, target.suffix.lower())


class Equilibrium(_OnNetwork):
    """The provider's best rates with the airlines' answer, or the reason that there are none.

    In an infeasible market `objective` is None, and `rates` and `routes` are empty.
    """

    def __init__(self, scenario: Assembly, market: Market, solution: Solution) -> None:
        self.scenario, self._market, self._solution = scenario, market, solution
        self.status: str = solution.status
        self._feasible = solution.status != "infeasible"
        self.objective = solution.objective if self._feasible else None
        self.bound, self.gap = solution.bound, solution.gap
        self.rates = solution.response.rates if self._feasible else np.zeros(0)
        self.reason = None if self._feasible else wording.infeasibility(scenario, market, solution)

    @cached_property
    def totals(self) -> dict[str, float]:
        """The rate, passengers, mean fare, fees, both returns, tax and surpluses."""
        if not self._feasible:
            return {}
        market, response = self._market, self._solution.response
        return rate_columns(market, response.rates, response.flights) | statement(
            market, response.totals
        )

    @cached_property
    def routes(self) -> pd.DataFrame:
        """A row per route: `route`, `fee`, `fare`, `flights` and `passengers`."""
        response = self._solution.response
        figures = response.fees, response.fares, response.flights, response.passengers
        table = pd.DataFrame(
            {"route": self.scenario.route_names, **dict(zip(ROUTE_RESULTS, figures, strict=True))}
        )
        return table if self._feasible else table.head(0)

    @cached_property
    def binding(self) -> list[str]:
        """The limits that hold with equality."""
        return binding(self._market, self._solution.response) if self._feasible else []

    @cached_property
    def shadow_prices(self) -> dict[str, float]:
        """The objective's change per unit rise of each binding limit. Each costs one more solve."""
        return shadow_prices(self._market, self._solution.response) if self._feasible else {}

    @property
    def notes(self) -> list[str]:
        """What is proved, what binds and what that costs, in sentences."""
        if self.reason:
            return [self.reason]
        scenario, market, response = self.scenario, self._market, self._solution.response
        notes = [wording.proof(self._solution)]
        notes += [
            wording.shadow_price(scenario, market, *item) for item in self.shadow_prices.items()
        ]
        if response.fleet_price:
            worth = f"{wording.number(response.fleet_price)} {scenario.settings.currency}"
            notes.append(f"To the airlines, a fleet hour is worth {worth}.")
        if market.ownership == "private" and self.totals["ats_return"] < market.ats_floor:
            notes.append(
                "The provider earns less than ats.min_return, which does not bind a private one."
            )
        flown = response.flights > 0
        if not flown.all():
            notes.append(f"{(~flown).sum():,} of the {market.size:,} routes are closed.")
        if market.fares == "mean_rate" and market.tariff.units is None:
            notes.append(
                "Under a mean fare rate, the best fees per route are a corner: they load the"
                f" charge on {(flown & (response.fees > 0)).sum():,} of the {flown.sum():,} open"
                " routes. A lower ats.max_rate spreads it."
            )
        return notes

    def routes_in(self, round: int | None = None) -> pd.DataFrame:
        """The same as `routes`, since an equilibrium has no rounds."""
        if self.reason:
            raise InputError(f"There is no equilibrium to show. {self.reason}")
        return self.routes

    def to_dict(self) -> dict[str, Any]:
        """What `skytoll solve --json` prints."""
        if not self._feasible:
            return {"status": self.status, "reason": self.reason}
        content: dict[str, Any] = strict(
            {
                "status": self.status,
                "objective": self.objective,
                "bound": self.bound,
                "gap": self.gap,
                "rates": self.rates.tolist(),
                **self.totals,
                "fleet_price": self._solution.response.fleet_price,
                "binding": self.binding,
                "shadow_prices": self.shadow_prices,
                "cuts": self._solution.cuts,
                "notes": self.notes,
                "routes": self.routes.to_dict("records"),
            }
        )
        return content

    def table(self) -> pd.DataFrame:
        """The totals as text, with their units."""
        return figure_table(self.scenario, {"equilibrium": self.totals})

    def __repr__(self) -> str:
        return f"<Equilibrium of {self.scenario.name}: {self.status}, objective {self.objective}>"

    def _repr_html_(self) -> str:
        return notebook_html(self.notes, self.table() if self._feasible else None)


@dataclass(frozen=True, eq=False, repr=False)
class Run(_OnNetwork):
    """A simulation. `rounds` has a row per round from round 0, and `routes` per round and route."""

    scenario: Assembly
    summary: dict[str, Any]
    rounds: pd.DataFrame
    routes: pd.DataFrame

    @property
    def findings(self) -> list[str]:
        """What happened, in a few sentences."""
        return wording.findings(self.scenario, self.summary)

    def round_number(self, round: int | None) -> int:
        """A round's number, where None is the last and negative ones count from the end."""
        count = len(self.rounds)
        if round is not None and not -count <= round < count:
            raise InputError(f"There is no round {round}. This run has rounds 0 to {count - 1}.")
        return count - 1 if round is None else round % count

    def routes_in(self, round: int | None = None) -> pd.DataFrame:
        """The rows of `routes` for one round, by default the last."""
        rows = self.routes[self.routes["round"] == self.round_number(round)]
        return rows.drop(columns="round").reset_index(drop=True)

    def table(self) -> pd.DataFrame:
        """The first round, the last one and the equilibrium as text, with units."""
        summary = self.summary
        cases = {"round 0": summary["initial"], f"round {summary['rounds']}": summary["final"]}
        return figure_table(self.scenario, {**cases, "equilibrium": summary["equilibrium"]})

    def __repr__(self) -> str:
        return (
            f"<Run of {self.scenario.name}: {self.summary['status']} after {self.summary['rounds']}"
            " rounds>"
        )

    def _repr_html_(self) -> str:
        return notebook_html(self.findings, self.table())
