"""A workbook's sheets as rows of cells, within the limit on their size."""

import io
import zlib
from collections.abc import Mapping
from typing import Any, NamedTuple
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ExpatError
from zipfile import BadZipFile

from network.errors import InputError, listing
from network.tables.extents import Extent, extents
from network.tables.headers import letter

MAX_SHEET_CELLS = 10_000_000
_OPEN_DOCUMENT = b"opendocument.spreadsheet"


class Sheet(NamedTuple):
    """One sheet's title and cells. `others` has the titles of the workbook's other sheets."""

    title: str
    rows: list[list[Any]]
    others: list[str]


def read_sheets(data: bytes, name: str, choice: str | None) -> list[Sheet]:
    """Every sheet, or the one with this title or number."""
    from python_calamine import CalamineError, CalamineWorkbook  # Only workbooks need it.

    try:
        if _OPEN_DOCUMENT in data[:200]:  # All its sheets are read as soon as it is opened.
            _check_size(name, extents(data))
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        titles = workbook.sheet_names
        chosen = titles if choice is None else [_title(titles, choice, name)]
        _check_size(name, extents(data, chosen.__contains__))
        found, sizes = [], {}
        for title in chosen:
            sheet = workbook.get_sheet_by_name(title)
            sizes[title] = sheet.total_height + 1, sheet.total_width + 1
            _check_size(name, sizes)
            rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
            for (top, left), (bottom, _) in sheet.merged_cell_ranges or []:
                for row in rows[top + 1 : bottom + 1]:  # A cell merged downwards names each row.
                    if left < len(row) and isinstance(rows[top][left], str):
                        row[left] = rows[top][left]
            found.append(Sheet(title, rows, [other for other in titles if other != title]))
    except (CalamineError, BadZipFile, zlib.error, ParseError, ExpatError) as error:
        raise InputError(
            f"{name}: cannot be opened as a workbook ({error}). Save it again."
        ) from None
    return found


def _title(titles: list[str], choice: str, name: str) -> str:
    known = {str(number): title for number, title in enumerate(titles, 1)}
    known |= {title.strip().casefold(): title for title in titles}
    if choice.strip().casefold() not in known:
        raise InputError(
            f"{name}: it has no sheet {choice!r}. Choose one of {listing(map(repr, titles), 30)}."
        )
    return known[choice.strip().casefold()]


def _check_size(name: str, sizes: Mapping[str, Extent]) -> None:
    cells = {title: rows * columns for title, (rows, columns) in sizes.items()}
    if sum(cells.values()) > MAX_SHEET_CELLS:
        largest = max(cells, key=cells.__getitem__)
        rows, columns = sizes[largest]
        others = " An import can read one sheet alone, with --sheet." if len(sizes) > 1 else ""
        raise InputError(
            f"{name}: too large. The sheet {largest!r} reaches row {rows:,} and column"
            f" {letter(columns - 1)}, and the limit is {MAX_SHEET_CELLS:,} cells in a workbook,"
            " empty ones included. Delete any stray cells beyond the table, or save it as"
            f" CSV.{others}"
        )
