"""The general reader: any format's rows as traffic by direction and period."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from network import fields
from network.arrays import Array
from network.errors import InputError, listing, suggestion
from network.statistics.formats import FORMATS
from network.statistics.formats.format import Format
from network.statistics.periods import DAYS, UNDATED, row_periods
from network.tables.headers import Heading, Vocabulary, key, words
from network.tables.numbers import Mark
from network.tables.table import Opened, Source, Table
from network.tables.units import CURRENCIES, PERIODS, QUALIFIERS, unit_factor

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
_NUMERIC = [*fields.OBSERVATIONS, "total_minutes", *COORDINATES]
_NO_FIGURE = (":", "-", "–", "—", "..", "...")
_MOST_SEATS = 900


@dataclass(frozen=True)
class Options:
    """What the user says about their files."""

    columns: Mapping[str, str] = field(default_factory=dict)
    decimal: Mark | None = None
    per: str | None = None
    both_directions: bool = False


@dataclass(eq=False)
class Records:
    """One file's rows. `start` and `months` give each row's period, and `row` its place."""

    name: str
    format: Format
    rows: pd.DataFrame
    notes: list[str]
    assumed: list[str]


def read_records(source: Source, options: Options, name: str = "") -> tuple[Records, set[str]]:
    """Read a file. Also returns the fields that `options.columns` found in it."""
    opened, chosen, mapped = _recognise(source, options, name)
    table = chosen.reshape(opened) if chosen.reshape else _routes_table(opened)
    how_to_say = "Say which with --decimal . or --decimal ,"
    numbers = table.numbers(_NUMERIC, options.decimal, how_to_say, _NO_FIGURE, chosen.decimal)
    for column in set(numbers) - set(COORDINATES):
        table.refuse(numbers[column] < 0, column, "and cannot be negative. Correct it.")
    start, months = row_periods(table)
    rows = pd.DataFrame({**_places(table), **numbers, "start": start, "months": months})
    rows["row"] = table.rows

    assumed: list[str] = []
    chosen = _with_inferences(chosen, table, rows, options, assumed)
    if "distance_km" in rows and not unit_factor(
        "distance_km", table.fields["distance_km"].qualifiers
    ):
        rows["distance_km"] *= unit_factor("distance_km", frozenset([chosen.distance_unit or "km"]))
    else:
        chosen = replace(chosen, distance_unit="km")
    _per_flight(rows, bool(chosen.seats_are_totals))
    return Records(table.name, chosen, rows, table.notes, assumed), mapped


def _recognise(source: Source, options: Options, name: str) -> tuple[Opened, Format, set[str]]:
    """Find the header and the format. The user's column names come before all others."""
    for wanted in options.columns:
        if wanted not in (known := [*VOCABULARY, *_WITH_UNIT]):
            raise InputError(
                f"--column {wanted}: there is no such field.{suggestion(wanted, known)} "
                f"The fields are: {', '.join(known)}."
            )
    telling = {f"#{label}": (label,) for f in FORMATS for labels in f.signature for label in labels}
    given = {f"#{label}": (label,) for label in options.columns.values()}
    opened = Opened.of(source, {**VOCABULARY, **telling, **given}, fields.ENDS, name)
    labels = opened.header.labels
    positions = {key(label): index for index, label in reversed(list(enumerate(labels)))}
    chosen = next(
        f
        for f in FORMATS
        if not f.signature or any(all(key(x) in positions for x in xs) for xs in f.signature)
    )
    found = opened.header.fields
    for extra in set(found) - set(VOCABULARY):
        del found[extra]
    mapped = set()
    for wanted, label in {**chosen.columns, **options.columns}.items():
        if key(label) in positions:
            position = positions[key(label)]
            target, *unit = _WITH_UNIT.get(wanted, (wanted,))
            for other in [taken for taken, at in found.items() if at.position == position]:
                del found[other]
            qualifiers = frozenset(words(label)) & QUALIFIERS | frozenset(unit)
            found[target] = Heading(position, labels[position], qualifiers)
            mapped.add(wanted)
    return opened, chosen, mapped


def _routes_table(opened: Opened) -> Table:
    found = opened.header.fields
    if "route" in found and not all(end in found for end in fields.ENDS):
        keys: tuple[str, ...] = ("route",)
    else:
        keys = fields.ENDS
        found.pop("route", None)
    for name in (*keys, *(() if "fare" in found else ("passengers",))):
        opened.require([name], f"Name the right one with --column {name}=HEADER.")
    return opened.read(keys)


