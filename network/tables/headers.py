"""Find the header among a file's first rows, and tell which column is which."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import NamedTuple

from network.tables.dates import split_time
from network.tables.units import QUALIFIERS, fold_text

Vocabulary = Mapping[str, Sequence[str]]  # each field's other names, the most telling first
NameIndex = Mapping[
    str, tuple[str, int]
]  # by a name's key, its field and its place among those names

_FIGURE = re.compile(r"\W*[1-9][\d.,\s]*\W*")
_MAX_HEADER_CELLS = 20_000  # searched for a header, beyond the first three rows


class Heading(NamedTuple):
    """A column's position and label. `qualifiers` are the words around its name, such as a unit.

    `rank` is how well the label matched a field's names, the lowest best. It is empty for a column
    that was assigned explicitly.
    """

    position: int
    label: str
    qualifiers: frozenset[str] = frozenset()
    rank: tuple[int, ...] = ()


class Header(NamedTuple):
    """A table's header, which may take several rows. The data starts at `first_row`.

    `labels` has one text for each column, and `fields` the column of each recognised field.
    `stacks` has each column's headings from the top row down, including those that span it.
    """

    first_row: int
    labels: list[str]
    fields: dict[str, Heading]
    stacks: Sequence[tuple[str, ...]] = ()

    def under(self, heading: str) -> list[int]:
        """The columns that a heading spans."""
        return [i for i, stack in enumerate(self.stacks) if key(heading) in map(key, stack[:-1])]

    def describe(self, position: int) -> str:
        """A column for a message, such as "C (Passengers 2023)"."""
        return f"{letter(position)} ({' '.join(self.stacks[position]) or 'no heading'})"


def letter(position: int) -> str:
    """A column's letter in a spreadsheet, from its position counted from zero."""
    before, last = divmod(position, 26)
    return (letter(before - 1) if before else "") + chr(ord("A") + last)


def position_of(letters: str) -> int:
    """A column's position, counted from zero, from its letters in a spreadsheet."""
    return sum((ord(c) - ord("A") + 1) * 26**i for i, c in enumerate(letters.upper()[::-1])) - 1


@lru_cache(maxsize=1 << 16)
def words(label: str) -> tuple[str, ...]:
    """A label's words, without case, accents or punctuation."""
    for sign, word in (("%", "percent"), ("$", "usd"), ("€", "eur"), ("£", "gbp")):
        label = label.replace(sign, f" {word} ")
    return tuple(re.findall(r"[^\W_]+", fold_text(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label))))


def key(label: str) -> str:
    """A label normalised for comparison, so that "Block Hours" and "block_hours" are equal."""
    return "".join(words(label))


def is_data_number(cell: str) -> bool:
    """Whether a cell holds a number that must be data. A year could be a heading, so it is not."""
    return bool(_FIGURE.fullmatch(cell)) and not split_time(cell)[0]


def name_index(vocabulary: Vocabulary) -> NameIndex:
    """Invert a vocabulary, so that `field_of` can look a field up by any of its names."""
    return {
        key(name): (field, rank)
        for field, others in reversed(list(vocabulary.items()))
        for rank, name in reversed(list(enumerate([field, *others])))
    }


def field_of(label: str, names: NameIndex) -> tuple[str, int, frozenset[str]] | None:
    """Match a label to a field. Returns the field, the name's rank and the qualifiers, or None.

    The match is the longest run of words that is a known name. The other words must all be
    qualifiers, such as a unit or a year.
    """
    parts = words(label) if len(label) < 100 else ()
    if all(map(str.isdigit, parts)):
        return None
    for length in range(len(parts), 0, -1):
        for start in range(len(parts) - length + 1):
            known = names.get("".join(parts[start : start + length]))
            if known and {*parts[:start], *parts[start + length :]} <= QUALIFIERS:
                return *known, frozenset(parts) & QUALIFIERS
    if len(halves := label.split("/")) == 2:  # in two languages, as in "Origen / From"
        first, second = (field_of(half, names) for half in halves)
        return second if first and second and first[0] == second[0] else None
    return None


def inbound_labels(labels: Sequence[str]) -> set[str]:
    """The labels in which "in" means inbound, since another label has "out" in its place."""
    turned = {
        tuple("in" if word == "out" else word for word in words(label))
        for label in labels
        if "out" in words(label)
    }
    return {label for label in labels if words(label) in turned}


