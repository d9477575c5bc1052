"""The period of each row of a table, from whichever columns of time it has."""

import re
from collections.abc import Callable, Collection, Mapping
from datetime import date
from typing import NamedTuple

import numpy as np

from network.arrays import Array
from network.statistics.days import DatePeriods, days_of, infer_periods
from network.statistics.periods import NO_YEAR, UNDATED
from network.tables import dates
from network.tables.dates import Period
from network.tables.grids import Column
from network.tables.headers import Heading, words
from network.tables.table import Table

_EXAMPLES = "Write it like 2019, 2019-Q1, 2019-03 or 2019-03-25."
_OF_TIME = {"year", "date", "period", "time", "week", "day", "data", "fecha", "datum"}
_NOT_OF_TRAFFIC = {"update", "updated", "published", "extracted", "run", "opened", "built"}
_WEEKDAY = re.compile(r"(mon|tue|wed|thu|fri|sat|sun)([a-z]*day|[a-z]{0,2})\.?", re.I)


class RowPeriods(NamedTuple):
    """The period of each row: its first month (12 × year + month − 1) and its length in months.

    Daily or weekly rows also have a `date_id`, which is equal for rows of the same day or week, and
    `per` is then "day" or "week". `warning` tells the user of a guess.
    """

    start: Array
    months: Array
    date_id: Array | None = None
    per: str | None = None
    warning: str | None = None


def find_dates(table: Table, unmapped: Mapping[str, Heading], title_years: Collection[str]) -> None:
    """Add time fields to the table from its unmapped columns, and a year from its title."""
    for name, heading in unmapped.items():
        kind = _kind_of_time(table, set(words(heading.label)), table.text(name).values)
        if kind and kind not in table.columns:
            table.columns[kind], table.fields[kind] = table.columns[name], heading
            table.notes.append(
                f"{table.name}: the column {heading.label!r} is taken as the {kind}."
            )
    finer = [name for name in ("month", "period", "quarter") if name in table.columns]
    lacks_year = finer and not any(map(dates.is_date, table.text(finer[0]).values))
    if lacks_year and "year" not in table.columns and len(title_years) == 1:
        table.columns["year"] = Column(np.zeros(len(table.rows), dtype=int), [*title_years])
        table.fields["year"] = Heading(-1, "the title's year")


def _kind_of_time(table: Table, label: set[str], values: list[str]) -> str | None:
    present = set(table.columns)
    if label & _NOT_OF_TRAFFIC:
        return None
    # One figure such as 2019 may be anything, so it needs a header that speaks of time.
    if (len(values) > 1 or label & _OF_TIME) and all(map(dates.is_date, values)):
        if not all(map(dates.period_of, values)) and label & _OF_TIME:
            return "period"
        if not {"year", "period"} & present:
            return "year" if {"month", "quarter"} & present or "year" in label else "period"
        return None
    is_undated = not {"year", "period", "month", "quarter"} & present
    if label <= {"day", "of", "week", "weekday"} and all(map(_WEEKDAY.fullmatch, values)):
        return "day" if is_undated else None
    if all(re.fullmatch(r"(w|wk|week|day)? ?\d\d?", value, re.I) for value in values):
        rest = label - {"of", "no", "number", "iso", "month", "year"}
        if rest in ({"week"}, {"wk"}) and "month" not in label:
            return "week"
        if rest == {"day"} and (is_undated or "month" in present):
            return "day"
    return None


def row_periods(table: Table, per: str | None, year: int | None) -> RowPeriods:
    """Find each row's period. `per` is the period that the figures are stated to cover.

    `year` is the year to import, which is given to months and quarters that name none.
    """
    present = table.columns
    for name in ("day", "week", "period", "month", "quarter", "year"):
        if name in present and (days := days_of(table, name)):
            header_words = {name, *words(table.fields[name].label)}
            found = infer_periods(days, per, header_words)
            if _overrules_other_columns(table, name, found):
                codes = present[name].codes
                date_id = None if found.date_ids is None else found.date_ids[codes]
                months = np.full(len(codes), found.months)
                return RowPeriods(found.starts[codes], months, date_id, found.per, found.warning)
    start, months = _months(table, year)
    for name in ("day", "week"):
        if name in present:
            return _numbered(table, name, start, months)
    return RowPeriods(start, months)


