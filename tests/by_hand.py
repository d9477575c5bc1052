"""Markets in round numbers, small enough to work out by hand.

One airline on a straight line charges halfway between the choke fare and its cost per passenger.
"""

from skytoll import Policy, load

# At a charge of v a flight:
#   A-B has a fare of 120 + v/200, 800 − v/20 passengers and 8 − v/2000 flights;
#   C-D has a fare of 200 + v/100, 400 − v/25 passengers and 8 − v/1250 flights.
ONE_LINE = (
    "origin,destination,block_hours,seats,mtow_t,cost_per_flight,demand_intercept,demand_slope\n"
    "A,B,1,100,50,4000,2000,10\n"
)
TWO_LINES = ONE_LINE + "C,D,2,50,50,5000,1200,4\n"

# With `ELASTIC`, each 10 more of cost per passenger adds 5 to a fare, and loses 100 passengers on
# A-B and 20 on C-D. Their slopes are 20 and 4.
ONE_OBSERVED = (
    "origin,destination,block_hours,distance_km,seats,mtow_t,passengers,fare\n"
    "A,B,1,400,100,50,1000,100\n"
)
TWO_OBSERVED = ONE_OBSERVED + "C,D,2,3000,50,50,400,200\n"
ELASTIC = {"calibration.elasticity": -2}


class Posts(Policy):
    """Posts the given rates from round 1, and then keeps the last of them."""

    def __init__(self, *rates):
        self.rates = rates

    def target(self, view):
        return self.rates[min(view.round, len(self.rates)) - 1]


def play(scenario, rounds, **agents):
    """A run of exactly this many rounds after round 0."""
    return scenario.changed({"run.stop_at_rest": False}).run(rounds=rounds, **agents)


def shock(kind, round, factor, **more):
    """The settings for one shock."""
    return {"shocks": [{"kind": kind, "round": round, "factor": factor, **more}]}


def twins(study, settings=None):
    """Two copies of A-B that are substitutes, and act like A-B while their fares are equal."""
    routes = ONE_LINE.replace(",10\n", ",12\n") + "C,D,1,100,50,4000,2000,12\n"
    links = "route,other,slope\nA-B,C-D,2\nC-D,A-B,2\n"
    return load(study(routes, cross_effects=links), settings)


def with_columns(table, **columns):
    """The table with more columns, each with one value for all routes."""
    header, *rows = table.splitlines()
    values = [str(value) for value in columns.values()]
    return "\n".join([",".join([header, *columns]), *(",".join([row, *values]) for row in rows)])
