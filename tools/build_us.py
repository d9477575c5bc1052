"""Rebuild the `us` preset's tables from the Bureau of Transportation Statistics' 2008 flights.

npm pack vega-datasets@3 && tar xzf vega-datasets-*.tgz
python -m tools.build_us package/data/flights-airport.csv
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from network.airports import airport_table
from network.defaults import with_assumptions
from network.places import locate
from network.tables.writing import write_csv
from scenarios.presets import FOLDER

DAYS_IN_2008 = 366
DAILY_SERVICE = 365
CLOSED_SINCE = {"PFN": "Panama City, FL"}  # placed by city, since the code is out of use


def build(flights: Path, folder: Path = FOLDER) -> None:
    """Keep the airport pairs with daily service. Only their flights are observed."""
    counts = pd.read_csv(flights, keep_default_na=False)
    ends = np.sort(counts[["origin", "destination"]].to_numpy(), axis=1)
    pairs = counts["count"].groupby([ends[:, 0], ends[:, 1]]).sum()
    daily = pairs[pairs >= DAILY_SERVICE].sort_values(ascending=False, kind="stable") / DAYS_IN_2008
    routes = daily.round(4).rename_axis(["origin", "destination"]).reset_index(name="flights")
    names = {
        code: CLOSED_SINCE.get(code, code)
        for code in sorted({*routes["origin"], *routes["destination"]})
    }
    located = locate(names.values(), "US")
    if located.problems:
        raise SystemExit(f"No coordinates for {', '.join(located.problems)}")
    airports = airport_table({code: located.places[name] for code, name in names.items()})
    table = with_assumptions(routes, airports)
    # Nine digits keep the file small, and an assumed cell is worked out afresh on loading.
    write_csv(
        table.map(lambda x: float(f"{x:.9g}") if isinstance(x, float) else x),
        folder / "us-routes.csv",
    )
    write_csv(airports, folder / "us-airports.csv")


if __name__ == "__main__":
    build(Path(sys.argv[1]))
