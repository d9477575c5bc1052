"""The follower: the airlines' best answer to a set of rates."""

from dataclasses import dataclass

import numpy as np

from abm.economics.accounts import Totals, add_up
from abm.economics.airspace.congestion import Flow
from abm.economics.airspace.zones import Routing
from abm.economics.cournot import best_flights
from abm.economics.curves import by_route
from abm.economics.goal import Goal
from abm.economics.market import Market
from abm.economics.routing import plan_flow, sales_at
from abm.economics.uniform_fare import profit_arcs
from network.arrays import Array

INDIFFERENCE = 1e-12  # profits this close, as a share of the money scale, are a tie


@dataclass(frozen=True, eq=False)
class Response:
    """The airlines' plan at some rates, and its totals if every planned seat is sold.

    A closed route has no flights, and a fare at which nobody wants to fly. Where business and
    leisure have their own curves, `fares` and `passengers` have a row for each.
    """

    rates: Array
    fees: Array
    fares: Array
    flights: Array
    passengers: Array
    fleet_price: float
    totals: Totals
    routing: Routing | None = None

    @property
    def charge(self) -> Array:
        """What airlines reckon with on a flight: the fee or, with zones, the whole charge."""
        return self.routing.plan.split.charge if self.routing else self.fees


def respond(
    market: Market, rates: Array, goal: Goal | None = None, indifference: float = INDIFFERENCE
) -> Response:
    """Answer the rates in closed form. A tie goes the way that the provider's goal prefers."""
    if market.airspace:
        return routed(market, rates)
    fees = market.tariff.fees(rates)

    def plan(flights: Array, fleet_price: float, fare_rate: float | None = None) -> Response:
        passengers = market.load * flights
        fares = market.demand.choke - market.demand.fare_drop(passengers)
        if fare_rate is not None and market.demand.matrix is None:
            fares = fare_rate * market.block_hours
        totals = add_up(market, fees, fares, flights, passengers)
        return Response(rates, fees, fares, flights, passengers, fleet_price, totals)

    if market.demand.curves:
        fares, passengers, _ = sales_at(market, fees)
        flights = by_route(passengers) / market.load
        totals = add_up(market, fees, fares, flights, passengers)
        return Response(rates, fees, fares, flights, passengers, 0.0, totals)
    if market.fares == "per_route":
        return plan(*best_flights(market, fees))

    arcs = profit_arcs(market)
    fare_rates, profits, fleet_prices = arcs.peaks(fees)
    tied = np.flatnonzero(profits >= profits.max() - indifference * market.money_scale)
    plans = [plan(arcs.flights(fare_rates[i]), float(fleet_prices[i]), fare_rates[i]) for i in tied]
    if len(plans) == 1:
        return plans[0]
    preference = goal or Goal.of(market)
    return max(plans, key=lambda tie: preference.rank(market, tie.totals))


def routed(market: Market, rates: Array, near: Flow | None = None) -> Response:
    """The answer to every provider's rate, in a market with zones. A flow `near` it saves time."""
    assert market.airspace is not None
    plan = plan_flow(market, rates, near)
    fares, passengers, _ = sales_at(market, plan.split.charge)
    routing = Routing(market.airspace, rates, plan, plan.answer.flights)
    totals = add_up(market, routing.fees, fares, routing.flights, passengers, routing)
    return Response(rates, routing.fees, fares, routing.flights, passengers, 0.0, totals, routing)


def units_at(market: Market, rates: Array) -> float:
    """The traffic units that a provider charges for, once the airlines have answered its rates."""
    if market.airspace and (seat := market.seat):
        flow = plan_flow(market, seat.rates_with(rates[0]), seat.routing.plan)
        return float(market.airspace.by_provider(flow.units)[seat.provider])
    return market.tariff.units_flown(respond(market, rates).flights)
