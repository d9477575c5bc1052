"""What each group of passengers is shown, wants and books."""

import numpy as np
import pytest
from pytest import approx

from skytoll import Airline, Passengers, Plan, load
from tests.by_hand import ONE_LINE, play, shock, twins, with_columns

FIXED = {"ats.policy": "fixed", "passengers.business_share": 0.25}
HALF_EMPTY = with_columns(ONE_LINE.replace(",100,", ",200,"), load_factor=0.5)


def first_view(scenario):
    """What the business group on A-B is shown in round 0."""
    views = []

    class Watching(Passengers):
        def demand(self, view):
            views.append(view)
            return super().demand(view)

    scenario.model(passengers=Watching)
    return views[0]


def test_each_segment_has_its_own_habit(study):
    # Demand halves: from 200 to 100 for business, and from 600 to 300 for leisure.
    habits = {"passengers.business_habit": 0.25, "passengers.habit": 0.5}
    model = load(study(HALF_EMPTY), FIXED | habits | shock("demand", 1, 0.5)).model()
    model.step()
    booked = {group.segment: group.booked for group in model.passengers}
    assert booked == approx({"business": 100 + 0.25 * 100, "leisure": 300 + 0.5 * 300})


def test_a_group_sees_what_is_on_sale_and_its_share_of_the_line(study):
    view = first_view(load(study(HALF_EMPTY), FIXED))
    assert [view.fare, view.flights, view.seats] == approx([120, 8, 8 * 200])
    assert [view.demand_at(150), view.demand_at(250)] == approx([500 / 4, 0])


def test_a_groups_line_holds_the_flights_as_they_are(study):
    # Ten flights draw 20 each, whatever the fare.
    view = first_view(load(study(with_columns(ONE_LINE, frequency_effect=20)), FIXED))
    assert view.demand_at(150) == approx((2000 - 10 * 150 + 20 * 10) / 4)


def test_a_groups_line_holds_the_other_fares_as_they_are(study):
    assert first_view(twins(study, FIXED)).demand_at(150) == approx((2000 - 12 * 150 + 2 * 120) / 4)


def test_a_shock_scales_the_cross_effects_with_the_rest_of_demand(study):
    routes = play(twins(study, FIXED | shock("demand", 1, 2)), 1).routes_in(1)
    assert routes["fare"].tolist() == approx([120, 120])
    assert routes["passengers"].tolist() == approx([1600, 1600])


def test_nobody_is_expected_beyond_the_choke_fare(study):
    class Greedy(Airline):
        def plan(self, view):
            return Plan(250, 1)

    rounds = play(load(study(ONE_LINE), FIXED), 1, airlines=Greedy).rounds
    assert rounds[["expected_passengers", "passengers"]].iloc[-1].tolist() == [0, 0]


@pytest.mark.parametrize("wanted", [30, np.array([30.0]), 0])
def test_demand_may_be_any_single_number_from_zero(study, wanted):
    class Steady(Passengers):
        def demand(self, view):
            return wanted

    model = load(study(ONE_LINE), FIXED).model(passengers=Steady)
    assert [model.figures["demand"], model.figures["passengers"]] == approx(
        [2 * np.sum(wanted)] * 2
    )


def test_a_groups_last_bookings_count_in_the_eigenvalue(study):
    class Loyal(Passengers):
        def demand(self, view):
            return 0.4 * self.booked + 10

    summary = load(study(ONE_LINE), {"ats.policy": "informed"}).run(passengers=Loyal).summary
    assert summary["largest_eigenvalue"] == approx(0.4, abs=1e-4)


def test_each_groups_memory_counts_in_the_eigenvalue(study):
    class Fading(Passengers):
        memory = 1.0

        def demand(self, view):
            self.memory *= 0.4 if view.segment == "leisure" else 0.1
            return 10 + self.memory

    summary = load(study(ONE_LINE), {"ats.policy": "informed"}).run(passengers=Fading).summary
    assert summary["largest_eigenvalue"] == approx(0.4, abs=1e-4)
