"""How the actors get from one round to the next."""

from dataclasses import dataclass

import numpy as np

from abm.economics.read_only import ReadOnly
from network.arrays import Array


@dataclass(frozen=True, eq=False)
class Behaviour(ReadOnly):
    """Where a run starts, and its frictions. None of this changes the equilibrium."""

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
