"""Brute force for a mean fare rate, written from the definitions alone."""

import numpy as np


def outcomes(market, fees):
    """Objective and shortfall for each row of `fees`, trying every arc's top and every kink."""
    a, b, hours, load = (
        market.demand.intercept,
        market.demand.slope,
        market.block_hours,
        market.load,
    )
    kept = 1 - market.tax if market.tax_aware else 1
    cost = (market.flight_cost + fees) / load
    choke = a / (b * hours)
    low, high = 0.0, choke.max()
    for _ in range(70):
        middle = (low + high) / 2
        fits = np.maximum(0, a - b * hours * middle) @ (hours / load) <= market.fleet_hours
        low, high = (low, middle) if fits else (middle, high)
    is_open = choke[:, None] >= choke
    tops = (kept * hours * a + cost * b * hours) @ is_open / ((2 * kept * b * hours**2) @ is_open)
    tried = np.maximum(high, np.hstack([tops, np.broadcast_to(choke, tops.shape)]))
    fares = tried[:, :, None] * hours
    booked = np.maximum(0, a - b * fares)
    pick = ((kept * fares - cost[:, None]) * booked).sum(axis=2).argmax(axis=1)
    fares, booked = (x[np.arange(len(fees)), pick] for x in (fares, booked))

    def total(per_passenger):
        return (per_passenger * booked).sum(axis=1)

    tax = total(market.tax * fares)
    provider = total((fees - market.service_cost) / load) + market.tax_to_ats * tax
    provider -= market.ats_fixed_cost
    airlines = total(fares - cost) - tax - market.airline_fixed_cost
    welfare = total(booked / (2 * b)) + provider + airlines + (1 - market.tax_to_ats) * tax
    shortfall = np.maximum(0, market.airline_floor - airlines)
    if market.ownership != "private":
        shortfall += np.maximum(0, market.ats_floor - provider)
    return {"public": total(1), "private": provider, "welfare": welfare}[
        market.ownership
    ], shortfall


def best_by_search(market, generations=25, population=2000):
    """The best feasible objective of a shrinking random search over the rates, or None."""
    rng, tariff = np.random.default_rng(0), market.tariff
    units = np.eye(market.size) if tariff.units is None else tariff.units
    reach = 3 * market.first_sales.max() / np.maximum(units.max(axis=0), 1e-9)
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
