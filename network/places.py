"""Locate IATA codes, ICAO codes and city names offline, with the `airportsdata` package."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache, cached_property
from importlib.resources import files
from itertools import permutations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from network.errors import listing
from network.geography import degrees, distance_km, unit_vectors

SAME_CITY_KM = 110

_STATE_CODES = (
    "AL Alabama,AK Alaska,AZ Arizona,AR Arkansas,CA California,CO Colorado,CT Connecticut,"
    "DE Delaware,DC District of Columbia,FL Florida,GA Georgia,HI Hawaii,ID Idaho,IL Illinois,"
    "IN Indiana,IA Iowa,KS Kansas,KY Kentucky,LA Louisiana,ME Maine,MD Maryland,MA Massachusetts,"
    "MI Michigan,MN Minnesota,MS Mississippi,MO Missouri,MT Montana,NE Nebraska,NV Nevada,"
    "NH New Hampshire,NJ New Jersey,NM New Mexico,NY New York,NC North Carolina,ND North Dakota,"
    "OH Ohio,OK Oklahoma,OR Oregon,PA Pennsylvania,RI Rhode Island,SC South Carolina,"
    "SD South Dakota,TN Tennessee,TX Texas,UT Utah,VT Vermont,VA Virginia,WA Washington,"
    "WV West Virginia,WI Wisconsin,WY Wyoming"
)
_US_STATES = {entry[:2]: entry[3:] for entry in _STATE_CODES.split(",")}
_SHORT_FORMS = {"saint": "st", "mount": "mt", "fort": "ft", "dist": "district"}
# One city under two names, of which the gazetteer may know either.
_SAME_CITY = (
    "munich=munchen cologne=koln nuremberg=nurnberg hanover=hannover vienna=wien geneva=geneve "
    "rome=roma milan=milano naples=napoli turin=torino venice=venezia florence=firenze "
    "lisbon=lisboa seville=sevilla copenhagen=kobenhavn gothenburg=goteborg warsaw=warszawa "
    "prague=praha brussels=bruxelles athens=athina bucharest=bucuresti bangalore=bengaluru"
)
_OTHER_NAME = {a: b for pair in _SAME_CITY.split() for a, b in permutations(pair.split("="))}
_OTHER_NAME["delhi"] = "new delhi"
_US_TERRITORY = {"US", "PR", "VI", "GU", "MP", "AS", "UM"}
_LETTERS = str.maketrans({"ø": "o", "æ": "ae", "ł": "l", "đ": "d", "ı": "i", "'": "", "’": ""})


class Place(NamedTuple):
    """`airport` identifies the airport that a code stands for, and is empty for a city."""

    latitude: float
    longitude: float
    name: str
    country: str = ""
    airport: str = ""


@dataclass
class Located:
    """What became of each name. `problems` says why a name has no place."""

    places: dict[str, Place] = field(default_factory=dict)
    problems: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def is_code(name: str) -> bool:
    """Whether a name has the form of an IATA or ICAO code."""
    return bool(re.fullmatch(r"[A-Z0-9]{3,4}", name))


def locate(names: Iterable[str], country: str | None = None) -> Located:
    """Find each name. A city found in several countries goes to `country`, if that settles it.

    Without one it goes to the country of most other places, and a note says so.
    """
    candidates = {name: _gazetteer().candidates(name, country) for name in names}
    if country == "US":
        # In a domestic US file, a foreign airport is a small airfield whose FAA code clashes.
        foreign = [
            n for n, found in candidates.items() if found and found[0].country not in _US_TERRITORY
        ]
        if len(foreign) <= 0.05 * len(candidates):
            candidates |= {n: local for n in foreign if (local := _gazetteer().by_faa_code(n))}
    if country is None:
        votes = Counter(c for found in candidates.values() for c in {p.country for p in found})
        leaders = votes.most_common(2)
        clear = leaders and (len(leaders) == 1 or leaders[0][1] > leaders[1][1])
        home = leaders[0][0] if clear and leaders[0][1] > len(candidates) / 2 else None
    else:
        home = country
    located, inferred = Located(), []
    for name, found in candidates.items():
        at_home = [place for place in found if place.country == home]
        if len(found) > 1 and len(at_home) == 1:
            inferred.append(name)
            found = at_home
        if len(found) == 1:
            located.places[name] = found[0]
        elif found:
            options = [
                f"{p.country} at {p.latitude:.1f}, {p.longitude:.1f}" for p in at_home or found
            ]
            located.problems[name] = f"ambiguous ({'; '.join(options[:4])})"
        else:
            located.problems[name] = "unknown"
    if inferred and country is None:
        located.notes.append(
            f"Cities with namesakes abroad were placed in {home}, like most of the others: "
            f"{listing(inferred, 40)}."
        )
    return located


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.casefold().translate(_LETTERS))
    parts = re.findall(r"[^\W_]+", "".join(c for c in letters if not unicodedata.combining(c)))
    return " ".join(_SHORT_FORMS.get(part, part) for part in parts).replace("mc ", "mc")


class _Gazetteer:
    def __init__(self) -> None:
        wanted = ["icao", "iata", "name", "city", "subd", "country", "lat", "lon", "lid"]
        with files("airportsdata").joinpath("airports.csv").open("rb") as file:
            self.airports = pd.read_csv(file, usecols=wanted, na_filter=False)
        self.columns = {name: self.airports[name].to_numpy() for name in wanted}
        self.by_code: dict[str, int] = {}
        for system in ("icao", "iata"):
            self.by_code.update(zip(self.columns[system], range(len(self.airports)), strict=True))
        self.by_code.pop("", None)

    @cached_property
    def served(self) -> list[tuple[str, Any]]:
        """The airports with an IATA code, each with its plain name."""
        rows = self.airports[self.airports["iata"] != ""].itertuples()
        return [(f" {_plain(row.name)} ", row) for row in rows]

    @cached_property
    def by_city(self) -> dict[str, list[Any]]:
        cities = defaultdict(list)
        for _, row in self.served:
            for city in {row.city, *row.city.split("/")}:
                cities[_plain(city)].append(row)
        return cities

    def candidates(self, name: str, country: str | None) -> list[Place]:
        """The places that a name could mean."""
        in_brackets = re.search(r"\(([A-Z]{3,4})\)", name)
        code = in_brackets[1] if in_brackets else name
        if code in self.by_code:
            return [self._airport(self.by_code[code])]
        if country == "US" and is_code(code):  # Small airfields are reported by their FAA code.
            return self.by_faa_code(code)
        if code.upper() in self.by_code and _plain(name) not in self.by_city:
            return [self._airport(self.by_code[code.upper()])]
        city, _, region = re.sub(r"\(.*?\)", "", name).partition(",")
        return self._cities(city.strip(), region.strip(), country)

    def by_faa_code(self, code: str) -> list[Place]:
        """The US airfield with this identifier, if there is one."""
        return [self._airport(int(i)) for i in np.flatnonzero(self.columns["lid"] == code)[:1]]

    def _airport(self, index: int) -> Place:
        row = {name: column[index] for name, column in self.columns.items()}
        label = row["city"] or row["name"]
        return Place(float(row["lat"]), float(row["lon"]), label, row["country"], row["icao"])

    def _cities(self, city: str, region: str, country: str | None) -> list[Place]:
        """Match the city by name, or else an airport that is named after it."""
        regions = {_plain(region), _plain(_US_STATES.get(region.upper(), region))}

        def fits(row: Any) -> bool:
            if region:
                return bool(regions & {_plain(row.subd), row.country.lower()})
            return country in (None, row.country)

        spellings = [_plain(part) for part in (city, *city.split("/"), re.sub(" City$", "", city))]
        spellings = [spelling for spelling in dict.fromkeys(spellings) if len(spelling) > 2]
        for spelling in spellings:
            names = spelling, _OTHER_NAME.get(spelling, spelling)
            if rows := [row for name in names for row in self.by_city.get(name, []) if fits(row)]:
                if not region and not country:  # The city itself may be listed under a suburb.
                    starts = tuple(f" {name} " for name in names)
                    rows += [row for name, row in self.served if name.startswith(starts)]
                return _towns(sorted(set(rows)), city)
        for spelling in spellings:
            if rows := [row for name, row in self.served if f" {spelling} " in name and fits(row)]:
                return _towns(rows, city)
        return []


def _towns(rows: list[Any], name: str) -> list[Place]:
    """Group airports that lie together, and put each town at the middle of its airports."""
    points = unit_vectors(np.array([row.lat for row in rows]), np.array([row.lon for row in rows]))
    towns, left = [], np.ones(len(rows), dtype=bool)
    while left.any():
        first = int(left.argmax())
        near = left & (distance_km(points, points[first]) < SAME_CITY_KM)
        latitude, longitude = (round(float(x), 4) for x in degrees(points[near].mean(axis=0)))
        towns.append(
            Place(
                latitude, longitude, name.title() if name.isupper() else name, rows[first].country
            )
        )
        left &= ~near
    return towns


@cache
def _gazetteer() -> _Gazetteer:
    return _Gazetteer()
