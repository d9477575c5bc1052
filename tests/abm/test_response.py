import numpy as np
import pytest

from abm.diagnosis import pass_through
from abm.economics.response import respond
from tests.markets import changed, random_market
from tests.support import case


def some_rates(market, rng):
    return market.closing_fee.clip(0) * rng.uniform(0, 1.1, market.size) * rng.random()


def profit(market, fees, fares, passengers):
    return (
        market.net_of_tax_share * fares
        - (market.airlines.flight_cost + fees) / market.airlines.load
    ) @ passengers


def fits(market, passengers):
    return market.airlines.block_hours @ (
        passengers / market.airlines.load
    ) <= market.airlines.fleet_hours * (1 + 1e-12)


@pytest.mark.parametrize("cross", [False, True])
@pytest.mark.parametrize("seed", range(40))
def test_no_change_of_fares_beats_the_response(seed, cross):
    rng, market = (
        np.random.default_rng(seed),
        changed(random_market(seed, cross=cross), competitors=1),
    )
    best = respond(market, some_rates(market, rng))
    matrix = market.demand.matrix if cross else np.diag(market.demand.slope)
    assert fits(market, best.passengers)
    assert best.passengers == pytest.approx(market.demand.intercept - matrix @ best.fares, abs=1e-7)
    earned = profit(market, best.fees, best.fares, best.passengers)
    for size in np.repeat([1e-4, 1e-2, 0.3], 20):
        passengers = (
            best.passengers + size * rng.normal(size=market.size) * market.demand.intercept
        ).clip(0)
        if not fits(market, passengers):
            passengers *= market.airlines.fleet_hours / (
                market.airlines.block_hours @ (passengers / market.airlines.load)
            )
        fares = np.linalg.solve(matrix, market.demand.intercept - passengers)
        assert profit(market, best.fees, fares, passengers) <= earned + 1e-12 * market.money_scale


@pytest.mark.parametrize("seed", range(40))
def test_no_other_mean_fare_rate_beats_the_response(seed):
    rng, market = np.random.default_rng(seed), random_market(seed, fares="mean_rate")
    best = respond(market, some_rates(market, rng))
    assert fits(market, best.passengers)
    earned = profit(market, best.fees, best.fares, best.passengers)
    for factor in [0.9999, 1.0001, *np.linspace(0.3, 3, 200)]:
        passengers = (market.demand.intercept - market.demand.slope * best.fares * factor).clip(0)
        if fits(market, passengers):
            assert (
                profit(market, best.fees, best.fares * factor, passengers)
                <= earned + 1e-11 * market.money_scale
            )


@pytest.mark.parametrize("seed", range(20))
def test_the_same_with_cross_effects(seed):
    rng, market = np.random.default_rng(seed), random_market(seed, fares="mean_rate", cross=True)
    best, demand, hours = (
        respond(market, some_rates(market, rng)),
        market.demand,
        market.airlines.block_hours,
    )
    diverted = np.diag(demand.slope) - demand.matrix
    earned = profit(market, best.fees, best.fares, best.passengers)
    tried = []
    for fare_rate in np.linspace(0, np.max(demand.choke / hours), 150):
        fares = fare_rate * hours
        for _ in range(40):  # No fare counts for more than the one that empties its route.
            fares = np.minimum(
                fare_rate * hours, (demand.intercept + diverted @ fares) / demand.slope
            )
        passengers = (demand.intercept - demand.matrix @ fares).clip(0)
        tried += [profit(market, best.fees, fares, passengers)] * bool(fits(market, passengers))
    assert earned - 0.02 * market.money_scale <= max(tried) <= earned + 1e-9 * market.money_scale


@pytest.mark.parametrize("competitors", [2, 5])
def test_no_competitor_gains_by_changing_its_own_seats(competitors):
    market = changed(case("six-public-hour").market, competitors=competitors)
    best = respond(market, np.array([500.0]))
    own = best.passengers / competitors
    for change in (-1.0, 1.0):
        fares = best.fares - change / market.demand.slope
        assert profit(market, best.fees, fares, own + change) < profit(
            market, best.fees, best.fares, own
        )


@pytest.mark.parametrize(
    "name", ["six-public-hour", "six-public-hour-mean", "six-public-hour-cross"]
)
def test_the_fleet_price_is_the_worth_of_one_more_hour(name):
    market = changed(case(name).market, fleet_hours=60.0)
    small, large = (
        respond(changed(market, fleet_hours=h), np.array([100.0])) for h in (60, 60.0001)
    )
    gain = profit(market, large.fees, large.fares, large.passengers) - profit(
        market, small.fees, small.fares, small.passengers
    )
    assert small.fleet_price == pytest.approx(gain / 0.0001, rel=1e-4)


@pytest.mark.parametrize("competitors", [1, 2, 3, 10])
def test_pass_through_is_n_over_n_plus_one(competitors):
    scenario = case("six-public-hour", {"tax.domestic": 0, "airlines.competitors": competitors})
    assert pass_through(scenario.market, np.array([400.0])) == pytest.approx(
        competitors / (competitors + 1)
    )


def test_a_full_fleet_passes_nothing_through():
    assert pass_through(case("six-public-hour-fleet").market, np.array([100.0])) == pytest.approx(
        0, abs=1e-6
    )


def test_the_papers_fare_rate_before_any_fee():
    market = case("paper-public-hour-mean").market
    assert respond(market, np.zeros(1)).fares / market.airlines.block_hours == pytest.approx(
        3009.42, abs=0.005
    )