def _places(table: Table) -> dict[str, pd.Categorical]:
    """The two ends, from two columns or from one such as "OSL-BGO", and their countries."""

    def categorical(codes: Array, values: list[str]) -> pd.Categorical:
        merged, names = pd.factorize(np.array(values, dtype=object))
        return pd.Categorical.from_codes(merged[codes], names)

    if "route" not in table.columns:
        named = [*fields.ENDS, "origin_country", "destination_country"]
        texts = {name: table.text(name) for name in named if name in table.columns}
        return {name: categorical(text.codes, text.values) for name, text in texts.items()}
    text, ends = table.text("route"), []
    for route in text.values:
        splits = (route.split(mark) for mark in (" - ", "–", "—", "-", " to ", "/", "_"))
        ends.append([end.strip() for end in next((s for s in splits if len(s) == 2), [])])
    table.refuse(
        np.array([not pair for pair in ends])[text.codes],
        "route",
        "which does not name two places. Write it like OSL-BGO.",
    )
    return {
        end: categorical(text.codes, [pair[i] for pair in ends])
        for i, end in enumerate(fields.ENDS)
    }


def _with_inferences(
    chosen: Format, table: Table, rows: pd.DataFrame, options: Options, assumed: list[str]
) -> Format:
    """Settle what the format leaves open, and add each guess to `assumed`."""
    said = {name: heading.qualifiers for name, heading in table.fields.items()}
    in_header = next((PERIODS[w] for w in sorted(said.get("passengers", ())) if w in PERIODS), None)
    per = options.per or chosen.per or in_header
    if per is None:
        per = "day" if (rows["start"] == UNDATED).all() else "period"
        if "passengers" in rows:
            meaning = "per day" if per == "day" else "totals for each row's period"
            assumed.append(f"{table.name}: passengers are taken as {meaning}. If not, use --per.")
    flights_per = next((PERIODS[w] for w in sorted(said.get("flights", ())) if w in PERIODS), per)
    if flights_per != per:
        rows["flights"] *= _days(rows, per) / _days(rows, flights_per)

    totals = chosen.seats_are_totals
    if totals is None and "seats" in rows:
        enough = "passengers" in rows and rows["seats"].sum() >= rows["passengers"].sum()
        totals = bool(
            rows["seats"].max() > _MOST_SEATS
            or (enough and "flights" in rows and (rows["flights"] > 1).any())
        )
        meaning = "totals, like passengers" if totals else "per flight"
        assumed.append(f"{table.name}: seats are taken as {meaning}.")
    in_fares = next((w.upper() for w in sorted(said.get("fare", ())) if w in CURRENCIES), None)
    return replace(
        chosen,
        per=per,
        seats_are_totals=totals,
        both_directions=chosen.both_directions or options.both_directions,
        currency=chosen.currency or table.currency or in_fares,
    )


def _days(rows: pd.DataFrame, per: str) -> Array | float:
    return DAYS[per] if per in DAYS else rows["months"].to_numpy() * DAYS["month"]


def _per_flight(rows: pd.DataFrame, seats_are_totals: bool) -> None:
    """Turn totals into figures per flight, and zeros that stand for "not known" into gaps."""
    flights = rows["flights"].where(rows["flights"] > 0) if "flights" in rows else np.nan
    if "total_minutes" in rows:
        rows["block_hours"] = rows.pop("total_minutes") / 60 / flights
    if "load_factor" in rows and rows["load_factor"].max() > 2:
        rows["load_factor"] /= 100
    if "seats" in rows and seats_are_totals:
        rows["seats"] /= flights
    for name in set(rows) & set(fields.OBSERVATIONS) - {"passengers"}:
        rows[name] = rows[name].where(rows[name] > 0)
    if "load_factor" in rows:
        rows["load_factor"] = rows["load_factor"].clip(upper=1.0)


def unmatched_columns(options: Options, mapped: set[str]) -> None:
    """Refuse a `--column` whose header is in none of the files."""
    absent = [f"{name}={label}" for name, label in options.columns.items() if name not in mapped]
    if absent:
        raise InputError(
            f"--column {listing(absent)}: no file has such a header. Check its spelling."
        )
