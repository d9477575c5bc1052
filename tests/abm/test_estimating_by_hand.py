"""The estimating provider's steps, probes and fit. A-B's units are 8 − z/2000 at a rate of z."""

import numpy as np
import pytest
from pytest import approx

from skytoll import load
from tests.by_hand import ONE_LINE, TWO_LINES, play, shock
from tests.skies import write_sky

PUBLIC = {"ats.policy": "estimating", "ats.prior_slope": 1}
PRIVATE = PUBLIC | {"ats.ownership": "private", "ats.probe": 0.1}
# Seven flights at 2,000 cover this cost and this floor.
COSTS = {"ats.fixed_cost": 9300, "ats.cost_per_hour": 100, "ats.min_return": 4000}


@pytest.fixture
def rounds(study):
    return lambda settings, count: play(load(study(ONE_LINE), settings), count).rounds


def test_it_probes_above_and_then_below_the_best_rate(rounds):
    # (z − 100)·(8 − z/2000) peaks at 8,050.
    table = rounds(PRIVATE | COSTS | {"ats.initial_rate": 8050, "ats.probe_rounds": 2}, 5)
    assert table["rate"].tolist() == approx(8050 * np.array([1, 1.1, 1.1, 0.9, 0.9, 1.1]))


@pytest.mark.parametrize(
    ("start", "settings", "centre"),
    [
        (0, {"ats.prior_slope": 1.25}, 0.05 * 12_800),
        (15_000, {}, 0.95 * 15_000),  # A cut may also be 5% of the rate.
        (7800, {"ats.adjustment": 0.25}, 7850),
    ],
)
def test_a_step_is_meant_to_move_traffic_by_5_percent_at_most(rounds, start, settings, centre):
    table = rounds(PRIVATE | settings | {"ats.initial_rate": start}, 1)
    assert table["rate"][1] == approx(1.1 * centre)


def test_a_public_provider_goes_to_its_floor_without_probing(rounds):
    table = rounds(PUBLIC | COSTS | {"ats.initial_rate": 1800}, 2)
    assert table["rate"].tolist() == approx([1800, 2000, 2000])


def test_the_airlines_floor_stops_a_private_provider(rounds):
    # At 2,000 the airlines earn 70 on each of 700 passengers, and lose 7 for each 1 more of rate.
    table = rounds(PRIVATE | {"ats.initial_rate": 2000, "airlines.min_return": 49_000 - 700}, 1)
    assert table["rate"][1] == approx(2100)


def test_it_charges_nothing_if_no_rate_meets_the_airlines_floor(rounds):
    table = rounds(PRIVATE | {"ats.initial_rate": 200, "airlines.min_return": 1e6}, 1)
    assert table["rate"][1] == 0


def test_with_several_providers_none_keeps_the_airlines_floor(tmp_path):
    # Each zone has a route to itself, and its best rate is half of the one that closes it.
    zones = "zone,unit_rate,variable_cost,fixed_cost\nW,2000,0,0\nE,1000,0,0\n"
    paths = "route,path,zone,km\nA-B,1,W,400\nC-D,1,E,500\n"
    settings = PRIVATE | {"airlines.min_return": 1e6, "ats.max_rate": 3000}
    run = play(write_sky(tmp_path, TWO_LINES, zones, paths, settings), 1)
    probes = run.snapshot(1).zones["rate"] / [16_000 / 4 / 2, 10_000 / 5 / 2] - 1
    assert probes.abs().tolist() == approx([0.1, 0.1], rel=1e-4)


def test_with_no_traffic_it_halves_its_rate(rounds):
    table = rounds(PUBLIC | {"ats.initial_rate": 40_000}, 2)
    assert table["rate"].tolist() == approx([40_000, 20_000, 10_000])


def test_its_line_is_the_least_squares_fit_with_forgetting(rounds):
    shifting = {"shocks": [{"kind": "demand", "round": 2, "path": [1.03, 0.98, 1.01]}]}
    settings = {"ats.initial_rate": 7000, "ats.probe_rounds": 2, "ats.forgetting": 0.8}
    table = rounds(PRIVATE | settings | shifting, 6)
    seen, weights = table.head(6), 0.8 ** np.arange(5, -1, -1)
    line = np.polyfit(seen["rate"], seen["traffic_units"], 1, w=np.sqrt(weights))
    assert table["estimated_slope"][5] == approx(line[0])
    assert table["expected_units"][6] == approx(np.polyval(line, table["rate"][6]))


@pytest.mark.parametrize(("cap", "slope"), [(200, -1 / 1000), (250, -1 / 2000)])
def test_rates_that_have_hardly_varied_leave_the_prior_slope(rounds, cap, slope):
    # It moves from zero to the cap. The two rates' sum of squares, cap² × 0.95/1.95, must pass
    # the square of 2% of the 8,000 that it thinks would end all traffic. That takes a cap of 229.
    table = rounds(PRIVATE | {"ats.prior_slope": 2, "ats.max_rate": cap}, 1)
    assert table["estimated_slope"].tolist() == approx([-1 / 1000, slope])


def test_on_a_floor_its_line_moves_halfway_to_each_new_point(rounds):
    table = rounds(PUBLIC | COSTS | {"ats.initial_rate": 2000} | shock("demand", 1, 0.9), 2)
    rate, expected = table[["rate", "expected_units"]].iloc[-1]
    assert expected == approx((7 + 6.3) / 2 - (rate - 2000) / 2000)


def test_traffic_that_rises_with_the_rate_leaves_the_slope_as_it_was(rounds):
    table = rounds(PRIVATE | {"ats.initial_rate": 8000} | shock("demand", 1, 1.2), 1)
    assert table["traffic_units"].tolist() == approx([4, 1.2 * 3.6])
    assert table["estimated_slope"][1] == approx(-1 / 2000)


def test_it_halves_its_rate_when_the_traffic_that_it_knew_is_gone(rounds):
    table = rounds(PUBLIC | COSTS | {"ats.initial_rate": 2000} | shock("demand", 1, 0), 2)
    assert table["rate"].tolist() == approx([2000, 2000, 1000])


def test_at_rest_an_error_in_its_line_halves_each_round(study):
    """On a floor the line moves halfway to each new point, whatever the rate did meanwhile."""
    scenario = load(study(ONE_LINE), PUBLIC | {"ats.fixed_cost": 14_000, "ats.initial_rate": 2000})
    assert scenario.run().summary["largest_eigenvalue"] == approx(0.5, abs=1e-5)
