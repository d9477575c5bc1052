"""The baseline assignment: today's flights on their paths, at today's rates.

The calibration of airlines' costs rests on it, and so do the zones' default costs and capacities.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from abm.economics.airspace.assignment import Airspace
from abm.economics.airspace.congestion import (
    Congestion,
    FlightDemand,
    Flow,
    inelastic,
    user_equilibrium,
)
from abm.economics.airspace.route_choice import LogitRouteChoice
from abm.economics.cournot import flight_demand
from abm.economics.demand import LinearDemand
from abm.economics.market import Market
from abm.economics.providers import Providers
from abm.economics.schemes.eurocontrol import weight_factor
from abm.economics.tariff import Tariff
from abm.economics.taxes import Taxes
from network.airspace.geometry import AirspaceGeometry
from network.arrays import Array
from network.defaults import CO2_PER_KG, fuel_kg
from scenarios.builders.columns import airline_sector, column
from scenarios.config.settings import Settings


class BaselineAssignment(NamedTuple):
    """The airspace, the flow through it today, and today's service units by zone."""

    airspace: Airspace
    flow: Flow
    units: Array


def baseline_assignment(
    settings: Settings,
    geometry: AirspaceGeometry,
    routes: pd.DataFrame,
    today: BaselineAssignment | None = None,
) -> BaselineAssignment:
    """Route today's flights. A zone with no capacity given is taken to be just at it.

    If these routes are not today's, they meet the delays and capacities of `today`.
    """
    paths, zones = _route_choice(settings, geometry, routes), geometry.zones
    rates, flights = column(zones, "unit_rate"), _todays_flights(settings, routes)
    flow_at = partial(Flow, paths, flights, paths.units @ rates)
    if today:
        airspace = Airspace(paths, today.airspace.congestion)
        return BaselineAssignment(airspace, flow_at(today.flow.delays), today.units)

    cost = column(zones, "delay_cost", settings.airspace.delay_cost)
    capacity, power = column(zones, "capacity"), settings.airspace.delay_power
    full = np.isnan(capacity)
    others = Congestion(cost * ~full, np.where(full, 1.0, capacity), power)
    at_capacity = partial(Flow, paths, flights, paths.units @ (rates + cost * full))
    units = user_equilibrium(at_capacity, others, rates + cost * full).units
    unused = full & (units == 0)  # With no capacity to go by, it can have no delays.
    capacity = np.where(unused, 1.0, np.where(full, units, capacity))
    congestion = Congestion(cost * ~unused, capacity, power)
    return BaselineAssignment(Airspace(paths, congestion), flow_at(congestion.delays(units)), units)


def _route_choice(
    settings: Settings, geometry: AirspaceGeometry, routes: pd.DataFrame
) -> LogitRouteChoice:
    given, paths, mtow = settings.airspace, geometry.paths, column(routes, "mtow_t")
    weight = weight_factor(mtow)
    per_km = weight[paths.route] / 100
    units = paths.km.copy()
    units.data = units.data * np.repeat(per_km, np.diff(units.indptr))
    shortest = np.minimum.reduceat(paths.length_km, paths.first_of_route)
    outside_rate = (
        geometry.zones["unit_rate"].mean() if given.outside_rate is None else given.outside_rate
    )
    cost_per_km, kg_per_km = given.detour_cost * weight, fuel_kg(np.ones(len(mtow)), mtow, climbs=0)
    return LogitRouteChoice(
        route=paths.route,
        units=units,
        extra_km=paths.length_km - shortest[paths.route],
        outside_fees=outside_rate * per_km * paths.outside_km,
        weight=weight,
        shortest_km=shortest,
        cost_per_km=cost_per_km,
        fuel_per_km=np.minimum(cost_per_km, settings.defaults.fuel_price * kg_per_km),
        theta=given.spread * cost_per_km * shortest,
        co2_per_km=kg_per_km * CO2_PER_KG / 1000,
    )


def _todays_flights(settings: Settings, routes: pd.DataFrame) -> FlightDemand:
    """The flights observed or, where the table gives demand, the airlines' answer today."""
    if "demand_slope" not in routes:
        return inelastic(column(routes, "flights"))
    today, load = settings.today, column(routes, "load")
    market = Market(
        demand=LinearDemand(column(routes, "demand_intercept"), column(routes, "demand_slope")),
        airlines=airline_sector(routes, today.competitors, settings.airlines.tax_aware),
        providers=Providers.single(0 * load),
        tariff=Tariff(None, load),
        taxes=Taxes(today.tax, today.per_passenger),
    )
    return partial(flight_demand, market)
