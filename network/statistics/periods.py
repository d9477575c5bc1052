"""Periods as runs of months, each counted as 12 × year + month − 1."""

import calendar
import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from network.arrays import Array
from network.errors import InputError
from network.tables.table import Table

UNDATED = -1
DAYS = {"day": 1.0, "week": 7.0, "month": 365 / 12, "quarter": 365 / 4, "year": 365.0}
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]


class Window(NamedTuple):
    """The months to import."""

    months: tuple[int, ...]

    def __str__(self) -> str:
        year, first = divmod(self.months[0], 12)
        count, unbroken = len(self.months), self.months[-1] - self.months[0] + 1
        if count == 12:
            return str(year)
        if count == unbroken == 3 and first % 3 == 0:
            return f"{year} Q{first // 3 + 1}"
        names = [_MONTHS[month % 12].title() for month in self.months]
        shown = f"{names[0]} to {names[-1]}" if count == unbroken > 1 else ", ".join(names)
        return f"{year} ({shown} only)"


def days_in(month: int) -> int:
    """The length of a month."""
    return calendar.monthrange(month // 12, month % 12 + 1)[1]


def row_periods(table: Table) -> tuple[Array, Array]:
    """Each row's first month and its length in months, from whichever columns the table has."""

    def parsed(name: str, parse: Callable[[str], tuple[int, int] | None], example: str) -> Array:
        text = table.text(name)
        known = np.array([parse(value) or (UNDATED, 0) for value in text.values])
        start, length = known[text.codes].T
        table.refuse(length == 0, name, f"which is not a year, quarter or month. {example}")
        return np.array([start, length])

    present = table.columns
    finer = next((name for name in ("month", "period", "quarter") if name in present), None)
    dates = "Write it like 2019, 2019-Q1 or 2019-03, and add daily rows up by month."
    if "year" in present:
        start, length = parsed("year", _year, "Write it like 2019.")
        if finer:
            within = _quarter if finer == "quarter" else _month
            offset, length = parsed(finer, lambda text: _within_year(text, within), dates)
            start = start - start % 12 + offset
        return start, length
    if finer:
        start, length = parsed(finer, _period, dates)
        return start, length
    label = table.fields["passengers" if "passengers" in present else "fare"].label
    named = re.search(r"\b(19|20)\d\d\b", label.replace("_", " "))  # as in "Passengers 2023"
    first, months = (12 * int(named[0]), 12) if named else (UNDATED, 1)
    return np.full(len(table.rows), first), np.full(len(table.rows), months)


def choose_window(
    months: set[int], year: int | None, quarter: int | None, by_quarter: bool
) -> Window:
    """The period asked for, or the latest complete one among the months that have traffic."""
    years = sorted({month // 12 for month in months}, reverse=True)
    span = f"{years[-1]} to {years[0]}" if len(years) > 1 else str(years[0])
    if year is not None and year not in years:
        raise InputError(
            f"There is no traffic for {year}. The data covers {span}: choose a year in it."
        )
    years = years if year is None else [year]
    whole = [range(12 * y, 12 * y + 12) for y in years]
    quarters = [range(12 * y + 3 * q, 12 * y + 3 * q + 3) for y in years for q in (3, 2, 1, 0)]
    if quarter is not None:
        choices = [months_of for months_of in quarters if months_of[0] % 12 == 3 * (quarter - 1)]
    elif year is not None:
        choices = whole
    else:
        choices = quarters if by_quarter else whole + quarters
    for test in (months.issuperset, months.intersection):
        for choice in choices:
            if test(choice):
                return Window(tuple(month for month in choice if month in months))
    raise InputError(
        f"There is no traffic for quarter {quarter} of {year or span}. Choose another."
    )


def _year(text: str) -> tuple[int, int] | None:
    """A financial year such as 2022-23 counts as the year in which it starts."""
    span = re.fullmatch(r"(?:FY ?)?(\d{4})[-/–](?:\d\d)?(\d\d)", text)
    return _period(span[1] if span and (int(span[1]) + 1) % 100 == int(span[2]) else text)


def _month(text: str) -> tuple[int, int] | None:
    if text[:3].lower() in _MONTHS:
        return _MONTHS.index(text[:3].lower()), 1
    return (int(float(text)) - 1, 1) if re.fullmatch(r"(0?[1-9]|1[0-2])(\.0+)?", text) else None


def _quarter(text: str) -> tuple[int, int] | None:
    found = re.fullmatch(r"Q?([1-4])(\.0+)?", text, re.I)
    return (3 * (int(found[1]) - 1), 3) if found else None


def _within_year(
    text: str, parse: Callable[[str], tuple[int, int] | None]
) -> tuple[int, int] | None:
    full = _period(text)
    return (full[0] % 12, full[1]) if full else parse(text) or _quarter(text)


def _period(text: str) -> tuple[int, int] | None:
    """2019, 2019Q1, Q1 2019, 2019M03, 2019-03, 2019-03-01, 03/2019, Mar 2019 or Mar-19."""
    if found := re.fullmatch(r"([A-Za-z]{3,9})[-\s](\d\d)", text):
        text = f"{found[1]} {19 if found[2] > '68' else 20}{found[2]}"
    if found := re.fullmatch(r"(?:0?1[-./](\d\d?)|(\d\d?)[-./]0?1)[-./](\d{4})", text):
        text = f"{found[3]}-{found[1] or found[2]}"  # The first of a month, in either order.
    year = r"(?P<year>[12][,.\s']?\d{3})"
    found = re.fullmatch(
        rf"{year}(?:[.,]0+|[-/\s]?M?(?P<part>Q\d|\d\d?)(?:[-/]0?1(?:[ T]00:00.*)?)?)?", text, re.I
    ) or re.fullmatch(rf"(?P<part>\w+)[-/\s]{year}", text)
    if not found:
        return None
    part = found["part"]
    within = (0, 12) if not part else _quarter(part) if part[0] in "Qq" else _month(part)
    return within and (12 * int(re.sub(r"\D", "", found["year"])) + within[0], within[1])
