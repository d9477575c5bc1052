"""List the places that one name could mean, without regard to the rest of the network."""

import math
import re
from collections.abc import Collection, Iterable
from functools import cache
from typing import NamedTuple

from network.places import codes
from network.places.gazetteer import Site, entries, site_of, sites_by_code
from network.places.index import FIRST_WORDS, Hits, index_for
from network.places.place import SAME_CITY_KM, Place, is_code
from network.places.spelling import key_of, normalised_words, words_of

_UNSERVED_RANK = 2e-4  # the importance of a place without scheduled flights
_WORLD_HUB_RANK = 0.15  # the importance of a hub with flights from every continent
_DEFAULT_RANK = 0.02  # the importance of an airport known only by its code: a regional one's
_SEPARATORS = re.compile(r"[,;()\[\]/]|\s[-–—]\s")
_MAX_NAME_LENGTH = 200


class Candidate(NamedTuple):
    """A place that a name could mean.

    `cost` is a log-likelihood for the match: zero if it is exact, and more negative the looser it
    is.
    """

    site: Site
    cost: float = 0.0

    @property
    def score(self) -> float:
        """The log-likelihood of this place, from the match and the airport's importance."""
        return self.cost + math.log(self.site.rank + _UNSERVED_RANK)

    @property
    def is_partial(self) -> bool:
        """Whether only part of the name matched."""
        return self.cost <= FIRST_WORDS


def as_airport(place: Place | None, code: str) -> list[Candidate]:
    """The result of a lookup by code as a list of candidates: one, or none if it failed."""
    if place is None:
        return []
    return [
        Candidate(
            Site(place, _DEFAULT_RANK, description=f"{code} at {place.name}, {place.country}")
        )
    ]


def as_other_code(code: str, country: str | None) -> list[Candidate]:
    """Candidates for a code that no airport has today.

    It may be a retired code, a city's code, or a short name in capitals. With a `country`, only
    places that count as domestic there are kept.
    """
    found = [Candidate(site) for site in sites_by_code(code)]
    if not found and code.isalpha() and country is None:
        named = _candidates(index_for(code).whole(words_of(code)))
        found = [candidate for candidate in named if candidate.site.rank and not candidate.cost]
    return [candidate for candidate in found if not country or candidate.site.place.is_in(country)]


def as_name(name: str) -> list[Candidate]:
    """Candidates for a name such as "Goa", "Gatwick", "Portland, ME" or "Bergen (BGO)"."""
    found = _parse(name)
    if any(candidate.site.rank > _WORLD_HUB_RANK for candidate in found):
        # Even among US cities, Paris is not the town in Texas, which has next to no flights.
        return [r if r.site.rank > 0.001 else r._replace(cost=r.cost - 5) for r in found]
    return found


def _parse(name: str) -> list[Candidate]:
    """Split a name into a place, regions and codes, and try ever looser ways to match it."""
    parts = [part.strip() for part in _SEPARATORS.split(name) if key_of(part)]
    if not parts or len(name) > _MAX_NAME_LENGTH:
        return []
    beside = re.fullmatch(r"([A-Z]{3,4})[ -](.*[a-z].*)|(.*[a-z].*) ([A-Z]{2,4})", name)
    if len(parts) == 1 and beside:  # as in "BGO Bergen", "Paris CDG" or "Portland ME"
        parts = list(filter(None, beside.groups()))
    if len(parts) > 1:
        for code in filter(is_code, parts):
            rest = ", ".join(part for part in parts if part != code)
            if (place := codes.by_code(code)) and _code_confirmed(place, code, as_name(rest)):
                return as_airport(place, code)

    regions = [key_of(part) for part in parts[1:] if key_of(part) in _regions()]
    names = [part for part in parts if part is parts[0] or key_of(part) not in regions]
    if found := _within(_matches(name, partially=False), ()):
        return found
    words = words_of(parts[0])
    for count in range(len(words) - 1, 0, -1):  # as in "Cardiff Wales" or "PORTLAND OR"
        head, tail = " ".join(words[:count]), "".join(words[count:])
        if tail in _regions() and (found := _within(_matches(head), [*regions, tail])):
            return found
    for text in dict.fromkeys([" ".join(names), *names]):
        if found := _within(_matches(text), regions):
            return found
    for count in range(len(words) - 1, 0, -1):  # as in "Leeds Yeadon Terminal"
        found = _within(_candidates(index_for(name).whole(words[:count])), regions)
        if found := [r for r in found if r.site.rank and not r.is_partial]:
            return [candidate._replace(cost=candidate.cost + FIRST_WORDS) for candidate in found]
    return []


def as_misspelt(name: str, countries: Collection[str]) -> list[Candidate]:
    """Candidates in these countries that are spelt nearly like a name that matches nothing."""
    if _SEPARATORS.search(name):  # A state or a country would be taken for a misspelling.
        return []
    return _candidates(index_for(name).resembling(words_of(name), countries))


def _code_confirmed(place: Place, code: str, named: list[Candidate]) -> bool:
    """Whether capitals beside a name are an airport code, unlike USA in "Birmingham (USA)"."""
    if any(place.km_to(candidate.site.place) < SAME_CITY_KM for candidate in named):
        return True
    return key_of(code) not in _regions() and not (named and as_name(code))


def _matches(text: str, partially: bool = True) -> list[Candidate]:
    """Candidates with this whole name or, if none has flights, with its words in their name."""
    index, words = index_for(text), words_of(text)
    found = _candidates(index.whole(words))
    if partially and not any(
        candidate.site.rank and not candidate.is_partial for candidate in found
    ):
        found += _candidates(index.containing(words))
    return found


def _candidates(hits: Hits) -> list[Candidate]:
    return [Candidate(site_of(entry), cost) for entry, cost in hits]


def _within(candidates: Iterable[Candidate], regions: Collection[str]) -> list[Candidate]:
    """The candidates that lie in all these regions, keeping only the likeliest in each city."""
    kept: list[Candidate] = []
    fitting = (candidate for candidate in candidates if candidate.site.regions.issuperset(regions))
    # Within a city an exact name beats a busier airport, unless it names one without flights.
    for candidate in sorted(fitting, key=lambda r: (not r.site.rank, -r.cost, -r.site.rank)):
        if all(candidate.site.place.km_to(other.site.place) > SAME_CITY_KM for other in kept):
            kept.append(candidate)
    return kept


@cache
def _regions() -> frozenset[str]:
    """The keys of all names and codes of states and countries."""
    columns = ("iso31662", "adm1_name_ascii", "country_code", "country_name")
    names = {getattr(entry, column) for entry in entries() for column in columns}
    return frozenset(map("".join, normalised_words([*names, "UK", "USA", "UAE"]))) - {""}