def find_header(head: list[list[str]], vocabulary: Vocabulary, keys: Sequence[str]) -> Header:
    """Find the header: the row, or run of rows, of `head` that names the most fields.

    A tie goes to the first. `keys` are the fields that identify a row of data.
    """
    names = name_index(vocabulary)
    filled = accumulate(len(row) - row.count("") for row in head)
    head = head[: max(3, sum(count < _MAX_HEADER_CELLS for count in filled))]
    singles = [_header(head, i, i + 1, names) for i in range(len(head))]
    best = max(
        singles,
        key=lambda h: (len(h.fields), sum(map(bool, h.labels)) > 1),
        default=Header(0, [], {}),
    )
    top = best.first_row - 1
    for upper, lower in pairwise(singles):
        if not any(upper.labels) or not any(lower.labels):
            continue
        subdivides = _subdivides(upper.labels, lower.labels)
        if not subdivides and any(map(_FIGURE.fullmatch, lower.labels)):
            continue
        both = _header(head, upper.first_row - 1, lower.first_row, names)
        # A row of units adds no field, but has no names where a row of data would have them.
        under_keys = [
            "".join(lower.labels[at.position : at.position + 1])
            for name, at in both.fields.items()
            if name in keys
        ]
        only_units = under_keys and all(set(words(cell)) <= QUALIFIERS for cell in under_keys)
        continues = upper is best and (only_units or subdivides)
        # A title spans every column, so by itself it names none of them.
        is_title = not any(upper.labels[1:]) and not continues
        named = sum(not (is_title and at.rank[0]) for at in both.fields.values())
        if named > len(best.fields) - bool(continues):
            best, top = both, upper.first_row - 1

    bottom = best.first_row
    while 0 < bottom < len(head) and _subdivides(head[bottom - 1], head[bottom]):
        bottom += 1
    while top > 0 and any(head[top - 1][1:]) and _needs_grouping(_stacks(head[top:bottom])):
        top -= 1
    return _header(head, top, bottom, names) if head else best


def _subdivides(upper: list[str], lower: list[str]) -> bool:
    """Whether `lower` holds subheadings of `upper`, such as months under a year, and not data."""
    if _numbers_months(lower):
        return True
    if any(map(is_data_number, lower)):
        return False
    above = upper + [""] * len(lower)
    spanned = [i for i, cell in enumerate(lower) if cell and above[i] in ("", above[i - 1])]
    times = {i for i, cell in enumerate(lower) if cell and split_time(cell)[0]}
    if len(times) > 1:
        # Two figures of a route may look like years, but seldom like neighbouring ones.
        years = sorted({int(lower[i]) for i in times if lower[i].isdecimal()})
        scattered = len(years) > 1 and all(b - a > 5 for a, b in pairwise(years))
        return bool(times.intersection(spanned)) and not (scattered and lower[0])
    first = next((i for i, cell in enumerate(upper) if cell), 0)
    if times:
        return times != {first} and len(lower) - lower.count("") == 1
    return bool(spanned) and "".join(lower[first : first + 1]) in ("", above[first])


def _numbers_months(row: list[str]) -> bool:
    figures = [cell for cell in row if is_data_number(cell)]
    return bool(figures) and figures == [str(month) for month in range(1, 13)] * (
        len(figures) // 12
    )


def _needs_grouping(stacks: list[tuple[str, ...]]) -> bool:
    """Whether the row above must belong to the header: labels repeat, or are nothing but times."""
    named = [stack for stack in stacks if stack]
    bare = [stack for stack in named if not any(split_time(part)[1] for part in stack)]
    return len(set(named)) < len(named) or len(bare) > 1


def _stacks(rows: list[list[str]]) -> list[tuple[str, ...]]:
    """Each column's headings from the top down. A heading spans the blank cells to its right."""
    if rows and _numbers_months(rows[-1]):
        rows = [*rows[:-1], [f"M{cell}" if is_data_number(cell) else cell for cell in rows[-1]]]
    stacks, spanning = [], [""] * len(rows)
    for position in range(max(map(len, rows), default=0)):
        depth = 0
        for level, row in enumerate(rows):
            if position < len(row) and row[position]:
                if row[position] != spanning[level]:
                    spanning[level:] = [row[position]] + [""] * (len(rows) - level - 1)
                depth = level + 1
        stacks.append(tuple(dict.fromkeys(filter(None, spanning[:depth]))))
    return stacks


def _header(head: list[list[str]], top: int, bottom: int, names: NameIndex) -> Header:
    """Read these rows as the header."""
    stacks = _stacks(head[top:bottom])
    labels = [" ".join(stack) for stack in stacks]
    fields: dict[str, Heading] = {}
    inbound = inbound_labels(labels)
    for position, stack in enumerate(stacks):
        for choice, label in enumerate([labels[position], *stack[::-1]] if stack else []):
            if label not in inbound and (found := field_of(label, names)):
                field, rank, qualifiers = found
                year = max((int(word) for word in qualifiers if word.isdigit()), default=0)
                # A match on an upper heading alone says the least about this column.
                order = (choice > 1, rank, len(qualifiers), -year)
                if field not in fields or order < fields[field].rank:
                    fields[field] = Heading(position, label, qualifiers, order)
                break
    for heading in fields.values():
        if not heading.rank[0]:
            labels[heading.position] = heading.label
    return Header(bottom, labels, fields, stacks)
