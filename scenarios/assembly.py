"""A scenario put together: tables into a graph, and the graph into arrays, once."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from abm.economics.market import Market
from abm.economics.schemes import SCHEMES
from abm.shocks import shocked
from network.arrays import Array
from network.calibration import calibrate, implausible_costs
from network.defaults import Defaults, complete
from network.errors import InputError, listing
from network.graph import build_graph, route_table
from network.inputs import route_names
from scenarios.dynamics import build_shocks
from scenarios.markets import as_rates, build_market, check_solvable, frequency_share, scheme_tariff
from scenarios.recipe import Recipe
from scenarios.settings import MOST_ROUNDS

ROUNDS_AFTER_SHOCKS = 200


class Assembly:
    """Everything that a scenario is made of. Creating one checks all of it."""

    def __init__(self, recipe: Recipe) -> None:
        self.recipe, self.name = recipe, recipe.name
        self.settings = settings = recipe.settings()
        self.tables = recipe.tables(settings.network)
        self.warnings = list(self.tables.notes)
        try:
            self.graph = build_graph(self._completed_routes(), self.tables.airports)
            self.routes = route_table(self.graph)
            self.market = build_market(settings, self.routes, self.tables)
            self.shocks = build_shocks(settings, self.routes, self.market)
            self.initial_rates = self.market.tariff.allowed(self._initial_rates())
            self._check_every_round()
        except InputError as error:
            raise InputError(f"{recipe.label}: {error}") from None
        if settings.ats.terminal_rate and not np.any(self.market.tariff.base):
            self.warnings.append(f"ats.terminal_rate has no effect under {settings.ats.scheme}.")

    @cached_property
    def route_names(self) -> list[str]:
        """ORIGIN-DESTINATION for each route, in the table's order."""
        return route_names(self.routes)

    @property
    def title(self) -> str:
        """What figures and reports call the scenario."""
        return self.settings.title or self.name

    @property
    def rate_units(self) -> list[str]:
        """The unit of each rate, such as "EUR per flight hour"."""
        return [
            f"{self.settings.currency} {unit}" for unit in SCHEMES[self.settings.ats.scheme].units
        ]

    @property
    def last_shock(self) -> int:
        """The last round in which a shock changes the market."""
        return max((shock.last_change for shock in self.shocks), default=0)

    @property
    def most_rounds(self) -> int:
        """How many rounds a run may play after round 0."""
        given = self.settings.run.rounds
        return min(MOST_ROUNDS, self.last_shock + ROUNDS_AFTER_SHOCKS) if given is None else given

    def market_in(self, number: int) -> Market:
        """The market in a round, with the shocks then in force."""
        return shocked(self.market, self.shocks, number)

    def filled_settings(self) -> dict[str, Any]:
        """The settings with every default spelt out, including those that follow other keys."""
        following = {
            "run.rounds": self.most_rounds,
            "passengers.business_habit": self.settings.passengers.habit_of_business,
        }
        return self.what_if(following).settings().model_dump(exclude_none=True)

    def what_if(self, overrides: Mapping[str, Any]) -> Recipe:
        """The recipe with some keys set, and with today's conditions left as they are.

        Otherwise a new tax would be taken for today's, and the calibration would absorb it.
        """
        observed = {f"calibration.{k}": value for k, value in self.settings.today._asdict().items()}
        return self.recipe.changed({**observed, **overrides})

    def _completed_routes(self) -> pd.DataFrame:
        settings = self.settings
        routes = complete(
            self.tables.routes, self.tables.airports, Defaults(**settings.defaults.model_dump())
        )
        if self.tables.period not in (None, settings.period):
            raise InputError(
                f"{settings.network.routes} counts passengers per {self.tables.period}, and the "
                f'scenario\'s period is {settings.period!r}. Set period = "{self.tables.period}",'
                " and give the fixed costs, floors and fleet for that period too."
            )
        unplaced = routes["distance_km"].isna()
        if unplaced.any():
            raise InputError(
                f"{settings.network.routes}, row {listing(routes.index[unplaced])}: the route's"
                " length is unknown. Give distance_km or block_hours, or coordinates in"
                " network.airports."
            )
        today = settings.calibration
        tariff = scheme_tariff(settings.today.scheme, routes, today.terminal_rate)
        fees = pd.Series(
            tariff.fees(as_rates(today.rate, tariff, "calibration.rate")), routes.index
        )
        routes["fee"] = routes["fee"].fillna(fees) if "fee" in routes else fees
        return routes if "demand_slope" in routes else self._calibrated(routes)

    def _calibrated(self, routes: pd.DataFrame) -> pd.DataFrame:
        settings, today, airlines = self.settings, self.settings.today, self.settings.airlines
        routes = calibrate(
            routes,
            routes["fee"].to_numpy(),
            elasticity=settings.calibration.elasticity,
            competitors=today.competitors,
            kept=1 - today.tax if airlines.tax_aware else 1.0,
        )
        # The elasticity is the whole response, with the schedule's feedback already in it.
        for name in ("demand_intercept", "demand_slope"):
            routes[name] *= 1 - frequency_share(routes)
        self.warnings += implausible_costs(routes, settings.currency)
        departures = {
            "a mean fare rate": airlines.fares == "mean_rate",
            "cross effects": self.tables.cross_effects is not None,
            "its own cost_per_flight": "cost_per_flight" in self.tables.routes,
        }
        if causes := [cause for cause, applies in departures.items() if applies]:
            self.warnings.append(
                f"With {' and '.join(causes)}, today's fees do not give back the observed fares and"
                " traffic exactly."
            )
        return routes

    def _initial_rates(self) -> Array:
        """The given rates, or those that raise what today's fees do at today's traffic."""
        settings, tariff = self.settings, self.market.tariff
        if not isinstance(settings.ats.initial_rate, str):
            return as_rates(settings.ats.initial_rate, tariff, "ats.initial_rate")
        fees: Array = self.routes["fee"].to_numpy()
        if tariff.units is None:
            return fees
        if settings.today.scheme == settings.ats.scheme and "fee" not in self.tables.routes:
            return as_rates(settings.calibration.rate, tariff, "calibration.rate")
        flights = (
            self.routes.get("flights", self.routes["demand_intercept"] / self.routes["load"])
            .fillna(0)
            .to_numpy()
        )
        return tariff.pattern * float(
            (fees - tariff.base) @ flights / (tariff.units_flown(flights) or np.inf)
        )

    def _check_every_round(self) -> None:
        check_solvable(self.market)
        linked = self.market.demand.matrix is not None
        for shock in self.shocks:
            if shock.kind == "fleet_hours" or (linked and shock.kind == "demand"):
                for number in {
                    *range(shock.start, shock.start + len(shock.levels)),
                    shock.last_change,
                }:
                    check_solvable(self.market_in(number), f" after the shocks of round {number}")
