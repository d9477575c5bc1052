"""Normalise place names, so that different spellings of one name compare equal."""

import re
import unicodedata
from collections.abc import Sequence

_LETTERS = {"ø": "o", "æ": "ae", "ł": "l", "đ": "d", "ð": "d", "ı": "i", "'": "", "’": "", "ʻ": ""}
_SHORT_FORMS = {"saint": "st", "sainte": "ste", "mount": "mt", "fort": "ft"}
_SHORT_FORMS |= dict.fromkeys(("international", "internacional", "internazionale", "int"), "intl")
_AIRPORT = (
    "airport airports apt arpt airfield aerodrome aeroport aeroporto aeropuerto flughafen "
    "lufthavn flygplats luchthaven lentoasema havalimani"
)
_SHORT_FORMS |= dict.fromkeys(_AIRPORT.split(), "")
_KINDS = frozenset({"intl", "regional", "municipal", "domestic", "metropolitan", "metro", "area"})


def normalised_words(names: Sequence[str]) -> list[list[str]]:
    """Each name's words, without case, accents, punctuation or the word for an airport."""
    text = "\n".join(name.replace("\n", " ") for name in names).casefold()  # In bulk, for speed.
    text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))
    for letter, simple in _LETTERS.items():
        text = text.replace(letter, simple)
    lines = re.sub(r"[^\w\n ]|_", " ", text).split("\n") if names else []
    return [[short for w in line.split() if (short := _SHORT_FORMS.get(w, w))] for line in lines]


def words_of(name: str) -> list[str]:
    """The normalised words of one name."""
    return normalised_words([name])[0]


def key_of(name: str) -> str:
    """A name's normalised words run together, so that Dehra Dun matches Dehradun."""
    return "".join(words_of(name))


def without_kinds(words: Sequence[str]) -> list[str]:
    """The words without those that only say what kind of airport or area it is."""
    return [word for word in words if word not in _KINDS]
