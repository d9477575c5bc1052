"""The airlines' lags, beliefs and limits, round by round."""

import numpy as np
import pytest
from pytest import approx

from skytoll import Airline, InputError, Plan, load
from tests.by_hand import (
    ELASTIC,
    ONE_LINE,
    ONE_OBSERVED,
    TWO_LINES,
    Posts,
    play,
    shock,
    with_columns,
)
from tests.skies import write_sky

FIXED = {"ats.policy": "fixed"}
ADAPTIVE = {"airlines.expectations": "adaptive", "airlines.learning_rate": 0.25}


def flying(*flights, fares=None):
    """An airline that plans these flights in rounds 0, 1 and so on."""

    class Scripted(Airline):
        def plan(self, view):
            return Plan(fares or super().plan(view).fares, np.array(flights[view.round]))

    return Scripted


def test_the_planned_cost_closes_a_share_of_its_gap_each_round(study):
    scenario = load(study(ONE_LINE), {"ats.policy": "informed", "airlines.cost_adjustment": 0.25})
    rounds = play(scenario, 2, policy=Posts(2000)).rounds
    assert rounds["planned_cost"].tolist() == approx([4000, 6000 - 1500, 6000 - 1125])
    assert rounds["mean_fare"].tolist() == approx([120, 120 + 500 / 200, 120 + 875 / 200])
    assert scenario.run().summary["largest_eigenvalue"] == approx(0.75, abs=1e-4)


@pytest.mark.parametrize(
    ("factor", "sizes"),
    [
        (2, [1.25, 1.25 + 0.75 / 4]),
        (0, [0.75, 0.75**2]),
        (30, [1 + 9 / 4, 3.25 + 26.75 / 4]),  # The first surprise counts as only tenfold.
    ],
)
def test_adaptive_airlines_take_in_a_share_of_each_surprise(study, factor, sizes):
    run = play(load(study(ONE_LINE), FIXED | ADAPTIVE | shock("demand", 1, factor)), 3)
    assert run.rounds["flights"].tolist() == approx(8 * np.array([1, 1, *sizes]))


def test_adaptive_airlines_do_not_mistake_the_pull_of_their_flights_for_growth(study):
    # 800 + 20·f passengers fill f = 10 flights. Of the 1,800 after the shock, 200 are that pull.
    routes = with_columns(ONE_LINE, frequency_effect=20)
    rounds = play(load(study(routes), FIXED | ADAPTIVE | shock("demand", 1, 2)), 2).rounds
    assert rounds["demand"].tolist() == approx([1000, 1800, 1600 + 20 * 12.5])
    assert rounds["flights"].tolist() == approx([10, 10, 12.5])


def test_an_own_fare_is_expected_to_draw_its_passengers_on_a_schedule_to_match(study):
    # At a fare of 140, q = 600 + 20·q/100 is 750. The ten flights that are flown draw 600 + 200.
    class Dear(Airline):
        def plan(self, view):
            return Plan(140, super().plan(view).flights)

    scenario = load(study(with_columns(ONE_LINE, frequency_effect=20)), FIXED)
    last = play(scenario, 1, airlines=Dear).rounds.iloc[-1]
    assert last[["expected_passengers", "passengers"]].tolist() == approx([750, 800])


@pytest.mark.parametrize(
    ("settings", "flights"),
    [
        # The fee is 1,000 more. They meet the delay that they cause: f = 7.5 − f/7.
        ({}, [7.5 * 7 / 8] * 2),
        # They plan on a half of the new fee, and then on three quarters.
        ({"airlines.cost_adjustment": 0.5}, [7.75 * 7 / 8, 7.625 * 7 / 8]),
        # They expect the delay of seven flights, and then a quarter of the way to that of 6.5.
        (ADAPTIVE, [7.5 - 7 / 7, 7.5 - 6.875 / 7]),
    ],
    ids=["perfect", "lagging", "adaptive"],
)
def test_the_delay_that_airlines_plan_on(tmp_path, settings, flights):
    # Each of f flights bears 4 × 500 × 4f/28 of delay, so that without a fee f = 8 − f/7 = 7.
    zones = "zone,unit_rate,delay_cost,capacity,fixed_cost\nW,0,500,28,0\n"
    paths = "route,path,zone,km\nA-B,1,W,400\n"
    scenario = write_sky(tmp_path, ONE_LINE, zones, paths, {"airspace.delay_power": 1, **settings})
    assert play(scenario, 2, policy=Posts(250)).rounds["flights"].tolist() == approx([7, *flights])


