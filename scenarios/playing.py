"""Play a scenario's model to its end, and turn its records into a `Run`."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from abm.agents.policies.policy import Policy
from abm.diagnosis import pass_through
from abm.model import Behaviour, MarketModel
from abm.stability import largest_eigenvalue
from network.errors import InputError
from scenarios.assembly import Assembly
from scenarios.results import ROUTE_RESULTS, Equilibrium, Run, strict
from scenarios.settings import FORMAT_VERSION
from scenarios.wording import ACTORS

MOST_RECORDS = 50_000_000  # routes × rounds, for a run that cannot stop early


def behaviour_of(scenario: Assembly, policy: Policy) -> Behaviour:
    """The scenario's frictions and starting point."""
    settings, people = scenario.settings, scenario.settings.passengers
    return Behaviour(
        policy=policy,
        initial_rates=scenario.initial_rates,
        adjustment=settings.ats.adjustment,
        max_flight_change=settings.airlines.max_flight_change,
        business_share=people.business_share,
        business_habit=people.habit_of_business,
        leisure_habit=people.habit,
        noise=people.noise,
        stop_at_rest=settings.run.stop_at_rest,
    )


def build_model(scenario: Assembly, policy: Policy) -> MarketModel:
    """The model after round 0."""
    behaviour = behaviour_of(scenario, policy)
    return MarketModel(scenario.market, behaviour, scenario.shocks, rng=scenario.settings.run.seed)


def play(
    scenario: Assembly,
    policy: Policy,
    own_policy: bool,
    progress: Callable[[int, int], None] | None,
) -> Run:
    """Step until the model stops or the rounds run out."""
    settings, records = scenario.settings, scenario.most_rounds * scenario.market.size
    if records > MOST_RECORDS and (settings.passengers.noise or not settings.run.stop_at_rest):
        raise InputError(
            f"This run would record {records:,} route-rounds, and the limit is {MOST_RECORDS:,}. "
            "Use fewer rounds."
        )
    model = build_model(scenario, policy)
    try:
        while model.running and model.round < scenario.most_rounds:
            model.step()
            if progress:
                progress(model.round, scenario.most_rounds)
        rounds, routes = rounds_table(model), _routes_table(scenario, model)
        summary = _summary(scenario, model, rounds, routes)
    finally:
        model.release()
    if own_policy:
        summary["policy"] = type(policy).__name__
    return Run(scenario, strict(summary), rounds, routes)


def rounds_table(model: MarketModel) -> pd.DataFrame:
    """A row per round so far."""
    return model.datacollector.get_model_vars_dataframe().reset_index(drop=True)


def _routes_table(scenario: Assembly, model: MarketModel) -> pd.DataFrame:
    count, size = model.round + 1, scenario.market.size
    return pd.DataFrame(
        {
            "round": np.repeat(np.arange(count), size),
            "route": pd.Series(scenario.route_names).array.take(np.tile(np.arange(size), count)),
            **{
                name: np.concatenate(rows)
                for name, rows in model.route_collector.model_vars.items()
            },
        },
        copy=False,
    )


def _summary(
    scenario: Assembly, model: MarketModel, rounds: pd.DataFrame, routes: pd.DataFrame
) -> dict[str, Any]:
    own = [name for name in rounds if not name.startswith("equilibrium_")]
    first, last = rounds[own].iloc[[0, -1]].to_dict("records")
    final_routes = routes[["route", *ROUTE_RESULTS]].tail(scenario.market.size)
    status = model.status
    return {
        "format_version": FORMAT_VERSION,
        "status": status,
        "rounds": model.round,
        "distance": last["distance"],
        "period": model.watcher.period if status == "cycling" else None,
        "policy": scenario.settings.ats.policy,
        "seed": scenario.settings.run.seed,
        "convergence_rate": model.watcher.convergence_rate
        if status in ("converged", "settled")
        else None,
        "pass_through": pass_through(model.market, model.provider.rates),
        "gains": {actor: last[name] - first[name] for actor, name in ACTORS.items()},
        "late_means": dict(
            rounds[["passengers", *ACTORS.values()]].tail((len(rounds) + 1) // 2).mean()
        ),
        "initial": first,
        "final": {
            "rates": model.provider.rates.tolist(),
            **last,
            "routes": final_routes.to_dict("records"),
        },
        "equilibrium": Equilibrium(scenario, model.market, model.equilibrium).to_dict(),
        # This one comes last, because it disturbs the model.
        "largest_eigenvalue": largest_eigenvalue(model)
        if status in ("converged", "settled")
        else None,
    }
