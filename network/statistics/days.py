"""Parse a column of dates, and infer their frequency: daily, weekly, monthly or longer."""

import re
from collections.abc import Collection, Sequence
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from network.arrays import Array
from network.errors import InputError
from network.tables.dates import day_of
from network.tables.table import Table

_EXCEL_ZERO = date(1899, 12, 30)


class DatePeriods(NamedTuple):
    """The period that each distinct date stands for: its first month, and its length in months.

    The other fields are those of `dating.RowPeriods`.
    """

    starts: Array
    months: int
    date_ids: Array | None = None
    per: str | None = None
    warning: str | None = None


def days_of(table: Table, name: str) -> list[date] | None:
    """A column's distinct values as dates, or None if they are something else.

    The whole column decides whether 03/04/2023 has the day or the month first.
    """
    text = table.text(name)
    if all(re.fullmatch(r"[34]\d{4}", value) for value in text.values):  # Excel's count of days
        return [_EXCEL_ZERO + timedelta(int(value)) for value in text.values]
    pairs = [(day_of(value), day_of(value, day_first=False)) for value in text.values]
    unread = np.array([not any(pair) for pair in pairs])
    if all(day.day == 1 for pair in pairs for day in pair[:1] if day) and unread.any():
        return None
    table.refuse(unread[text.codes], name, "which is not a date. Write it like 2019-03-25.")
    firsts = [day for pair in pairs for day in {d for d in pair if d and d.day == 1}]
    if len(firsts) == len(pairs):
        return firsts
    orders = [[day for day in order if day] for order in zip(*pairs, strict=True)]
    whole = [days for days in orders if len(days) == len(pairs)]
    if len(whole) == 2 and whole[0] != whole[1] and len(pairs) > 1:
        # Read the wrong way, days and weeks are scattered over the year.
        spans = [(max(days) - min(days)).days for days in whole]
        whole = [days for days, span in zip(whole, spans, strict=True) if 3 * span < max(spans)]
        if not whole and all("." in value for value in text.values):
            whole = orders[:1]
    if not whole:
        raise InputError(
            f"{table.name}: the dates under {table.fields[name].label!r}, such as"
            f" {text.values[0]!r}, do not show whether the day or the month comes first. Write them"
            " like 2019-03-25."
        )
    return whole[0]


def infer_periods(
    days: Sequence[date], per: str | None, header_words: Collection[str]
) -> DatePeriods:
    """Infer the dates' frequency from their spacing, from `--per` and from the header's words."""
    months = np.array([12 * day.year + day.month - 1 for day in days])
    distinct = set(days)
    at_ends = all((day + timedelta(1)).day == 1 for day in distinct if day < date.max)
    same_day = len({day.day for day in distinct}) == 1 and (len(distinct) > 1 or days[0].day == 1)
    is_long = per in ("month", "quarter", "year") and len(set(months)) == len(distinct)
    is_short = {"day", "week"} & set(header_words) and not {"month", "quarter", "year"} & set(
        header_words
    )
    if (at_ends or same_day or is_long) and not is_short:
        return _long_periods(months, per, header_words)

    ordinals = np.array([day.toordinal() for day in days])
    ordinals -= ordinals.min()
    by_steps = len(distinct) > 1 and not (ordinals % 7).any()
    if by_steps or per == "week" or "week" in header_words:
        is_one_a_week = (np.diff(np.unique(ordinals)) > 3).all()
        return DatePeriods(months, 1, ordinals if is_one_a_week else ordinals // 7, "week")
    return DatePeriods(months, 1, ordinals, "day")


def _long_periods(months: Array, per: str | None, header_words: Collection[str]) -> DatePeriods:
    distinct = np.unique(months)
    named = per if per in ("month", "quarter", "year") else None
    named = named or next(
        (word for word in ("month", "quarter", "year") if word in header_words), None
    )
    one_a_year = len(set(distinct // 12)) == len(distinct)
    bounds_year = set(distinct % 12) in ({0}, {11})
    is_yearly = len(distinct) > 1 and len(set(distinct % 12)) == 1 and bounds_year
    if one_a_year and (named == "year" or (named is None and is_yearly)):
        return DatePeriods(months - months % 12, 12)
    bounds_quarters = set(distinct % 3) in ({0}, {2})
    is_quarterly = 3 in np.diff(distinct)
    if bounds_quarters and (named == "quarter" or (named != "month" and is_quarterly)):
        return DatePeriods(months - months % 3, 3)
    if named is None and per is None and one_a_year and (bounds_year or len(distinct) > 1):
        warning = (
            "its one date a year is taken as a month. If the figures are a year's, use --per year."
        )
        return DatePeriods(months, 1, warning=warning)
    return DatePeriods(months, 1)
