"""The `us-2019` preset."""

import pytest

from scenarios import load


@pytest.fixture(scope="module")
def preset():
    return load("us-2019")


@pytest.fixture(scope="module")
def run(preset):
    return preset.run()


def assert_published_totals(summary):
    today = summary["today"]
    taxes = summary["final"]["fees_paid"]
    revenue = today["passengers"] * today["mean_fare"] - taxes
    assert [365 * x for x in (today["passengers"], revenue, today["airline_return"])] == (
        pytest.approx([789_572_445, 148.1e9, 11.0e9], rel=1e-4)
    )
    assert 365 * taxes == pytest.approx(0.075 * 148.1e9 * 27.3 / 38.2 + 4.2 * 789_572_445, rel=1e-4)
    assert [today[name] for name in ("fees_paid", "ats_return", "tax_revenue")] == (
        pytest.approx([0, 0, 0], abs=1)
    )


def test_today_matches_the_published_totals_and_the_fees_raise_the_same_sum(run):
    assert_published_totals(run.summary)


def test_it_loads_quietly_and_converges_soon(preset, run):
    assert not preset.warnings
    assert run.summary["status"] == "converged" and run.summary["rounds"] <= 40


def test_the_flights_and_seats_are_those_counted_in_the_source(preset):
    routes = preset.routes
    assert 365 * routes["flights"].sum() == pytest.approx(8_351_081, rel=0.01)
    assert 365 * routes["flights"] @ routes["seats"] == pytest.approx(961_658_390, rel=0.001)


def test_small_aircraft_gain_by_weight_and_lose_by_the_hour(preset, run):
    small = (preset.routes["seats"] < 60).to_numpy()
    by_hour = preset.changed({"ats.scheme": "per_hour"}).run()
    weight, today, hour = (
        routes["passengers"].to_numpy()[small].sum()
        for routes in (run.routes_in(-1), preset.routes, by_hour.routes_in(-1))
    )
    assert weight > today > hour
