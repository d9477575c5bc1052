"""The delays at which flights, taking them as given, cause those same delays.

Delay costs airlines D = d·(U/Ū)^η per service unit. Guess units V, route the flights at D(V), and
they fly U. The fixed point V = U minimises a convex function of the delays: the airlines' surplus,
whose gradient is −U, plus Σ η/(η + 1)·D·V, whose gradient is V. So Newton's method, with a search
along each step, finds it from any start.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from abm.economics.airspace.route_choice import LogitRouteChoice, Split
from network.arrays import Array

PRECISION = 1e-12  # of the price of a service unit
MAX_STEPS = 200


@dataclass(frozen=True, eq=False)
class Congestion:
    """d and Ū by zone, and η."""

    cost: Array
    capacity: Array
    power: float

    def delays(self, units: Array) -> Array:
        """D by zone."""
        delays: Array = self.cost * (units / self.capacity) ** self.power
        return delays

    def steepness(self, units: Array) -> Array:
        """dD/dU by zone."""
        load = units / self.capacity
        steepness: Array = self.cost * self.power * load ** (self.power - 1) / self.capacity
        return steepness


class Flights(NamedTuple):
    """By route, the flights at some charge and those `lost` per unit more.

    `surplus` is a total that falls by the flights for each unit of charge.
    """

    flights: Array
    lost: Array
    surplus: float


Answer: TypeAlias = Callable[[Array], Flights]


class Flow(NamedTuple):
    """The flights that are planned at some `delays`, and the `units` that they fly in each zone.

    `sensitivity` is the last H worked out, which a solve at nearby rates can start with.
    """

    split: Split
    answer: Flights
    delays: Array
    units: Array
    sensitivity: Array | None = None


def flow_at(paths: LogitRouteChoice, answer: Answer, rates: Array, delays: Array) -> Flow:
    """The flow at rates and delays by zone that are both given."""
    split = paths.split(rates + delays)
    flights = answer(split.charge)
    return Flow(split, flights, delays, paths.zone_units(split.shares, flights.flights))


def sensitivity_of(paths: LogitRouteChoice, flow: Flow) -> Array:
    """H at a flow."""
    return paths.sensitivity(flow.split.shares, flow.answer.flights, flow.answer.lost)


def user_equilibrium(
    paths: LogitRouteChoice,
    answer: Answer,
    rates: Array,
    congestion: Congestion,
    near: Flow | None = None,
) -> Flow:
    """The flow whose delays are its own. One that is `near` it saves steps."""

    def tried(guess: Array) -> tuple[Flow, float, float]:
        """The flow at a guess, the function to minimise, and the largest error in a price."""
        flow = flow_at(paths, answer, rates, congestion.delays(guess))
        value = flow.answer.surplus + flow.delays @ guess * (power / (power + 1))
        error = np.abs(congestion.delays(flow.units) - flow.delays) / yardstick
        return flow, float(value), float(error.max())

    power, yardstick = congestion.power, rates + congestion.cost + 1e-300
    guess = near.units if near else congestion.capacity
    matrix = near.sensitivity if near else None
    flow, value, error = tried(guess)
    for _ in range(MAX_STEPS):
        if error <= PRECISION:
            break
        fresh = matrix is None
        matrix = sensitivity_of(paths, flow) if matrix is None else matrix
        system = np.eye(len(guess)) + matrix * congestion.steepness(guess)
        step = np.linalg.solve(system, flow.units - guess)
        for size in 0.5 ** np.arange(40 if fresh else 1):
            trial = np.maximum(guess + size * step, guess / 10)
            new_flow, new_value, new_error = tried(trial)
            # Close to the minimum the function is all rounding, and the error must judge.
            if new_value < value - 1e-13 * abs(value) or (
                new_error < error and new_value <= value + 1e-13 * abs(value)
            ):
                matrix = matrix if new_error < error / 20 else None
                guess, flow, value, error = trial, new_flow, new_value, new_error
                break
        else:
            if fresh:
                break  # No step helps, so the error is rounding.
            matrix = None
    return flow._replace(sensitivity=matrix)
