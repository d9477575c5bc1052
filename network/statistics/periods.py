"""Periods as runs of months, each counted as 12 × year + month − 1."""

import calendar
from typing import NamedTuple

from network.errors import InputError

NO_YEAR = 1  # stands for the year of months that name none; it is not a leap year
UNDATED = -1
DAYS = {"day": 1.0, "week": 7.0, "month": 365 / 12, "quarter": 365 / 4, "year": 365.0}
_MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]


class Window(NamedTuple):
    """The months to import."""

    months: tuple[int, ...]

    def __str__(self) -> str:
        (number, first), (last_year, last) = (divmod(self.months[i], 12) for i in (0, -1))
        if number != last_year:
            return f"{_MONTHS[first]} {number} to {_MONTHS[last]} {last_year}"
        year = "an unnamed year" if number == NO_YEAR else str(number)
        count, unbroken = len(self.months), self.months[-1] - self.months[0] + 1
        if count == 12:
            return year
        if count == unbroken == 3 and first % 3 == 0:
            return f"{year} Q{first // 3 + 1}"
        names = [_MONTHS[month % 12] for month in self.months]
        shown = f"{names[0]} to {names[-1]}" if count == unbroken > 1 else ", ".join(names)
        return f"{year} ({shown} only)"


def days_in(month: int) -> int:
    """The number of days in a month."""
    return calendar.monthrange(month // 12, month % 12 + 1)[1]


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
