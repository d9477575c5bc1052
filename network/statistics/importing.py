"""From files of statistics to a route table, with an account of every step."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from unicodedata import normalize

import numpy as np
import pandas as pd

from network import fields
from network.defaults import route_lengths, with_assumptions
from network.errors import InputError, listing
from network.graph import airport_table
from network.places import Place, is_code, locate
from network.statistics.merging import in_window, mean_fares, merge
from network.statistics.periods import UNDATED, Window, choose_window
from network.statistics.records import (
    COORDINATES,
    Options,
    Records,
    read_records,
    unmatched_columns,
)
from network.tables.table import Source
from network.tables.units import KM_PER_MILE, KM_PER_NM

_GIVE_PLACES = "Give coordinates with --airports FILE, a table of airport, latitude and longitude."


@dataclass(eq=False)
class Imported:
    """Routes per day with both directions together, and what was read, dropped and assumed."""

    routes: pd.DataFrame = field(default_factory=pd.DataFrame)
    airports: pd.DataFrame = field(default_factory=pd.DataFrame)
    period: str | None = None
    currency: str = "USD"
    ticket_tax: float = 0.0
    read: list[str] = field(default_factory=list)
    dropped: list[str] = field(default_factory=list)
    assumed: list[str] = field(default_factory=list)


def import_tables(
    sources: Sequence[Source],
    options: Options,
    year: int | None = None,
    quarter: int | None = None,
    airports: pd.DataFrame | None = None,
) -> Imported:
    """Join the files for one period."""
    result = Imported()
    read = [read_records(source, options) for source in sources]
    unmatched_columns(options, set().union(*(mapped for _, mapped in read)))
    files = [file for file, _ in read]
    traffic = [file for file in files if "passengers" in file.rows]
    if not traffic:
        raise InputError(
            f"{listing(file.name for file in files)}: passengers are missing; there are only fares."
            " Add a file of traffic, such as T-100, or name the column with --column"
            " passengers=HEADER."
        )
    window = _window(traffic, year, quarter)
    result.period = str(window) if window else None
    countries = {
        c
        for file in traffic
        if "origin_country" in file.rows
        for c in file.rows["origin_country"].unique()
    }
    for file in files:
        result.read += [f"{file.name}: {file.format.name}, {len(file.rows):,} rows.", *file.notes]
        result.assumed += file.assumed
        _select(file, window, countries, result)
    traffic = [file for file in traffic if len(file.rows)]
    if not traffic:
        raise InputError(
            f"No traffic is left to import. {' '.join(result.dropped)} Check the files and the"
            " period."
        )

    places, problems = _find_places(files, airports, result)
    numbers, labels = _number_places(traffic, files, places)
    result.airports = airport_table({name: places[name] for name in labels if name in places})
    for file in traffic:
        _check_distances(file, result)
    routes, overlaps = merge(traffic, numbers, window)
    if overlaps:
        result.dropped.append(
            f"Second reports of {overlaps:,} routes that several files cover. The first file"
            " counts."
        )
    for file in files:
        if "passengers" not in file.rows and len(file.rows):
            fares = mean_fares(file, numbers).reindex(routes.index)
            routes["fare"] = routes["fare"].fillna(fares)
            result.read.append(f"{file.name}: gave fares for {fares.notna().sum():,} routes.")
    routes = routes.reset_index().query("low != high")
    routes["origin"], routes["destination"] = (
        np.array(labels, dtype=object)[routes[x]] for x in ("low", "high")
    )
    routes = routes.sort_values("passengers", ascending=False, kind="stable").reset_index(drop=True)
    result.routes = _without_lost_routes(
        with_assumptions(routes, result.airports), problems, result
    )
    _settle_money(files, result)
    return result


def _window(traffic: Sequence[Records], year: int | None, quarter: int | None) -> Window | None:
    months: set[int] = set()
    for file in traffic:
        rows = file.rows[(file.rows["passengers"] > 0) & (file.rows["start"] != UNDATED)]
        for code in pd.unique(rows["start"] * 13 + rows["months"]).tolist():
            start, length = divmod(code, 13)
            if quarter is None or length <= 3:
                months.update(range(start, start + length))
    if not months:
        if year or quarter:
            missing = "quarters" if quarter else "years"
            raise InputError(
                f"The traffic is not given by {missing}, so --year and --quarter cannot choose from"
                " it. Leave them out, or name the column with --column year=HEADER."
            )
        return None
    by_quarter = all(
        file.format.per == "day" and (file.rows["months"] == 3).all() for file in traffic
    )
    return choose_window(months, year, quarter, by_quarter)


def _select(file: Records, window: Window | None, countries: set[str], result: Imported) -> None:
    """Keep a file's usable rows for the period, and say what became of the others."""
    rows = in_window(file.rows, window)
    if "passengers" not in rows and (rows.empty or window is None):
        latest = file.rows["start"].max() // 12
        wanted = window.months[0] // 12 if window else latest
        chosen = wanted if (file.rows["start"] // 12 == wanted).any() else latest
        rows = file.rows[file.rows["start"] // 12 == chosen]
        if chosen > 0:
            result.assumed.append(f"{file.name}: its fares for {chosen} stand for the period.")
    if len(rows) < len(file.rows):
        result.dropped.append(
            f"{file.name}: {len(file.rows) - len(rows):,} rows for other periods."
        )

    origin, destination = (
        rows[end].cat.set_categories(
            rows["origin"].cat.categories.union(rows["destination"].cat.categories)
        )
        for end in fields.ENDS
    )
    reasons = {
        "with a place missing": (origin == "") | (destination == ""),
        "that start and end at the same place": origin == destination,
    }
    if "destination_country" in rows:
        reasons["of international routes"] = ~rows["destination_country"].isin(countries)
    if "passengers" in rows:
        reasons["with no figure for passengers"] = rows["passengers"].isna()
        reasons["without passengers, such as cargo flights"] = rows["passengers"] == 0
    kept = np.ones(len(rows), dtype=bool)
    for reason, marked in reasons.items():
        gone = kept & marked.to_numpy()
        if gone.any():
            where = listing(pd.unique(rows["row"][gone]), 3)
            result.dropped.append(f"{file.name}: {gone.sum():,} rows {reason} (row {where}).")
        kept &= ~gone
    file.rows = rows[kept]


def _names(file: Records) -> list[str]:
    return list(dict.fromkeys([*file.rows["origin"].unique(), *file.rows["destination"].unique()]))


def _find_places(
    files: Sequence[Records], airports: pd.DataFrame | None, result: Imported
) -> tuple[dict[str, Place], dict[str, str]]:
    """Coordinates that the user gives come first, then those in a file, then the gazetteer's."""
    places: dict[str, Place] = {}
    problems: dict[str, str] = {}
    given = {} if airports is None else airports.set_index("airport").to_dict("index")
    for file in files:
        if all(name in file.rows for name in COORDINATES):
            for end in fields.ENDS:
                known = (
                    file.rows[[end, f"{end}_latitude", f"{end}_longitude"]]
                    .dropna()
                    .drop_duplicates(end)
                )
                for name, latitude, longitude in known.itertuples(index=False):
                    given.setdefault(name, {"latitude": latitude, "longitude": longitude})
        names = [name for name in _names(file) if name not in places]
        aliases = {name: file.format.aliases.get(name, name) for name in names if name not in given}
        located = locate(aliases.values(), file.format.country)
        result.assumed += located.notes
        for name in names:
            if name in given:
                places[name] = Place(
                    given[name]["latitude"], given[name]["longitude"], given[name].get("name", "")
                )
            elif aliases[name] in located.places:
                place = located.places[aliases[name]]
                places[name] = (
                    place
                    if aliases[name] == name
                    else place._replace(airport="", name=name.split(",")[0])
                )
            elif "passengers" in file.rows:
                problems[name] = located.problems[aliases[name]]
    return places, problems


def _number_places(
    traffic: Sequence[Records], files: Sequence[Records], places: dict[str, Place]
) -> tuple[dict[str, int], list[str]]:
    """Number the places alphabetically, with one number for all spellings of the same one."""

    def identity(name: str) -> str:
        return (name in places and places[name].airport) or " ".join(
            normalize("NFKC", name).casefold().split()
        )

    by_airport = {
        bool(np.mean([is_code(name.upper()) for name in _names(f)]) > 0.5) for f in traffic
    }
    if len(by_airport) > 1:
        raise InputError(
            f"{listing(file.name for file in traffic)}: one file counts passengers by city and "
            "another by airport, so joining them would count people twice. Import them apart."
        )
    labels: dict[str, str] = {}
    for file in traffic:
        for name in _names(file):
            labels.setdefault(identity(name), name)
    ordered = sorted(labels.values())
    number = {identity(name): index for index, name in enumerate(ordered)}
    names = (name for file in files for name in _names(file))
    return {name: number[identity(name)] for name in names if identity(name) in number}, ordered


def _check_distances(file: Records, result: Imported) -> None:
    """Check distances against the coordinates, which also tell an unlabelled column's unit."""
    if "distance_km" not in file.rows:
        return
    sample = file.rows.head(2000).astype(dict.fromkeys(fields.ENDS, object))
    ratio = (route_lengths(sample, result.airports) / sample["distance_km"]).dropna()
    thousandth = ratio.between(500, 2500)
    if thousandth.sum() > 0.02 * len(ratio):
        raise InputError(
            f"{file.name}, row {sample['row'][thousandth.idxmax()]}: the distance is a thousandth"
            " of what the places give. Remove the marks between its thousands, or use --decimal."
        )
    if file.format.distance_unit:
        return
    units = {"kilometres": 1.0, "miles": KM_PER_MILE, "nautical miles": KM_PER_NM}
    fits = [
        unit for unit, km in units.items() if len(ratio) and abs(ratio.median() / km - 1) < 0.06
    ]
    unit = fits[0] if fits else "kilometres"
    file.rows = file.rows.assign(distance_km=file.rows["distance_km"] * units[unit])
    basis = (
        "which matches the coordinates"
        if fits
        else "for want of a clue; else use --column distance_miles=HEADER"
    )
    result.assumed.append(f"{file.name}: distances are taken as {unit}, {basis}.")


def _without_lost_routes(
    routes: pd.DataFrame, problems: dict[str, str], result: Imported
) -> pd.DataFrame:
    """List the places not found, and drop their routes if nothing else gives a distance."""
    listed = "; ".join(f"{name}: {problem}" for name, problem in sorted(problems.items()))
    lost = routes["distance_km"].isna()
    if lost.all():
        raise InputError(
            f"No route can be located. {listed[:1500]}. {_GIVE_PLACES} A distance column also"
            " works."
        )
    if problems:
        result.dropped.append(f"Coordinates of {len(problems):,} places. {listed}. {_GIVE_PLACES}")
    if lost.any():
        result.dropped.append(
            f"{lost.sum():,} routes to those places, with {routes['passengers'][lost].sum():,.1f} "
            "passengers a day, since their length is unknown."
        )
    return routes[~lost].reset_index(drop=True)


def _settle_money(files: Sequence[Records], result: Imported) -> None:
    currencies = {f.format.currency for f in files if "fare" in f.rows and f.format.currency}
    if len(currencies) > 1:
        raise InputError(
            f"The files give fares in {listing(sorted(currencies))}. Convert them to one currency."
        )
    result.currency = currencies.pop() if currencies else "USD"
    result.ticket_tax = max(file.format.ticket_tax for file in files)
