"""Seeded markets in which the airlines are quick to jump to another mean fare rate."""

import numpy as np

from abm.economics.demand import LinearDemand
from abm.solvers.solve import solve
from tests.markets import changed, random_market


def jumpy_market(seed, size, scheme="per_route"):
    """Cheap flights and choke rates far apart, as in the paper, give their profit many peaks.

    The floors ask for most of what a private provider could take, so that the jumps bind.
    """
    rng = np.random.default_rng([seed, size])
    market = random_market(seed, scheme, "mean_rate", size=size)
    demand = LinearDemand(
        market.demand.intercept, market.demand.slope * rng.lognormal(0, 0.6, size)
    )
    cheap = changed(
        market, demand=demand, flight_cost=market.airlines.flight_cost * rng.uniform(0, 0.3)
    )
    free = changed(cheap, ownership="private", ats_fixed_cost=0.0, airline_floor=0.0)
    most = solve(free).objective
    return changed(
        free,
        ownership=market.providers.ownership[0],
        ats_floor=most * rng.choice([0.5, 0.9, 0.99, 1.02]),
        airline_floor=abs(most) * rng.choice([0, 0, 0.2, 0.6]),
    )
