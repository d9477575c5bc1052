"""Cost recovery, risk sharing and the price cap, round by round."""

from pytest import approx

from skytoll import load
from tests.by_hand import ONE_LINE, play, shock, with_columns
from tests.skies import write_sky

# A rate of 2,000 leaves seven flights, and so covers this cost.
RECOVERY = {"ats.policy": "cost_recovery", "ats.fixed_cost": 14_000}
CAPPED = {"ats.policy": "price_cap", "ats.ownership": "private", "ats.cap_fall": 0.1}


def test_cost_recovery_divides_its_costs_by_last_rounds_units_and_their_trend(study):
    settings = RECOVERY | {"ats.cost_per_hour": 100, "ats.trend": 0.5}
    rounds = play(load(study(ONE_LINE), settings), 2).rounds
    first = (14_000 + 8 * 100) / 8
    units = 8 - first / 2000
    forecast = units * (units / 8) ** 0.5
    assert rounds["expected_units"].tolist()[1:] == approx([8, forecast])
    assert rounds["rate"].tolist() == approx([0, first, (14_000 + units * 100) / forecast])


def test_a_trend_counts_as_tenfold_at_most(study):
    # With nothing to recover the rate stays at zero, and the flights are 8, 240 and 8.
    settings = {"ats.policy": "cost_recovery", "ats.trend": 1} | shock("demand", 1, 30, duration=1)
    rounds = play(load(study(ONE_LINE), settings), 3).rounds
    assert rounds["expected_units"].tolist()[1:] == approx([8, 240 * 10, 8 / 10])


def test_following_the_trend_makes_the_rate_swing_as_it_settles(study):
    # z = 14,000·u₋₂/u₋₁², and 1% more of z loses 1/7 of 1% of u. So λ² − 2λ/7 + 1/7 = 0.
    settings = RECOVERY | {"ats.trend": 1, "ats.initial_rate": 2000}
    summary = load(study(ONE_LINE), settings).run().summary
    assert summary["largest_eigenvalue"] == approx(7**-0.5, abs=1e-4)


def test_the_providers_share_of_the_tax_lowers_its_cost_base(study):
    # A cost of 40 + 8 a head is 60 before a 20% tax: 700 fly at 130, and pay 26 + 8 each.
    taxes = {"tax.domestic": 0.2, "tax.per_passenger": 8, "tax.domestic_to_ats": 0.25}
    rounds = play(load(study(ONE_LINE), RECOVERY | taxes), 1).rounds
    assert rounds["rate"][1] == approx((14_000 - 0.25 * 700 * 34) / 7)


def test_a_zones_variable_cost_is_in_its_cost_base(tmp_path):
    zones = "zone,unit_rate,variable_cost,fixed_cost\nW,0,20,640\n"
    paths = "route,path,zone,km\nA-B,1,W,400\n"
    scenario = write_sky(tmp_path, ONE_LINE, zones, paths, {"ats.policy": "cost_recovery"})
    assert play(scenario, 1).rounds["rate"][1] == approx(20 + 640 / (8 * 4))


def test_risk_sharing_leaves_terminal_charges_out_of_the_carry_over(study):
    # A flight is one unit of each kind, so the terminal charge covers half of the costs. Traffic
    # is then 20% under plan for a round: 1,400 short, of which the provider bears 4.4% of 7,000.
    settings = RECOVERY | shock("demand", 1, 0.8, duration=1)
    settings |= {"ats.policy": "risk_sharing", "ats.carry_over_rounds": 2}
    settings |= {"ats.scheme": "eurocontrol", "ats.initial_rate": 1000, "ats.terminal_rate": 1000}
    rounds = play(load(study(with_columns(ONE_LINE, distance_km=140)), settings), 4).rounds
    each = (1400 - 0.044 * 7000) / 2
    assert rounds["carry_over"].tolist() == approx([0, 0, 0, each, each], abs=1e-6)
    assert rounds["rate"].tolist()[2:] == approx([1000, 1000 + each / 7, 1000 + each / 7])
    assert rounds["expected_units"].tolist()[1:] == approx([7] * 4)


def test_a_provider_with_friction_heads_for_the_cap_and_not_beyond(study):
    settings = CAPPED | {"ats.price_cap": 1000, "ats.cap_rounds": 2, "ats.adjustment": 0.5}
    rounds = play(load(study(ONE_LINE), settings), 4).rounds
    assert rounds["price_cap"].tolist()[1:] == approx([1000, 900, 810, 810])
    assert rounds["rate"].tolist() == approx([0, 500, 700, 755, 782.5])


def test_a_run_waits_for_a_cap_that_has_yet_to_bind(study):
    # The best rate is 8,000, half of the fee that closes the route. The ninth fall passes it.
    settings = CAPPED | {"ats.price_cap": 20_000, "ats.cap_rounds": 10}
    run = load(study(ONE_LINE), settings).run()
    assert run.rounds["rate"].iloc[[1, 9, -1]].tolist() == approx([8000, 8000, 20_000 * 0.9**10])


def test_cost_recovery_keeps_the_faas_ratio_between_its_two_rates(study):
    routes = with_columns(ONE_LINE, enroute_nm=200, oceanic_nm=100)
    rounds = play(load(study(routes), RECOVERY | {"ats.scheme": "faa"}), 1).rounds
    level = 14_000 / (8 * (2 * 61.75 + 26.51))
    assert rounds[["rate", "rate_2"]].iloc[-1].tolist() == approx([61.75 * level, 26.51 * level])
