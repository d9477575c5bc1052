"""Turn settings into the shocks and the behaviour that a run needs."""

import numpy as np
import pandas as pd

from abm.agents.policies import POLICIES
from abm.agents.policies.policy import Policy, Terms
from abm.economics.market import Market
from abm.shocks import Shock
from network.arrays import Array
from network.errors import InputError, suggestion
from network.inputs import route_names
from scenarios.settings import Settings, ShockSettings


def build_shocks(settings: Settings, routes: pd.DataFrame, market: Market) -> list[Shock]:
    """The scenario's shocks, each with its routes resolved."""
    shocks = []
    has_fleet = market.fleet_hours < np.inf or any(
        s.kind == "fleet" and s.value for s in settings.shocks
    )
    for index, given in enumerate(settings.shocks):
        key, kind = f"shocks.{index}", str(given.kind)
        chosen = _routes_hit(given, routes, key)
        if kind == "fleet" and given.value is not None:
            kind = "fleet_hours"
        elif kind == "fleet" and not has_fleet:
            raise InputError(
                f"{key} scales a fleet that has no limit. Set airlines.fleet_hours, or give the"
                " shock a value in hours."
            )
        elif kind == "tax" and chosen is not None and market.demand.matrix is not None:
            raise InputError(
                f"{key}: with cross effects, the tax must be the same on every route. Remove its"
                " airport or route."
            )
        shocks.append(
            Shock(
                kind,
                given.round,
                given.levels,
                given.duration,
                chosen,
                given.label or _describe(given),
            )
        )
    return shocks


def build_policy(settings: Settings, market: Market, initial_rates: Array) -> Policy:
    """The provider's policy. The learner gets wrong slopes, but not the factor behind them."""
    ats = settings.ats
    cap = min(ats.price_cap, ats.max_rate)
    if cap == np.inf:
        cap = float(initial_rates.max())
        if ats.policy == "price_cap" and not cap:
            raise InputError("The price_cap policy needs a cap to start from. Set ats.price_cap.")
    terms = Terms(market.demand.slope * ats.prior_slope, cap, ats.cap_fall, ats.carry_over_rounds)
    return POLICIES[ats.policy].from_terms(terms)


def _routes_hit(shock: ShockSettings, routes: pd.DataFrame, key: str) -> Array | None:
    origin, destination = routes["origin"], routes["destination"]
    if shock.airport is not None:
        field, name, known = "airport", shock.airport, [*origin, *destination]
        hit = (origin == name) | (destination == name)
    elif shock.route is not None:
        field, name, known = "route", shock.route, route_names(routes)
        hit = (origin + "-" + destination == name) | (destination + "-" + origin == name)
    else:
        return None
    if not hit.any():
        raise InputError(
            f"{key}.{field} is {name!r}, which is not in the route"
            f" table.{suggestion(name, set(known))}"
        )
    mask: Array = hit.to_numpy(dtype=bool)
    return mask


def _describe(shock: ShockSettings) -> str:
    what = shock.kind.replace("_", " ")
    if shock.factor is not None:
        what += f" {shock.factor - 1:+.0%}"
    elif isinstance(shock.value, str):
        what = f"{shock.value} ownership"
    elif shock.value is not None:
        what += f" {shock.value:.1%}" if shock.kind == "tax" else f" {shock.value:,.0f} h"
    return f"{what} at {where}" if (where := shock.airport or shock.route) else what
