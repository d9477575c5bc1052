"""How far cost recovery raises Europe's rates in 2021, against how far they rose."""

from evidence.scores import Score
from scenarios import load

# 2020 and 2021 as shares of 2019 (EUROCONTROL, ACE data).
TRAFFIC, PROVIDER_COST = [0.433, 0.550], [0.957, 0.909]
# Percent, in the states on full cost recovery (EUROCONTROL's Performance Review Commission).
OBSERVED_RISE = 47.0


def modelled_rise(traffic: list[float], provider_cost: list[float]) -> float:
    """The percent rise of the mean rate in the paths' last year, weighted by today's units."""
    years = {
        "ats.policy": "cost_recovery",
        "airspace.fixed_share": 1.0,  # The path is of all costs, so none may also follow traffic.
        "shocks": [
            {"kind": "demand", "round": 1, "path": traffic},
            {"kind": "provider_cost", "round": 1, "path": provider_cost},
        ],
    }
    run = load("europe", years).run(rounds=len(traffic))
    zones = run.zones.set_index(["round", "zone"])
    today, last = zones.loc[0], zones.loc[len(traffic)]
    units = today["service_units"]
    return float(100 * (last["rate"] @ units / (today["rate"] @ units) - 1))


def score() -> Score:
    """The rates of 2020 were set before the pandemic, so today's stand for them."""
    ours = modelled_rise(TRAFFIC, PROVIDER_COST)
    hindsight = 100 * (PROVIDER_COST[-1] / TRAFFIC[-1] - 1)
    return Score(
        "Rise in Europe's rates, 2021",
        ours={"cost recovery": abs(ours - OBSERVED_RISE)},
        naive={
            "no change": OBSERVED_RISE,
            "2021's cost over 2021's traffic": abs(hindsight - OBSERVED_RISE),
        },
        detail=f"observed {OBSERVED_RISE:.0f}%, ours {ours:.0f}%, with hindsight {hindsight:.0f}%",
    )