def test_a_full_fleet_keeps_the_old_flights_and_rations_the_new(study):
    # Within a quarter, the plan adds 2 flights and 0.5, or 3 hours. The fleet has 1.5 to spare.
    limits = {"airlines.max_flight_change": 0.25, "airlines.fleet_hours": 17.5}
    run = play(load(study(TWO_LINES), FIXED | limits), 1, airlines=flying([8, 4], [20, 4.5]))
    assert run.routes_in(1)["flights"].tolist() == approx([9, 4.25])


def test_a_closed_route_opens_as_if_it_had_one_flight(study):
    scenario = load(study(TWO_LINES), FIXED | {"airlines.max_flight_change": 0.25})
    run = play(scenario, 1, airlines=flying([8, 0], [0, 8]))
    assert run.routes_in(1)["flights"].tolist() == approx([6, 0.25])


def test_an_airline_is_shown_its_own_figures(study):
    # At a fare of 150, 500 want to fly A-B and 600 C-D. A ticket leaves 150 × 0.9 − 5 = 130.
    results = []

    class Watching(flying([10, 4], [10, 0], fares=150)):
        def observe(self, result):
            results.append(result)

    taxes = {"tax.domestic": 0.1, "tax.per_passenger": 5, "ats.initial_rate": 100}
    load(study(TWO_LINES), FIXED | taxes).model(airlines=Watching).step()
    first, second = results
    assert first.seats == approx([1000, 200])
    assert first.spill == approx([0, 400])
    assert first.profit == approx([500 * 130 - 10 * 4100, 200 * 130 - 4 * 5200])
    assert first.load_factor == approx([0.5, 1])
    assert second.load_factor == approx([0.5, 0])


def test_a_bad_fare_by_segment_is_told_by_its_route(study):
    segments = {"passengers.business_elasticity": -2, "passengers.leisure_elasticity": -4}
    scenario = load(study(ONE_OBSERVED + "C,D,1,400,100,50,500,100\n"), segments)
    with pytest.raises(InputError, match=r"are -0\.5 on C-D"):
        scenario.model(airlines=flying(5, fares=[[100, -0.5], [100, 100]]))


def test_a_closed_route_shows_the_fare_at_which_its_curve_ends(study):
    # π₀·(1 + 1/(e·δ)), with π₀ = 100, e = 2 and δ = 4
    scenario = load(study(ONE_OBSERVED), ELASTIC | {"passengers.curvature": 4})
    route = play(scenario, 1, policy=Posts(20_000)).routes_in(1).iloc[0]
    assert route[["fare", "flights"]].tolist() == approx([112.5, 0])


def test_a_rule_that_answers_last_rounds_loss_has_its_eigenvalue(study):
    # At a fare of 120 only 800 fly, so f flights earn 96,000 − 4,000·f, which is a loss at rest.
    class Cutting(Airline):
        def plan(self, view):
            return Plan(120, 30 if view.last is None else 32.4 + view.last.profit / 10_000)

    run = load(study(ONE_LINE), {"ats.policy": "informed"}).run(airlines=Cutting)
    assert run.rounds["flights"].iloc[-1] == approx(30)
    assert run.summary["largest_eigenvalue"] == approx(4000 / 10_000, abs=1e-4)


def test_adaptive_airlines_learn_the_size_of_a_curved_market_too(study):
    settings = ELASTIC | FIXED | ADAPTIVE | {"passengers.curvature": 2} | shock("demand", 1, 2)
    rounds = play(load(study(ONE_OBSERVED), settings), 2).rounds
    assert rounds["flights"].tolist() == approx([10, 10, 12.5])


def test_a_small_fleet_raises_a_mean_fare_until_one_route_is_left(study):
    # C-D closes at 150 an hour. Two flights on A-B take 200 passengers, who will pay 180.
    settings = FIXED | {"airlines.fares": "mean_rate", "airlines.fleet_hours": 2}
    routes = play(load(study(TWO_LINES), settings), 1).routes_in(1)
    assert routes["flights"].tolist() == approx([2, 0])
    assert routes["fare"][0] == approx(180)
