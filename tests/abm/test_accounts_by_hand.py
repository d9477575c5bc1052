"""The accounts and the figures that results report, at rates that are given."""

import numpy as np
import pytest
from pytest import approx

from abm.economics.uniform_fare import profit_arcs
from skytoll import Airline, load
from tests.by_hand import (
    ELASTIC,
    ONE_LINE,
    ONE_OBSERVED,
    TWO_LINES,
    Posts,
    play,
    twins,
    with_columns,
)
from tests.skies import write_sky

ABROAD = (
    "origin,destination,block_hours,flights,passengers,fare,cost_per_flight,fee_cap_share,fee\n"
    "A,X,5,2,400,500,50000,0.05,3000\n"
)


def test_international_routes_enter_every_account(study):
    # Abroad, sales are 200,000, the tax 20,000, flying 100,000, fees 6,000 and the service 1,000.
    # At home, 700 fly at 130 on seven flights, which each pay 2,000 and cost the provider 100.
    settings = {"tax.international": 0.1, "tax.international_to_ats": 0.25}
    settings |= {"airlines.international_share": 0.4, "ats.cost_per_hour": 100}
    run = play(load(study(ONE_LINE, international=ABROAD), settings), 1, policy=Posts(2000))
    expected = {
        "passengers": 700 + 400,
        "ats_return": 7 * 1900 + 6000 + 0.25 * 20_000 - 1000,
        "airline_return": 700 * 70 + 0.4 * (200_000 - 20_000 - 100_000 - 6000),
        "tax_revenue": 0.75 * 20_000,
    }
    assert run.rounds[list(expected)].iloc[-1].to_dict() == approx(expected)
    paid = {(payer, payee): amount for payer, payee, amount in run.snapshot().payments()}
    assert paid["passengers", "foreign airlines"] == approx(0.6 * 180_000)
    assert paid["foreign airlines", "provider"] == approx(0.6 * 6000)
    assert paid["foreign airlines", "airline costs"] == approx(0.6 * 100_000)


def test_fees_by_route_are_reported_as_the_mean_per_flight(study):
    scenario = load(study(TWO_LINES), {"ats.scheme": "per_route"})
    rounds = play(scenario, 2, policy=Posts([2000, 5000], 500)).rounds
    assert rounds["rate"].tolist() == approx([0, (7 * 2000 + 4 * 5000) / (7 + 4), 500])


@pytest.mark.parametrize("curvature", [1, 2])
def test_an_hour_of_an_unlimited_fleet_is_worth_nothing(study, curvature):
    scenario = load(study(ONE_OBSERVED), ELASTIC | {"passengers.curvature": curvature})
    assert scenario.model().figures["fleet_price"] == 0


def test_two_rates_that_together_break_a_fee_cap_are_lowered_in_proportion(study):
    # They would bill 2 × 400 + 450 = 1,250.
    routes = with_columns(ONE_LINE, enroute_nm=200, oceanic_nm=100, max_fee=1000)
    rounds = play(load(study(routes), {"ats.scheme": "faa"}), 1, policy=Posts([400, 450])).rounds
    assert rounds[["rate", "rate_2"]].iloc[-1].tolist() == approx([0.8 * 400, 0.8 * 450])


def test_a_providers_cost_of_delay_is_the_mean_over_its_units(tmp_path):
    # A flight bears 3 × 600 + 200 of delay at capacity, which leaves the seven that fill it.
    zones = "zone,provider,unit_rate,delay_cost,capacity\nW,P,0,600,21\nE,P,0,200,7\nN,Q,0,50,1\n"
    paths = "route,path,zone,km\nA-B,1,W,300\nA-B,1,E,100\n"
    run = play(write_sky(tmp_path, ONE_LINE, zones, paths, {"ats.policy": "fixed"}), 1)
    assert run.providers["delay_cost"].tolist()[-2:] == approx([2000 / 4, 0])
    assert run.rounds[["delay_cost", "routing_cost"]].iloc[-1].tolist() == approx(
        [7 * 2000, 0], abs=1e-6
    )


