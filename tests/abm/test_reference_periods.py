"""Regulation (EU) 2019/317: reference periods, cost risk and the exempt share."""

import pytest

from evidence.risk_sharing import PUBLISHED, simulated_gain
from tests.support import case

PLAN = {"ats.policy": "risk_sharing", "ats.initial_rate": 550.72524, "ats.reference_rounds": 5}


@pytest.mark.parametrize("row", PUBLISHED, ids=lambda row: f"{row.provider} {row.period}")
def test_a_run_reproduces_the_performance_review_bodys_figures(row):
    assert simulated_gain(row) == pytest.approx(row.gain, abs=0.6)


def test_the_provider_bears_a_cost_overrun_until_the_next_period():
    overrun = {"kind": "provider_cost", "round": 2, "factor": 1.2}
    scenario = case("paper-public-hour-mean", PLAN | {"shocks": [overrun]})
    run = scenario.run()
    rounds = run.rounds
    cost = (rounds["fees_paid"] - rounds["ats_return"])[0]
    assert rounds["rate"][:6].tolist() == pytest.approx([550.72524] * 6, rel=1e-6)
    assert (rounds["ats_return"][0] - rounds["ats_return"][2:6]).tolist() == pytest.approx(
        [0.2 * cost] * 4, rel=1e-4
    )
    assert rounds["determined_cost"][6] - rounds["determined_cost"][5] == pytest.approx(0.2 * cost)
    assert rounds["expected_units"][6:11].tolist() == [rounds["traffic_units"][5]] * 5
    assert run.summary["status"] == "converged" and run.summary["largest_eigenvalue"] is None


def test_airlines_make_good_the_exempt_share_in_full():
    """Traffic halves for a round. The provider bears 4.4% of 85%, and the rest comes back."""
    dip = {"kind": "demand", "round": 2, "factor": 0.5, "duration": 1}
    settings = PLAN | {"ats.exempt_share": 0.15, "shocks": [dip]}
    rounds = case("paper-public-hour-mean", settings).run().rounds
    assert rounds["carry_over"][4] / rounds["determined_cost"][2] == pytest.approx(
        0.5 - 0.85 * 0.044, rel=1e-5
    )
