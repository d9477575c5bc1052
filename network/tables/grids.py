"""A file's cells before anything is known about them: delimited text, or a workbook's sheet."""

import csv
import io
import re
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any, Protocol

import numpy as np
import pandas as pd

from network.arrays import Array
from network.errors import InputError, listing
from network.tables.files import MOST_ROWS, as_utf8, is_workbook, read_bytes, too_large

HEAD_ROWS = 60  # the header must be among these
_DIGITS = re.compile(r"\d+(\.\d*)?")


@dataclass(frozen=True, eq=False)
class Column:
    """Cells as positions in a list of distinct values, so that each is parsed only once.

    A value is trimmed text, or a number where the source stores numbers.
    """

    codes: Array
    values: list[Any]

    @classmethod
    def of(cls, cells: Any) -> "Column":
        """Encode a sequence of cells. Missing ones become empty text."""
        codes, values = pd.factorize(pd.Series(cells, dtype=getattr(cells, "dtype", object)))
        plain = values.tolist() if values.dtype.kind == "f" else map(_plain, values.tolist())
        return cls(codes, [*plain, ""])

    def where(self, test: Any) -> Array:
        """The mask of the cells whose value passes a test."""
        passed: Array = np.array([bool(test(value)) for value in self.values])[self.codes]
        return passed

    def take(self, kept: Array) -> "Column":
        """The cells that a mask keeps, without the values that only the others had."""
        codes = self.codes[kept] % len(self.values)
        used = np.bincount(codes, minlength=len(self.values)) > 0
        values = [value for value, is_used in zip(self.values, used, strict=True) if is_used]
        return Column((np.cumsum(used) - 1)[codes], values)

    def __getitem__(self, position: int) -> Any:
        return self.values[self.codes[position]]


class Grid(Protocol):
    """One way to read a file."""

    @property
    def head(self) -> list[list[str]]:
        """The first rows, as text."""

    @property
    def point_by_default(self) -> bool:
        """Whether 1.234 may be taken to have a decimal point when nothing else says."""

    @property
    def note(self) -> str | None:
        """What was assumed in order to read it this way."""

    def body(self, first_row: int, positions: list[int], names: list[int]) -> list[Column]:
        """The columns at these positions, from a row of `head` on. Those of `names` stay text."""


@dataclass(eq=False)
class _Text:
    name: str
    data: bytes
    delimiter: str
    note: str | None

    def __post_init__(self) -> None:
        self.point_by_default = self.delimiter == ","
        self.lines = self.data[:1_000_000].splitlines(keepends=True)[: 4 * HEAD_ROWS]
        decoded = (line.decode(errors="ignore") for line in self.lines)
        reader = csv.reader(decoded, delimiter=self.delimiter, skipinitialspace=True)
        self.head: list[list[str]] = []
        self.lines_used = [0]
        try:
            for row in islice(reader, HEAD_ROWS):
                self.head.append([cell.strip() for cell in row])
                self.lines_used.append(reader.line_num)
        except csv.Error:  # With the wrong delimiter, a quote can swallow the file.
            pass

    def body(self, first_row: int, positions: list[int], names: list[int]) -> list[Column]:
        start = sum(map(len, self.lines[: self.lines_used[first_row]]))
        # A made-up header makes every position exist, even in a file whose rows are all shorter.
        width = max(*positions, *map(len, self.head)) + 1
        header = self.delimiter.join(map(str, range(width))).encode() + b"\n"
        body = b"".join([header, memoryview(self.data)[start:]])

        def columns(numeric: list[int]) -> list[Column]:
            frame = pd.read_csv(
                io.BytesIO(body),
                sep=self.delimiter,
                usecols=positions,
                index_col=False,
                dtype={str(i): float if i in numeric else object for i in positions},
                na_filter=False,
                skip_blank_lines=False,
                skipinitialspace=True,
            )
            return [Column.of(frame[str(position)]) for position in positions]

        # Without quotes no cell holds a comma, so a long file's numbers can be read as they stand.
        if len(body) > 1_000_000 and self.delimiter == "," and b'"' not in body:
            sample = self.head[first_row:]
            with suppress(ValueError):
                return columns(
                    [
                        i
                        for i in positions
                        if i not in names
                        and all(_DIGITS.fullmatch("".join(row[i : i + 1])) for row in sample)
                    ]
                )
        try:
            return columns([])
        except pd.errors.ParserError as error:
            raise InputError(
                f"{self.name}: cannot be split into cells ({str(error).strip()}). Look for a "
                "quotation mark that is never closed."
            ) from None


@dataclass(eq=False)
class _Sheet:
    rows: list[list[Any]]
    note: str | None
    point_by_default = True

    @property
    def head(self) -> list[list[str]]:
        return [[as_text(_plain(cell)) for cell in row] for row in self.rows[:HEAD_ROWS]]

    def body(self, first_row: int, positions: list[int], names: list[int]) -> list[Column]:
        rows = self.rows[first_row:]
        return [Column.of([row[i] if i < len(row) else "" for row in rows]) for i in positions]


@dataclass(eq=False)
class FrameGrid:
    """A DataFrame, whose column labels are the header."""

    frame: pd.DataFrame
    point_by_default = True
    note = None

    @property
    def head(self) -> list[list[str]]:
        """The column labels."""
        return [[str(label) for label in self.frame.columns]]

    def body(self, first_row: int, positions: list[int], names: list[int]) -> list[Column]:
        """The columns at these positions."""
        height, width = self.frame.shape
        return [Column.of(self.frame.iloc[:, i] if i < width else [""] * height) for i in positions]


def grids(path: Path) -> list[Grid]:
    """Each way that a file might be read: one per sheet, or one per likely delimiter."""
    data = read_bytes(path)
    if is_workbook(data):
        return _sheets(data, path.name)
    data, assumed = as_utf8(data, path.name)
    data = data.removesuffix(b"\x1a")  # DOS programs end a file with this.
    note = assumed and f"{path.name} does not mark its encoding, and was read as {assumed}."
    declared = re.match(rb'"?sep=([,;\t|])', data, re.IGNORECASE)
    present = [mark for mark in ",;\t|" if mark.encode() in data[:100_000]]
    delimiters = [declared[1].decode()] if declared else present or [","]
    return [_Text(path.name, data, delimiter, note) for delimiter in delimiters]


def as_text(value: Any) -> str:
    """A cell as its author sees it: a whole number has no decimals."""
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def _plain(cell: Any) -> Any:
    is_number = isinstance(cell, int | float | np.number) and not isinstance(cell, bool)
    return float(cell) if is_number else str(cell).strip(" \t\r\n\xa0\u200b\ufeff")


def _sheets(data: bytes, name: str) -> list[Grid]:
    from python_calamine import CalamineError, CalamineWorkbook  # Only workbooks need it.

    found: list[Grid] = []
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for title in workbook.sheet_names:
            sheet = workbook.get_sheet_by_name(title)
            if sheet.total_height > MOST_ROWS:
                raise too_large(name)
            rows = sheet.to_python(skip_empty_area=False)
            for (top, left), (bottom, _) in sheet.merged_cell_ranges or []:
                for row in rows[top + 1 : bottom + 1]:  # A cell merged downwards names each row.
                    if left < len(row) and isinstance(rows[top][left], str):
                        row[left] = rows[top][left]
            others = listing(repr(other) for other in workbook.sheet_names if other != title)
            note = f"{name}: read the sheet {title!r}, and not {others}." if others else None
            found.append(_Sheet(rows, note))
    except CalamineError as error:
        raise InputError(
            f"{name}: cannot be opened as a workbook ({error}). Save it again."
        ) from None
    return found
