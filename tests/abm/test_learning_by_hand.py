"""What the learning provider believes in each round, as its rates and expected units show."""

import pytest
from pytest import approx

from skytoll import load
from tests.by_hand import ELASTIC, ONE_LINE, ONE_OBSERVED, TWO_LINES, TWO_OBSERVED, play, shock

PRIVATE = {"ats.ownership": "private", "ats.prior_slope": 2}
TAXES = {"tax.domestic": 0.2, "tax.per_passenger": 10}


def test_two_small_moves_on_the_prior_reveal_the_slope(study):
    # A slope of 20 through 800 at 120 ends at a fare of 160, so a fee of 12,000 would close the
    # route, and half of that looks best. Through 785 at 121.5 it ends at 160.75.
    rounds = play(load(study(ONE_LINE), PRIVATE), 3).rounds
    assert rounds["rate"].tolist() == approx([0, 0.05 * 6000, 300 + 0.1 * (6037.5 - 300), 8000])
    assert rounds["expected_units"][[1, 3]].tolist() == approx([20 * (160 - 43) / 2 / 100, 4])


@pytest.mark.parametrize("when", [3, 4], ids=["as the rate moves", "at rest"])
def test_a_point_off_an_accepted_line_rescales_it(study, when):
    rounds = play(load(study(ONE_LINE), PRIVATE | shock("demand", when, 0.5)), when + 1).rounds
    assert rounds["expected_units"].tolist()[when:] == approx([4, 2])
    assert rounds["rate"].iloc[-1] == approx(8000)


def test_three_points_that_do_not_line_up_leave_the_prior_slope(study):
    # Demand slips by 1% under the second move, so that the two secants are 10 and about 12.6.
    rounds = play(load(study(ONE_LINE), PRIVATE | shock("demand", 2, 0.99)), 3).rounds
    choke = 120 + 873.75 / 200 + 0.99 * (800 - 873.75 / 20) / 20
    assert rounds["rate"][3] == approx((100 * choke - 4000) / 2)


@pytest.mark.parametrize(
    ("settings", "first"),
    [
        ({}, 1e-4 * 100 * 120),
        (PRIVATE | {"ats.max_rate": 1000, "ats.initial_rate": 1000}, 1000 - 1e-4 * 100 * 125),
        ({"ats.max_rate": 1}, 0.5),
    ],
    ids=["up from zero", "down from the cap", "half of a low cap"],
)
def test_a_rate_that_looks_right_is_moved_by_a_ten_thousandth_of_sales(study, settings, first):
    assert play(load(study(ONE_LINE), settings), 1).rounds["rate"][1] == approx(first)


def test_a_closed_route_is_believed_to_end_at_break_even(study):
    # At 6,000 an hour a seat on C-D costs 340 + 10 of tax. With no costs, the provider moves 5%
    # of the way to zero. A seat then costs 97 + 10 on A-B, and 328 + 10 on C-D.
    settings = TAXES | {"ats.initial_rate": 6000, "ats.prior_slope": 1}
    last = play(load(study(TWO_LINES), settings), 1).rounds.iloc[-1]
    passengers = 10 * (200 - 107 / 0.8) / 2, 4 * (350 - 338) / 0.8 / 2
    assert last["rate"] == approx(5700)
    assert last["expected_units"] == approx(passengers[0] / 100 + 2 * passengers[1] / 50)


def test_under_a_mean_fare_a_closed_route_is_believed_to_end_at_the_fare_on_offer(study):
    # Both routes take two hours, and so have one fare: A-B's best, 120. C-D ends at 100. A belief
    # that it ends at 120 adds 4·(120 − fare)·(fare − 100 − z/25) to the airlines' profit, which
    # then peaks at (2,400 + 880 + 0.36·z)/28. The first rate is the probe, z = 0.6.
    routes = TWO_LINES.replace("A,B,1", "A,B,2").replace("1200,4", "400,4")
    settings = {"airlines.fares": "mean_rate", "ats.prior_slope": 1}
    last = play(load(study(routes), settings), 1).rounds.iloc[-1]
    fare = (2400 + 880 + 0.36 * 0.6) / 28
    assert last["expected_units"] == approx(2 * (10 * (200 - fare) / 100 + 4 * (120 - fare) / 50))


