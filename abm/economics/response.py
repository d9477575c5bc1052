"""The follower's problem: the airlines' best response to a set of rates.

This is the lower level of the bilevel (Stackelberg) problem. The airlines choose their paths, which
gives each route a charge per flight, and then their fares and flights.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from abm.economics.accounts import Totals, add_up
from abm.economics.airspace.assignment import Assignment
from abm.economics.airspace.congestion import Flow, WarmStart
from abm.economics.cournot import cournot_flights, cournot_sales, flight_demand
from abm.economics.demand import by_route
from abm.economics.goal import Goal
from abm.economics.market import Market
from abm.economics.uniform_fare import profit_arcs
from network.arrays import Array

INDIFFERENCE = 1e-12  # profits this close, as a share of the money scale, are a tie


@dataclass(frozen=True, eq=False)
class Response:
    """The airlines' plan at some rates, and its totals if every planned seat is sold.

    Attributes:
        fares: By route, with a row per segment if there are any. A closed route has no flights,
            and a fare at which nobody wants to fly.
        passengers: In the same shape.
        assignment: The flights, on their paths.
        fleet_price: μ, the shadow price of a fleet hour.
    """

    fares: Array
    passengers: Array
    assignment: Assignment
    fleet_price: float
    totals: Totals

    @property
    def rates(self) -> Array:
        """The rates that it answers."""
        return self.assignment.rates

    @property
    def fees(self) -> Array:
        """The fee per flight on each route."""
        return self.assignment.fees

    @property
    def flights(self) -> Array:
        """The flights on each route."""
        return self.assignment.flights


def respond(
    market: Market,
    rates: Array,
    goal: Goal | None = None,
    *,
    flow: Flow | None = None,
    indifference: float = INDIFFERENCE,
) -> Response:
    """The airlines' best response to the rates of all providers.

    Args:
        goal: Breaks a tie between equally profitable plans. By default it is the provider's own,
            which makes this the optimistic bilevel problem.
        flow: The airlines' paths, if they are already chosen.
        indifference: How close two profits must be to tie, as a share of the money scale.
    """
    flow = flow or choose_paths(market, rates)
    plans = []
    for fares, passengers, flights, fleet_price in _best_plans(market, flow.charge, indifference):
        assignment = Assignment(market.airspace, market.tariff, rates, flow, flights)
        totals = add_up(market, fares, passengers, assignment)
        plans.append(Response(fares, passengers, assignment, fleet_price, totals))
    if len(plans) == 1:
        return plans[0]
    preference = goal or Goal.of(market)
    return max(plans, key=lambda tie: preference.rank(market, tie.totals))


def choose_paths(
    market: Market, rates: Array, start: WarmStart | None = None, delays: Array | None = None
) -> Flow:
    """The airlines' paths at these rates, allowing for the flights that the charges deter."""
    demand = partial(flight_demand, market)
    return market.airspace.flow(market.tariff, rates, demand, start, delays)


def _best_plans(
    market: Market, charge: Array, indifference: float
) -> Iterator[tuple[Array, Array, Array, float]]:
    """The fares, passengers, flights and μ of each plan with the highest profit."""
    airlines, lines = market.airlines, market.lines
    if not market.is_linear:
        fares, passengers, *_ = cournot_sales(market, charge)
        yield fares, passengers, by_route(passengers) / airlines.load, 0.0
    elif airlines.fares == "per_route":
        flights, fleet_price = cournot_flights(market, charge)
        passengers = airlines.load * flights
        yield lines.choke - lines.fare_drop(passengers), passengers, flights, fleet_price
    else:
        arcs = profit_arcs(market)
        fare_rates, profits, fleet_prices = arcs.peaks(charge)
        for i in np.flatnonzero(profits >= profits.max() - indifference * market.money_scale):
            flights = arcs.flights(fare_rates[i])
            passengers, fares = airlines.load * flights, fare_rates[i] * airlines.block_hours
            if lines.matrix is not None:  # A closed route counts at the fare where its demand ends.
                fares = lines.choke - lines.fare_drop(passengers)
            yield fares, passengers, flights, float(fleet_prices[i])
