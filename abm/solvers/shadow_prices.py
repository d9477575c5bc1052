"""Which limits bind at an optimum, and what each is worth."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from abm.economics.accounts import measure
from abm.economics.airspace.zones import Routing
from abm.economics.goal import Goal
from abm.economics.market import Market
from abm.economics.response import Response
from abm.solvers.solve import search

TIGHT = 1e-8


def binding(market: Market, response: Response) -> list[str]:
    """The names of the constraints that hold with equality."""
    if response.routing:
        return _binding_in_zones(market, response, response.routing)
    goal, tariff = Goal.of(market), market.tariff
    slacks = goal.scaled(market, response.totals)[1:]
    names = [
        name.replace("_return", "_floor")
        for name, slack in zip(goal.floors, slacks, strict=True)
        if slack <= TIGHT / 10
    ]
    flown = response.flights > 0
    rates_in_use = flown if tariff.units is None else True
    checks = {
        "fleet": market.block_hours @ response.flights >= market.fleet_hours * (1 - TIGHT),
        "max_rate": (rates_in_use & (response.rates >= tariff.max_rate * (1 - TIGHT))).any(),
        "max_fee": (flown & (response.fees >= tariff.max_fee * (1 - TIGHT))).any(),
    }
    return names + [name for name, tight in checks.items() if tight]


def _binding_in_zones(market: Market, response: Response, routing: Routing) -> list[str]:
    airspace = routing.airspace
    slack = airspace.returns(response.rates, routing.units) - airspace.floor
    revenue = response.rates * airspace.by_provider(routing.units)
    has_floor = (np.array(airspace.ownership) != "private") & (revenue > 0)
    spare = measure(market, "airline_return", response.totals) - market.airline_floor
    checks = {
        "ats_floor": (has_floor & (slack <= TIGHT * revenue)).any(),
        "airline_floor": airspace.providers == 1 and spare <= TIGHT * market.money_scale,
        "max_rate": (response.rates >= market.tariff.ceiling * (1 - TIGHT)).any(),
    }
    return [name for name, tight in checks.items() if tight]


def shadow_prices(market: Market, response: Response) -> dict[str, float]:
    """The change in the objective per unit rise of each binding limit.

    Each comes from solving again with the limit moved a little, so it means the same under every
    method. At a kink it is the effect of a rise, unless a rise leaves nothing feasible. Among
    zones a limit has no one price, since each provider has its own.
    """
    if market.airspace:
        return {}
    tariff, goal = market.tariff, Goal.of(market)
    money = 1e-7 * market.money_scale
    moves: dict[str, tuple[float, Callable[[float], Market]]] = {
        "ats_floor": (money, lambda by: replace(market, ats_floor=market.ats_floor + by)),
        "airline_floor": (
            money,
            lambda by: replace(market, airline_floor=market.airline_floor + by),
        ),
        "fleet": (
            1e-6 * market.fleet_hours,
            lambda by: replace(market, fleet_hours=market.fleet_hours + by),
        ),
        "max_rate": (
            1e-6 * (response.rates.max() or 1.0),
            lambda by: replace(market, tariff=replace(tariff, max_rate=tariff.max_rate + by)),
        ),
        "max_fee": (
            1e-6 * (response.fees.max() or 1.0),
            lambda by: replace(market, tariff=replace(tariff, max_fee=tariff.max_fee + by)),
        ),
    }
    before = measure(market, goal.objective, response.totals)
    prices = {}
    for name in binding(market, response):
        step, move = moves[name]
        for by in (step, -step):
            moved = move(by)
            if np.min(moved.tariff.ceiling) >= 0 and (best := search(moved, Goal.of(moved)).best):
                prices[name] = float((measure(moved, goal.objective, best.totals) - before) / by)
                break
    return prices
