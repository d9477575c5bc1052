"""The general reader: any format's rows as traffic by direction and period."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from network import fields
from network.arrays import Array
from network.statistics.formats.format import GENERAL, Format
from network.statistics.periods import DAYS, UNDATED, row_periods
from network.statistics.recognition import COORDINATES, Options, open_file
from network.tables.table import Source, Table
from network.tables.units import CURRENCIES, period_named, unit_factor

_NUMERIC = [*fields.OBSERVATIONS, "total_minutes", *COORDINATES]
_NO_FIGURE = (":", "-", "–", "—", "..", "...")
_MOST_SEATS = 900
DECIMAL_OPTION = "Say which with --decimal . or --decimal ,"


@dataclass(eq=False)
class Records:
    """One file's rows. `start` and `months` give each row's period, and `row` its place."""

    name: str
    format: Format
    rows: pd.DataFrame
    notes: list[str]
    assumed: list[str]


def read_records(source: Source, options: Options) -> tuple[Records, set[str]]:
    """Read a file. Also returns the fields that `options.columns` found in it."""
    table, chosen, mapped = open_file(source, options)
    added = [name for name in table.columns if name.startswith("passengers+")]
    numbers = table.numbers(
        [*_NUMERIC, *added], options.decimal, DECIMAL_OPTION, _NO_FIGURE, chosen.decimal
    )
    for column in sorted(set(numbers) - set(COORDINATES)):
        table.refuse(numbers[column] < 0, column, "and cannot be negative. Correct it.")
    start, months = row_periods(table)
    rows = pd.DataFrame({**_places(table), **numbers, "start": start, "months": months})
    rows["row"] = table.rows
    for name in added:
        rows["passengers"] = rows["passengers"].add(rows.pop(name), fill_value=0)

    assumed: list[str] = []
    chosen = _with_inferences(chosen, table, rows, options, assumed)
    if "distance_km" in rows and not unit_factor(
        "distance_km", table.fields["distance_km"].qualifiers
    ):
        rows["distance_km"] *= unit_factor("distance_km", frozenset([chosen.distance_unit or "km"]))
    else:
        chosen = replace(chosen, distance_unit="km")
    _per_flight(rows, bool(chosen.seats_are_totals))
    if chosen.name == GENERAL.name:
        _refuse_the_impossible(table, rows)
    return Records(table.name, chosen, rows, table.notes, assumed), mapped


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
    per = options.per or chosen.per or period_named(said.get("passengers", ()))
    if per is None:
        per = "day" if (rows["start"] == UNDATED).all() else "period"
        if "passengers" in rows:
            meaning = "per day" if per == "day" else "totals for each row's month, quarter or year"
            assumed.append(f"{table.name}: passengers are taken as {meaning}. If not, use --per.")
    flights_per = period_named(said.get("flights", ())) or per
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


def _refuse_the_impossible(table: Table, rows: pd.DataFrame) -> None:
    """Catch a column that holds totals, or another unit, where a figure per flight belongs."""
    if "distance_km" in rows:
        table.refuse(
            rows["distance_km"].to_numpy() > 20_100,
            "distance_km",
            "which is over half way round the world. Give the length of one flight, or remove the"
            " column.",
        )
    if "block_hours" in rows:
        table.refuse(
            rows["block_hours"].to_numpy() > 24,
            "block_hours",
            "which is too many hours for one flight. For minutes, use --column"
            " block_minutes=HEADER.",
        )
    if {"passengers", "flights", "seats"} <= set(rows):
        table.refuse(
            (rows["passengers"] > 1.2 * rows["flights"] * rows["seats"]).to_numpy(),
            "seats",
            "which is too few for the passengers and flights in its row. Check that all three cover"
            " the same period.",
        )
