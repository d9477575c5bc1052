"""Whether `risk_sharing` splits traffic risk as Regulation (EU) 2019/317 does.

This checks the rule's arithmetic against published accounts. It forecasts nothing, since each
run is told the traffic that came.
"""

from dataclasses import dataclass

import pandas as pd

from evidence.loading import scenario_of


@dataclass(frozen=True)
class Account:
    """One provider's period. Money is in thousands, of Swiss francs for Skyguide and else euros."""

    provider: str
    period: str
    costs: float  # the determined costs that are subject to traffic risk sharing
    planned_units: float
    actual_units: float
    gain: float  # the provider's, from traffic that differed from the plan


# The Performance Review Body's monitoring report for 2022.
PUBLISHED = [
    Account("Skyguide", "2020–21", 309_093, 1_529_488, 1_547_776, 3_696),
    Account("Skyguide", "2022", 163_252, 1_593_957, 1_544_718, -3_798),
    Account("Fintraffic ANS", "2020–21", 66_586, 943_058, 956_912, 978),
    Account("Fintraffic ANS", "2022", 38_991, 894_000, 597_862, -1_716),
    Account("DCAC Cyprus", "2020–21", 64_796, 2_082_437, 2_118_879, 1_134),
    Account("DCAC Cyprus", "2022", 41_042, 1_837_000, 1_788_097, -902),
]


def simulated_gain(account: Account) -> float:
    """Run one route whose traffic is the plan in round 0, and what came in round 1.

    The provider's gain is its return in round 1, plus what is carried into round 3's rate.
    """
    route = {"origin": ["A"], "destination": ["B"], "block_hours": 1, "seats": 1, "fare": 1000}
    traffic = {"kind": "demand", "round": 1, "factor": account.actual_units / account.planned_units}
    rate = account.costs / account.planned_units
    settings = {
        "airlines.competitors": 3,
        "calibration.rate": rate,
        "ats.policy": "risk_sharing",
        "ats.fixed_cost": account.costs,
        "run.stop_at_rest": False,
        "shocks": [traffic],
    }
    table = pd.DataFrame(route | {"passengers": account.planned_units})
    rounds = scenario_of(table, settings).run(rounds=3).rounds
    return float(rounds["ats_return"][1] + rounds["carry_over"][3])


def report() -> str:
    """Each published gain beside the simulated one."""
    return "\n".join(
        f"Traffic risk of {row.provider}, {row.period}: published {row.gain:,.0f},"
        f" ours {simulated_gain(row):,.1f}"
        for row in PUBLISHED
    )
