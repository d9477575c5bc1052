"""Turn settings and a route table into the market's arrays."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from abm.economics.market import Demand, International, Market, Tariff
from abm.economics.schemes import SCHEMES
from abm.solvers.solve import MOST_LINKED_ROUTES, too_large
from network.arrays import Array
from network.errors import InputError, listing
from network.inputs import route_names
from scenarios.recipe import Tables
from scenarios.settings import Settings


def build_market(settings: Settings, routes: pd.DataFrame, tables: Tables) -> Market:
    """The market before any shock. `routes` has every gap filled and every curve calibrated."""
    ats, airlines = settings.ats, settings.airlines
    if airlines.competitors > 1 and (
        airlines.fares == "mean_rate" or tables.cross_effects is not None
    ):
        clash = (
            "network.cross_effects"
            if airlines.fares == "per_route"
            else 'airlines.fares = "mean_rate"'
        )
        raise InputError(
            f"airlines.competitors = {airlines.competitors} cannot be combined with {clash}. Use"
            " one competitor, or independent routes with a fare each."
        )
    hours = _column(routes, "block_hours")
    tariff = scheme_tariff(ats.scheme, routes, ats.terminal_rate)
    max_fee = _column(routes, "max_fee", np.inf) if "max_fee" in routes else np.inf
    _refuse(
        routes,
        np.less(max_fee, tariff.base),
        "max_fee is below the terminal charge",
        "Raise it, or lower ats.terminal_rate.",
    )
    return Market(
        block_hours=hours,
        load=_column(routes, "load"),
        seats=_column(routes, "seats"),
        flight_cost=_column(routes, "cost_per_flight"),
        service_cost=_column(routes, "ats_cost_per_flight", ats.cost_per_hour * hours),
        demand=_demand(routes, tables, airlines.fares),
        tariff=replace(tariff, max_rate=ats.max_rate, max_fee=max_fee),
        ownership=ats.ownership,
        ats_fixed_cost=ats.fixed_cost,
        ats_floor=ats.min_return,
        fares=airlines.fares,
        competitors=airlines.competitors,
        tax_aware=airlines.tax_aware,
        fleet_hours=airlines.fleet_hours,
        airline_fixed_cost=airlines.fixed_cost,
        airline_floor=airlines.min_return,
        tax=settings.tax.domestic,
        tax_to_ats=settings.tax.domestic_to_ats,
        international=_international(settings, tables.international),
    )


def check_solvable(market: Market, when: str = "") -> None:
    """Refuse a market that is too large for its method, or whose airlines have no best answer."""
    if reason := too_large(market):
        raise InputError(f"Too large: {reason}")
    if (matrix := market.demand.matrix) is None:
        return
    unit = np.sqrt(matrix.diagonal())
    if np.linalg.eigvalsh((matrix + matrix.T) / np.outer(unit, unit))[0] <= 1e-9:
        raise InputError(
            f"network.cross_effects: the slopes are too large{when}. The symmetric part of the "
            "demand matrix is not positive definite, so airlines could raise fares without end. "
            "Keep each route's cross slopes, added up, below its own demand_slope."
        )


def scheme_tariff(scheme: str, routes: pd.DataFrame, terminal_rate: float) -> Tariff:
    """A scheme's tariff on these routes, with no caps."""
    needed = ("block_hours", "distance_km", "mtow_t", "enroute_nm", "oceanic_nm")
    return SCHEMES[scheme].tariff({name: _column(routes, name) for name in needed}, terminal_rate)


def as_rates(given: float | list[float], tariff: Tariff, key: str) -> Array:
    """One number for all rates, or a list with one for each."""
    count = len(tariff.pattern)
    if isinstance(given, list) and len(given) != count:
        raise InputError(
            f"{key} has {len(given)} values, and the scheme has {count}. Give one number, or"
            f" {count}."
        )
    return np.full(count, given, dtype=float)


def frequency_share(routes: pd.DataFrame) -> Array:
    """γ/K: the share of an extra flight's seats that the flight itself attracts [1-b]."""
    share: Array = _column(routes, "frequency_effect", 0.0) / _column(routes, "load")
    _refuse(
        routes,
        share >= 1,
        "frequency_effect fills a whole flight, so demand has no limit,",
        "Keep it below the passengers on a flight.",
    )
    return share


def _column(routes: pd.DataFrame, name: str, otherwise: Any = np.nan) -> Array:
    values = routes[name].to_numpy(float) if name in routes else np.full(len(routes), np.nan)
    return np.where(np.isnan(values), otherwise, values)


def _refuse(routes: pd.DataFrame, wrong: Any, problem: str, advice: str) -> None:
    if np.any(wrong):
        raise InputError(f"{problem} on {listing(route_names(routes[wrong]))}. {advice}")


def _demand(routes: pd.DataFrame, tables: Tables, fares: str) -> Demand:
    """Demand in reduced form: q = a − S·fare + γ·q/K solves to (a − S·fare)/(1 − γ/K)."""
    share = frequency_share(routes)
    intercept, slope = (
        _column(routes, name) / (1 - share) for name in ("demand_intercept", "demand_slope")
    )
    links = tables.cross_effects
    if links is None:
        return Demand(intercept, slope, None, share)
    if len(routes) > MOST_LINKED_ROUTES:
        raise InputError(
            f"Too large: network.cross_effects is limited to {MOST_LINKED_ROUTES} routes, and this "
            f"network has {len(routes):,}. Keep the routes that matter most."
        )
    names = pd.Index(route_names(routes))
    row, other = names.get_indexer_for(links["route"]), names.get_indexer_for(links["other"])
    matrix = np.diag(slope)
    matrix[row, other] = -links["slope"].to_numpy() / (1 - share[row])
    if fares == "mean_rate":
        _refuse(
            routes,
            matrix @ _column(routes, "block_hours") <= 0,
            "Under a mean fare rate, demand would rise with fares",
            "Lower their slopes in network.cross_effects.",
        )
    return Demand(intercept, slope, matrix, share)


def _international(settings: Settings, table: pd.DataFrame | None) -> International:
    if table is None:
        return International()
    flights, sales = (
        _column(table, "flights"),
        _column(table, "passengers") * _column(table, "fare"),
    )
    capped = _column(table, "fee_cap_share") * sales
    service = _column(
        table, "ats_cost_per_flight", settings.ats.cost_per_hour * _column(table, "block_hours")
    )
    return International(
        passengers=float(table["passengers"].sum()),
        sales=float(sales.sum()),
        capped_fees=float(capped.sum()),
        public_fees=float(np.fmin(capped, _column(table, "fee") * flights).sum()),
        flying_cost=float(_column(table, "cost_per_flight") @ flights),
        service_cost=float(service @ flights),
        tax=settings.tax.international,
        tax_to_ats=settings.tax.international_to_ats,
        home_share=settings.airlines.international_share,
    )
