"""Seeded random markets that reach the solvers' awkward corners."""

from dataclasses import fields, replace

import numpy as np

from abm.economics.accounts import measure
from abm.economics.airlines import AirlineSector
from abm.economics.demand import LinearDemand
from abm.economics.market import Market
from abm.economics.providers import Providers
from abm.economics.response import respond
from abm.economics.tariff import Tariff

_PLACES = {
    **{field.name: ("airlines", field.name) for field in fields(AirlineSector)},
    "airline_floor": ("airlines", "floor"),
    "airline_fixed_cost": ("airlines", "fixed_cost"),
    "ownership": ("providers", "ownership"),
    "ats_floor": ("providers", "floor"),
    "ats_fixed_cost": ("providers", "fixed_cost"),
    "service_cost": ("providers", "cost_per_flight"),
    "tax": ("taxes", "ticket"),
    "per_passenger": ("taxes", "per_passenger"),
    "tax_to_ats": ("taxes", "to_provider"),
}


def changed(market, **changes):
    """A market with one provider, with whole parts or single figures replaced."""
    for name, value in changes.items():
        if name not in _PLACES:
            market = replace(market, **{name: value})
            continue
        part, field = _PLACES[name]
        if name.startswith(("ats_", "owner")):
            value = (value,) if name == "ownership" else np.array([value], dtype=float)
        market = market.changed(part, **{field: value})
    return market


def random_market(seed, scheme="per_route", fares="per_route", cross=False, size=None, money=None):
    """A market with closed routes, and by chance twins, a full fleet, caps and tight floors."""
    rng = np.random.default_rng(seed)
    n = size or int(rng.integers(2 if cross else 1, 7))
    hours, load = rng.uniform(0.8, 4, n), rng.choice([70.0, 100, 150, 180], n)
    choke = hours * rng.uniform(50, 110, n) + rng.uniform(0, 80, n)
    intercept = rng.uniform(400, 7000, n)
    cost = load * choke * rng.uniform(0.15, 1.0, n)
    service = hours * rng.choice([0, 120, 120, 900])
    if rng.random() < 0.15:
        hours, load, choke, intercept, cost, service = (
            np.full(n, column[0]) for column in (hours, load, choke, intercept, cost, service)
        )
    drawn = rng.choice([1, 1, 1e-3, 1e6])
    money = money or drawn
    slope = intercept / choke / money
    # A mean fare rate needs each route's demand to fall when all fares rise with block hours.
    damping = np.minimum(1, hours[:, None] / hours) if fares == "mean_rate" else 1
    market = Market(
        airlines=AirlineSector(hours, load, load, cost * money),
        providers=Providers.single(service * money),
        demand=LinearDemand(
            intercept, slope, _cross_matrix(rng, slope, damping) if cross else None
        ),
        tariff=_tariff(rng, scheme, hours, money),
    )
    market = changed(
        market,
        ownership=str(rng.choice(["public", "private", "welfare"], p=[0.45, 0.4, 0.15])),
        fares=fares,
        competitors=1 if cross or fares == "mean_rate" else int(rng.choice([1, 1, 3])),
        tax_aware=bool(rng.random() < 0.7),
        tax=rng.uniform(0, 0.2, n) if rng.random() < 0.1 and not cross else rng.choice([0, 0.1]),
        tax_to_ats=rng.choice([0, 0.3]),
    )
    return _with_limits(rng, market)


def _cross_matrix(rng, slope, damping):
    n = len(slope)
    links = rng.uniform(0, 0.25, (n, n)) * (rng.random((n, n)) < 2 / n) * (1 - np.eye(n))
    return np.diag(slope) - damping * links * np.minimum.outer(slope, slope)


def _tariff(rng, scheme, hours, money):
    n = len(hours)
    if scheme == "per_route":
        tariff = Tariff(None, hours)
    elif scheme == "per_hour":
        tariff = Tariff(hours[:, None], np.ones(1))
    elif scheme == "distance":
        units = hours * rng.uniform(0.3, 1.7, n) * (rng.random(n) < 0.9)
        tariff = Tariff(units[:, None], np.ones(1), base=rng.uniform(0, 300, n) * money)
    else:
        oceanic = rng.uniform(0, 0.9, n) * (rng.random(n) < 0.6)
        tariff = Tariff(hours[:, None] * np.column_stack([1 - oceanic, oceanic]), np.ones(2))
    if rng.random() < 0.25:
        tariff = replace(tariff, max_rate=rng.uniform(800, 9000) * money)
    if rng.random() < 0.15:
        tariff = replace(tariff, max_fee=rng.uniform(1500, 12000, n) * money)
    return tariff


def _with_limits(rng, market):
    """Set the fleet and the floors near what some plausible rates would give."""
    nothing = np.zeros(len(market.tariff.pattern))
    if rng.random() < 0.4:
        flown = market.airlines.block_hours @ respond(market, nothing).flights
        market = changed(market, fleet_hours=max(1.0, flown * rng.uniform(0.4, 1.05)))
    per_hour = np.median(market.revenue_intercept / market.airlines.block_hours) * rng.uniform(
        0, 0.25
    )
    rates = market.tariff.pattern * per_hour * rng.uniform(0.3, 1.7, len(nothing))
    totals = respond(market, market.tariff.allowed(rates)).totals
    provider, airlines = (measure(market, f"{who}_return", totals) for who in ("ats", "airline"))
    return changed(
        market,
        ats_fixed_cost=0.5 * abs(provider),
        ats_floor=provider - abs(provider) * rng.choice([0.5001, 0.52, 0.9, 0.3]),
        airline_floor=airlines + abs(airlines) * rng.choice([-1, -0.2, -1e-4, -1e-4, 0.03]),
    )
