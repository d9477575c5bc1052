"""Find the header among a file's first rows, and tell which column is which."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from network.tables.units import QUALIFIERS

Vocabulary = Mapping[str, Sequence[str]]  # each field's other names, the most telling first


class Heading(NamedTuple):
    """A recognised column. `qualifiers` are the words around its name, such as a unit."""

    position: int
    label: str
    qualifiers: frozenset[str]
    rank: tuple[int, int] = (0, 0)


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
    best = Header(0, [], {})
    for index, row in enumerate(head):
        fields = _recognise([[cell] for cell in row], names)
        if (len(fields), min(2, sum(map(bool, row)))) > (
            len(best.fields),
            min(2, sum(map(bool, best.labels))),
        ):
            best = Header(index + 1, row, fields)
        below = head[index + 1] if index + 1 < len(head) else []
        if (
            any(row)
            and any(below)
            and not any(re.fullmatch(r"\W*[1-9][\d.,\s]*\W*", c) for c in below)
        ):
            options = list(_stacked(row, below))
            both = _recognise(options, names)
            only_units = best.first_row == index + 1 and all(
                set(words(below[at.position])) <= QUALIFIERS
                for name, at in both.items()
                if name in keys and at.position < len(below)
            )
            alone = len(_recognise([[cell] for cell in below], names))
            if len(both) > max(len(best.fields), alone) or (
                only_units and both and len(both) >= len(best.fields)
            ):
                best = Header(index + 2, [choices[0] for choices in options], both)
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
                heading = Heading(position, label, qualifiers, (rank, len(qualifiers)))
                if field not in fields or heading.rank < fields[field].rank:
                    fields[field] = heading
                break
    return fields


def _field_of(
    label: str, names: dict[str, tuple[str, int]]
) -> tuple[str, int, frozenset[str]] | None:
    """The longest run of a label's words that is a known name, if the rest only qualify it."""
    parts = words(label) if len(label) < 100 else ()
    for length in range(len(parts), 0, -1):
        for start in range(len(parts) - length + 1):
            known = names.get("".join(parts[start : start + length]))
            if known and {*parts[:start], *parts[start + length :]} <= QUALIFIERS:
                return *known, frozenset(parts) & QUALIFIERS
    return None
