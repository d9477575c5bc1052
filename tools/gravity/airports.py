"""Real airports, from the `airportsdata` package, under the city names that people know."""

from pathlib import Path

import airportsdata
import pandas as pd

from network.places.corrections import corrected

# Model-written names for the airports that the package lists by a suburb, or not in English.
_CITY_NAMES = Path(__file__).with_name("city-names.csv")


def gazetteer() -> pd.DataFrame:
    """Every airport with an IATA code, in the codes' order, with its `icao` and `country`."""
    known = pd.DataFrame(airportsdata.load("IATA").values()).sort_values("iata", ignore_index=True)
    rows = known[["icao", "iata", "lat", "lon"]].itertuples(index=False)
    known[["lat", "lon"]] = [corrected(*row) for row in rows]
    city = known["city"].str.replace(r"\s*/.*| Island$", "", regex=True)
    better = pd.read_csv(_CITY_NAMES, na_filter=False).set_index("airport")["name"]
    known["name"] = known["iata"].map(better).fillna(city.where(city != "", known["name"]))
    known = known.rename(columns={"iata": "airport", "lat": "latitude", "lon": "longitude"})
    return known[["airport", "latitude", "longitude", "name", "icao", "country"]]
