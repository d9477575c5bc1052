"""The kilometres that each of Europe's zones charged, against those of a run."""

import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from evidence.scores import Score
from network.airspace.reading import EUROPE_OUTLINES
from scenarios import Scenario, import_network, load
from tools.gravity.scoring import charged_km, score

# Euros a service unit, model-transcribed from the Polish gazette (Dz.Urz.ULC 2014.88).
RATES_IN_2015 = Path(__file__).with_name("rates-2015.csv")
SHORTEST_PATHS = {"airspace.detour_cost": 1e6, "airspace.spread": 1e-4}


def scores(folder: Path) -> Iterator[Score]:
    """Where the kilometres were flown in 2017, and where they grew from 2015 to 2019."""
    file = folder / "charged_km_by_zone.csv"
    eurostat = eurostat_scenario(folder / "eurostat_2017_airport_pairs.csv")
    charged = charged_km(file, 2017)
    ours = {
        "Eurostat's routes": km_by_zone(eurostat),
        "Eurostat's routes, great circles": km_by_zone(eurostat.changed(SHORTEST_PATHS)),
        "the europe preset": km_by_zone(load("europe")),
    }
    naive = {"by area": zone_areas(), "as in 2016": charged_km(file, 2016).dropna()}
    covered = ", ".join(f"{score(km, charged).covered:.0%}" for km in ours.values())
    yield Score(
        "Europe's km in the wrong zone, 2017",
        ours={name: 100 * score(km, charged).wrong_zone for name, km in ours.items()},
        naive={name: 100 * score(km, charged).wrong_zone for name, km in naive.items()},
        detail=f"{len(eurostat.routes):,} Eurostat routes; km covered: {covered}",
    )
    yield growth_score(growth_from_rates(eurostat), charged_km(file, 2015), charged_km(file, 2019))


def eurostat_scenario(file: Path) -> Scenario:
    """The import of Eurostat's pairs, under Europe's zones with no congestion."""
    imported = import_network(file, airspace="europe").scenario
    return imported.changed({"ats.policy": "fixed", "airspace.delay_cost": 0})


def km_by_zone(scenario: Scenario) -> pd.Series:
    """The kilometres charged in round 0, which is played at the initial rates with no shocks."""
    return scenario.run(rounds=0).zones.set_index("zone")["km"]


def zone_areas() -> pd.Series:
    """In proportion to the true ones: longitude against the sine of latitude keeps areas."""
    areas = {}
    for feature in json.loads(EUROPE_OUTLINES.read_text(encoding="utf-8"))["features"]:
        outline = shapely.segmentize(shapely.geometry.shape(feature["geometry"]), 0.5)
        flat = shapely.transform(outline, lambda p: np.c_[p[:, 0], np.sin(np.radians(p[:, 1]))])
        areas[feature["properties"]["zone"]] = flat.area
    return pd.Series(areas)


def growth_from_rates(scenario: Scenario) -> pd.Series:
    """Each zone's kilometres at the rates of 2019, over those at the rates of 2015."""
    later = scenario.run(rounds=0).zones.set_index("zone")
    rates = pd.read_csv(RATES_IN_2015, index_col="zone")["unit_rate"]
    all_rates = rates.reindex(later.index).fillna(later["rate"])  # Estonia joined in between.
    earlier = km_by_zone(scenario.changed({"ats.initial_rate": all_rates.tolist()}))
    return (later["km"] / earlier)[rates.index]


def growth_score(forecast: pd.Series, before: pd.Series, after: pd.Series) -> Score:
    """Score growth against Europe's as a whole. Zones count by their kilometres `before`."""
    before, after = before[forecast.index], after[forecast.index]
    weights = before / before.sum()
    ours, real = (100 * (g / (weights @ g) - 1) for g in (forecast, after / before))
    (slope, _), spread = np.polyfit(ours, real, 1, w=weights**0.5, cov=True)
    return Score(
        "Growth by zone, 2015–19",
        ours={"from the changes in rates": weights @ (ours - real).abs()},
        naive={"all zones grow alike": weights @ real.abs()},
        detail=f"slope of real on forecast growth {slope:.2f} ± {spread[0, 0] ** 0.5:.2f}",
    )
