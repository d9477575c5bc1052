"""Today's flights on their paths, which the calibration and the zones' defaults rest on."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from abm.economics.airspace.congestion import Answer, Congestion, Flights, Flow, user_equilibrium
from abm.economics.airspace.route_choice import LogitRouteChoice
from abm.economics.market import Demand, Market, Tariff
from abm.economics.routing import flights_at
from abm.economics.schemes.eurocontrol import weight_factor
from network.airspace.sky import Sky
from network.arrays import Array
from network.defaults import CO2_PER_KG, fuel_kg
from scenarios.built.columns import column, competitors_of
from scenarios.written.settings import Settings


@dataclass(frozen=True, eq=False)
class Overflown:
    """The paths, each zone's congestion, and the flow at each zone's rate of today."""

    paths: LogitRouteChoice
    congestion: Congestion
    flow: Flow


def overflown(settings: Settings, sky: Sky, routes: pd.DataFrame) -> Overflown:
    """Route today's flights. A zone with no capacity given is taken to be just at it."""
    paths, zones = _path_choice(settings, sky, routes), sky.zones
    cost, capacity = (
        column(zones, "delay_cost", settings.airspace.delay_cost),
        column(zones, "capacity"),
    )
    full, power = np.isnan(capacity), settings.airspace.delay_power
    others = Congestion(cost * ~full, np.where(full, 1.0, capacity), power)
    prices = column(zones, "unit_rate") + cost * full
    flow = user_equilibrium(paths, _todays_flights(settings, routes), prices, others)
    unused = full & (flow.units == 0)  # With no capacity to go by, it can have no delays.
    capacity = np.where(unused, 1.0, np.where(full, flow.units, capacity))
    congestion = Congestion(cost * ~unused, capacity, power)
    return Overflown(paths, congestion, flow._replace(delays=congestion.delays(flow.units)))


def _path_choice(settings: Settings, sky: Sky, routes: pd.DataFrame) -> LogitRouteChoice:
    given, paths, mtow = settings.airspace, sky.paths, column(routes, "mtow_t")
    weight = weight_factor(mtow)
    per_km = weight[paths.route] / 100
    units = paths.km.copy()
    units.data = units.data * np.repeat(per_km, np.diff(units.indptr))
    shortest = np.minimum.reduceat(paths.length_km, paths.first_of_route)
    outside_rate = (
        sky.zones["unit_rate"].mean() if given.outside_rate is None else given.outside_rate
    )
    return LogitRouteChoice(
        route=paths.route,
        units=units,
        weight=weight,
        shortest_km=shortest,
        extra_km=paths.length_km - shortest[paths.route],
        outside_fees=outside_rate * per_km * paths.outside_km,
        detour_cost=given.detour_cost,
        spread=given.spread,
        co2_per_km=fuel_kg(np.ones(len(mtow)), mtow, climbs=0) * CO2_PER_KG / 1000,
    )


def _todays_flights(settings: Settings, routes: pd.DataFrame) -> Answer:
    """The flights observed or, where the table gives demand, the airlines' answer today."""
    if "demand_slope" not in routes:
        return partial(_fixed, column(routes, "flights"))
    today, load = settings.today, column(routes, "load")
    market = Market(
        block_hours=column(routes, "block_hours"),
        load=load,
        seats=load,
        flight_cost=column(routes, "cost_per_flight"),
        service_cost=0 * load,
        demand=Demand(column(routes, "demand_intercept"), column(routes, "demand_slope")),
        tariff=Tariff(None, load),
        competitors=competitors_of(routes, today.competitors),
        tax_aware=settings.airlines.tax_aware,
        tax=today.tax,
        levy=today.per_passenger,
    )
    return partial(flights_at, market)


def _fixed(flights: Array, charge: Array) -> Flights:
    return Flights(flights, 0 * flights, -float(flights @ charge))
