"""The country of each airport, and countries' ISO 3166 codes by name."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from network.geography import unit_vectors
from network.places.codes import airport_columns, by_code
from network.places.place import Place

SAME_AIRPORT_KM = 100  # Beyond this, a code that matches is taken for a coincidence.

# Names in everyday use that the standard does not list.
_USUAL_NAMES = {
    "uk": "GB",
    "britain": "GB",
    "great britain": "GB",
    "holland": "NL",
    "el": "GR",
    "kosovo": "XK",
    "xk": "XK",
    "russia": "RU",
    "turkey": "TR",
}


def country_code(name: str) -> str | None:
    """The two-letter code of a country that is given by its code or its English name."""
    import pycountry

    wanted = name.strip().lower().removeprefix("the ")
    try:
        return _USUAL_NAMES.get(wanted) or str(pycountry.countries.lookup(wanted).alpha_2)
    except LookupError:
        return None


def country_names() -> dict[str, str]:
    """Each country's usual English name, by its code."""
    import pycountry

    return {x.alpha_2: getattr(x, "common_name", x.name) for x in pycountry.countries}


def countries_of(names: Sequence[str], airports: pd.DataFrame) -> dict[str, str]:
    """Each airport's country code, where it can be known.

    That is the airports table's `country`, or else that of the airport with this code, or else that
    of the known airport nearest to its coordinates.
    """
    rows, found, unknown = airports.set_index("airport").to_dict("index"), {}, {}
    for name in (name for name in names if name in rows):
        row, listed = rows[name], by_code(name)
        place = Place(row["latitude"], row["longitude"], name)
        if isinstance(given := row.get("country"), str) and given:
            found[name] = country_code(given) or given
        elif listed and listed.km_to(place) < SAME_AIRPORT_KM:
            found[name] = listed.country
        else:
            unknown[name] = unit_vectors(np.array(place.latitude), np.array(place.longitude))
    if unknown:
        known = airport_columns()
        everywhere = unit_vectors(known["lat"], known["lon"])
        found |= {name: known["country"][(everywhere @ x).argmax()] for name, x in unknown.items()}
    return found
