"""A file's raw cells, before the header is found: delimited text, a sheet or a DataFrame."""

import csv
import io
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, islice
from pathlib import Path
from typing import Any, Protocol

import numpy as np
import pandas as pd

from network.arrays import Array
from network.errors import InputError, listing
from network.tables import files
from network.tables.files import as_utf8, is_workbook, read_bytes, too_large
from network.tables.workbooks import Sheet, read_sheets

HEAD_ROWS = 60  # the header must be among these
_HEAD_BYTES = 2_000_000
_DIGITS = re.compile(r"\d+(\.\d*)?")


@dataclass(frozen=True, eq=False)
class Column:
    """A dictionary-encoded column: cell i holds `values[codes[i]]`.

    Each distinct value is therefore parsed only once. A value is trimmed text, or a number where
    the source stores numbers.
    """

    codes: Array
    values: list[Any]

    @classmethod
    def of(cls, cells: Any) -> "Column":
        """Encode a sequence of cells. Missing ones become empty text."""
        codes, values = pd.factorize(pd.Series(cells, dtype=getattr(cells, "dtype", object)))
        plain = values.tolist() if values.dtype.kind == "f" else map(_clean_cell, values.tolist())
        return cls(codes, [*plain, ""])

    def where(self, test: Any) -> Array:
        """The mask of the cells whose value passes a test."""
        passed: Array = np.array([bool(test(value)) for value in self.values])[self.codes]
        return passed

    def take(self, kept: Array) -> "Column":
        """The cells at these positions, or that a mask keeps, without unused values."""
        codes = self.codes[kept] % len(self.values)
        used = np.bincount(codes, minlength=len(self.values)) > 0
        values = [value for value, is_used in zip(self.values, used, strict=True) if is_used]
        return Column((np.cumsum(used) - 1)[codes], values)

    @classmethod
    def joined(cls, columns: Sequence["Column"]) -> "Column":
        """Concatenate columns, one under another."""
        offsets = accumulate((len(column.values) for column in columns), initial=0)
        codes = [
            c.codes % len(c.values) + offset for c, offset in zip(columns, offsets, strict=False)
        ]
        return cls(np.concatenate(codes), [value for column in columns for value in column.values])

    def __getitem__(self, position: int) -> Any:
        return self.values[self.codes[position]]


class Grid(Protocol):
    """A source's cells under one candidate interpretation: one sheet, or one delimiter."""

    @property
    def head(self) -> list[list[str]]:
        """The first rows, as text."""

    @property
    def point_by_default(self) -> bool:
        """Whether 1.234 may be taken to have a decimal point when nothing else says."""

    @property
    def note(self) -> str | None:
        """A message for the user on what was assumed, such as the encoding or the sheet."""

    def body(self, first_row: int, positions: list[int], names: list[int]) -> list[Column]:
        """The columns at these positions, from row `first_row` of `head` to the end.

        Those at the positions in `names` stay text, even if they look like numbers.
        """


@dataclass(eq=False)
class _TextGrid:
    name: str
    data: bytes
    delimiter: str
    note: str | None

    def __post_init__(self) -> None:
        self.point_by_default = self.delimiter == ","
        self.lines = self.data[:_HEAD_BYTES].splitlines(keepends=True)
        if len(self.data) > _HEAD_BYTES:
            self.lines.pop()  # It may be cut short.
            if not self.lines:
                raise too_large(self.name)
        del self.lines[4 * HEAD_ROWS :]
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
        if max(map(len, self.head), default=0) > files.MAX_COLUMNS:
            raise too_large(self.name)

    def body(self, first_row: int, positions: list[int], names: list[int]) -> list[Column]:
        start = sum(map(len, self.lines[: self.lines_used[first_row]]))
        # A made-up header makes every position exist, even in a file whose rows are all shorter.
        width = max(*positions, *map(len, self.head)) + 1
        if width * files.MAX_ROWS > files.MAX_CELLS:
            height = self.data.count(b"\n") or self.data.count(b"\r")
            if width * height > files.MAX_CELLS:
                raise too_large(self.name)
        header = self.delimiter.join(map(str, range(width))).encode() + b"\n"
        body = b"".join([header, memoryview(self.data)[start:]])

        def columns(numeric: set[int]) -> list[Column]:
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
                    {
                        i
                        for i in positions
                        if i not in names
                        and all(_DIGITS.fullmatch("".join(row[i : i + 1])) for row in sample)
                    }
                )
        try:
            return columns(set())
        except pd.errors.ParserError as error:
            raise InputError(
                f"{self.name}: cannot be split into cells ({str(error).strip()}). Look for a "
                "quotation mark that is never closed."
            ) from None


@dataclass(eq=False)
class SheetGrid:
    """One sheet of a workbook."""

    name: str
    sheet: Sheet
    point_by_default = True

    @cached_property
    def head(self) -> list[list[str]]:
        """The first rows, as text."""
        rows = self.sheet.rows[:HEAD_ROWS]
        return [
            [cell if cell == "" else as_text(_clean_cell(cell)) for cell in row] for row in rows
        ]

    @property
    def note(self) -> str | None:
        """Which sheets were left unread."""
        others = listing(map(repr, self.sheet.others))
        return (
            f"{self.name}: read the sheet {self.sheet.title!r}, and not {others}."
            if others
            else None
        )

    def body(self, first_row: int, positions: list[int], names: list[int]) -> list[Column]:
        """The columns at these positions."""
        rows = self.sheet.rows[first_row:]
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


def grids(path: Path, sheet: str | None = None) -> list[Grid]:
    """A file's candidate grids: one for each sheet, or one for each likely delimiter."""
    data = read_bytes(path)
    if is_workbook(data):
        return [SheetGrid(path.name, found) for found in read_sheets(data, path.name, sheet)]
    data, assumed = as_utf8(data, path.name)
    data = data.removesuffix(b"\x1a")  # DOS programs end a file with this.
    note = assumed and f"{path.name} does not mark its encoding, and was read as {assumed}."
    declared = re.match(rb'"?sep=([,;\t|])', data, re.IGNORECASE)
    present = [mark for mark in ",;\t|" if mark.encode() in data[:100_000]]
    delimiters = [declared[1].decode()] if declared else present or [","]
    return [_TextGrid(path.name, data, delimiter, note) for delimiter in delimiters]


def as_text(value: Any) -> str:
    """A cell as its author sees it: a whole number has no decimals."""
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def _clean_cell(cell: Any) -> Any:
    is_number = isinstance(cell, int | float | np.number) and not isinstance(cell, bool)
    return float(cell) if is_number else str(cell).strip(" \t\r\n\xa0\u200b\ufeff")