def test_a_route_that_closes_for_a_round_keeps_its_line(study):
    settings = {"ats.prior_slope": 1} | shock("airline_cost", 1, 10, route="C-D", duration=1)
    rounds = play(load(study(TWO_LINES), settings), 2).rounds
    rate = rounds["rate"][2]
    assert rounds["open_routes"].tolist() == [2, 1, 2]
    assert rounds["expected_units"][2] == approx(8 - rate / 2000 + 2 * (8 - 2 * rate / 1250))


def test_a_learner_that_has_seen_no_traffic_drops_its_rate_to_zero(study):
    rounds = play(load(study(ONE_LINE), PRIVATE | {"ats.initial_rate": 20_000}), 1).rounds
    assert rounds["rate"].tolist() == [20_000, 0]


def test_a_learner_of_curves_starts_on_its_prior_line(study):
    # A slope of 40 through 1,000 at 100 ends at 125, and a seat costs 50.
    settings = ELASTIC | PRIVATE | {"passengers.curvature": 2}
    last = play(load(study(ONE_OBSERVED), settings), 1).rounds.iloc[-1]
    assert last["rate"] == approx(0.05 * 100 * (125 - 50) / 2)
    assert last["expected_units"] == approx(40 * (125 - 50 - 1.875) / 2 / 100)


@pytest.mark.parametrize(
    "demand",
    [
        ELASTIC | {"passengers.curvature": 0.5},
        {"passengers.business_elasticity": -2, "passengers.leisure_elasticity": -4},
    ],
    ids=["curved", "segments"],
)
def test_one_move_of_fares_reveals_the_curves(study, demand):
    settings = demand | PRIVATE | TAXES | {"airlines.competitors": 3}
    rounds = play(load(study(TWO_OBSERVED), settings), 3).rounds
    error = (rounds["expected_units"] / rounds["traffic_units"] - 1).abs()
    assert error[1] > 1e-3
    assert error[2:].max() < 1e-8


def test_a_learner_of_curves_ends_a_closed_routes_prior_line_at_break_even(study):
    # A seat on A-B costs 126, and 122.2 after a move of 5% towards no fee. C-D's line of slope 8
    # ends at 250. Its flights sell 10,000 each, so the probe is 1, and a seat costs 100.02.
    settings = ELASTIC | {"passengers.curvature": 2, "ats.prior_slope": 2}
    settings |= {"ats.scheme": "per_route", "ats.initial_rate": [7600, 0]}
    run = play(load(study(TWO_OBSERVED), settings), 1)
    passengers = 40 * (126 - 122.2) / 2, 8 * (250 - 100.02) / 2
    assert run.routes_in(1)["fee"].tolist() == approx([7220, 1])
    assert run.rounds["expected_units"][1] == approx(passengers[0] / 100 + 2 * passengers[1] / 50)


def test_it_holds_its_rate_until_slow_flights_have_caught_up(study):
    # A rate of 300 calls for 7.85 flights. From 8, at 1% a round, that takes two rounds.
    rounds = play(load(study(ONE_LINE), PRIVATE | {"airlines.max_flight_change": 0.01}), 3).rounds
    assert rounds["flights"].tolist()[:3] == approx([8, 7.92, 7.85])
    assert rounds["expected_units"][2] == approx(20 * (160 - 43) / 2 / 100)  # still on its prior
    assert rounds["rate"].tolist() == approx([0, 300, 300, 300 + 0.1 * (6037.5 - 300)])


def test_less_than_one_flight_is_enough_to_learn_from(study):
    # A market of a hundredth of the size has the same fares, and so the same rates.
    rounds = play(load(study(ONE_LINE.replace("2000,10", "20,0.1")), PRIVATE), 3).rounds
    assert rounds["rate"].tolist() == approx([0, 300, 300 + 0.1 * (6037.5 - 300), 8000])