def test_flights_split_by_the_logit_and_each_charge_has_its_line(tmp_path):
    # At 200 t the weight factor is 2. The direct path pays 8 × 100. The other flies 20 km more at
    # 2 × 5.1, and pays 6.4 × 30 in East and 2 × 50 outside. θ is 5% of 2 × 5.1 × 400.
    paths = "route,path,zone,km\nA-B,1,W,400\nA-B,2,E,320\nA-B,2,outside,100\n"
    routes, zones = ONE_LINE.replace(",50,", ",200,"), "zone,unit_rate\nW,100\nE,30\n"
    run = play(write_sky(tmp_path, routes, zones, paths, {"ats.policy": "fixed"}), 1)
    odds = np.exp(-np.array([800, 204 + 192 + 100]) / 204)
    charge = 204 * (np.log(1 + np.exp(-1)) - np.log(odds.sum()))
    flights = 8 - charge / 2000
    direct, around = flights * odds / odds.sum()
    fees = 800 * direct + 192 * around
    expected = {
        "flights": flights,
        "rate": fees / (8 * direct + 6.4 * around),
        "outside_fees": 100 * around,
        "routing_cost": charge * flights - fees - 100 * around,
        "km_flown": 400 * direct + 420 * around,
        "detour_km": 20 * around,
    }
    assert run.rounds[list(expected)].iloc[-1].to_dict() == approx(expected)
    assert run.snapshot().zones["km"].tolist() == approx([400 * direct, 320 * around])


@pytest.mark.parametrize("linked", [False, True], ids=["independent", "cross effects"])
def test_total_surplus_under_a_mean_fare(study, linked):
    # The least rate that covers the costs is 2,000. On each route 700 then fly, and the airlines
    # earn 70 on each of them.
    settings = {"airlines.fares": "mean_rate", "ats.ownership": "welfare", "ats.fixed_cost": 28_000}
    apart = ONE_LINE + "C,D,1,100,50,4000,2000,10\n"
    equilibrium = (twins(study, settings) if linked else load(study(apart), settings)).solve()
    surplus = 2 * (700**2 / (2 * 10) + 700 * 70)
    assert [equilibrium.objective, equilibrium.bound] == approx([surplus, surplus])
    # The solver's own quadratic in the fare rate p is 2 × (2,000 − 10·p)²/20.
    quadratic = profit_arcs(equilibrium.scenario.market).consumer_surplus()[:, 0]
    assert quadratic == approx([400_000, -4000, 10])


def test_airlines_bear_the_delay_that_they_meet_and_not_the_one_they_planned_on(tmp_path):
    # Seven flights fill the zone, at 2,000 of delay each. Expecting that and a new fee of 1,000,
    # the airlines fly 6.5 at a fare of 135, and meet 6.5/7 of that delay.
    profits = []

    class Watching(Airline):
        def observe(self, result):
            profits.append(result.profit.sum())

    zones = "zone,unit_rate,delay_cost,capacity,fixed_cost\nW,0,500,28,0\n"
    paths = "route,path,zone,km\nA-B,1,W,400\n"
    settings = {"airspace.delay_power": 1, "airlines.expectations": "adaptive"}
    scenario = write_sky(tmp_path, ONE_LINE, zones, paths, settings)
    last = play(scenario, 1, policy=Posts(250), airlines=Watching).rounds.iloc[-1]
    profit = 650 * 135 - 6.5 * (4000 + 1000 + 2000 * 6.5 / 7)
    assert [last["airline_return"], profits[1]] == approx([profit, profit])


def test_a_short_flight_pays_for_what_is_left_after_40_km(study):
    # 50.54 t counts as 50.5, whose weight factor of 1.00499 counts as 1. Unrounded it is 1.0054.
    header, first, second = TWO_LINES.replace("100,50", "100,50.54").splitlines()
    routes = f"{header},distance_km\n{first},90\n{second},30\n"
    run = play(load(study(routes), {"ats.scheme": "eurocontrol"}), 1, policy=Posts(100))
    assert run.routes_in(1)["fee"].tolist() == approx([50, 0])


@pytest.mark.parametrize(("fixed_cost", "binding"), [(5000, []), (7000, ["ats_floor"])])
def test_a_floor_binds_only_if_other_income_leaves_it_unmet(study, fixed_cost, binding):
    # Two international flights pay 3,000 each.
    scenario = load(study(ONE_LINE, international=ABROAD), {"ats.fixed_cost": fixed_cost})
    assert scenario.solve().binding == binding
