"""Find the header among a file's first rows, and tell which column is which."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from network.tables.units import QUALIFIERS

Vocabulary = Mapping[str, Sequence[str]]  # each field's other names, the most telling first

_FIGURE = re.compile(r"\W*[1-9][\d.,\s]*\W*")


class Heading(NamedTuple):
    """A recognised column. `qualifiers` are the words around its name, such as a unit."""

    position: int
    label: str
    qualifiers: frozenset[str]
    rank: tuple[int, ...] = ()


class Header(NamedTuple):
    """`labels` has a text per column, and the data starts at `first_row`."""

    first_row: int
    labels: list[str]
    fields: dict[str, Heading]


@cache
def words(label: str) -> tuple[str, ...]:
    """A label's words, without case, accents or punctuation."""
    for sign, word in (("%", "percent"), ("$", "usd"), ("€", "eur"), ("£", "gbp")):
        label = label.replace(sign, f" {word} ")
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label)
    plain = unicodedata.normalize("NFKD", spaced.casefold())
    return tuple(re.findall(r"[^\W_]+", "".join(c for c in plain if not unicodedata.combining(c))))


def key(label: str) -> str:
    """What two spellings of one label have in common."""
    return "".join(words(label))


def find_header(head: list[list[str]], vocabulary: Vocabulary, keys: Sequence[str]) -> Header:
    """The row, or pair of rows, that names the most fields. Of equals, the first."""
    names = {
        key(name): (field, rank)
        for field, others in reversed(list(vocabulary.items()))
        for rank, name in reversed(list(enumerate([field, *others])))
    }
    singles = [
        Header(i + 1, row, _recognise([[cell] for cell in row], names))
        for i, row in enumerate(head)
    ]
    best = max(
        singles,
        key=lambda h: (len(h.fields), sum(map(bool, h.labels)) > 1),
        default=Header(0, [], {}),
    )
    for upper, lower in pairwise(singles):
        if (
            not any(upper.labels)
            or not any(lower.labels)
            or any(map(_FIGURE.fullmatch, lower.labels))
        ):
            continue
        options = list(_stacked(upper.labels, lower.labels))
        both = _recognise(options, names)
        # A row of units adds no field, but has no names where a row of data would have them.
        under_keys = [
            lower.labels[at.position : at.position + 1] for name, at in both.items() if name in keys
        ]
        only_units = (
            upper is best
            and under_keys
            and all(set(words("".join(cell))) <= QUALIFIERS for cell in under_keys)
        )
        if len(both) > len(best.fields) or (only_units and len(both) == len(best.fields)):
            labels = [choices[0] for choices in options]
            for heading in both.values():
                labels[heading.position] = heading.label
            best = Header(lower.first_row, labels, both)
    return best


def _stacked(upper: list[str], lower: list[str]) -> Iterator[list[str]]:
    """The labels that each column of a two-row header may have. A merged cell spans rightwards."""
    group = ""
    for position in range(max(len(upper), len(lower))):
        above, below = (row[position] if position < len(row) else "" for row in (upper, lower))
        group = above or group
        yield [f"{group if below else above} {below}".strip(), below, above]


def _recognise(options: list[list[str]], names: dict[str, tuple[str, int]]) -> dict[str, Heading]:
    fields: dict[str, Heading] = {}
    for position, labels in enumerate(options):
        for label in labels:
            if found := _field_of(label, names):
                field, rank, qualifiers = found
                year = max((int(word) for word in qualifiers if word.isdigit()), default=0)
                heading = Heading(position, label, qualifiers, (rank, len(qualifiers), -year))
                if field not in fields or heading.rank < fields[field].rank:
                    fields[field] = heading
                break
    return fields


def _field_of(
    label: str, names: dict[str, tuple[str, int]]
) -> tuple[str, int, frozenset[str]] | None:
    """The longest run of a label's words that is a known name, if the rest only qualify it."""
    parts = words(label) if len(label) < 100 else ()
    if all(map(str.isdigit, parts)):
        return None
    for length in range(len(parts), 0, -1):
        for start in range(len(parts) - length + 1):
            known = names.get("".join(parts[start : start + length]))
            if known and {*parts[:start], *parts[start + length :]} <= QUALIFIERS:
                return *known, frozenset(parts) & QUALIFIERS
    return None
