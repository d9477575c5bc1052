import pytest

from scenarios import InputError, compare, load


def test_paper_converges_to_the_reference(paper_run):
    summary = paper_run.summary
    assert summary["status"] == "converged" and 10 <= summary["rounds"] <= 40
    assert summary["final"]["rates"] == [pytest.approx(550.7252, abs=1e-4)]
    assert summary["final"]["passengers"] == pytest.approx(33_762.365, abs=1e-3)


def test_us_starts_from_todays_traffic_and_converges(us):
    run = us.run()
    assert (us.market.size, run.summary["status"]) == (2171, "converged") and 10 <= run.summary[
        "rounds"
    ] <= 40
    for column in ("passengers", "fare", "flights"):
        assert run.routes_in(0)[column].tolist() == pytest.approx(
            us.network.routes[column].tolist(), rel=1e-8
        )
    assert not us.warnings


def test_a_run_too_long_to_record_is_refused(us):
    with pytest.raises(InputError, match="fewer rounds"):
        us.changed({"run.stop_at_rest": False}).run(rounds=100_000)


def test_privatisation_moves_from_one_floor_to_the_other():
    run = load("privatisation").run()
    assert run.summary["status"] == "converged"
    assert run.rounds["ownership"][[11, 12]].tolist() == ["public", "private"]
    assert run.summary["final"]["airline_return"] == pytest.approx(150e6, rel=1e-6)


def test_risk_sharing_spreads_the_pandemic_over_later_years():
    runs = compare("pandemic", "ats.policy", ["cost_recovery", "risk_sharing"]).runs
    recovery, sharing = (run.rounds for run in runs.values())
    assert recovery["passengers"][2] / recovery["passengers"][0] == pytest.approx(0.433, abs=0.002)
    assert recovery["rate"].max() > 1.5 * sharing["rate"].max()
    assert recovery["rate"].idxmax() < sharing["rate"].idxmax()


def test_the_death_spiral_needs_its_shock():
    assert load("death-spiral").run().summary["status"] == "collapsed"
    assert load("death-spiral", {"shocks": []}).run().summary["status"] == "converged"
