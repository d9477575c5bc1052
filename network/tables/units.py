"""Qualifiers: the words beside a column's name, such as "miles", and their unit conversions."""

import math
import unicodedata
from collections.abc import Iterable

KM_PER_MILE = 1.609344
KM_PER_NM = 1.852

_MULTIPLIERS = {"000": 1e3, "000s": 1e3, "1000": 1e3, "thousand": 1e3, "thousands": 1e3}
_MULTIPLIERS |= {"million": 1e6, "millions": 1e6}
_LENGTHS = {"nautical": KM_PER_NM, "nm": KM_PER_NM, "nmi": KM_PER_NM}
_LENGTHS |= dict.fromkeys(("miles", "mile", "mi"), KM_PER_MILE)
_LENGTHS |= dict.fromkeys(("km", "kms", "kilometres", "kilometers"), 1.0)
_UNITS = {
    "distance_km": _LENGTHS,
    "block_hours": dict.fromkeys(("minutes", "mins", "min"), 1 / 60),
    "mtow_t": {"kg": 1e-3, "lb": 0.45359237e-3, "lbs": 0.45359237e-3},
    "load_factor": {"percent": 0.01},
    "fee_cap_share": {"percent": 0.01},
}
PERIODS = {"day": "day", "daily": "day", "week": "week", "weekly": "week", "month": "month"}
PERIODS |= {"monthly": "month", "quarter": "quarter", "quarterly": "quarter"}
PERIODS |= dict.fromkeys(("year", "yearly", "annual", "annum"), "year")
CURRENCIES = {"usd", "eur", "gbp", "aud", "cad", "nzd", "nok", "sek", "dkk", "chf", "pln", "czk"}
CURRENCIES |= {"jpy", "cny", "inr", "brl", "mxn", "zar"}
_NEUTRAL = (
    "per in of no number total avg average mean one way code iata icao airport city name "
    "h hr hrs hours t tonnes deg degrees flight count statute gc"
)

QUALIFIERS = frozenset(
    {*map(str, range(1950, 2100)), *_MULTIPLIERS, *PERIODS, *CURRENCIES, *_NEUTRAL.split()}.union(
        *_UNITS.values()
    )
)


def fold_text(text: str) -> str:
    """Text in lower case and without accents, for comparison."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def unit_factor(field: str, qualifiers: frozenset[str]) -> float | None:
    """The factor that converts a column to its field's unit, or None if no unit is named."""
    return next(
        (factor for word, factor in _UNITS.get(field, {}).items() if word in qualifiers), None
    )


def period_named(qualifiers: Iterable[str]) -> str | None:
    """The period that a header names, such as "week" for "Passengers weekly", or None."""
    return next((PERIODS[word] for word in sorted(qualifiers) if word in PERIODS), None)


def multiplier(qualifiers: frozenset[str]) -> float:
    """1,000 for a column that is given in thousands, and so on."""
    return math.prod(_MULTIPLIERS.get(word, 1.0) for word in qualifiers)
