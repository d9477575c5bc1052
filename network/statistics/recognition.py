"""Which format a file has, which column holds what, and which rows are data."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from network import fields
from network.arrays import Array
from network.errors import InputError, listing, suggestion
from network.statistics.formats import FORMATS
from network.statistics.formats.format import GENERAL, Format
from network.tables.furniture import is_total
from network.tables.headers import Heading, Vocabulary, key, words
from network.tables.numbers import Mark
from network.tables.table import Opened, Source, Table
from network.tables.units import QUALIFIERS, multiple

COORDINATES = [f"{end}_{axis}" for end in fields.ENDS for axis in ("latitude", "longitude")]
VOCABULARY: Vocabulary = {
    **fields.PLACES,
    **fields.OBSERVATIONS,
    "route": ("city_pair", "airport_pair", "pair", "od"),
    "year": ("yr", "jahr", "ano", "annee"),
    "quarter": ("qtr",),
    "month": ("month_num", "mes", "monat"),
    "period": ("date", "time_period", "year_month"),
    "origin_latitude": ("origin_lat", "lat1", "from_lat"),
    "origin_longitude": ("origin_lon", "lon1", "from_lon"),
    "destination_latitude": ("destination_lat", "dest_lat", "lat2", "to_lat"),
    "destination_longitude": ("destination_lon", "dest_lon", "lon2", "to_lon"),
}
_WITH_UNIT = {"distance_miles": ("distance_km", "miles"), "block_minutes": ("block_hours", "min")}
_DATED = ("year", "quarter", "month", "period")
_LOOKS_DATED = re.compile(r"(19[5-9]|20[0-4])\d([-/ ]?[QM]?\d\d?){0,2}")
_MOST_SPARE_COLUMNS = 30


@dataclass(frozen=True)
class Options:
    """What the user says about their files."""

    columns: Mapping[str, str] = field(default_factory=dict)
    decimal: Mark | None = None
    per: str | None = None
    both_directions: bool = False


def open_file(source: Source, options: Options) -> tuple[Table, Format, set[str]]:
    """A file's table and format, and the fields that `options.columns` found in it."""
    for wanted in options.columns:
        if wanted not in (known := [*VOCABULARY, *_WITH_UNIT]):
            raise InputError(
                f"--column {wanted}: there is no such field.{suggestion(wanted, known)} "
                f"The fields are: {', '.join(known)}."
            )
    telling = [label for described in FORMATS for labels in described.signature for label in labels]
    given = [part for label in options.columns.values() for part in (label, *label.split("+"))]
    opened = Opened.of(
        source, {**VOCABULARY, **{f"#{label}": (label,) for label in telling + given}}, fields.ENDS
    )
    for extra in set(opened.header.fields) - set(VOCABULARY):
        del opened.header.fields[extra]
    present = set(map(key, opened.header.labels))
    chosen = next(
        (f for f in FORMATS if any(present.issuperset(map(key, labels)) for labels in f.signature)),
        GENERAL,
    )
    mapped = {
        name
        for name, label in {**chosen.columns, **options.columns}.items()
        if _assign(opened, name, label)
    }
    if chosen.reshape:
        return chosen.reshape(opened), chosen, mapped
    keys = _keys(opened)
    return (_read_general(opened, keys) if chosen is GENERAL else opened.read(keys)), chosen, mapped


def unmatched_columns(options: Options, mapped: set[str]) -> None:
    """Refuse a `--column` whose header is in none of the files."""
    absent = [f"{name}={label}" for name, label in options.columns.items() if name not in mapped]
    if absent:
        raise InputError(
            f"--column {listing(absent)}: no file has such a header. Check its spelling."
        )


