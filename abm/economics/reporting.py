"""The figures that results report, as the columns of their tables."""

import numpy as np

from abm.economics.accounts import CHARGES, segment_statement, statement
from abm.economics.airspace.zones import Routing
from abm.economics.curves import SEGMENTS, by_route, fare_by_route
from abm.economics.market import Market
from abm.economics.response import Response
from network.arrays import Array


def rate_columns(
    market: Market, rates: Array, flights: Array, routing: Routing | None = None
) -> dict[str, float]:
    """`rate`, then `rate_2`. A fee per route, or a rate per provider, is summed up as the mean."""
    if routing:
        by_zone, units = routing.rates[routing.airspace.provider], routing.units
        return {"rate": float(np.average(by_zone, weights=units if units.any() else None))}
    if market.tariff.units is None:
        return {"rate": float(np.average(rates, weights=flights if flights.any() else None))}
    return {f"rate_{i}" if i > 1 else "rate": rate for i, rate in enumerate(rates.tolist(), 1)}


def figures_of(market: Market, response: Response) -> dict[str, float]:
    """The rate, passengers, mean fare, fees, both returns, tax and surpluses of a plan."""
    return {
        **rate_columns(market, response.rates, response.flights, response.routing),
        **statement(market, response.totals),
        **segment_statement(market, response.fares, response.passengers),
        **routing_statement(response.routing),
    }


def route_columns(
    fees: Array, fares: Array, flights: Array, passengers: Array, routing: Routing | None
) -> tuple[dict[str, Array], dict[str, Array]]:
    """The figures by route that every result has, and those that only some markets add."""
    main = {
        "fee": fees,
        "fare": fare_by_route(fares, passengers),
        "flights": flights,
        "passengers": by_route(passengers),
    }
    more: dict[str, Array] = {}
    for row, name in enumerate(SEGMENTS if fares.ndim == 2 else ()):
        more |= {f"{name}_fare": fares[row], f"{name}_passengers": passengers[row]}
    if routing:
        more |= routing.other_charges | {"detour_km": routing.detour_km}
    return main, more


def routing_statement(routing: Routing | None) -> dict[str, float]:
    """The totals that zones add. A detour is what is flown beyond a route's shortest path."""
    if routing is None:
        return {}
    paths, flights = routing.airspace.paths, routing.flights
    charges = zip(CHARGES, routing.other_charges.values(), strict=True)
    return {
        "service_units": float(routing.units.sum()),
        **{name: float(per_flight @ flights) for name, per_flight in charges},
        "km_flown": float((paths.shortest_km + routing.detour_km) @ flights),
        "detour_km": float(routing.detour_km @ flights),
        "detour_co2_t": float((routing.detour_km * paths.co2_per_km) @ flights),
    }


def zone_columns(routing: Routing) -> dict[str, Array]:
    """The figures by zone. Both costs of delay are per service unit, and `km` are those charged."""
    airspace, units = routing.airspace, routing.units
    rates = routing.rates[airspace.provider]
    return {
        "rate": rates,
        "service_units": units,
        "km": 100 * (routing.flights / airspace.paths.weight) @ routing.mean_units,
        "delay_cost": routing.delays,
        "expected_delay_cost": routing.plan.delays,
        "ats_return": (rates - airspace.variable_cost) * units - airspace.fixed_cost,
    }


def provider_columns(routing: Routing) -> dict[str, Array]:
    """The figures by provider. The cost of delay is the mean per service unit."""
    airspace = routing.airspace
    units, delay = (airspace.by_provider(routing.units * x) for x in (1.0, routing.delays))
    return {
        "ownership": np.array(airspace.ownership, dtype=object),
        "rate": routing.rates,
        "service_units": units,
        "delay_cost": np.divide(delay, units, out=np.zeros(len(units)), where=units > 0),
        "ats_return": airspace.returns(routing.rates, routing.units),
    }


def ownership_of(market: Market) -> str:
    """The providers' ownership, or "mixed"."""
    mixed = market.airspace and len(set(market.airspace.ownership)) > 1
    return "mixed" if mixed else market.ownership
