"""Numbers as people write them: with either decimal mark, grouped digits and currency signs."""

import re
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from network.arrays import Array
from network.tables.units import CURRENCIES

Mark = Literal[".", ","]

_CODES = "|".join(sorted(CURRENCIES))
_CURRENCY = re.compile(
    rf"(?:us|au?|ca?|nz|r)?\$|[€£¥₹]|(?<![a-z])(?:{_CODES}|kr\.?|zł)(?![a-z])", re.I
)
_SIGNS = {"$": "USD", "US$": "USD", "A$": "AUD", "AU$": "AUD", "C$": "CAD", "CA$": "CAD"}
_SIGNS |= {"NZ$": "NZD", "R$": "BRL", "€": "EUR", "£": "GBP", "¥": "JPY", "₹": "INR"}
_SPACED_GROUP = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
_GRAMMARS = {
    mark: re.compile(
        rf"[+-]?(?=[{mark}]?\d)(?:[1-9]\d{{0,2}}(?:[{group}]\d{{2,3}})*[{group}]\d{{3}}|\d*)"
        rf"(?:[{mark}]\d*)?(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, group in ((".", ","), (",", "."))
}
_NOT_PLAIN = re.compile(r"[^\d.\n]", re.ASCII)
_MAYBE_GROUPED = re.compile(r"^[1-9]\d{0,2}\.\d{3}$", re.MULTILINE)


@dataclass(frozen=True, eq=False)
class ParsedNumbers:
    """A column's distinct values, parsed once with a decimal point and once with a decimal comma.

    A value is NaN under a mark with which it is not a valid number.
    """

    point: Array
    comma: Array
    currencies: frozenset[str] = frozenset()

    def under(self, mark: Mark) -> Array:
        """The values if the decimal mark is this one."""
        return self.point if mark == "." else self.comma

    def evidence(self) -> dict[Mark, int]:
        """For each decimal mark, the count of values that are valid with that mark only."""
        point, comma = ~np.isnan(self.point), ~np.isnan(self.comma)
        return {".": int((point & ~comma).sum()), ",": int((comma & ~point).sum())}

    def ambiguous(self) -> Array:
        """The mask of the values, such as 1,234, that are a different number with each mark."""
        differ: Array = np.abs(self.point - self.comma) > 0
        return differ


def read(values: list[Any], hours: bool = False) -> ParsedNumbers:
    """Parse a column's distinct values with both decimal marks. With `hours`, 1:20 is valid too."""
    if plain := _read_plain(values):
        return plain
    both = np.array([_read_one(value, hours) for value in values]).reshape(-1, 2)
    signs = {sign.upper() for sign in _CURRENCY.findall("\n".join(map(str, values)))}
    codes = {sign if sign.lower() in CURRENCIES else _SIGNS.get(sign, "") for sign in signs}
    return ParsedNumbers(both[:, 0], both[:, 1], frozenset(codes - {""}))


def is_number(value: Any) -> bool:
    """Whether a cell is a number under either mark."""
    return not np.isnan(_read_one(value)).all()


def _read_plain(values: list[Any]) -> ParsedNumbers | None:
    """The fast path, for stored numbers or text of only digits and points. Otherwise None."""
    if all(isinstance(value, float) for value in values):
        stored = np.where(np.isfinite(values), values, np.nan)
        return ParsedNumbers(stored, stored)
    try:
        text = "\n".join(values)
        if _NOT_PLAIN.search(text):
            return None
        point = np.array([value or "nan" for value in values], dtype=float)
    except (TypeError, ValueError):
        return None
    comma = np.where(["." in value for value in values], np.nan, point)
    if grouped := set(_MAYBE_GROUPED.findall(text)):
        comma = np.where([value in grouped for value in values], np.round(point * 1000), comma)
    return ParsedNumbers(point, comma)


def _read_one(value: Any, hours: bool = False) -> tuple[float, float]:
    if not isinstance(value, str):
        return (value, value) if np.isfinite(value) else (np.nan, np.nan)
    if hours and (clock := re.fullmatch(r"(\d\d?)(?::|h ?)([0-5]\d)(?::00|m|min)?", value)):
        return (int(clock[1]) + int(clock[2]) / 60,) * 2
    text = _CURRENCY.sub("", value.replace("−", "-").strip("='\"")).strip()
    if text.startswith("(") and text.endswith(")"):  # An accountant's negative number.
        text = "-" + text[1:-1].strip()
    divisor = 100 if text.endswith("%") else 1
    text = re.sub(r"^([+-])\s+", r"\1", _SPACED_GROUP.sub("", text.removesuffix("%").strip()))
    point, comma = (
        float(text.replace(group, "").replace(mark, ".")) / divisor
        if _GRAMMARS[mark].fullmatch(text)
        else np.nan
        for mark, group in ((".", ","), (",", "."))
    )
    return (np.nan, np.nan) if np.isinf([point, comma]).any() else (point, comma)
