"""Rebuild the modelled traffic of the European presets. `docs/zones.md` describes the model.

python -m tools.build_europe                  the tables, from the saved parameters
python -m tools.build_europe --fit PAIRS.csv  fit the parameters afresh first
python -m tools.build_europe --score KM.csv   then score the tables by zone
"""

import json
from argparse import ArgumentParser, RawDescriptionHelpFormatter
from pathlib import Path

import pandas as pd

from network.airports import AIRPORT_COLUMNS
from network.airspace.reading import read_airspace
from network.inputs import Reader
from network.tables.writing import write_csv
from scenarios.presets import FOLDER
from tools.gravity import fitting, scoring
from tools.gravity.airports import gazetteer
from tools.gravity.traffic import modelled_routes

PARAMETERS = Path(__file__).parent / "gravity" / "europe.json"
SOURCE = "Fitted by build_europe.py to Eurostat's avia_par for 2017. Modelled, not observed."


def refit(file: Path, target: Path = PARAMETERS) -> None:
    """Write the parameters, with how well the same fit predicts pairs that it has not seen."""
    pairs = fitting.observations(file)
    held_out = {name: round(value, 3) for name, value in fitting.held_out(pairs).items()}
    parameters = {"source": SOURCE, "held_out": held_out, **fitting.fit(pairs)}
    target.write_text(json.dumps(parameters, indent=1) + "\n", encoding="utf-8")
    print("On held-out pairs:", held_out)


def build(folder: Path = FOLDER) -> None:
    """Write the routes and their airports, from the parameters alone."""
    routes = modelled_routes(json.loads(PARAMETERS.read_text(encoding="utf-8")))
    known = gazetteer()
    served = known["airport"].isin([*routes["origin"], *routes["destination"]])
    write_csv(routes, folder / "europe-routes.csv")
    write_csv(known.loc[served, AIRPORT_COLUMNS], folder / "europe-airports.csv")


def scored(routes: pd.DataFrame, airports: pd.DataFrame, charged: Path) -> scoring.Score:
    """The score of daily flights along great circles, against the kilometres charged in 2017."""
    sky = read_airspace(Reader(), routes, airports, airspace="europe")
    flights = scoring.on_shortest_paths(sky, routes["flights"].to_numpy())
    return scoring.score(scoring.km_by_zone(sky, flights), scoring.charged_km(charged))


def main() -> None:
    """Run the steps that the command line asks for."""
    parser = ArgumentParser(description=__doc__, formatter_class=RawDescriptionHelpFormatter)
    parser.add_argument("--fit", type=Path, help="a year's totals by pair of ICAO codes")
    parser.add_argument("--score", type=Path, help="million km charged, by zone and year")
    asked = parser.parse_args()
    if asked.fit:
        refit(asked.fit)
    build()
    if asked.score:
        routes = Reader().routes(FOLDER / "europe-routes.csv")
        score = scored(routes, Reader().airports(FOLDER / "europe-airports.csv"), asked.score)
        print(f"{score.wrong_zone:.1%} of km in the wrong zone, {score.covered:.1%} covered")


if __name__ == "__main__":
    main()
