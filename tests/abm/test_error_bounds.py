"""The bounds on a best response, in a sky where delay alone carries the effect.

Random skies leave these bounds much slack, so they would not notice a term that was missing.
"""

import numpy as np
import pytest

from abm.solvers.nash.error_bounds import (
    Move,
    first_order_bound,
    second_order_bound,
    shared_delay_bend,
)
from abm.solvers.nash.operating_point import OperatingPoint, Weights
from tests.skies import write_sky

# Only A-B pays the first zone's rate, but both routes meet the second zone's delay.
ROUTES = (
    "origin,destination,block_hours,seats,passengers,fare\nA,B,1,100,900,100\nC,D,1,100,900,100\n"
)
ZONES = "zone,unit_rate,delay_cost\nZ0,50,0\nZ1,50,60\n"
PATHS = "route,path,zone,km\nA-B,1,Z0,300\nA-B,1,Z1,300\nC-D,1,Z1,300\n"


@pytest.mark.parametrize("power", [1, 2, 4])
@pytest.mark.parametrize("rise", [5, 100, 1000])
def test_what_a_route_gains_as_delays_ease_is_within_both_bounds(tmp_path, power, rise):
    """The gain is measured by solving both user equilibria."""
    settings = {"airlines.competitors": 3, "airspace.delay_power": power}
    market = write_sky(tmp_path, ROUTES, ZONES, PATHS, settings).market
    before, after = (OperatingPoint(market, np.array([rate, 50.0])) for rate in (50, 50 + rise))
    own = before.paths.units @ np.array([1.0, 0.0])
    move = Move(own, before.paths.width(own), rise, rise * (before.units[0] - after.units[0]))
    on_c_d = Weights(np.array([0.0, 1.0]), np.zeros(2))
    gain = after.sales.passengers[1] - before.sales.passengers[1]

    rising, either_way = (first_order_bound(before, on_c_d, move, x) for x in (True, False))
    assert 0 < gain <= rising < either_way
    tangent = -rise * before.losses(on_c_d)[0]
    assert abs(gain - tangent) <= second_order_bound(before, on_c_d, move) + 1e-9


@pytest.mark.parametrize("power", [1.5, 4, 20])
def test_a_delay_strays_from_its_tangent_by_no_more_than_its_bound(tmp_path, power):
    """By the delay curve itself. The bound is reached when the zone empties."""
    settings = {"airlines.competitors": 3, "airspace.delay_power": power}
    market = write_sky(tmp_path, ROUTES, ZONES, PATHS, settings).market
    at, delays = OperatingPoint(market, np.full(2, 50.0)), market.airspace.congestion.delays
    shares = []
    for growth in (-1, -0.5, -0.01, 0.01, 0.5, 3):
        more = growth * at.totals
        dearer = delays(at.totals + more) - delays(at.totals)
        bound = shared_delay_bend(at, np.ones(2), dearer @ more)
        shares.append((dearer - at.delay_slope * more).sum() / bound)
    assert shares[0] == pytest.approx(1) and min(shares) > 0 and max(shares[1:]) < 1
