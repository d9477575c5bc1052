"""The market at one moment: today, in a round, or in equilibrium."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from abm.economics.accounts import CHARGES, Payment, add_up, payments
from abm.economics.curves import SEGMENTS
from abm.economics.market import Market
from abm.economics.reporting import figures_of, route_columns, zone_columns
from abm.economics.response import Response
from network.arrays import Array
from scenarios.built.providers import providers_by_zone
from scenarios.results.subject import Subject

ROUTE_RESULTS = ["fee", "fare", "flights", "passengers"]


@dataclass(frozen=True, eq=False)
class Snapshot:
    """Totals, a row per route, and a row per zone if there are any. `name` says when."""

    name: str
    market: Market
    figures: Mapping[str, Any]
    routes: pd.DataFrame
    zones: pd.DataFrame

    @classmethod
    def of(cls, name: str, scenario: Subject, market: Market, plan: Response) -> "Snapshot":
        """The market if every seat of a plan is sold."""
        main, more = route_columns(
            plan.fees, plan.fares, plan.flights, plan.passengers, plan.routing
        )
        routes = pd.DataFrame({"route": scenario.network.route_names, **main, **more})
        zones = pd.DataFrame(
            zone_names(scenario) | zone_columns(plan.routing) if plan.routing else {}
        )
        return cls(name, market, figures_of(market, plan), routes, zones)

    @property
    def passengers(self) -> Array:
        """By route, with a row for each segment if there are any."""
        return self._by_segment("passengers")

    @property
    def fares(self) -> Array:
        """The same for fares."""
        return self._by_segment("fare")

    def shares(self) -> Array:
        """Each path's share of its route's flights, in a market with zones."""
        assert self.market.airspace is not None
        prices = self.zones["rate"] + self.zones["expected_delay_cost"]
        return self.market.airspace.paths.split(prices.to_numpy()).shares

    def path_flights(self) -> Array:
        """The flights on each path."""
        assert self.market.airspace is not None
        flights: Array = self.routes["flights"].to_numpy()[self.market.airspace.paths.route]
        return flights * self.shares()

    def payments(self) -> list[Payment]:
        """Every payment of the period."""
        market = self.market
        fees, flights = self.routes[["fee", "flights"]].to_numpy().T
        totals = add_up(market, fees, self.fares, flights, self.passengers)
        if market.airspace:
            totals = totals._replace(
                flying_cost=totals.flying_cost + sum(self.figures[name] for name in CHARGES),
                service_cost=market.airspace.variable_cost @ self.zones["service_units"],
            )
        return payments(market, totals, self.figures)

    def _by_segment(self, name: str) -> Array:
        if not self.market.demand.segmented:
            return np.asarray(self.routes[name])
        return np.array([self.routes[f"{segment}_{name}"] for segment in SEGMENTS])


def today_of(scenario: Subject) -> Snapshot | None:
    """Today, for a scenario that is calibrated from it."""
    return Snapshot.of("today", scenario, *scenario.observed) if scenario.observed else None


def zone_names(scenario: Subject) -> dict[str, Array]:
    """The columns that name each zone and its provider."""
    sky = scenario.network.sky
    assert sky is not None
    return {
        "zone": sky.zones["zone"].to_numpy(dtype=object),
        "provider": providers_by_zone(scenario.settings, sky).to_numpy(dtype=object),
    }


def todays_figures(scenario: Subject) -> dict[str, Any] | None:
    """Today's rates and totals, under the names that a round's have."""
    if not scenario.observed:
        return None
    market, plan = scenario.observed
    figures = {
        "rates": plan.rates.tolist(),
        **figures_of(market, plan),
        "flights": float(plan.flights.sum()),
        "open_routes": market.size,
        "load_factor": plan.totals.passengers / float(market.seats @ plan.flights),
        "spill": 0.0,
    }
    if plan.routing:
        zones = pd.DataFrame(zone_names(scenario) | zone_columns(plan.routing))
        figures["zones"] = zones.to_dict("records")
    return figures
