"""The local stability of a resting point: the largest eigenvalue of the round map.

The agents themselves are the map, so these functions are for a model whose run is over.
"""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import replace
from typing import Any

import mesa
import numpy as np

from abm.agents.airline import Airline
from abm.agents.passengers import Passengers
from abm.agents.provider import Provider
from abm.diagnosis import State, state_scales
from abm.model import MarketModel
from network.arrays import Array

NUDGE = 1e-6
MAX_DIRECTIONS = 16
ROUNDS_TO_FORGET = 3
_PLAIN = float, int, str


def rests_at_equilibrium(model: MarketModel) -> bool:
    """Put the market at its equilibrium, and say whether the providers would stay there."""
    equilibrium, airlines = model.observer.equilibrium, model.airlines
    if not equilibrium.is_resting_point:
        return False
    model.behaviour = replace(model.behaviour, noise=0.0)
    airlines.forget(model.market.demand)
    for group in model.passengers:
        group.inclined = None
    rates = equilibrium.response.rates
    for _ in range(ROUNDS_TO_FORGET):
        for provider, own in zip(
            model.providers, np.split(rates, len(model.providers)), strict=True
        ):
            provider.rates = own
        model.trade()
        model.post_rates(model.round + 1)
    return bool(np.linalg.norm(model.rates - rates) <= 1e-7 * np.linalg.norm(rates))


def largest_eigenvalue(model: MarketModel, adjustment: float | None = None) -> float | None:
    """Its modulus, or None if the map jumps here. `adjustment` replaces the providers' own.

    The agents are put in a slightly different state and play one round without noise. Arnoldi's
    method needs only a few such rounds, because the map has few distinct eigenvalues however many
    routes there are. The agents are left in the state that they were found in.
    """
    model.behaviour = replace(model.behaviour, noise=0.0)
    state, agents = model.state, [*model.providers, model.airlines, *model.passengers]
    names = [name for name in state if name != "booked"]  # Bookings follow from the rest.
    scales = state_scales(state, model.market, model.observer.equilibrium)
    sizes = [state[name].size for name in names]
    scale = np.repeat([scales[name] for name in names], sizes)

    def flat(state: State) -> Array:
        return np.concatenate([state[name].ravel() for name in names])

    def place(nudge: Array | float) -> None:
        copies = dict(shared)
        for agent, attributes in kept:
            for name, value in attributes.items():
                vars(agent)[name] = value if isinstance(value, _PLAIN) else deepcopy(value, copies)
        for provider in model.providers:
            provider.adjustment = adjustment or model.behaviour.adjustment
        parts = zip(names, np.split(rest + nudge * scale, np.cumsum(sizes[:-1])), strict=True)
        model.restore(state | {name: part.reshape(state[name].shape) for name, part in parts})

    def one_round(nudge: Array) -> Array:
        place(nudge)
        model.trade()
        model.post_rates(model.round + 1)
        after: Array = flat(model.state) / scale
        return after

    rest, shared = flat(state), {id(x): x for x in (model, model.rng, *agents)}
    kept = [(agent, own) for agent in agents if (own := _other_attributes(agent))]
    first = np.random.default_rng(0).uniform(0.5, 1, len(rest)) / np.sqrt(np.repeat(sizes, sizes))
    largest = _arnoldi(one_round, first)
    place(0.0)
    return largest


def _other_attributes(agent: mesa.Agent) -> dict[str, Any]:
    """What the model's state may leave out: a policy, or the attributes of a user's subclass."""
    if isinstance(agent, Provider):
        return {"policy": agent.policy}
    return {} if type(agent) in (Airline, Passengers) else dict(vars(agent))


def _arnoldi(one_round: Callable[[Array], Array], first: Array) -> float | None:
    basis = [first / np.linalg.norm(first)]
    projected = np.zeros((MAX_DIRECTIONS + 1, MAX_DIRECTIONS))
    for step in range(MAX_DIRECTIONS):
        # Going both ways keeps the result linear at a kink, such as a rate of zero.
        image = (one_round(NUDGE * basis[-1]) - one_round(-NUDGE * basis[-1])) / (2 * NUDGE)
        if np.linalg.norm(image) > 1e3:
            return None
        for row, direction in enumerate(basis):
            projected[row, step] = direction @ image
            image -= projected[row, step] * direction
        projected[step + 1, step] = np.linalg.norm(image)
        if projected[step + 1, step] < 1e-5:
            break
        basis.append(image / projected[step + 1, step])
    return float(np.abs(np.linalg.eigvals(projected[: step + 1, : step + 1])).max())
