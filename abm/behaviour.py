"""The behavioural parameters of a run: how the actors adjust from one round to the next."""

from dataclasses import dataclass

import numpy as np

from abm.economics.read_only import ReadOnly
from network.arrays import Array


@dataclass(frozen=True, eq=False)
class Behaviour(ReadOnly):
    """Where a run starts, and its frictions. None of this changes the equilibrium.

    Attributes:
        initial_rates: The rates of round 0, with one provider after the other.
        adjustment: The share of the way to its target that a provider moves in a round.
        max_flight_change: The most that a route's flights can change in a round, as a share.
        adaptive: Whether airlines learn the markets' sizes from bookings, rather than know them.
        learning_rate: The share of a forecast error by which airlines revise their expectations.
        cost_adjustment: The share of a change in cost that enters their plans each round.
        business_share: The business segment's share of demand, where segments share one curve.
        business_habit: The weight of the past in business travellers' demand, below one.
        leisure_habit: The same for leisure travellers.
        noise: The relative standard deviation of each passenger agent's demand.
        stop_at_rest: Whether a run may end early, once it is at rest or repeats a cycle.
    """

    initial_rates: Array
    adjustment: float = 1.0
    max_flight_change: float = np.inf
    adaptive: bool = False
    learning_rate: float = 0.5
    cost_adjustment: float = 1.0
    business_share: float = 0.3
    business_habit: float = 0.0
    leisure_habit: float = 0.0
    noise: float = 0.0
    stop_at_rest: bool = True
