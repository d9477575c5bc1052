"""Search the gazetteer by name: exactly, by some of the name's words, or by a near spelling."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from difflib import get_close_matches
from functools import cache, cached_property

from network.places.codes import airport_columns, row_by_code
from network.places.gazetteer import Entry, entries, is_airport
from network.places.spelling import normalised_words, without_kinds

# The penalty for each kind of match, on the scale of the logarithm of an airport's importance.
OWN_NAME, OTHER_NAME, FIRST_WORDS, SOME_WORDS, MISSPELT = 0.0, -2.0, -3.0, -4.0, -5.0
_WITHOUT_KIND = -0.5  # for leaving out a word such as International
_MAX_HITS = 12  # words that more airports share, such as North, name none of them
_COMMON = {"north", "south", "east", "west", "new", "port", "island", "lake", "san", "santa"}
_LATIN = r"[ -{\xa0-\u036f\u1e00-\u1eff\u2010-\u2019]"

Hits = list[tuple[Entry, float]]  # rows of the gazetteer, each with the cost of its match


class Index:
    """A search index of the gazetteer's names.

    With `latin` it holds only the names in Latin letters, which are half of them, and so is quicker
    to build.
    """

    def __init__(self, latin: bool) -> None:
        # Each other name is written "language|name|marks". Longer tags mark codes and links.
        letters = _LATIN if latin else r"[^|]"
        self._other_names = re.compile(rf"(?:^|=)(?:[a-z]{{2,3}}(?:-\w+)?)?\|({letters}+)\|")
        self.entries = entries()
        found = [
            (row, name, cost)
            for row, entry in enumerate(self.entries)
            for name, cost in self._names_of(entry).items()
        ]
        self._words = normalised_words([name for _, name, _ in found])
        self._rows = [row for row, _, _ in found]
        self._whole: dict[str, list[tuple[int, float]]] = defaultdict(list)
        for (row, _, cost), words in zip(found, self._words, strict=True):
            self._whole["".join(words)].append((row, cost))
            if len(words) > 1 and len(short := without_kinds(words)) < len(words):
                self._whole["".join(short)].append((row, cost + _WITHOUT_KIND))
            if cost == OWN_NAME and not is_airport(self.entries[row]):
                # Santiago may be Santiago de Compostela.
                for count in range(2 if words and words[0] in _COMMON else 1, len(words)):
                    self._whole["".join(words[:count])].append((row, FIRST_WORDS))

    def _names_of(self, entry: Entry) -> dict[str, float]:
        names = dict.fromkeys(self._other_names.findall(entry.alt_name_section), OTHER_NAME)
        row = row_by_code().get(entry.icao_code)
        if is_airport(entry) and row is not None and not entry.envelope_id:
            town, name = (airport_columns()[column][row] for column in ("city", "name"))
            names |= dict.fromkeys((name, town, *town.split("/")), OTHER_NAME)
        return names | {entry.name: OWN_NAME}

    def whole(self, words: Sequence[str]) -> Hits:
        """The rows that have this name, with or without words such as International."""
        keys = {"".join(without_kinds(words)): 2 * _WITHOUT_KIND, "".join(words): 0.0}
        return [
            (self.entries[row], cost + extra)
            for key, extra in keys.items()
            if len(key) > 2 or not key.isascii()
            for row, cost in self._whole.get(key, [])
        ]

    def containing(self, words: Sequence[str]) -> Hits:
        """The airports that have all these words among their own and their cities' names."""
        wanted = [word for word in without_kinds(words) if len(word) > 2]
        rows = set.intersection(*(self._by_word.get(w, set()) for w in wanted)) if wanted else set()
        served = [self.entries[row] for row in sorted(rows) if self.entries[row].rank]
        return [(entry, SOME_WORDS) for entry in served] if len(served) <= _MAX_HITS else []

    def resembling(self, words: Sequence[str], countries: Collection[str]) -> Hits:
        """The rows in these countries whose name is spelt nearly like this."""
        key = "".join(without_kinds(words))
        if len(key) < 6 or not key.isalpha():
            return []
        pool = [
            other for country in countries for other in self._by_start.get((country, key[0]), [])
        ]
        return [
            (self.entries[row], MISSPELT)
            for near in get_close_matches(key, pool, 1, 0.85)
            for row, _ in self._whole[near]
            if self.entries[row].country_code in countries
        ]

    @cached_property
    def _by_word(self) -> dict[str, set[int]]:
        rows = defaultdict(set)
        for row, words in self._airport_words():
            for word in words:
                rows[word].add(row)
        return rows

    def _airport_words(self) -> Iterator[tuple[int, list[str]]]:
        airports = {row for row, entry in enumerate(self.entries) if is_airport(entry)}
        yield from (
            pair for pair in zip(self._rows, self._words, strict=True) if pair[0] in airports
        )
        cities = normalised_words([self.entries[row].city_name_list for row in airports])
        yield from zip(airports, cities, strict=True)

    @cached_property
    def _by_start(self) -> dict[tuple[str, str], set[str]]:
        keys = defaultdict(set)
        for row, words in zip(self._rows, self._words, strict=True):
            if words:
                keys[self.entries[row].country_code, words[0][0]].add("".join(words))
        return keys


def index_for(name: str) -> Index:
    """The index that covers this name's script."""
    return _index(latin=not any(map(str.isalpha, re.sub(_LATIN, "", name))))


@cache
def _index(latin: bool) -> Index:
    return Index(latin)
