"""Brute force for a mean fare rate, written from the definitions alone."""

import numpy as np
from scipy.optimize import linprog


def outcomes(market, fees):
    """Objective and shortfall for each row of `fees`, trying every arc's top and every kink."""
    a, b, hours, load = (
        market.demand.intercept,
        market.demand.slope,
        market.airlines.block_hours,
        market.airlines.load,
    )
    kept = 1 - market.taxes.ticket if market.airlines.tax_aware else 1
    cost = (market.airlines.flight_cost + fees) / load
    choke = a / (b * hours)
    is_open = choke[:, None] >= choke
    tops = (kept * hours * a + cost * b * hours) @ is_open / ((2 * kept * b * hours**2) @ is_open)
    tried = np.hstack([tops, np.broadcast_to(choke, tops.shape)])
    tried = np.maximum(lowest_fare_rate(market), tried)
    fares = tried[:, :, None] * hours
    booked = np.maximum(0, a - b * fares)
    pick = ((kept * fares - cost[:, None]) * booked).sum(axis=2).argmax(axis=1)
    objective, slacks = accounts(market, fees, tried[np.arange(len(fees)), pick])
    return objective, np.maximum(0, -slacks).sum(axis=0)


def accounts(market, fees, fare_rates):
    """The objective and each floor's slack, for each row of `fees` and its fare rate."""
    b, load = market.demand.slope, market.airlines.load
    fares = fare_rates[:, None] * market.airlines.block_hours
    booked = np.maximum(0, market.demand.intercept - b * fares)
    cost = (market.airlines.flight_cost + fees) / load

    def total(per_passenger):
        return (per_passenger * booked).sum(axis=1)

    tax = total(market.taxes.ticket * fares)
    provider = (
        total((fees - market.providers.cost_per_flight) / load) + market.taxes.to_provider * tax
    )
    provider -= market.providers.total_fixed_cost
    airlines = total(fares - cost) - tax - market.airlines.fixed_cost
    welfare = total(booked / (2 * b)) + provider + airlines + (1 - market.taxes.to_provider) * tax
    slacks = [airlines - market.airlines.floor]
    if market.providers.ownership[0] != "private":
        slacks.append(provider - market.providers.total_floor)
    objectives = {"public": total(1), "private": provider, "welfare": welfare}
    return objectives[market.providers.ownership[0]], np.array(slacks)


def lowest_fare_rate(market):
    """The fare rate below which the fleet is too small, by bisection."""
    a, b, hours = market.demand.intercept, market.demand.slope, market.airlines.block_hours
    low, high = 0.0, np.max(a / (b * hours))
    for _ in range(70):
        middle = (low + high) / 2
        used = np.maximum(0, a - b * hours * middle) @ (hours / market.airlines.load)
        low, high = (low, middle) if used <= market.airlines.fleet_hours else (middle, high)
    return high


def best_by_search(market, generations=25, population=2000):
    """The best feasible objective of a shrinking random search over the rates, or None."""
    rng, tariff = np.random.default_rng(0), market.tariff
    units = np.eye(market.size) if tariff.units is None else tariff.units
    reach = 3 * market.revenue_intercept.max() / np.maximum(units.max(axis=0), 1e-9)
    top = np.minimum(tariff.ceiling, reach)
    rates = top * rng.random((5 * population, len(top))) ** 3
    rates[0] = 0
    best = None
    for generation in range(generations):
        fees = tariff.base + rates @ units.T
        objective, shortfall = outcomes(market, fees)
        shortfall += np.maximum(0, fees - tariff.max_fee).sum(axis=1)
        elite = np.lexsort((-objective, shortfall))[:20]
        best = objective[elite[0]] if shortfall[elite[0]] == 0 else best
        steps = rng.normal(size=(population, len(top))) * rng.random((population, 1)) ** 3
        children = rates[rng.choice(elite, population)] + steps * top * 0.3 * 0.7**generation
        rates = np.clip(np.vstack([rates[elite], children]), 0, top)
    return best


def best_at_fare_rate(market, fare_rate):
    """The best objective of any fees per route that hold the airlines at one fare rate, or None.

    It is a linear programme, with a row for each of many rates that they might prefer. The rates
    between the rows are left out, so the answer may be a few millionths of the sales too high.
    """
    hours, load, money = market.airlines.block_hours, market.airlines.load, market.money_scale
    choke = market.demand.intercept / (market.demand.slope * hours)
    low, high = lowest_fare_rate(market), choke.max()
    near = np.outer([-high, high], np.geomspace(1e-7, 0.1, 60)).ravel()
    rates = np.concatenate([np.linspace(low, high, 1500), choke, fare_rate + near])
    rates = np.append(fare_rate, rates[(rates >= low) & (abs(rates - fare_rate) > 1e-8 * high)])
    fares = rates[:, None] * hours
    flights = np.maximum(0, market.demand.intercept - market.demand.slope * fares) / load
    kept = 1 - market.taxes.ticket if market.airlines.tax_aware else 1
    gross = ((kept * fares * load - market.airlines.flight_cost) * flights).sum(axis=1)
    distance = abs(rates[1:] - fare_rate) / high

    # The variables are the fees as shares of `unit`. The first row of `fees` has none.
    unit = money * load / market.demand.intercept
    fees = np.vstack([0 * unit, np.diag(unit)])
    objective, slacks = accounts(market, fees, np.full(len(fees), fare_rate))
    rows = [(flights[0] - flights[1:]) * unit / distance[:, None], slacks[:, :1] - slacks[:, 1:]]
    limits = [(gross[0] - gross[1:]) / distance, slacks[:, 0]]
    gain = objective[1:] - objective[0]
    bounds = np.column_stack([0 * unit, market.tariff.ceiling / unit])
    cost = -gain / money if market.providers.ownership[0] == "private" else 0 * gain
    best = linprog(cost, np.vstack(rows) / money, np.concatenate(limits) / money, bounds=bounds)
    return objective[0] + gain @ best.x if best.success else None


def best_by_programmes(market, steps=12):
    """The best of those programmes at even steps of the fare rate and at kinks, or None."""
    choke = market.demand.intercept / (market.demand.slope * market.airlines.block_hours)
    low = lowest_fare_rate(market)
    kinks = np.sort(choke[choke > low])[:: market.size // steps + 1]
    rates = np.append(np.linspace(low, choke.max(), steps), kinks)
    found = [best_at_fare_rate(market, rate) for rate in rates]
    return max((objective for objective in found if objective is not None), default=None)