def _assign(opened: Opened, name: str, label: str) -> bool:
    """Give a field the column that the user names. Passengers may be the sum of several: A+B."""
    labels, found = opened.header.labels, opened.header.fields
    positions = {key(label): index for index, label in reversed(list(enumerate(labels)))}
    parts = label.split("+") if name == "passengers" and key(label) not in positions else [label]
    if not all(key(part) in positions for part in parts):
        return False
    target, *unit = _WITH_UNIT.get(name, (name,))
    for index, part in enumerate(parts):
        position = positions[key(part)]
        for other in [taken for taken, at in found.items() if at.position == position]:
            del found[other]
        qualifiers = frozenset(words(part)) & QUALIFIERS | frozenset(unit)
        found[target + "+" * index] = Heading(position, labels[position], qualifiers)
    return True


def _keys(opened: Opened) -> tuple[str, ...]:
    """The columns that name a route, once the table is known to have all that it needs."""
    found = opened.header.fields
    keys: tuple[str, ...] = fields.ENDS
    if "route" in found and not all(end in found for end in keys):
        keys = ("route",)
    else:
        found.pop("route", None)
    missing = [
        name for name in (*keys, "fare" if "fare" in found else "passengers") if name not in found
    ]
    opened.require(
        missing, f"Say which is which: {' '.join(f'--column {name}=HEADER' for name in missing)}"
    )
    return keys


def _read_general(opened: Opened, keys: tuple[str, ...]) -> Table:
    """Read a table of no known format, whose other columns may hide dates or subtotals."""
    header, head = opened.header, opened.grid.head
    used = {heading.position for heading in header.fields.values()}
    spare = {
        f"#{position}": Heading(position, label, frozenset())
        for position, label in enumerate(header.labels)
        if label and position not in used and header.labels.count(label) == 1
    }
    spare = dict(list(spare.items())[:_MOST_SPARE_COLUMNS])
    table = opened.read(keys, header.fields | spare)
    ignored = [heading.label for heading in spare.values()]

    worded = [table.columns[name] for name in (*spare, *_DATED) if name in table.columns]
    totals = np.any([column.where(is_total) for column in worded], axis=0)
    if worded and totals.any() and not totals.all():
        table = _without_subtotals(table, keys, totals)
    if not {"year", "period"} & set(table.columns):
        for name, heading in spare.items():
            values = table.text(name).values
            if all(map(_LOOKS_DATED.fullmatch, values)) and _may_be_dates(heading.label, values):
                dated = (
                    "year"
                    if set(_DATED) & set(table.columns) or "year" in words(heading.label)
                    else "period"
                )
                table.columns[dated], table.fields[dated] = table.columns[name], heading
                table.notes.append(
                    f"{table.name}: the column {heading.label!r} is taken as the {dated}."
                )
                ignored.remove(heading.label)
                break
    if ignored:
        table.notes.append(
            f"{table.name}: not used, unless you name them with --column: {listing(ignored)}."
        )
    titles = frozenset(
        words(" ".join(cell for row in head[: header.first_row - 1] for cell in row))
    )
    if multiple(titles - {"000", "1000"}) > 1 and not any(
        multiple(h.qualifiers) > 1 for h in header.fields.values()
    ):
        raise InputError(
            f"{table.name}: its title speaks of thousands or millions, but not of which column. Say"
            " so in the header, as in 'Passengers (thousands)', or remove the title."
        )
    return table


def _may_be_dates(label: str, values: list[str]) -> bool:
    """One figure such as 2019 may be anything, so it needs a header that speaks of time."""
    return len(values) > 1 or bool({"year", "date", "period", "time"} & set(words(label)))


def _without_subtotals(table: Table, keys: tuple[str, ...], totals: Array) -> Table:
    """Leave out a row marked as a total wherever its route has other rows too."""
    route = np.ravel_multi_index(
        [table.columns[name].codes for name in keys],
        [len(table.columns[name].values) for name in keys],
    )
    extra = totals & np.isin(route, route[~totals])
    if not extra.any():
        return table
    note = f"{table.name}: skipped subtotals in row {listing(table.rows[extra])}."
    columns = {name: column.take(~extra) for name, column in table.columns.items()}
    return replace(table, columns=columns, rows=table.rows[~extra], notes=[*table.notes, note])