def _overrules_other_columns(table: Table, name: str, found: DatePeriods) -> bool:
    """Whether a column of dates decides the rows' periods, rather than the year and month columns.

    A `period` column that does not is removed from the table, with a note.
    """
    if name == "year" or "year" not in table.columns:
        return True
    years = _parsed(table, "year", _year, "Write it like 2019.")[0] // 12
    agree = np.mean(years == found.starts[table.columns[name].codes] // 12) > 0.5
    if found.date_ids is not None and agree:
        return True
    if agree and not found.warning and not {"month", "quarter"} & set(table.columns) - {name}:
        return True
    if name == "period":
        del table.columns[name]
        table.notes.append(f"{table.name}: the year counts, and not {table.fields[name].label!r}.")
    return name in ("month", "quarter")


def _months(table: Table, year: int | None) -> tuple[Array, Array]:
    present, height = table.columns, len(table.rows)
    finer = next((name for name in ("month", "period", "quarter") if name in present), None)
    if finer and "year" not in present:
        values = table.text(finer).values
        if len(values) > 1 and all(map(dates.financial_year, values)):
            return _parsed(table, finer, dates.financial_year, _EXAMPLES)
        return _parsed(table, finer, lambda text: _period(text, finer, year or NO_YEAR), _EXAMPLES)
    if "year" in present:
        start, months = _parsed(table, "year", _year, "Write it like 2019.")
        if finer:
            within, months = _parsed(table, finer, lambda text: _period(text, finer, 0), _EXAMPLES)
            start = start - start % 12 + within % 12
        return start, months
    label = table.fields["passengers" if "passengers" in present else "fare"].label
    named = _year(dates.split_time(label)[0])  # as in "Passengers 2023"
    first, length = named or (UNDATED, 1)
    return np.full(height, first), np.full(height, length)


def _numbered(table: Table, name: str, start: Array, months: Array) -> RowPeriods:
    """The periods of rows that give a day's or week's number, or a day of the week."""
    text = table.text(name)
    numbers = np.array([int(re.sub(r"\D", "", value)[:3] or 1) for value in text.values])
    # Weeks numbered through the year may straddle two months.
    within = start // 12 if name == "week" and numbers.max() > 5 else start
    date_id = within * len(text.values) + text.codes % len(text.values)
    if name == "week" and (months == 12).all():
        ordinals = np.clip(7 * numbers - 3, 1, 365)
        month = np.array([date.fromordinal(int(day)).month - 1 for day in ordinals])
        start, months = start + month[text.codes], np.ones_like(months)
    return RowPeriods(start, months, date_id, name)


def _parsed(
    table: Table, name: str, parse: Callable[[str], Period | None], example: str
) -> tuple[Array, Array]:
    text = table.text(name)
    known = np.array([parse(value) or (UNDATED, 0) for value in text.values])
    start, length = known[text.codes].T
    table.refuse(length == 0, name, f"which is not a year, quarter, month or day. {example}")
    return start, length


def _year(text: str) -> Period | None:
    if short := re.fullmatch(r"(?:FY ?|['’])?(\d\d)(?:\.0+)?", text):
        return 12 * dates.full_year(short[1]), 12
    return dates.financial_year(text) or dates.period_of(text)


def _period(text: str, name: str, year: int) -> Period | None:
    """A period, in `year` if it names none. A bare number is a month, or else a quarter."""
    if full := dates.period_of(text):
        return full
    if (day := dates.day_of(text)) and day.day == 1:
        return 12 * day.year + day.month - 1, 1
    number = re.fullmatch(r"(\d\d?)(?:\.0+)?", text)
    part = dates.part_of_year(f"{'Q' if name == 'quarter' else 'M'}{number[1]}" if number else text)
    if number and name == "period" and year:  # With no year beside it, 1 could count anything.
        return None
    return part and (12 * year + part[0], part[1])
