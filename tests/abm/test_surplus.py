"""Consumer surplus on and off the demand curve, against quadrature of the inverse demand."""

import numpy as np
import pytest
from scipy.integrate import quad

from abm.economics.demand import CurvedDemand, LinearDemand
from scenarios import load


@pytest.mark.parametrize("curvature", [0, 0.4, 1, 4])
@pytest.mark.parametrize("passengers", [0, 30, 100, 170, 400])
def test_a_curve_at_any_bookings_and_fare(curvature, passengers):
    def willingness(q):
        drop = ((q / 100) ** curvature - 1) / curvature if curvature else np.log(q / 100)
        return max(0.0, 80 * (1 - drop / 1.2))

    demand = CurvedDemand(np.array([100.0]), np.array([80.0]), 1.2, curvature)
    area = quad(willingness, 0, passengers, limit=200)[0] if passengers else 0
    [surplus] = demand.surplus(np.array([95.0]), np.array([float(passengers)]))
    assert surplus == pytest.approx(area - 95 * passengers, rel=1e-7)


def test_a_line_by_hand():
    """q = 100 − 2·fare: the first 20 are worth 45 each, and all 100 are worth 25 each."""
    demand = LinearDemand(np.full(3, 100.0), np.full(3, 2.0))
    surplus = demand.surplus(np.array([40.0, 10, 10]), np.array([20.0, 20, 130]))
    assert surplus.tolist() == pytest.approx([100, 700, 2500 - 1300])


def test_a_jump_in_fares_costs_passengers_even_while_habit_keeps_them_flying():
    run = load("privatisation").run(rounds=12)
    routes, now = run.scenario.routes, run.routes_in(12)
    worth = (routes["demand_intercept"] - now["passengers"] / 2) / routes["demand_slope"]
    surplus = (worth - now["fare"]) @ now["passengers"]
    assert run.rounds["consumer_surplus"][12] == pytest.approx(surplus)
    assert run.rounds["total_surplus"].diff()[12] == pytest.approx(-8.6e6, rel=0.01)
    change = surplus - run.summary["today"]["consumer_surplus"]
    by_group = run.who_pays(12).groupby("by")["surplus_change"].sum()
    assert by_group.tolist() == pytest.approx([change] * len(by_group))
