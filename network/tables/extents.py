"""The number of rows and columns in each sheet of a workbook, found without loading its cells.

The workbook reader sets memory aside for every cell up to a sheet's last row and column, so one
stray cell far out can cost gigabytes. It cannot be stopped once it has begun.
"""

import io
import re
import struct
import zipfile
from collections.abc import Callable
from typing import IO, TypeAlias
from xml.etree import ElementTree
from xml.parsers import expat

from network.tables.headers import position_of

Extent: TypeAlias = tuple[int, int]  # rows and columns, from A1

# A cell that closes its own tag holds nothing but a style.
_CELL = re.compile(rb"""<(?:\w+:)?c\s(?:[^>]*\s)?r=["']([A-Za-z]+)(\d+)[^>]*(?<!/)>""")
_BINARY_DIMENSION = re.compile(rb"\x94\x01\x10(.{16})", re.DOTALL)


def extents(data: bytes, wanted: Callable[[str], bool] = bool) -> dict[str, Extent]:
    """The extents of the wanted sheets, by title. An old xls file is small, and has none listed."""
    if not zipfile.is_zipfile(io.BytesIO(data)):
        return {}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "content.xml" in archive.namelist():
            with archive.open("content.xml") as content:
                return _open_document(content)
        titles, found = _titles(archive), {}
        for member in archive.namelist():
            title = titles.get(member.rpartition("/")[2])
            if re.search(r"worksheets/[^/]+$", member) and (title is None or wanted(title)):
                with archive.open(member) as sheet:
                    found[title or member] = (_binary if member.endswith(".bin") else _xml)(sheet)
        return found


def _titles(archive: zipfile.ZipFile) -> dict[str, str]:
    """Each sheet's title, by the name of its file in an xlsx archive."""
    members = "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
    if not set(members) <= set(archive.namelist()):
        return {}
    book, links = (ElementTree.fromstring(archive.read(member)) for member in members)
    files = {link.get("Id"): link.get("Target", "").rpartition("/")[2] for link in links}
    return {
        files.get(value, ""): sheet.get("name", "")
        for sheet in book.iterfind(".//{*}sheet")
        for attribute, value in sheet.items()
        if attribute.endswith("}id")
    }


def _xml(sheet: IO[bytes]) -> Extent:
    rows, columns, rest = 0, {b"A"}, b""
    while chunk := sheet.read(1 << 22):
        if cells := _CELL.findall(rest + chunk):
            rows = max(rows, *map(int, {row for _, row in cells}))
            columns.update(letters for letters, _ in cells)
        rest = chunk[-500:]  # A tag may be cut in two.
    return rows, max(position_of(letters.decode()) for letters in columns) + 1


def _binary(sheet: IO[bytes]) -> Extent:
    """An xlsb sheet states its extent in one of its first records."""
    found = _BINARY_DIMENSION.search(sheet.read(1000))
    _, last_row, _, last_column = struct.unpack("<4I", found[1] if found else bytes(16))
    return last_row + 1, last_column + 1


def _open_document(content: IO[bytes]) -> dict[str, Extent]:
    """An ods file writes a run of equal rows or cells once, with a count."""
    found: dict[str, Extent] = {}
    title, row, column = "", 0, 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal title, row, column
        if tag == "table:table":
            title, row = attributes.get("table:name", ""), 0
        elif tag == "table:table-row":
            row, column = row + int(attributes.get("table:number-rows-repeated", 1)), 0
        elif tag.endswith("table-cell"):
            column += int(attributes.get("table:number-columns-repeated", 1))
            if "office:value-type" in attributes:
                found[title] = row, max(column, found.get(title, (0, 0))[1])

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.ParseFile(content)
    return found
