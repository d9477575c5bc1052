"""The providers' policies, with what each may know at the start."""

import numpy as np

from abm.agents.policies import POLICIES
from abm.agents.policies.policy import Policy, PolicySettings
from abm.economics.market import Market
from abm.economics.response import respond, units_at
from abm.economics.routing import seen_by
from network.arrays import Array
from network.errors import InputError
from scenarios.written.settings import Settings


def build_policies(
    settings: Settings, names: list[str], market: Market, rates: Array
) -> list[Policy]:
    """The named policy for each provider, starting from these rates."""
    if not market.airspace:
        return [_policy(settings, names[0], market, rates)]
    routing = respond(market, rates).routing
    assert routing is not None
    return [
        _policy(settings, name, seen_by(market, provider, routing), rates[[provider]])
        for provider, name in enumerate(names)
    ]


def _policy(settings: Settings, name: str, market: Market, initial_rates: Array) -> Policy:
    """A learner gets wrong slopes, but not the factor behind them."""
    ats, airlines = settings.ats, settings.airlines
    cap = min(ats.price_cap, float(np.min(market.tariff.max_rate)))
    if cap == np.inf:
        cap = float(initial_rates.max())
        if name == "price_cap" and not cap:
            raise InputError("The price_cap policy needs a cap to start from. Set ats.price_cap.")
    adaptive = airlines.expectations == "adaptive"
    plain_markups = (
        market.fares == "per_route"
        and market.demand.matrix is None
        and market.fleet_hours == np.inf
        and not any(shock.kind == "fleet" for shock in settings.shocks)
    )
    unit_slope = _unit_slope(market, initial_rates) if name == "estimating" else 0.0
    terms = PolicySettings(
        prior_slopes=market.demand.slope * ats.prior_slope,
        price_cap=cap,
        cap_fall=ats.cap_fall,
        cap_rounds=ats.cap_rounds,
        carry_over_rounds=ats.carry_over_rounds,
        trend=ats.trend,
        reads_markups=plain_markups and bool(adaptive or market.demand.curves or market.seat),
        may_wait=not adaptive,
        prior_unit_slope=unit_slope * ats.prior_slope,
        probe=ats.probe,
        probe_pattern=market.seat.provider if market.seat else 0,
        probe_rounds=ats.probe_rounds,
        forgetting=ats.forgetting,
    )
    return POLICIES[name].from_settings(terms)


def _unit_slope(market: Market, rates: Array) -> float:
    """The traffic units lost per unit of rate: at these rates, or at zero if nobody flies there."""
    for start in (rates, 0 * rates):
        if units := units_at(market, start):
            step = (
                1e-6
                * market.money_scale
                / max(units, float(np.sum(market.demand.intercept / market.load)))
            )
            lost = units - units_at(market, start + step * market.tariff.pattern)
            return max(lost, 1e-12 * units) / step
    return 1.0
