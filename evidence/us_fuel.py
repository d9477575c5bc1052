"""Calibrate on one year's US routes, apply the next year's fuel price, and compare."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from evidence import us_data
from evidence.loading import scenario_of
from evidence.scores import Score
from scenarios import Scenario

AT_ONCE, HALF, HALF_FROM_REST = "costs pass at once", "half a year", "half a year, from rest"
NO_CHANGE, ALIKE = "no change", "half a year, all routes alike"
MARKET = {
    "currency": "USD",
    "airlines.competitors": 3,
    "calibration.elasticity": -0.8,
    "ats.policy": "fixed",  # at no fees
}
MEASURES = ["fare", "passengers"]
KM_PER_MILE = 1.609344
SETTLING_ROUNDS = 30  # enough for airlines to get used to the first year's price


def scores(folder: Path) -> Iterator[Score]:
    """The years on which the half was chosen, the pandemic, and the years after it."""
    fuel = us_data.read_fuel(folder)
    yearly = us_data.read_yearly_fares(folder, fuel)
    yield from backtest(yearly, fuel, 2010, 2019)
    yield from backtest(yearly, fuel, 2019, 2022)
    yield from backtest(us_data.read_quarterly_fares(folder, fuel), fuel, 2022, 2024)


def backtest(routes: pd.DataFrame, fuel: pd.DataFrame, first: int, last: int) -> list[Score]:
    """The mean absolute error of each forecast, over the yearly changes from `first` to `last`."""
    years = [_errors_in(year, routes, fuel, first) for year in range(first, last)]
    errors = pd.concat(years).groupby(level=0, sort=False).mean()
    return [
        Score(
            f"{what}, {first}–{last % 100}",
            ours=row.drop([NO_CHANGE, ALIKE]).to_dict(),
            naive=row[[NO_CHANGE, ALIKE]].to_dict(),
        )
        for what, row in errors.iterrows()
    ]


def calibrated(routes: pd.DataFrame, price_per_mile: float) -> Scenario:
    """A year's market. With one seat a flight, a flight's fuel is one passenger's."""
    table = routes.reset_index().assign(seats=1, distance_km=lambda t: t["miles"] * KM_PER_MILE)
    fuel = price_per_mile * (table.pop("miles").to_numpy() + us_data.CLIMB_MILES)
    # On a few long, cheap routes that is more than the whole cost that the fare implies.
    whole_cost = scenario_of(table, MARKET).routes["cost_per_flight"].to_numpy()
    return scenario_of(table.assign(fuel_cost=np.minimum(fuel, 0.999 * whole_cost)), MARKET)


def growth(scenario: Scenario, prices: pd.Series, adjustment: float) -> pd.DataFrame:
    """Each route's last year over the one before it, when fuel follows these yearly prices.

    The scenario is calibrated on the year before the last. Airlines start at rest in the first.
    """
    factors = (prices / prices.iloc[-2]).tolist()
    path = factors[:1] * SETTLING_ROUNDS + factors
    case = {
        "airlines.cost_adjustment": adjustment,
        "shocks": [{"kind": "fuel", "round": 1, "path": path}],
        "run.stop_at_rest": False,
    }
    run = scenario.changed(case).run(rounds=len(path))
    before, after = (run.routes_in(number)[MEASURES].to_numpy() for number in (-2, -1))
    # A route that the model has closed in the earlier year has no growth to forecast.
    ratios = np.divide(after, before, out=np.ones_like(after), where=before > 0)
    return pd.DataFrame(ratios, columns=MEASURES)


def _errors_in(year: int, routes: pd.DataFrame, fuel: pd.DataFrame, first: int) -> pd.DataFrame:
    """A row per measure and a column per forecast, on the routes listed in both years."""
    now, then = routes.loc[year].align(routes.loc[year + 1], join="inner", axis=0)
    prices = fuel["price"].loc[: year + 1]
    scenario = calibrated(now, prices[year] * fuel["gallons_per_mile"][year])
    now, then = (table[MEASURES].reset_index(drop=True) for table in (now, then))
    forecasts = {
        NO_CHANGE: now,
        AT_ONCE: now * growth(scenario, prices.loc[year:], 1.0),
        HALF: now * growth(scenario, prices, 0.5),
        HALF_FROM_REST: now * growth(scenario, prices.loc[first:], 0.5),
    }
    totals = [_totals(table, now["passengers"]) for table in (forecasts[HALF], now)]
    forecasts[ALIKE] = now * totals[0] / totals[1]
    return pd.DataFrame({name: _errors(now, guess - then) for name, guess in forecasts.items()})


def _totals(routes: pd.DataFrame, weights: pd.Series) -> pd.Series:
    mean_fare = np.average(routes["fare"], weights=weights)
    return pd.Series({"fare": mean_fare, "passengers": routes["passengers"].sum()})


def _errors(now: pd.DataFrame, miss: pd.DataFrame) -> dict[str, float]:
    """In points of this year's values. Routes count by this year's passengers."""
    weights = now["passengers"] / now["passengers"].sum()
    by_route = 100 * weights @ (miss / now).abs()
    overall = 100 * (_totals(miss, weights) / _totals(now, weights)).abs()
    return {
        "US mean fare": overall["fare"],
        "Each route's fare": by_route["fare"],
        "US total traffic": overall["passengers"],
        "Each route's traffic": by_route["passengers"],
    }
