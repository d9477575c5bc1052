"""The airlines' plan in a market with zones, and that market as one provider sees it."""

from dataclasses import replace
from functools import partial

import numpy as np

from abm.economics.airspace.congestion import Flights, Flow, flow_at, user_equilibrium
from abm.economics.airspace.zones import Routing, Seat
from abm.economics.curves import Sales, by_route
from abm.economics.market import Market, Tariff
from network.arrays import Array


def sales_at(market: Market, charge: Array) -> Sales:
    """The airlines' best fares when each flight bears this charge."""
    cost = (market.cost_before_fees + charge) / market.load
    return market.demand.as_curves.best(cost, market.net_of_tax_share, market.competitors)


def flights_at(market: Market, charge: Array) -> Flights:
    """Their flights at this charge. The surplus is the area to the left of that curve."""
    curves, competitors = market.demand.as_curves, market.competitors
    fares, passengers, lost = sales_at(market, charge)
    x = 1 + curves.curvature * curves.elasticity * (1 - fares / curves.fare)
    surplus = (
        passengers
        * curves.surplus_each(x)
        * market.net_of_tax_share
        * (1 + curves.curvature / competitors)
    )
    load = market.load
    return Flights(by_route(passengers) / load, by_route(lost) / load**2, float(surplus.sum()))


def plan_flow(market: Market, rates: Array, near: Flow | None = None) -> Flow:
    """Flights and their paths at the providers' rates."""
    airspace, answer = market.airspace, partial(flights_at, market)
    assert airspace is not None
    by_zone = rates[airspace.provider]
    if airspace.expected_delays is not None:
        return flow_at(airspace.paths, answer, by_zone, airspace.expected_delays)
    return user_equilibrium(airspace.paths, answer, by_zone, airspace.congestion, near)


def seen_by(market: Market, provider: int, routing: Routing) -> Market:
    """The market with one provider's own costs, goal and cap, and its units on today's paths.

    So a policy that is written for a single provider works unchanged among several.
    """
    airspace = market.airspace
    assert airspace is not None
    zones = np.flatnonzero(airspace.provider == provider)
    units = routing.mean_units[:, zones]
    cap = float(market.tariff.ceiling[provider])
    return replace(
        market,
        tariff=Tariff(units.sum(axis=1, keepdims=True), np.ones(1), max_rate=cap),
        service_cost=units @ airspace.variable_cost[zones],
        ownership=airspace.ownership[provider],
        ats_fixed_cost=float(airspace.fixed_cost[zones].sum()),
        ats_floor=float(airspace.floor[provider]),
        seat=Seat(provider, routing),
    )
