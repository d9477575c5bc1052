"""What belongs to one zone stays with that zone, in skies that are worked out by hand."""

import numpy as np
import pytest
from pytest import approx

from tests.by_hand import ONE_LINE, TWO_LINES, play, shock
from tests.skies import write_sky

# A flight on A-B is 4 service units in West, and one on C-D is 5 in East.
APART = "route,path,zone,km\nA-B,1,W,400\nC-D,1,E,500\n"
SIDE_BY_SIDE = "route,path,zone,km\nA-B,west,W,400\nA-B,east,E,400\n"


def by_zone(run, column):
    return run.zones.pivot(index="round", columns="zone", values=column)


@pytest.fixture
def own_floors(tmp_path):
    """Seven flights at fees of 2,000 and 1,250 raise 14,000 and 8,750: each cost plus its floor."""
    zones = (
        "zone,unit_rate,variable_cost,fixed_cost,min_return\nW,480,0,10000,4000\nE,260,0,8000,750\n"
    )
    return write_sky(tmp_path, TWO_LINES, zones, APART)


def test_in_equilibrium_each_provider_earns_its_own_floor(own_floors):
    equilibrium = own_floors.solve()
    providers = equilibrium.providers
    assert equilibrium.status == "optimal"
    assert providers["rate"].tolist() == approx([2000 / 4, 1250 / 5])
    assert providers["ats_return"].tolist() == approx([4000, 750])


def test_each_informed_provider_heads_for_its_own_floor(own_floors):
    run = play(own_floors.changed({"ats.policy": "informed"}), 1)
    assert by_zone(run, "rate").loc[1].to_dict() == approx({"W": 2000 / 4, "E": 1250 / 5})


def test_each_provider_recovers_its_own_costs_and_floor(own_floors):
    # Today's fees of 1,920 and 1,300 leave 7.04 and 6.96 flights.
    run = play(own_floors.changed({"ats.policy": "cost_recovery"}), 1)
    assert by_zone(run, "rate").loc[1].to_dict() == approx(
        {"W": 14_000 / (4 * 7.04), "E": 8750 / (5 * 6.96)}
    )


def test_a_zones_demand_shock_hits_the_routes_whose_shortest_path_crosses_it(tmp_path):
    # Nothing is charged, so the routes start with 800 and 400. C-D has only a detour through West.
    paths = APART + "C-D,2,W,520\n"
    settings = {"ats.policy": "fixed", **shock("demand", 1, 0.5, zone="W")}
    run = play(write_sky(tmp_path, TWO_LINES, "zone,unit_rate\nW,0\nE,0\n", paths, settings), 1)
    assert run.routes["passengers"].tolist() == approx([800, 400, 400, 400])


def test_determined_costs_stay_on_the_planned_units_when_flights_change_paths(tmp_path):
    # At equal rates the 7.9 flights split evenly, so West plans on 15.8 units at 20 each, and a
    # fixed 474. East then doubles its rate, and most flights move west. West's costs rise by 10%.
    zones = (
        "zone,unit_rate,policy,variable_cost,fixed_cost\n"
        "W,50,risk_sharing,20,474\nE,50,cost_recovery,0,1580\n"
    )
    scenario = write_sky(
        tmp_path, ONE_LINE, zones, SIDE_BY_SIDE, shock("provider_cost", 2, 1.1, zone="W")
    )
    run = play(scenario, 2)
    assert by_zone(run, "service_units").loc[1, "W"] > 1.5 * 15.8
    assert by_zone(run, "rate")["W"].tolist() == approx([50, 20 + 474 / 15.8, 1.1 * 50])


def test_the_error_bounds_use_the_range_of_a_figure_over_a_routes_paths(tmp_path):
    scenario = write_sky(tmp_path, ONE_LINE, "zone,unit_rate\nW,0\nE,0\n", SIDE_BY_SIDE)
    assert scenario.market.airspace.logit.width(np.array([3.0, 10.0])) == approx([7])
